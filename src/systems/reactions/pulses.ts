import type { Memory } from '../../kernels/memory.ts'
import { formulaTable } from '../../model/expression/formulas.ts'
import { intervals } from '../../model/expression/interval.ts'
import { type Expression, TIME } from '../../model/expression/tree.ts'
import type { ModelState } from './model-state.ts'

/** A pulse lower than this share of the largest value that its input has had may go unseen. */
const UNSEEN = 0.01
/** A search returns the time that it has reached after so many intervals. */
const MOST_INTERVALS = 2000
/** An input whose bounds are still loose over this share of the time ahead cannot be followed. */
const SHORTEST = 1e-12

/**
 * Finds the crests and troughs of a model's inputs, the parts of its formulas that vary with the time alone. Error
 * control knows only the times that it samples, so it would step over a narrow pulse unless a step is made to end on it.
 */
export class Pulses {
  readonly #boundOf: (input: number, side: number, from: number, to: number) => number
  /** By input: the largest size that it has had, and its next turn. */
  readonly #peaks: Float64Array
  readonly #turns: Float64Array

  /** An input reads nothing that `moves` between restarts. */
  constructor(memory: Memory, state: ModelState, trees: readonly Expression[], moves: (name: string) => boolean) {
    const inputs = inputsOf(trees, moves)
    this.#peaks = new Float64Array(inputs.length)
    this.#turns = new Float64Array(inputs.length)
    this.#boundOf = () => Number.NaN
    if (inputs.length === 0) return
    const table = formulaTable(memory, inputs.flatMap(intervals((name) => name === TIME)), state.slots)
    const bounds = memory.allocate(Float64Array, 2 * state.values.length)
    const slot = 2 * state.slot(TIME)
    this.#boundOf = (input, side, from, to) => {
      bounds[slot] = from
      bounds[slot + 1] = to
      return table(2 * input + side, state.values.byteOffset, bounds.byteOffset)
    }
  }

  restart(): void {
    this.#peaks.fill(0)
    this.#turns.fill(-Infinity)
  }

  /** A time after `from`, and at most `limit`, up to which each input only rises or only falls. */
  next(from: number, limit: number): number {
    let first = limit
    for (let input = 0; input < this.#turns.length; input++) {
      if (this.#turns[input] <= from) this.#turns[input] = this.#nextTurn(input, from, limit)
      first = Math.min(first, this.#turns[input])
    }
    return first
  }

  /** Walks on in intervals whose bounds show that nothing lies between the values at their ends. */
  #nextTurn(input: number, from: number, limit: number): number {
    const bound = (side: number, start: number, end: number): number => this.#boundOf(input, side, start, end)
    const unseen = (start: number, end: number): number => {
      const [first, last] = [bound(0, start, start), bound(0, end, end)]
      return Math.max(bound(1, start, end) - Math.max(first, last), Math.min(first, last) - bound(0, start, end))
    }
    let [time, value, direction, length] = [from, bound(0, from, from), 0, limit - from]
    for (let tries = 0; tries < MOST_INTERVALS && time < limit; tries++) {
      const end = length >= limit - time ? limit : time + length
      if (end === time || length < SHORTEST * (limit - from)) return limit
      const next = bound(0, end, end)
      const peak = Math.max(this.#peaks[input], Math.abs(value) || 0, Math.abs(next) || 0)
      // An interval that starts or ends on a crest hides other pulses of that height, but its halves show them.
      const middle = (time + end) / 2
      if (Math.max(unseen(time, end), unseen(time, middle), unseen(middle, end)) > UNSEEN * peak) {
        length /= 2
        continue
      }
      if ((next - value) * direction < 0) break
      this.#peaks[input] = peak
      direction = Math.sign(next - value) || direction
      length *= 2
      time = end
      value = next
    }
    return time
  }
}

/** The largest parts of trees that read the time and nothing that moves. */
function inputsOf(trees: readonly Expression[], moves: (name: string) => boolean): Expression[] {
  const [CONSTANT, TIMED, MOVING] = [0, 1, 2]
  const kinds = new Map<Expression, number>()
  const inputs = new Set<Expression>()
  const collect = (nodes: readonly Expression[]): void => {
    for (const node of nodes) if (kindOf(node) === TIMED && node.kind === 'call') inputs.add(node)
  }
  function kindOf(node: Expression): number {
    if (node.kind === 'constant') return CONSTANT
    if (node.kind === 'name') return node.name === TIME ? TIMED : moves(node.name) ? MOVING : CONSTANT
    let kind = kinds.get(node)
    if (kind !== undefined) return kind
    kind = node.args.reduce((most, arg) => Math.max(most, kindOf(arg)), CONSTANT)
    kinds.set(node, kind)
    if (kind === MOVING) collect(node.args)
    return kind
  }
  collect(trees)
  return [...inputs]
}
