import type { Memory } from '../../../kernels/memory.ts'
import { formulaTable } from '../../../model/expression/formulas.ts'
import { intervals } from '../../../model/expression/interval.ts'
import { TIME } from '../../../model/expression/tree.ts'
import type { Channel } from '../../../model/kinetics/channels.ts'
import { type ModelState, SHARE } from '../model-state.ts'

/** Cuts time into slabs, over each of which the rates that vary in time are drawn by one upper bound. */
export class Slabs {
  /** Of the current one. */
  end = Infinity
  readonly #state: ModelState
  readonly #waste: number
  readonly #gap: number
  readonly #timed: number
  readonly #bound: (id: number, values: number, bounds: number) => number
  readonly #values: Float64Array
  readonly #bounds: Float64Array
  #length = 1

  /** Over a slab, a rate's bounds differ by at most `waste` firings, or by the share `gap` of the upper one. */
  constructor(memory: Memory, state: ModelState, channels: readonly Channel[], waste: number, gap = 1 / 3) {
    const inTime = intervals((name) => name === TIME)
    const trees = channels.filter(({ timed }) => timed).flatMap(({ propensity }) => inTime(propensity))
    this.#state = state
    this.#waste = waste
    this.#gap = gap
    this.#timed = trees.length / 2
    this.#bound = trees.length > 0 ? formulaTable(memory, trees, state.slots) : () => 0
    this.#values = memory.allocate(Float64Array, state.values.length)
    this.#bounds = memory.allocate(Float64Array, 2 * state.values.length)
  }

  /** Starts a slab at the state's time. It is short enough if its bounds are close, or waste less than a new one costs. */
  start(newRun: boolean): void {
    if (this.#timed === 0) return
    const state = this.#state
    const { time } = state
    this.#values.set(state.values)
    this.#values[state.slot(SHARE)] = 1
    // A species that is absent now may appear within the slab.
    for (const slot of state.network.species.keys()) this.#values[slot] = Math.max(this.#values[slot], 3)
    const shortest = Math.max(1e-15 * time, 1e-300)
    this.#length = newRun ? 1 : Math.min(2 * Math.max(this.#length, shortest), 1e300)
    while (this.#length > 2 * shortest && !this.#isShortEnough(time)) this.#length /= 2
    this.end = time + this.#length
  }

  #isShortEnough(time: number): boolean {
    this.#bounds.set([time, time + this.#length], 2 * this.#state.slot(TIME))
    for (let j = 0; j < this.#timed; j++) {
      const [low, high] = [0, 1].map((side) =>
        this.#bound(2 * j + side, this.#values.byteOffset, this.#bounds.byteOffset),
      )
      if (!(high < Infinity && (high - low <= high * this.#gap || (high - low) * this.#length <= this.#waste)))
        return false
    }
    return true
  }
}
