import { isPivot, type Lu, type Sparsity } from './lu.ts'
import { minimumDegree } from './minimum-degree.ts'

/**
 * Gaussian elimination in an order that keeps the factors sparse, found once. The pivots are the diagonal, so this is
 * for matrices such as I - h J, whose diagonal a caller can make dominant.
 */
export class SparseLu implements Lu {
  readonly work: number
  private readonly order: Int32Array
  /** The factors' rows in the order of elimination: L up to `diagonal`, then U. Columns keep their own numbers. */
  private readonly start: Int32Array
  private readonly diagonal: Int32Array
  private readonly column: Int32Array
  private readonly entries: Float64Array
  private readonly turnOf: Int32Array
  private readonly row: Float64Array

  constructor(private readonly sparsity: Sparsity) {
    const { size } = sparsity
    const { order, coupled } = minimumDegree(sparsity)
    const lower = new Int32Array(size)
    for (const later of coupled) for (const i of later) lower[i]++
    this.work = coupled.reduce((sum, { length }) => sum + length ** 2, 0)
    this.order = order
    this.start = new Int32Array(size + 1)
    this.diagonal = new Int32Array(size)
    this.turnOf = new Int32Array(size)
    for (const [turn, i] of order.entries()) {
      this.turnOf[i] = turn
      this.diagonal[turn] = this.start[turn] + lower[i]
      this.start[turn + 1] = this.diagonal[turn] + 1 + coupled[turn].length
    }
    this.column = new Int32Array(this.start[size])
    const free = this.start.slice()
    for (const [turn, i] of order.entries()) {
      this.column[this.diagonal[turn]] = i
      this.column.set(coupled[turn], this.diagonal[turn] + 1)
      for (const later of coupled[turn]) this.column[free[this.turnOf[later]]++] = i
    }
    this.entries = new Float64Array(this.column.length)
    this.row = new Float64Array(size)
  }

  /** The number of entries in both factors. */
  get fill(): number {
    return this.entries.length
  }

  factor(values: Float64Array): boolean {
    const { order, start, diagonal, column, entries, turnOf, row, sparsity } = this
    for (let turn = 0; turn < order.length; turn++) {
      const i = order[turn]
      for (let k = start[turn]; k < start[turn + 1]; k++) row[column[k]] = 0
      for (let k = sparsity.rowStart[i]; k < sparsity.rowStart[i + 1]; k++) row[sparsity.column[k]] = values[k]
      for (let k = start[turn]; k < diagonal[turn]; k++) {
        const j = column[k]
        if (row[j] === 0) continue
        const pivot = diagonal[turnOf[j]]
        const end = start[turnOf[j] + 1]
        const multiple = row[j] / entries[pivot]
        row[j] = multiple
        for (let m = pivot + 1; m < end; m++) row[column[m]] -= multiple * entries[m]
      }
      if (!isPivot(row[i])) return false
      for (let k = start[turn]; k < start[turn + 1]; k++) entries[k] = row[column[k]]
    }
    return true
  }

  solve(x: Float64Array): void {
    const { order, start, diagonal, column, entries } = this
    for (let turn = 0; turn < order.length; turn++) {
      let sum = x[order[turn]]
      for (let k = start[turn]; k < diagonal[turn]; k++) sum -= entries[k] * x[column[k]]
      x[order[turn]] = sum
    }
    for (let turn = order.length - 1; turn >= 0; turn--) {
      let sum = x[order[turn]]
      for (let k = diagonal[turn] + 1; k < start[turn + 1]; k++) sum -= entries[k] * x[column[k]]
      x[order[turn]] = sum / entries[diagonal[turn]]
    }
  }
}
