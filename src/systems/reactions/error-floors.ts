import type { ModelState } from './model-state.ts'

/** A quantity is followed to the tolerance down to this share of the largest value that it has had. */
const DEPTH = 1e-4
/** The size that is assumed where nothing tells it. */
const SMALL = 1e-6

/** The absolute tolerances of an integration. Models come in any units, so they are taken from the model's values. */
export class ErrorFloors {
  readonly absolute: Float64Array
  /** No species has had an amount yet, so their unit is still unknown. */
  isGuess = false
  readonly #state: ModelState
  readonly #share: number
  /** By unknown, or -1 for one that is not among the model's values, and whose size is that of a count. */
  readonly #slots: number[]

  constructor(state: ModelState, unknowns: readonly string[], relative: number) {
    this.absolute = new Float64Array(unknowns.length)
    this.#state = state
    this.#share = relative * DEPTH
    this.#slots = unknowns.map((name) => state.slots.get(name) ?? -1)
  }

  /** A species that starts at 0 is measured by the smallest amount that does not. */
  restart(): void {
    const { values, network, lookUp } = this.#state
    const least = (sizes: number[]): number => sizes.reduce((a, b) => (b > 0 && (a === 0 || b < a) ? b : a), 0)
    const amount = least(network.species.map((_, slot) => Math.abs(values[slot])))
    const size = least(network.species.map(({ compartment }) => (compartment === undefined ? 1 : lookUp(compartment))))
    for (const [i, slot] of this.#slots.entries())
      this.absolute[i] = this.#share * (slot < 0 ? 1 / DEPTH : Math.abs(values[slot]) || SMALL)
    this.#measureSpeciesBy(amount || SMALL * (size || 1))
    this.isGuess = amount === 0 && this.#slots.some(this.#isSpecies)
  }

  /** Takes note of the values that the unknowns have reached. */
  follow(y: Float64Array): void {
    const { absolute } = this
    if (this.isGuess) {
      const amount = y.reduce(
        (most, value, i) => (this.#isSpecies(this.#slots[i]) ? Math.max(most, Math.abs(value)) : most),
        0,
      )
      this.isGuess = amount === 0
      if (amount > 0) this.#measureSpeciesBy(amount)
    }
    for (let i = 0; i < absolute.length; i++) absolute[i] = Math.max(absolute[i], this.#share * Math.abs(y[i]))
  }

  readonly #isSpecies = (slot: number): boolean => slot >= 0 && slot < this.#state.network.species.length

  #measureSpeciesBy(amount: number): void {
    for (const [i, slot] of this.#slots.entries()) if (this.#isSpecies(slot)) this.absolute[i] = this.#share * amount
  }
}
