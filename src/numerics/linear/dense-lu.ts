import { isPivot, type Lu, type Sparsity } from './lu.ts'

/** Gaussian elimination with row exchanges. */
export class DenseLu implements Lu {
  readonly work: number
  private readonly rows: Float64Array[]
  private readonly exchanged: Int32Array

  constructor(private readonly sparsity: Sparsity) {
    this.work = sparsity.size ** 3 / 3
    this.rows = Array.from({ length: sparsity.size }, () => new Float64Array(sparsity.size))
    this.exchanged = new Int32Array(sparsity.size)
  }

  factor(values: Float64Array): boolean {
    const { rows, exchanged } = this
    const { size, rowStart, column } = this.sparsity
    for (let i = 0; i < size; i++) {
      rows[i].fill(0)
      for (let k = rowStart[i]; k < rowStart[i + 1]; k++) rows[i][column[k]] = values[k]
    }
    for (let k = 0; k < size; k++) {
      let best = k
      for (let i = k + 1; i < size; i++) if (Math.abs(rows[i][k]) > Math.abs(rows[best][k])) best = i
      const pivotRow = rows[best]
      if (!isPivot(pivotRow[k])) return false
      rows[best] = rows[k]
      rows[k] = pivotRow
      exchanged[k] = best
      for (let i = k + 1; i < size; i++) {
        const row = rows[i]
        if (row[k] === 0) continue
        const multiple = row[k] / pivotRow[k]
        row[k] = multiple
        for (let j = k + 1; j < size; j++) row[j] -= multiple * pivotRow[j]
      }
    }
    return true
  }

  solve(x: Float64Array): void {
    const { rows, exchanged } = this
    const size = rows.length
    for (let i = 0; i < size; i++) {
      const row = rows[i]
      let sum = x[exchanged[i]]
      x[exchanged[i]] = x[i]
      for (let j = 0; j < i; j++) sum -= row[j] * x[j]
      x[i] = sum
    }
    for (let i = size - 1; i >= 0; i--) {
      const row = rows[i]
      let sum = x[i]
      for (let j = i + 1; j < size; j++) sum -= row[j] * x[j]
      x[i] = sum / row[i]
    }
  }
}
