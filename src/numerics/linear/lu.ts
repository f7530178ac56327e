/** Where a square matrix has entries: row i has them in `column[rowStart[i]]` up to `column[rowStart[i + 1] - 1]`. */
export interface Sparsity {
  readonly size: number
  readonly rowStart: Int32Array
  readonly column: Int32Array
}

/** Solves systems with one matrix after another, all of the same sparsity, without allocating. */
export interface Lu {
  /** The multiplications that `factor` takes. */
  readonly work: number
  /** Takes the entries in the order of `Sparsity.column`. Returns false if a pivot is zero or not finite. */
  factor(values: Float64Array): boolean
  /** Overwrites the right side with the solution. */
  solve(x: Float64Array): void
}

/** From the columns of each row, in any order and with repeats. The diagonal is always included, first in its row. */
export function sparsityOf(rows: readonly (readonly number[])[]): Sparsity {
  const distinct = rows.map((row, i) => [...new Set([i, ...row])])
  const rowStart = new Int32Array(rows.length + 1)
  for (const [i, row] of distinct.entries()) rowStart[i + 1] = rowStart[i] + row.length
  const column = new Int32Array(rowStart[rows.length])
  for (const [i, row] of distinct.entries()) column.set(row, rowStart[i])
  return { size: rows.length, rowStart, column }
}

export const isPivot = (value: number): boolean => value !== 0 && Number.isFinite(value)
