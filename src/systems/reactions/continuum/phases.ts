import type { Events } from '../events.ts'
import type { ModelState } from '../model-state.ts'

/** The stretches of a step between its events, so that a continuum can go through each with the parameters it had. */
export class Phases {
  readonly #state: ModelState
  readonly #events: Events
  readonly #before: Float64Array
  #ended: { until: number; values: Float64Array }[] = []

  constructor(state: ModelState, events: Events) {
    this.#events = events
    this.#state = state
    this.#before = state.values.slice()
  }

  /** Whether the step that has just been fired held any event. */
  get isCut(): boolean {
    return this.#ended.length > 0
  }

  clear(): void {
    if (this.isCut) this.#ended = []
  }

  /** The first time, up to `limit`, at which an event can be foreseen. */
  nextEvent(limit: number): number {
    return this.#events.nextStop(limit)
  }

  /** Carries out the events that are due. If any was, a phase has ended, and it returns true. */
  process(): boolean {
    const { values, time } = this.#state
    this.#before.set(values)
    if (!this.#events.process()) return false
    this.#ended.push({ until: time, values: this.#before.slice() })
    return true
  }

  /** Calls `advance` for each phase of the step that has just been fired. */
  replay(start: number, dt: number, advance: (from: number, length: number) => void): void {
    const state = this.#state
    const phases = [...this.#ended, { until: start + dt, values: state.values.slice() }]
    let from = start
    for (const { until, values } of phases) {
      state.values.set(values)
      state.publishParameters()
      if (until - from > 1e-9 * dt) advance(from, until - from)
      from = until
    }
  }
}
