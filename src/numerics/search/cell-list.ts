import { CHUNK, type Memory, NO_FLOATS, NO_INTEGERS } from '../../kernels/memory.ts'
import { AXES, type Cloud, extent, type Space } from '../space.ts'

/** The neighbors of p are `neighbor[k]` for k from `rowStart[p]` up to `rowStart[p + 1]`, for p = 1..count. */
export interface NeighborList {
  readonly count: number
  readonly rowStart: Int32Array
  readonly neighbor: Int32Array
}

export interface Query {
  targets: Cloud
  /** By target. */
  radius: Float64Array
  /** A factor on every radius. */
  scale?: number
  /** The targets are the listed points themselves, and none is its own neighbor. */
  skipSelf?: boolean
  /** Search only about the targets `subset[1..subsetCount]`, which then number the rows. */
  subset?: Int32Array
  subsetCount?: number
}

/** A line of cells along x is scanned as one run, so narrow cells there cost nothing and trim the run. */
const X_REFINEMENT = 4
const CELLS_PER_POINT = 4
/** With more points than this in a typical point's cell, a coarse grid is given up for a folded one. */
const CROWDED = 32
const MOST_CELLS = 2 ** 26
const SAMPLE = new Float64Array(127)

/** About the median of values[1..count], or 0 if there are none. */
export function typical(values: Float64Array, count: number): number {
  if (count === 0) return 0
  // Steps of the golden ratio fall into no rhythm with the rows of a lattice.
  for (let i = 0; i < SAMPLE.length; i++) SAMPLE[i] = values[1 + Math.floor(((i * 0.618033988749895) % 1) * count)]
  return SAMPLE.sort()[SAMPLE.length >> 1]
}

/** Finds the points within a radius of targets. On a periodic axis each point counts once, by its nearest image. */
export class CellList {
  /** The points in cell order, from index 0. */
  order = NO_INTEGERS
  readonly #memory: Memory
  readonly #space: Space
  readonly #grid: Uint8Array
  readonly #list = { count: 0, rowStart: NO_INTEGERS, neighbor: NO_INTEGERS }
  readonly #sorted = [NO_FLOATS, NO_FLOATS, NO_FLOATS]
  readonly #origin = [0, 0, 0]
  readonly #length = [0, 0, 0]
  #keys = NO_INTEGERS
  #start = NO_INTEGERS

  constructor(memory: Memory, space: Space) {
    this.#memory = memory
    this.#space = space
    this.#grid = memory.allocate(Uint8Array, 3 * 64)
  }

  /** Sorts the points into cells that suit searches of about `radius`. */
  index(points: Cloud, radius: number): this {
    const memory = this.#memory
    const { kernels } = memory
    const space = this.#space
    const { count } = points
    this.order = memory.fit(this.order, count + 1)
    this.#keys = memory.fit(this.#keys, count + 1)
    // A line is scanned as a plane whose y is 0.
    const scanned = Math.max(2, space.dimension)
    for (let axis = 0; axis < scanned; axis++) {
      const at = points[AXES[axis]].byteOffset
      const origin = space.periodic[axis] ? space.min[axis] : kernels.smallest(at, Number.MAX_VALUE, 1, count + 1)
      this.#origin[axis] = origin
      this.#length[axis] = space.periodic[axis]
        ? extent(space, axis)
        : kernels.largest(at, origin, 1, count + 1) - origin
      this.#sorted[axis] = memory.fit(this.#sorted[axis], count + 1)
    }

    const wanted = Math.max(radius, Math.max(...this.#length) / MOST_CELLS, Number.MIN_VALUE * X_REFINEMENT)
    let size = wanted
    while (this.#cells(0, size) * this.#cells(1, size) * this.#cells(2, size) > CELLS_PER_POINT * count + 64)
      size *= 1.25
    if (this.#sort(points, size, size) > CROWDED && size > wanted) this.#sort(points, size, wanted)

    for (let axis = 0; axis < scanned; axis++) {
      kernels.copySorted(this.#grid.byteOffset, axis, points[AXES[axis]].byteOffset, this.order.byteOffset, 0, count)
    }
    return this
  }

  /** The list stays valid until the next search. */
  search({ targets, radius, scale = 1, skipSelf = false, subset, subsetCount }: Query): NeighborList {
    const memory = this.#memory
    const list = this.#list
    list.count = subsetCount ?? targets.count
    list.rowStart = memory.fit(list.rowStart, list.count + 3)
    list.neighbor = memory.fit(list.neighbor, 1024)
    for (let row = 1; row <= list.count; ) {
      const end = Math.min(row + CHUNK, list.count + 1)
      row = memory.kernels.search(
        this.#grid.byteOffset,
        this.#start.byteOffset,
        this.order.byteOffset,
        targets.x.byteOffset,
        targets.y.byteOffset,
        targets.z.byteOffset,
        radius.byteOffset,
        scale,
        subset?.byteOffset ?? 0,
        skipSelf,
        list.rowStart.byteOffset,
        list.neighbor.byteOffset,
        list.neighbor.length,
        row,
        end,
      )
      if (row === end) continue
      // Once enough rows are done to tell, make room for all the rest at once.
      const needed =
        row > list.count / 64 ? Math.ceil((list.rowStart[row] / row) * list.count) : 2 * list.neighbor.length
      list.neighbor = memory.fit(list.neighbor, Math.max(needed, list.neighbor.length + 1), true)
    }
    return list
  }

  #cells(axis: number, size: number): number {
    return Math.max(1, Math.floor((this.#length[axis] / size) * (axis === 0 ? X_REFINEMENT : 1)))
  }

  /** Stores as many cells as `storedSize` gives, each about `size` wide. Returns their crowding. */
  #sort(points: Cloud, storedSize: number, size: number): number {
    const { kernels } = this.#memory
    const grid = this.#grid.byteOffset
    let total = 1
    for (let axis = 2; axis >= 0; axis--) {
      const stored = this.#cells(axis, storedSize)
      const cells = stored * Math.floor(this.#cells(axis, size) / stored)
      const periodic = this.#space.periodic[axis] ?? false
      const sorted = this.#sorted[axis].byteOffset
      kernels.setAxis(grid, axis, this.#origin[axis], this.#length[axis], periodic, cells, stored, sorted)
      total *= stored
    }
    this.#keys.fill(0)
    for (let axis = this.#space.dimension - 1; axis >= 0; axis--) {
      kernels.addToKeys(grid, axis, points[AXES[axis]].byteOffset, this.#keys.byteOffset, 1, points.count + 1)
    }
    this.#start = this.#memory.fit(this.#start, total + 2)
    return kernels.sortByKey(this.#keys.byteOffset, points.count, this.#start.byteOffset, total, this.order.byteOffset)
  }
}
