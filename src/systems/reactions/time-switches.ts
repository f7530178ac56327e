import type { Memory } from '../../kernels/memory.ts'
import { formulaTable } from '../../model/expression/formulas.ts'
import { intervals, jumpsIn } from '../../model/expression/interval.ts'
import { type Call, call, type Expression, namesIn, TIME } from '../../model/expression/tree.ts'
import type { ModelState } from './model-state.ts'

/** A search gives up after so many intervals, and returns the time up to which nothing switches. */
const MOST_INTERVALS = 2000

/** Finds the times at which comparisons and roundings of the time change their value, such as `time >= 5`. */
export class TimeSwitches {
  readonly jumps: readonly Call[]
  /** After `next`: the last time before the one that it returned, to the last bit. */
  before = 0
  readonly #isSteady: (from: number, to: number) => boolean
  #budget = 0

  /** It follows the jumps in `trees` that read the time, but nothing that `moves` continuously. */
  constructor(memory: Memory, state: ModelState, trees: readonly Expression[], moves: (name: string) => boolean) {
    this.jumps = jumpsIn(trees).filter((jump) => namesIn(jump).has(TIME) && ![...namesIn(jump)].some(moves))
    this.#isSteady = () => true
    if (this.jumps.length === 0) return
    const inTime = intervals((name) => name === TIME)
    const table = formulaTable(
      memory,
      this.jumps.map((jump) => call('<', ...inTime(jump))),
      state.slots,
    )
    const bounds = memory.allocate(Float64Array, 2 * state.values.length)
    const slot = 2 * state.slot(TIME)
    const isOpen = (id: number, from: number, to: number): boolean => {
      bounds[slot] = from
      bounds[slot + 1] = to
      return table(id, state.values.byteOffset, bounds.byteOffset) !== 0
    }
    // What is open even at both ends compares NaN, and no search would ever settle it.
    this.#isSteady = (from, to) =>
      this.jumps.every((_, id) => !isOpen(id, from, to) || (isOpen(id, from, from) && isOpen(id, to, to)))
  }

  /** The first time after `from` at which something may have switched, or Infinity if there is none up to `limit`. */
  next(from: number, limit: number): number {
    this.#budget = MOST_INTERVALS
    return this.#search(from, limit)
  }

  #search(from: number, to: number): number {
    if (this.#isSteady(from, to)) return Infinity
    const middle = from + (to - from) / 2
    if (middle <= from || middle >= to || to - from < 1e-30 || --this.#budget < 0) {
      this.before = from
      return to
    }
    const early = this.#search(from, middle)
    return early < Infinity ? early : this.#search(middle, to)
  }
}
