import { CHUNK, type Memory, NO_FLOATS, NO_INTEGERS } from '../../kernels/memory.ts'
import { CellList, type NeighborList, typical } from '../search/cell-list.ts'
import { AXES, type Cloud, extent, nearestImage, type Space } from '../space.ts'
import { type Fit, momentSystem, orderOf } from './basis.ts'
import { Block, normOf } from './block.ts'
import { CONSTANTS, emitFit, workspaceLength } from './kernel.ts'
import { LatticeStencil } from './lattice-stencil.ts'
import { weightsBySvd } from './svd.ts'

/** Each widening multiplies a poor stencil's radius and width by this. */
const WIDENING = 1.3
/** By dimension. The gaps between random points on a line are far wider than those in a plane. */
const MOST_WIDENINGS = [0, 8, 4, 4]
/** Past this condition, rounding spoils the moments that the fast solve gives. */
const SINGULAR = 1e9
/** A stencil is poor if its norm, in spacings, is above this times 2^degree. One-sided differences stay below it. */
const POOR_NORM = 25
/** Where widening has not helped, a norm this many times higher is put up with. */
const TOLERATED = 1e3
/** A stencil that must damp is poor if it does so by less. Random clouds grow without bound at 0, and not at 0.2. */
const LEAST_DAMPING = 0.2

/** The most that a stencil's radius is multiplied by. */
export const widestScale = (dimension: number): number => WIDENING ** MOST_WIDENINGS[dimension]

export interface Neighborhoods {
  targets: Cloud
  /** For a centered fit, these begin with the targets. */
  points: Cloud
  /** By target. */
  radius: Float64Array
  spacing: Float64Array
  /** Of the Gaussian window, in spacings. */
  width: number
  /** The targets' neighbors within `radius`, if they are at hand. It is not called on a lattice. */
  list?: () => NeighborList
  /** Whether that list lacks some of a target's neighbors. */
  incomplete?: (target: number) => boolean
  /** The points in cells, if they are at hand. */
  cells?: CellList
}

/** A target that has no stencil, even at the widest. */
export interface Hopeless {
  readonly target: number
  readonly neighbors: number
  readonly needed: number
  readonly radius: number
}

/**
 * The stencils of a fit at every target. They are built in blocks, of which a later one overrides an earlier one:
 * first for all targets, then wider and wider for those whose stencil was poor, and at last by SVD.
 */
export class Stencils {
  /** How many targets needed a wider stencil in the last build. */
  widened = 0
  /** A target whose stencil must damp and amplifies even at the widest, or 0. */
  amplifying = 0
  readonly #memory: Memory
  readonly #space: Space
  readonly #fit: Fit
  readonly #basisSize: number
  readonly #damps: boolean
  readonly #kernel: (...args: number[]) => void
  readonly #cells: CellList
  readonly #lattice: LatticeStencil
  readonly #blocks: Block[] = []
  readonly #arguments: number[] = []
  #used = 0
  #work = NO_FLOATS
  #pending = NO_INTEGERS
  #marks = NO_INTEGERS

  constructor(memory: Memory, space: Space, fit: Fit) {
    this.#memory = memory
    this.#space = space
    this.#fit = fit
    this.#basisSize = momentSystem(fit, space.dimension).basis.length
    this.#damps = fit.functionals.some((functional) => functional.damping)
    const key = `fit ${JSON.stringify([fit, space.periodic])}`
    this.#kernel = memory.generated<{ fit: (...args: number[]) => void }>(key, () => emitFit(fit, space)).fit
    this.#cells = new CellList(memory, space)
    this.#lattice = new LatticeStencil(memory, space, fit)
  }

  build(job: Neighborhoods): Hopeless | undefined {
    const { targets, points, radius } = job
    this.#used = this.widened = this.amplifying = 0
    this.#pending = this.#memory.fit(this.#pending, targets.count + 1)
    this.#marks = this.#memory.fit(this.#marks, targets.count + 1)
    let left = targets.count > 0 ? this.#buildFirstBlock(job) : 0
    if (left === 0) return undefined

    const cells = job.cells ?? this.#cells.index(points, typical(radius, targets.count))
    const skipSelf = this.#fit.centered
    for (let round = 0; left > 0; round++) {
      const scale = WIDENING ** round
      if (round === 1) this.widened = left
      const list = cells.search({ targets, radius, scale, skipSelf, subset: this.#pending, subsetCount: left })
      const block = this.#solve(job, list, scale)
      if (round === MOST_WIDENINGS[this.#space.dimension]) return this.#rescue(job, block, scale)
      left = this.#collect(block, this.#markPoor(job, block, 1))
    }
    return undefined
  }

  /** out[target] = the functional of f. Both arrays are in the simulation's memory, and are not the same. */
  apply(functional: number, f: Float64Array, out: Float64Array): void {
    for (let i = 0; i < this.#used; i++) this.#blocks[i].apply(functional, this.#fit.centered, f, out)
  }

  /** out[target] = |Σ w| + Σ |w| */
  norms(functional: number, out: Float64Array): void {
    for (let i = 0; i < this.#used; i++) {
      const { norms, centers, rows } = this.#blocks[i]
      this.#memory.kernels.scatter(out.byteOffset, norms[functional].byteOffset, centers.byteOffset, 1, rows + 1)
    }
  }

  /** One target's stencil, copied out. */
  row(functional: number, target: number): { neighbor: number[]; weight: number[] } {
    for (const block of this.#blocks.slice(0, this.#used).reverse()) {
      // Centers rise within a block.
      let [low, high] = [1, block.rows]
      while (low < high) {
        const middle = (low + high) >> 1
        if (block.centers[middle] < target) low = middle + 1
        else high = middle
      }
      if (block.rows === 0 || block.centers[low] !== target) continue
      const neighbor = block.neighborsOf(low)
      return { neighbor, weight: neighbor.map((_, k) => block.weights[functional][block.weightSlot(low, k)]) }
    }
    return { neighbor: [], weight: [] }
  }

  #nextBlock(): Block {
    this.#blocks[this.#used] ??= new Block(this.#memory, this.#fit.functionals.length)
    return this.#blocks[this.#used++]
  }

  /** Serves most targets at once, if there is a way. Returns how many are left pending. */
  #buildFirstBlock(job: Neighborhoods): number {
    const { targets, points, radius, spacing, width, list, incomplete } = job
    const { count } = targets
    const regular = this.#fit.centered && this.#lattice.recognizes(points, spacing[1])
    if (regular && this.#isUniform(radius, count) && this.#isUniform(spacing, count)) {
      const left = this.#lattice.fill(this.#nextBlock(), points, count, radius[1], width * spacing[1], this.#pending)
      if (left >= 0) return left
      this.#used = 0
    }
    for (let p = 1; p <= count; p++) this.#pending[p] = p
    if (!list) return count
    const block = this.#solve(job, list(), 1)
    const marks = this.#markPoor(job, block, 1)
    if (incomplete) for (let p = 1; p <= count; p++) if (incomplete(p)) marks[p] = 1
    return this.#collect(block, marks)
  }

  #isUniform(values: Float64Array, count: number): boolean {
    return this.#memory.kernels.firstDifferent(values.byteOffset, values.byteOffset + 8, 1, count) >= count
  }

  /** Builds a block for the pending targets, whose neighbors are in `list`. */
  #solve({ targets, points, spacing, width }: Neighborhoods, list: NeighborList, scale: number): Block {
    const block = this.#nextBlock()
    block.setRows(this.#pending, list.count)
    block.setNeighbors(list)
    let longest = 0
    for (let row = 1; row <= block.rows; row++) longest = Math.max(longest, block.lengths[row])
    this.#work = this.#memory.fit(this.#work, workspaceLength(this.#basisSize, longest))
    for (let i = 0; i < 2 * CONSTANTS.length; i++) this.#work[i] = CONSTANTS[i >> 1]

    const args = this.#arguments
    args.length = 2
    args.push(width * scale, this.#work.byteOffset, block.centers.byteOffset, block.lengths.byteOffset)
    args.push(block.sliceStart.byteOffset, block.index.byteOffset, spacing.byteOffset, block.conditions.byteOffset)
    args.push(block.damping.byteOffset)
    for (let axis = 0; axis < this.#space.dimension; axis++) {
      args.push(targets[AXES[axis]].byteOffset, points[AXES[axis]].byteOffset, extent(this.#space, axis))
    }
    for (let i = 0; i < block.weights.length; i++) args.push(block.weights[i].byteOffset, block.norms[i].byteOffset)
    for (let first = 1; first <= block.rows; first += CHUNK) {
      args[0] = first
      args[1] = Math.min(first + CHUNK, block.rows + 1)
      this.#kernel(...args)
    }
    return block
  }

  /** By row: 1 where the fit was singular or a norm is more than `lenience` times that of a poor stencil. */
  #markPoor({ spacing }: Neighborhoods, block: Block, lenience: number): Int32Array {
    const { markLargeRows } = this.#memory.kernels
    const end = block.rows + 1
    const centers = block.centers.byteOffset
    const marks = this.#marks.fill(0, 1, end).byteOffset
    markLargeRows(centers, block.conditions.byteOffset, 0, 0, SINGULAR, marks, 1, end)
    for (let i = 0; i < block.norms.length; i++) {
      const functional = this.#fit.functionals[i]
      const limit = lenience * POOR_NORM * 2 ** functional.degree
      markLargeRows(centers, block.norms[i].byteOffset, spacing.byteOffset, orderOf(functional), limit, marks, 1, end)
    }
    return this.#marks
  }

  /** Makes the targets of the rows that are marked or damp too little pending, and returns their number. */
  #collect(block: Block, marks: Int32Array): number {
    let count = 0
    const { rows, centers, damping } = block
    for (let row = 1; row <= rows; row++) {
      if (marks[row] || (this.#damps && damping[row] < LEAST_DAMPING)) this.#pending[++count] = centers[row]
    }
    return count
  }

  /** Solves the rows of the widest block that are still unusable by SVD. */
  #rescue(job: Neighborhoods, block: Block, scale: number): Hopeless | undefined {
    const { targets, points, radius, spacing, width } = job
    const space = this.#space
    const axes = AXES.slice(0, space.dimension)
    const marks = this.#markPoor(job, block, TOLERATED)
    for (let row = 1; row <= block.rows; row++) {
      const target = block.centers[row]
      if (this.#damps && block.damping[row] < 0) this.amplifying ||= target
      if (!marks[row]) continue
      const offsets = block
        .neighborsOf(row)
        .map((q) => axes.map((axis, a) => nearestImage(space, a, points[axis][q] - targets[axis][target])))
      const solved = weightsBySvd(this.#fit, space.dimension, offsets, width * scale * spacing[target])
      if (!solved) {
        const needed = this.#basisSize - Number(this.#fit.centered && this.#fit.zerothMoment !== undefined)
        return { target, neighbors: offsets.length, needed, radius: radius[target] * scale }
      }
      const slice = (row - 1) >> 1
      const padded = block.sliceStart[slice + 1] - block.sliceStart[slice]
      for (const [i, weights] of solved.entries()) {
        for (let k = 0; k < padded; k++) block.weights[i][block.weightSlot(row, k)] = weights[k] ?? 0
        block.norms[i][row] = normOf(weights)
      }
    }
    return undefined
  }
}
