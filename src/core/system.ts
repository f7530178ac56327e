import type { EventEmitter } from 'eventemitter3'
import type { Domain } from '../geometry/box.ts'
import type { CompartmentGraph } from '../geometry/graph.ts'
import type { Memory } from '../kernels/memory.ts'
import type { Random, Seed } from '../numerics/random.ts'
import { InputError } from '../support/errors.ts'
import { checkNumber, checkOptions } from '../support/validate.ts'
import { shown } from '../support/words.ts'
import type { Component } from './component.ts'
import type { EntitySet } from './entity-set.ts'
import type { SimulationEvents } from './events.ts'
import type { Params } from './parameters.ts'
import type { Resource } from './resource.ts'
import type { SpeciesTable } from './species.ts'

export type Dependency = Component | Resource

/** What a system is given. It is one object for as long as the system is in the pipeline, so it may be kept. */
export interface Context<State = unknown> {
  /** The system's own, for messages. */
  readonly name: string
  readonly domain: Domain
  readonly particles: EntitySet
  readonly compartments: EntitySet
  readonly molecules: EntitySet
  /** The compartments' volumes, faces and regions. */
  readonly graph: CompartmentGraph
  readonly species: SpeciesTable
  /** The length of a whole step, if the simulation has one. */
  readonly dt: number | undefined
  /** The time at the start of the step. */
  readonly time: number
  /** The mean spacing of the particles at the start. */
  readonly spacing: number
  readonly params: Params
  /** The parameters that the user has set, and a number that changes whenever another is set. */
  readonly chosen: { readonly values: ReadonlyMap<string, number>; readonly version: number }
  readonly seed: Seed
  readonly run: number
  /** A stream of this system's own. */
  readonly random: Random
  /** For arrays that kernels can reach. They are freed when the system is removed or set up again. */
  readonly memory: Memory
  readonly events: EventEmitter<SimulationEvents>
  /** What `setup` returned. */
  readonly state: State

  /** A resource from the nearest earlier system that provides it, rebuilt first if it is out of date. */
  get<Value>(resource: Resource<Value>): Value
  /** In `setup`: says how this system's resources of one family are got. */
  provide<Value, Detail>(family: Resource<Value, Detail>, get: (wanted: Resource<unknown, Detail>) => Value): void
  /** In `setup`: adds to `reads` a resource that is only now known to be needed. An `optional` one may be missing. */
  request(resource: Resource, options?: { optional?: boolean }): void
  /** Whether an earlier system provides a resource. */
  available(resource: Resource): boolean
  /** What later systems read of this system's resources. It is another array whenever the pipeline has changed. */
  requested(): readonly Resource[]
  /** Changes a parameter until the next reset. */
  setParam(name: string, value: number): void
  warn(message: string): void
}

export interface System<State = unknown> {
  readonly name: string
  /** These two let the pipeline check its order before the first step. */
  readonly reads?: readonly Dependency[]
  readonly writes?: readonly Dependency[]
  /** Parameters with their first values. `sim.set` changes them. */
  readonly params?: Params
  /** Run only in every n-th whole step, with the time since the last run as `dt`. */
  readonly every?: number
  /** Runs when the system joins a simulation, and again at each reset. It returns the system's state. */
  setup?(context: Context<undefined>): State
  /** Takes the place of `setup` at a reset, where returning the state to its start is cheaper than making it. */
  reset?(context: Context<State>): void
  /** Runs before the first step, and before the next one whenever the pipeline has changed. It may `get` resources. */
  start?(context: Context<State>): void
  /** The longest step that the system can take now. A longer one is cut into parts, for the whole pipeline. */
  longestStep?(context: Context<State>): number
  run(context: Context<State>, dt: number): void
}

/** Defines a system. It holds no state, so any number of simulations can share it. */
export function system<State = undefined>(definition: System<State>): System<State> {
  checkOptions('system', definition, [
    'name',
    'reads',
    'writes',
    'params',
    'every',
    'setup',
    'reset',
    'start',
    'longestStep',
    'run',
  ])
  const { name, reads = [], writes = [], params = {}, every = 1, run } = definition
  if (typeof name !== 'string' || name === '') throw new InputError(`system: name must be text, but is ${shown(name)}.`)
  if (typeof run !== 'function') throw new InputError(`${name}: run must be a function, but is ${shown(run)}.`)
  checkNumber(name, 'every', every, { whole: true, min: 1 })
  for (const [key, list] of Object.entries({ reads, writes })) {
    const wrong = Array.isArray(list)
      ? list.findIndex((each) => each?.kind !== 'component' && each?.kind !== 'resource')
      : 0
    if (wrong < 0) continue
    throw new InputError(
      `${name}: ${key} must list components and resources, such as [field('dye')], but is ${shown(list)}.`,
    )
  }
  for (const [key, value] of Object.entries(params))
    if (typeof value !== 'number') checkNumber(name, `params.${key}`, value)
  return definition
}
