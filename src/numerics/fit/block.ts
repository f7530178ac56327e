import { CHUNK, type Memory, NO_FLOATS, NO_INTEGERS } from '../../kernels/memory.ts'
import type { NeighborList } from '../search/cell-list.ts'
import { sumOver } from '../sum.ts'

/** The stencils of some targets, as rows 1..rows in the slices of kernels/assembly/stencils.ts. */
export class Block {
  rows = 0
  /** Every slice has the weights of the first. */
  shared = false
  /** By row: its target, its number of neighbors, and a measure of how nearly singular its fit was. */
  centers = NO_INTEGERS
  lengths = NO_INTEGERS
  conditions = NO_FLOATS
  /** By row, for a fit that must damp: the center's share in the stencil. It is 1 if all neighbors pull one way. */
  damping = NO_FLOATS
  sliceStart = NO_INTEGERS
  index = NO_INTEGERS
  /** By functional. */
  readonly weights: Float64Array[]
  /** By functional, then row: |Σ w| + Σ |w|, which bounds the operator's eigenvalues (Gershgorin). */
  readonly norms: Float64Array[]
  readonly #memory: Memory

  constructor(memory: Memory, functionals: number) {
    this.#memory = memory
    this.weights = Array.from({ length: functionals }, () => NO_FLOATS)
    this.norms = [...this.weights]
  }

  /** Makes room for rows about the targets `centers[1..rows]`. */
  setRows(centers: Int32Array, rows: number): void {
    const memory = this.#memory
    this.rows = rows
    this.centers = memory.fit(this.centers, rows + 2)
    this.lengths = memory.fit(this.lengths, rows + 2)
    this.conditions = memory.fit(this.conditions, rows + 2)
    this.damping = memory.fit(this.damping, rows + 2)
    this.sliceStart = memory.fit(this.sliceStart, (rows >> 1) + 2)
    for (let i = 0; i < this.norms.length; i++) this.norms[i] = memory.fit(this.norms[i], rows + 2)
    for (let row = 1; row <= rows; row++) this.centers[row] = centers[row]
    this.centers[rows + 1] = centers[rows]
  }

  /** Makes room for pairs of indices and of weights. */
  reserve(indexPairs: number, weightPairs: number): void {
    this.index = this.#memory.fit(this.index, 2 * indexPairs + 2)
    for (let i = 0; i < this.weights.length; i++)
      this.weights[i] = this.#memory.fit(this.weights[i], 2 * weightPairs + 2)
  }

  /** Takes each row's neighbors from a list with the same rows. */
  setNeighbors({ rowStart, neighbor }: NeighborList): void {
    const { kernels } = this.#memory
    const lengths = this.lengths.byteOffset
    const sliceStart = this.sliceStart.byteOffset
    const pairs = kernels.planSlices(rowStart.byteOffset, this.rows, lengths, sliceStart)
    this.shared = false
    this.reserve(pairs, pairs)
    for (let first = 1; first <= this.rows; first += CHUNK) {
      const end = Math.min(first + CHUNK, this.rows + 1)
      kernels.fillSlices(
        rowStart.byteOffset,
        neighbor.byteOffset,
        lengths,
        sliceStart,
        this.index.byteOffset,
        first,
        end,
      )
    }
  }

  /** Where a row's k-th neighbor stands in `index`. */
  indexSlot(row: number, k: number): number {
    return 2 * (this.sliceStart[(row - 1) >> 1] + k) + 1 - (row % 2)
  }

  /** Where a row's k-th weight stands in each of `weights`. */
  weightSlot(row: number, k: number): number {
    return this.shared ? 2 * k : this.indexSlot(row, k)
  }

  neighborsOf(row: number): number[] {
    return Array.from({ length: this.lengths[row] }, (_, k) => this.index[this.indexSlot(row, k)])
  }

  apply(functional: number, centered: boolean, f: Float64Array, out: Float64Array): void {
    for (let first = 1; first <= this.rows; first += CHUNK) {
      this.#memory.kernels.applySlices(
        this.centers.byteOffset,
        this.sliceStart.byteOffset,
        this.index.byteOffset,
        this.weights[functional].byteOffset,
        this.shared,
        centered,
        f.byteOffset,
        out.byteOffset,
        first,
        Math.min(first + CHUNK, this.rows + 1),
      )
    }
  }
}

export function normOf(weights: readonly number[]): number {
  const sum = sumOver(weights)
  return weights.reduce((total, weight) => total + Math.abs(weight), Math.abs(sum))
}
