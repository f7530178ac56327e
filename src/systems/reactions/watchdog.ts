import type { Context } from '../../core/system.ts'
import { brief } from '../../support/words.ts'
import { failure, propensityNow } from './failures.ts'
import type { ModelState } from './model-state.ts'
import { type Sampler, Tally } from './sampler.ts'

/** In pauses of a sampler, each some 65,000 firings: when a run is first judged, and when an explosion is stopped. */
const FIRST_JUDGED = 2 ** 9
const PATIENCE = 2 ** 13
/** Work that would take this many pauses, or about a week, is hopeless. */
const HOPELESS = 3e8
/** This many, or about an hour, are waited for if reactants are running out; and this many earn a warning. */
const SOON = 2e6
const LONG = 1e5

/**
 * Notices a run that will not end: one whose firings multiply without bound, or whose time hardly moves.
 * It looks at the time each time the work has doubled, and never at a clock.
 */
export class Watchdog {
  readonly #context: Context
  readonly #state: ModelState
  readonly #sampler: Sampler
  #pauses = 0
  #lastTime = 0
  #lastGain = 0
  /** Doublings in a row that gained hardly more time than the one before. */
  #stagnant = 0
  #lastFirings = 0
  #lastAmounts = new Float64Array(0)

  constructor(context: Context, state: ModelState, sampler: Sampler) {
    this.#context = context
    this.#state = state
    this.#sampler = sampler
  }

  restart(): void {
    this.#pauses = this.#lastTime = this.#lastGain = this.#stagnant = this.#lastFirings = 0
  }

  paused(until: number): void {
    const pauses = ++this.#pauses
    if ((pauses & (pauses - 1)) !== 0) return
    const { time } = this.#state
    const gain = time - this.#lastTime
    this.#stagnant = gain <= 1.3 * this.#lastGain ? this.#stagnant + 1 : 0
    this.#lastTime = time
    this.#lastGain = gain
    const { doublingsToUseUp, hasGrown } = this.#compareAmounts()
    // However fast a burst is, it ends with its reactants.
    if (pauses < FIRST_JUDGED || (pauses / 2) * doublingsToUseUp < SOON) return

    const explodes = this.#stagnant >= 6 && hasGrown
    const doublingsLeft = (until - time) / gain
    const remedy = `Check the model, stop earlier, or use ${this.#context.graph.count > 1 ? 'larger compartments' : 'the method tau-leap or ode'}.`
    if (explodes && (pauses >= PATIENCE || doublingsLeft > 16)) {
      throw failure(this.#context, this.#state, `the run explodes: ${this.#busiest()} and rising. ${remedy}`)
    }
    if (!((pauses / 2) * doublingsLeft < HOPELESS)) {
      throw failure(
        this.#context,
        this.#state,
        `the run has stalled: ${this.#busiest()}, so it would take weeks to reach t = ${brief(until)}. ${remedy}`,
      )
    }
    if (explodes) this.#warn(`reactions fire faster and faster, and the run may never end. ${remedy}`)
    else if ((pauses / 2) * doublingsLeft > LONG)
      this.#warn(`the time advances so slowly that a single step or row of output will take minutes or more. ${remedy}`)
  }

  #warn(problem: string): void {
    this.#context.warn(`${this.#state.network.name}: ${problem}`)
  }

  /** Since the work last doubled: whether the molecules have multiplied, and how long those that dwindle will last. */
  #compareAmounts(): { doublingsToUseUp: number; hasGrown: boolean } {
    const amounts = this.#state.values.slice(0, this.#state.network.species.length)
    const firings = this.#sampler.tallies[Tally.firings]
    let [left, fall, rise] = [0, 0, 0]
    for (const [i, before] of this.#lastAmounts.entries()) {
      if (amounts[i] < before) left += amounts[i]
      fall += Math.max(0, before - amounts[i])
      rise += Math.max(0, amounts[i] - before)
    }
    const noise = firings > 0 ? 10 * Math.sqrt(firings - this.#lastFirings) : Infinity
    this.#lastAmounts = amounts
    this.#lastFirings = firings
    return { doublingsToUseUp: fall > noise ? left / fall : Infinity, hasGrown: rise > noise }
  }

  #busiest(): string {
    const { tallies } = this.#sampler
    if (tallies[Tally.jumps] > tallies[Tally.firings])
      return `molecules jump ${brief(tallies[Tally.jumps] / this.#state.time)} times per unit of time`
    const rates = this.#sampler.channels.map((channel) => ({
      name: channel.name,
      rate: propensityNow(this.#state, channel),
    }))
    if (rates.length === 0) return 'the steps are tiny, or events follow each other too closely'
    const { name, rate } = rates.reduce((a, b) => (b.rate > a.rate ? b : a))
    return `reaction ${name} fires ${brief(rate)} times per unit of time`
  }
}
