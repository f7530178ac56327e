import { count, Regime, regime } from '../../components/counts.ts'
import { type Resource, resource } from '../../core/resource.ts'
import { type Context, type System, system } from '../../core/system.ts'
import { kineticsOf } from '../../model/kinetics/channels.ts'
import { normalQuantile } from '../../numerics/special.ts'
import { EdgeRates } from './continuum/edge-rates.ts'
import { Engine } from './firing-seat.ts'

/** The three error tolerances of Ferm, Hellander & Lötstedt (2010). */
export interface LeapTolerances {
  /** ε1: the chance that a leap takes a count below 0. */
  readonly negative: number
  /** ε2: the noise, over one unit of time and relative to the count, below which the mean flux will do. */
  readonly noise: number
  /** ε3: the relative error of a step. */
  readonly error: number
  /** By species, the count up to which a compartment stays exact in any case. With none, it always does. */
  exactUpTo(species: string): number | undefined
}

export interface LeapReport {
  /** Over all steps and species: how many compartments there were, and how many counts a leap took below 0. */
  readonly visits: number
  readonly takenBack: number
}

/** What the approximate diffusion of `hybrid(model, { method: 'ferm' })` has done so far. */
export const Leaps: Resource<LeapReport> = resource('leaps', "hybrid(model, { method: 'ferm' })")
const Diffuser: Resource<{ context: Context; levels?: ThreeLevels }> = resource(
  'the levels of diffusion',
  'leapDiffusion()',
)

const LEVEL_NAMES: Record<number, 'counts' | 'leap' | 'macroscopic'> = {
  [Regime.counts]: 'counts',
  [Regime.leap]: 'leap',
  [Regime.macroscopic]: 'macroscopic',
}

/**
 * The two systems that go before and after `fireReactions`, each for half a step. They take the jumps between
 * well-filled compartments from it, as Poisson leaps or as mean fluxes: Ferm, Hellander & Lötstedt (2010), Algorithm 3.5.
 */
export function leapDiffusion(tolerances: LeapTolerances): [System, System] {
  const before = system({
    name: 'leapDiffusion',
    writes: [Diffuser, Leaps],
    setup(context) {
      const shared: { context: Context; levels?: ThreeLevels } = { context }
      context.provide(Diffuser, () => shared)
      context.provide(Leaps, () => ({ visits: shared.levels?.visits ?? 0, takenBack: shared.levels?.takenBack ?? 0 }))
      return shared
    },
    reset: ({ state }) => state.levels?.restart(),
    longestStep: ({ state }) => state.levels?.classify() ?? Infinity,
    run({ state }, dt) {
      state.levels?.move(Regime.macroscopic, dt / 2)
      state.levels?.move(Regime.leap, dt / 2)
    },
  })
  const after = system({
    name: 'finishLeaps',
    reads: [Diffuser, Engine],
    // Only a system after `fireReactions` can learn which species move.
    start({ get, species, compartments }) {
      const shared = get(Diffuser)
      const names = [...kineticsOf(get(Engine).network).counted].filter((name) => species.options.has(name))
      shared.levels ??= new ThreeLevels(shared.context, names, tolerances)
      for (const name of names) compartments.attach(regime(name))
    },
    run({ get }, dt) {
      get(Diffuser).levels?.move(Regime.leap, dt / 2)
      get(Diffuser).levels?.move(Regime.macroscopic, dt / 2)
    },
  })
  return [before, after]
}

class ThreeLevels {
  visits = 0
  takenBack = 0
  readonly #context: Context
  readonly #tolerances: LeapTolerances
  readonly #names: string[]
  readonly #edges: EdgeRates
  /** The number of standard deviations that a leap exceeds with the chance ε1. */
  readonly #deviations: number
  /** By species: Q x and |Q| x, with Q the generator of the jumps, and a bit for each level in use. */
  readonly #flows: { net: Float64Array; gross: Float64Array; exactUpTo: number; used: number }[]
  readonly #second: Float64Array
  readonly #moved: Float64Array

  constructor(context: Context, names: string[], tolerances: LeapTolerances) {
    const { memory, graph } = context
    this.#context = context
    this.#tolerances = tolerances
    this.#names = names
    this.#edges = new EdgeRates(context, this.#names)
    this.#deviations = normalQuantile(1 - tolerances.negative)
    const column = (): Float64Array => memory.allocate(Float64Array, graph.count + 1)
    this.#flows = this.#names.map((name) => ({
      net: column(),
      gross: column(),
      exactUpTo: tolerances.exactUpTo(name) ?? Infinity,
      used: 0,
    }))
    this.#second = column()
    this.#moved = memory.allocate(Float64Array, 2 * this.#edges.count)
  }

  restart(): void {
    this.visits = this.takenBack = 0
  }

  /** Gives every compartment its level for each species, and returns the longest step: Eqs. (3.19), (3.24), (3.25). */
  classify(): number {
    const { compartments, graph, time, dt = Infinity } = this.#context
    this.#edges.refresh(time)
    const cap = Math.min(dt, 0.5 / this.#edges.species.reduce((fastest, each) => Math.max(fastest, each.fastest), 0))
    let step = cap
    for (const [i, name] of this.#names.entries()) {
      const x = compartments.read(count(name))
      const { net, gross } = this.#flows[i]
      this.#apply(i, x, false, net)
      this.#apply(i, x, true, gross)
      this.#apply(i, net, false, this.#second)
      for (let p = 1; p <= graph.count; p++) {
        if (this.#levelOf(i, x, p, cap) !== Regime.counts)
          step = Math.min(step, Math.sqrt((2 * this.#tolerances.error * x[p]) / Math.abs(this.#second[p])))
      }
    }
    for (const i of this.#names.keys()) this.#assign(i, step)
    return step
  }

  move(level: number, h: number): void {
    const { compartments, memory, random } = this.#context
    const { ends, count: edges, species } = this.#edges
    for (const [i, name] of this.#names.entries()) {
      if (!(this.#flows[i].used & (1 << level))) continue
      const [regimes, counts] = [compartments.read(regime(name)).byteOffset, compartments.write(count(name)).byteOffset]
      const isMean = level === Regime.macroscopic
      this.takenBack += memory.kernels.leapEdges(
        ends.byteOffset,
        species[i].rates.byteOffset,
        edges,
        regimes,
        level,
        isMean,
        counts,
        h,
        random.state.byteOffset,
        this.#moved.byteOffset,
      )
    }
  }

  #apply(i: number, x: Float64Array, gross: boolean, out: Float64Array): void {
    const { ends, count: edges, species } = this.#edges
    this.#context.memory.kernels.addFlows(
      ends.byteOffset,
      species[i].rates.byteOffset,
      edges,
      0,
      x.byteOffset,
      gross,
      out.fill(0).byteOffset,
    )
  }

  #levelOf(i: number, x: Float64Array, p: number, step: number): number {
    const { net, gross, exactUpTo } = this.#flows[i]
    if (x[p] <= Math.max(0, exactUpTo) || gross[p] === 0) return Regime.counts
    if (Math.sqrt(gross[p]) <= this.#tolerances.noise * x[p]) return Regime.macroscopic
    return x[p] + step * net[p] - this.#deviations * Math.sqrt(step * gross[p]) < -1 ? Regime.counts : Regime.leap
  }

  #assign(i: number, step: number): void {
    const { compartments, graph, events, time } = this.#context
    const species = this.#names[i]
    const [x, levels] = [compartments.read(count(species)), compartments.write(regime(species))]
    const moved = events.listenerCount('convert') > 0 ? new Map<number, number>() : undefined
    this.#flows[i].used = 0
    for (let p = 1; p <= graph.count; p++) {
      const level = this.#levelOf(i, x, p, step)
      if (level !== levels[p] && x[p] > 0)
        moved?.set(8 * levels[p] + level, (moved.get(8 * levels[p] + level) ?? 0) + x[p])
      levels[p] = level
      this.#flows[i].used |= 1 << level
    }
    this.visits += graph.count
    for (const [pair, amount] of moved ?? [])
      events.emit('convert', { time, species, from: LEVEL_NAMES[pair >> 3], to: LEVEL_NAMES[pair & 7], amount })
  }
}
