import type { EventEmitter } from 'eventemitter3'
import type { Domain } from '../geometry/box.ts'
import type { CompartmentGraph } from '../geometry/graph.ts'
import type { Heap } from '../kernels/heap.ts'
import { Memory } from '../kernels/memory.ts'
import { Random, type Seed } from '../numerics/random.ts'
import { InputError } from '../support/errors.ts'
import type { SetName } from './entity-set.ts'
import type { SimulationEvents } from './events.ts'
import type { Parameters } from './parameters.ts'
import type { Resource } from './resource.ts'
import type { SpeciesTable } from './species.ts'
import type { StoredSet } from './stored-set.ts'
import type { Context, System } from './system.ts'

/** What the systems of one simulation share. */
export interface Host extends Readonly<Record<SetName, StoredSet>> {
  readonly heap: Heap
  readonly domain: Domain | undefined
  readonly graph: CompartmentGraph
  readonly species: SpeciesTable
  readonly dt: number | undefined
  readonly parameters: Parameters
  readonly events: EventEmitter<SimulationEvents>
  time: number
  spacing: number
  seed: Seed
  run: number
  disposed: boolean
  /** The stage whose clock is running, and since when. */
  timed: Stage | undefined
  timedSince: number
}

/** A system in one simulation: its context, state, resources and clock. */
export class Stage {
  readonly system: System
  /** Names its random stream, and is unique in the pipeline. */
  readonly key: string
  readonly context: Context
  /** Resources asked for in `setup`, with whether each is optional. */
  readonly requests = new Map<Resource, boolean>()
  /** By family, the earlier stage that provides it. The pipeline fills in this and `requested`. */
  providers = new Map<string, Stage>()
  requested: readonly Resource[] = []
  seconds = 0
  runs = 0
  /** The time that has passed since it last ran. */
  owed = 0
  /** Its `start` has run since the last reset or change to the pipeline. */
  started = false
  readonly #host: Host
  readonly #memory: Memory
  readonly #streamMemory: Memory
  readonly #random: Random
  readonly #getters = new Map<string, (wanted: Resource) => unknown>()
  readonly #warned = new Set<string>()
  /** Warnings from outside `run` wait for it, so that the user has had a chance to listen. */
  readonly #unsent: string[] = []
  #state: unknown
  #phase: 'setup' | 'ready' | 'closed' = 'setup'

  constructor(host: Host, system: System, key: string) {
    this.#host = host
    this.system = system
    this.key = key
    this.#memory = new Memory(host.heap)
    this.#streamMemory = new Memory(host.heap)
    this.#random = new Random(this.#streamMemory, key)
    this.context = this.#makeContext()
  }

  /** Sets the system up, or resets it if `again`. Returns whether `setup` ran. */
  start(again: boolean): boolean {
    this.#random.restart(this.#host.seed, this.#host.run)
    this.seconds = this.runs = this.owed = 0
    this.started = false
    if (again && this.system.reset) {
      this.system.reset(this.context)
      return false
    }
    this.#memory.freeAll()
    this.requests.clear()
    this.#getters.clear()
    this.#state = undefined
    this.#phase = 'setup'
    this.#state = this.system.setup?.(this.context as Context<undefined>)
    this.#phase = 'ready'
    return true
  }

  /** Runs the system for `dt` or, with none, its `start`. */
  run(dt: number | undefined): void {
    if (dt !== undefined) this.runs++
    if (this.hasWarnings) this.sendWarnings()
    const before = this.#switchClockTo(this)
    try {
      if (dt === undefined) this.system.start?.(this.context)
      else this.system.run(this.context, dt)
    } finally {
      this.#switchClockTo(before)
    }
  }

  /** One of its resources. The time that a rebuild takes counts as its own, whoever asked. */
  supply<Value>(resource: Resource<Value>): Value {
    const getter = this.#getters.get(resource.family)
    if (!getter)
      throw new InputError(`${this.system.name} writes ${resource.family}, but its setup does not provide it.`)
    const before = this.#switchClockTo(this)
    try {
      return getter(resource) as Value
    } finally {
      this.#switchClockTo(before)
    }
  }

  sendWarnings(): void {
    for (const message of this.#unsent.splice(0)) {
      const system = this.system.name
      if (!this.#host.events.emit('warning', { system, message })) console.warn(`${system}: ${message}`)
    }
  }

  get hasWarnings(): boolean {
    return this.#unsent.length > 0
  }

  close(): void {
    this.#phase = 'closed'
    this.#memory.freeAll()
    this.#streamMemory.freeAll()
  }

  /** What was got from a system may outlive it, and must not then touch memory that others use. */
  #checkReady(): void {
    const { name } = this.system
    if (this.#host.disposed) throw new InputError(`${name}: the simulation was disposed.`)
    if (this.#phase === 'setup') throw new InputError(`${name}: resources are not ready in setup. Call get() in run.`)
    if (this.#phase === 'closed') throw new InputError(`${name} has left the pipeline. Call get() for a new resource.`)
  }

  #switchClockTo(stage: Stage | undefined): Stage | undefined {
    const host = this.#host
    const before = host.timed
    const now = performance.now()
    if (before) before.seconds += (now - host.timedSince) / 1000
    host.timed = stage
    host.timedSince = now
    return before
  }

  #makeContext(): Context {
    const host = this.#host
    const { name } = this.system
    const { particles, compartments, molecules, events, parameters } = host
    const state = (): unknown => this.#state
    return {
      name,
      particles,
      compartments,
      molecules,
      events,
      graph: host.graph,
      species: host.species,
      dt: host.dt,
      params: parameters.values,
      memory: this.#memory,
      random: this.#random,
      chosen: {
        values: parameters.chosen,
        get version() {
          return parameters.version
        },
      },
      get domain() {
        if (host.domain) return host.domain
        throw new InputError(`${name} needs a domain. Give createSimulation one, such as box({ min: [0], max: [1] }).`)
      },
      get time() {
        return host.time
      },
      get spacing() {
        return host.spacing
      },
      get seed() {
        return host.seed
      },
      get run() {
        return host.run
      },
      get state() {
        return state()
      },
      get: (resource) => {
        this.#checkReady()
        const provider = this.providers.get(resource?.family)
        if (provider) return provider.supply(resource)
        throw new InputError(
          `${name} needs ${resource?.name}, which no earlier system provides. Add ${resource?.providedBy} before it.`,
        )
      },
      provide: (family, getter) => void this.#getters.set(family.family, getter as (wanted: Resource) => unknown),
      request: (resource, { optional = false } = {}) => void this.requests.set(resource, optional),
      available: (resource) => this.providers.has(resource.family),
      requested: () => this.requested,
      setParam: (key, value) => parameters.move(name, key, value),
      warn: (message) => {
        if (!this.#warned.has(message)) this.#unsent.push(message)
        this.#warned.add(message)
        if (host.timed) this.sendWarnings()
      },
    }
  }
}
