import { continuum, Firings } from '../../../components/counts.ts'
import type { Context } from '../../../core/system.ts'
import { kineticsOf } from '../../../model/kinetics/channels.ts'
import type { ModelState } from '../model-state.ts'
import { Slabs } from '../space/slabs.ts'
import type { Phases } from './phases.ts'

const FIRST_STEP = 1e-9
const GROWTH = 8
/** Where nothing else sets a time scale, a step holds about so many events, besides one for each compartment. */
const EVENTS_PER_STEP = 50
/** In a step, the continuum of a species, or a rate that varies in time, changes by about this share of itself. */
const CHANGE = 0.05
/** A continuum counts as at least so many molecules. */
const SMALLEST = 20

/** Chooses the steps of a simulation that has no dt, from what the last one did and from what the model has in store. */
export class Pace {
  readonly #context: Context
  readonly #species: readonly string[]
  readonly #phases: Phases | undefined
  readonly #slabs: Slabs
  readonly #totals: Float64Array
  #last = 0
  #events = 0
  /** In the last step: the events, and the largest relative change that the continuum made to a total. */
  #newEvents = 0
  #change = 0

  constructor(context: Context, state: ModelState, phases: Phases | undefined, species: Iterable<string>) {
    this.#context = context
    this.#species = [...species]
    this.#phases = phases
    this.#slabs = new Slabs(context.memory, state, kineticsOf(state.network).channels, CHANGE, CHANGE)
    this.#totals = new Float64Array(this.#species.length)
  }

  restart(): void {
    this.#last = this.#events = 0
  }

  /** `window` is the longest step that the continuum's own rates allow. */
  longestStep(window: number): number {
    const { graph, time } = this.#context
    this.#slabs.start(this.#last === 0)
    if (this.#last === 0) return Math.min(window, FIRST_STEP)
    const byEvents = window < Infinity ? Infinity : (EVENTS_PER_STEP + graph.count) / this.#newEvents
    const grown = this.#last * Math.min(GROWTH, byEvents, CHANGE / this.#change)
    const step = Math.min(window, Math.max(Math.min(grown, this.#slabs.end - time), 1e-12 * time))
    // An event may start something fast, so a step ends just after it.
    return Math.min(step, (this.#phases?.nextEvent(time + step) ?? Infinity) - time + 0.01 * step)
  }

  beforeContinuum(): void {
    for (let i = 0; i < this.#species.length; i++) this.#totals[i] = this.#totalOf(i)
  }

  afterContinuum(dt: number): void {
    const { firings, jumps } = this.#context.get(Firings)
    this.#newEvents = firings + jumps - this.#events
    this.#events = firings + jumps
    this.#last = dt
    this.#change = 0
    for (const [i, before] of this.#totals.entries())
      this.#change = Math.max(this.#change, Math.abs(this.#totalOf(i) - before) / Math.max(before, SMALLEST))
  }

  #totalOf(i: number): number {
    const shares = this.#context.compartments.read(continuum(this.#species[i]))
    let total = 0
    for (let p = 1; p < shares.length; p++) total += shares[p]
    return total
  }
}
