import { EventEmitter } from 'eventemitter3'
import { Position, Spacing, Volume } from '../components/space.ts'
import { type Field, field, isField } from '../core/component.ts'
import type { EntitySet } from '../core/entity-set.ts'
import type { SimulationEvents } from '../core/events.ts'
import { Parameters, type Params } from '../core/parameters.ts'
import { type Pipeline, Stages } from '../core/pipeline.ts'
import type { Resource } from '../core/resource.ts'
import { SpeciesTable } from '../core/species.ts'
import type { Host } from '../core/stage.ts'
import { StoredSet } from '../core/stored-set.ts'
import type { Domain } from '../geometry/box.ts'
import type { CompartmentGraph } from '../geometry/graph.ts'
import type { Where } from '../geometry/shapes.ts'
import { Heap } from '../kernels/heap.ts'
import { CHUNK, Memory } from '../kernels/memory.ts'
import type { Seed } from '../numerics/random.ts'
import { InputError } from '../support/errors.ts'
import { checkNumber } from '../support/validate.ts'
import { brief, shown, suggestion } from '../support/words.ts'
import { amountsOf, totalOf } from './amounts.ts'
import { auditOutside, partsOf, runAudited } from './audit.ts'
import { boxAround, compartmentGraph } from './compartments.ts'
import { checkSeed, checkSimulationOptions, type SimulationOptions } from './options.ts'
import { initializeFields, placeEntities } from './populate.ts'
import { type Point, Sampler } from './sampler.ts'

/** A time within this share of a step from the grid of steps counts as on it. */
const ON_GRID = 1e-9

/** Makes a simulation at time 0. Call `dispose` when it is no longer needed. */
export function createSimulation(options: SimulationOptions): Simulation {
  checkSimulationOptions(options)
  return new Simulation(options)
}

let imposed: { seed: Seed; run: number } | undefined

/** Calls `build`, and gives the simulations that it creates this seed and run, whatever their options say. */
export function buildSeeded(seed: Seed, run: number, build: () => Simulation): Simulation {
  const outer = imposed
  imposed = { seed, run }
  try {
    const sim = build()
    if (sim instanceof Simulation) return sim
    throw new InputError(`build must return the result of createSimulation, but gave ${shown(sim)}.`)
  } finally {
    imposed = outer
  }
}

export class Simulation extends EventEmitter<SimulationEvents> {
  readonly particles: EntitySet
  readonly compartments: EntitySet
  readonly molecules: EntitySet
  readonly pipeline: Pipeline
  readonly domain: Domain | undefined
  /** The compartments' volumes, faces and regions. */
  readonly graph: CompartmentGraph
  readonly dt: number | undefined
  /** The current values. `set` changes one. */
  readonly params: Params
  readonly #options: SimulationOptions
  readonly #host: Host
  readonly #sets: StoredSet[]
  readonly #stages: Stages
  readonly #memory: Memory
  #sampler: Sampler | undefined
  #steps = 0
  /** The last step was a whole one. */
  #onGrid = true

  constructor(options: SimulationOptions) {
    super()
    const { dt, params = {}, seed = 1, systems = [] } = options
    const graph = compartmentGraph(options)
    const domain = options.domain ?? boxAround(graph)
    const species = new SpeciesTable(options.species ?? {})
    const parameters = new Parameters(params)
    const heap = Heap.open(options.memory)
    this.#memory = new Memory(heap)
    const particles = new StoredSet('particles', this.#memory)
    const compartments = new StoredSet('compartments', this.#memory)
    const molecules = new StoredSet('molecules', this.#memory)
    const clock = { time: 0, timed: undefined, timedSince: 0, disposed: false }
    this.#host = {
      heap,
      domain,
      graph,
      species,
      dt,
      parameters,
      events: this,
      particles,
      compartments,
      molecules,
      seed,
      run: 0,
      spacing: 0,
      ...clock,
      ...imposed,
    }
    this.#options = options
    this.#sets = [particles, compartments, molecules]
    this.#stages = new Stages(this.#host)
    this.particles = particles
    this.compartments = compartments
    this.molecules = molecules
    this.pipeline = this.#stages
    this.domain = domain
    this.graph = graph
    this.dt = dt
    this.params = parameters.values

    try {
      for (const each of [Position, Spacing, Volume]) particles.attach(each)
      for (const name of Object.keys(options.fields ?? {})) particles.attach(field(name))
      compartments.attach(Volume)
      molecules.attach(Position)
      placeEntities(this.#host, options)
      this.#stages.splice(0, 0, systems, () => initializeFields(this.#host, options))
      auditOutside(this.#host, this.#sets)
      for (const set of this.#sets) set.edits = 0
    } catch (error) {
      this.dispose()
      throw error
    }
  }

  get time(): number {
    return this.#host.time
  }

  /** Whole steps taken. */
  get steps(): number {
    return this.#steps
  }

  get seed(): Seed {
    return this.#host.seed
  }

  /** Whether the entities are as they were created. Only then does `reset` give a run like this one. */
  get pristine(): boolean {
    return this.#sets.every((set) => set.edits === 0)
  }

  /** Advances to the next multiple of dt. */
  step(): void {
    const goal = (this.#steps + 1) * this.#requireDt('step')
    for (let arrived = false; !arrived; ) arrived = this.#advance(goal, true)
  }

  /** Advances to `time`. If that is no multiple of dt, the last step is cut short and the next one makes up the rest. */
  runUntil(time: number): void {
    this.#checkAlive()
    checkNumber('runUntil', 'the time', time)
    const start = this.time
    const dt = this.particles.count > 0 ? this.#requireDt('runUntil') : (this.dt ?? Infinity)
    const slack = dt === Infinity ? 0 : ON_GRID * dt + Number.EPSILON * time
    if (time < start - slack) {
      throw new InputError(
        `runUntil: the simulation is already at t = ${brief(start)}, past ${brief(time)}. Call reset() to start again.`,
      )
    }
    while (this.time < time - slack) {
      const next = (this.#steps + 1) * dt
      this.#advance(next < time - slack ? next : time, next <= time + slack || dt === Infinity)
      if (this.listenerCount('progress') > 0)
        this.emit('progress', { time: this.time, fraction: (this.time - start) / (time - start) })
    }
  }

  /** Changes a parameter. Nothing is compiled again, and the value outlasts a reset. */
  set(name: string, value: number): void {
    this.#host.parameters.choose(name, value)
  }

  /** A resource, such as `Neighbors` or `derivative('lap')`, as it is now. */
  get<Value>(resource: Resource<Value>): Value {
    this.#checkAlive()
    return this.#stages.get(resource)
  }

  /** A field's value at a point, or at each of several, from a local cubic fit to the particles. */
  sample(name: string | Field, point: Point): number
  sample(name: string | Field, points: readonly Point[]): number[]
  sample(name: string | Field, where: Point | readonly Point[]): number | number[] {
    const values = this.#field('sample', name)
    this.#sampler ??= new Sampler(this.#memory, this.domain as Domain, this.particles, this.#host.spacing)
    if (Array.isArray(where) && typeof where[0] !== 'number') return this.#sampler.sample(values, where)
    return this.#sampler.sample(values, [where as Point])[0]
  }

  /** The sum over the particles of a field times the volume. */
  integral(name: string | Field): number {
    const [f, volume] = [this.#field('integral', name), this.particles.read(Volume)]
    let sum = 0
    for (let first = 1; first < f.length; first += CHUNK) {
      sum += this.#memory.kernels.dot(f.byteOffset, volume.byteOffset, first, Math.min(first + CHUNK, f.length))
    }
    return sum
  }

  /** The names of the species. A molecule's `Species` is an index into them. */
  get species(): readonly string[] {
    return this.#host.species.names
  }

  /** The amount of a species however it is held: everywhere, or in a region given by its name or its shape. */
  total(species: string, where?: Where): number {
    this.#checkAlive()
    return totalOf(this.#host, species, where, this.#options.regions)
  }

  /** The same for each compartment, by eid. */
  amounts(species: string): Float64Array {
    this.#checkAlive()
    return amountsOf(this.#host, species)
  }

  /**
   * Returns to time 0, with the pipeline and the parameters as they are now. A component that was attached to all
   * stays attached, and is zeroed. Each pair of `seed` and `run` gives independent random streams.
   */
  reset(seed: Seed = this.seed, run = 0): void {
    this.#checkBetweenSteps('reset')
    const host = this.#host
    checkSeed('reset', seed)
    host.run = checkNumber('reset', 'run', run, { whole: true, min: 0 })
    host.seed = seed
    host.time = this.#steps = 0
    this.#onGrid = true
    host.parameters.restart()
    placeEntities(host, this.#options)
    initializeFields(host, this.#options)
    this.#stages.restart()
    auditOutside(this.#host, this.#sets)
    for (const set of this.#sets) set.edits = 0
  }

  /** Frees the memory. Neither the simulation nor any array from it may be used afterwards. */
  dispose(): void {
    if (this.#host.disposed) return
    this.#host.disposed = true
    for (const set of this.#sets) set.close()
    this.removeAllListeners()
    this.#host.heap.close()
  }

  /** Takes a step toward `goal`, which ends a whole step if `ends`. Returns whether it got there. */
  #advance(goal: number, ends: boolean): boolean {
    this.#checkBetweenSteps('step')
    const host = this.#host
    auditOutside(host, this.#sets)
    // A whole step starts on the grid and is dt to the last bit, however the output times were rounded.
    if (this.#onGrid && this.dt !== undefined) host.time = this.#steps * this.dt
    const length = ends && this.#onGrid && this.dt !== undefined ? this.dt : goal - host.time
    const stages = this.#stages.ready()
    const parts = partsOf(host, this.#sets, stages, length)
    const whole = this.dt === undefined || (ends && parts === 1)
    for (const stage of stages) {
      const { every } = stage.system
      const owed = stage.owed + length / parts
      const isDue = every === undefined || (whole && (this.#steps + 1) % every === 0)
      stage.owed = isDue ? 0 : owed
      if (isDue) runAudited(host, this.#sets, stage, owed)
    }
    host.time = parts === 1 ? goal : host.time + length / parts
    this.#onGrid = whole
    if (whole) this.#steps++
    if (this.listenerCount('step') > 0) this.emit('step', { time: host.time, steps: this.#steps })
    return parts === 1
  }

  #checkBetweenSteps(action: string): void {
    this.#checkAlive()
    const running = this.#host.timed?.system.name
    if (running) throw new InputError(`${running}: a system cannot ${action} its own simulation.`)
  }

  #field(method: string, name: string | Field): Float64Array {
    this.#checkAlive()
    const wanted = typeof name === 'string' ? field(name) : name
    if (this.particles.has(wanted) && wanted.schema === Float64Array && this.domain) return this.particles.read(wanted)
    const known = this.particles
      .components()
      .filter(isField)
      .map((each) => each.name)
    throw new InputError(`${method}: unknown field '${wanted?.name}'. ${suggestion(String(wanted?.name), known)}`)
  }

  #requireDt(method: string): number {
    if (this.dt !== undefined) return this.dt
    throw new InputError(`${method}: the simulation has no step length. Give createSimulation a dt.`)
  }

  #checkAlive(): void {
    if (this.#host.disposed)
      throw new InputError('The simulation was disposed. Create another, or use reset() instead of dispose().')
  }
}
