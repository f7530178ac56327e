import { type Memory, NO_INTEGERS } from '../../kernels/memory.ts'
import { AXES, type Cloud, extent, type Space } from '../space.ts'
import type { Fit } from './basis.ts'
import { type Block, normOf } from './block.ts'
import { weightsBySvd } from './svd.ts'

/** How far from a node, in steps, a point may lie. */
const TOLERANCE = 1e-10

/** Gives one shared stencil to the points of a lattice that have all their neighbors. The lattice may have holes. */
export class LatticeStencil {
  readonly #memory: Memory
  readonly #space: Space
  readonly #fit: Fit
  readonly #origin = [0, 0, 0]
  readonly #step = [1, 1, 1]
  readonly #nodes = [1, 1, 1]
  #stencil: { key: string; offsets: number[][]; weights: number[][] | undefined } | undefined
  /** The point at each node, or 0, with a margin as wide as the stencil that is empty or wraps around. */
  #map = NO_INTEGERS
  #nodeOf = NO_INTEGERS
  #complete = NO_INTEGERS

  constructor(memory: Memory, space: Space, fit: Fit) {
    this.#memory = memory
    this.#space = space
    this.#fit = fit
  }

  /** Whether the points, which lie about `spacing` apart, are on a lattice. It stops at the first that is not. */
  recognizes(points: Cloud, spacing: number): boolean {
    let nodes = 1
    for (let axis = 0; axis < this.#space.dimension; axis++) {
      if (!this.#measure(axis, points[AXES[axis]], points.count, spacing)) return false
      nodes *= this.#nodes[axis]
    }
    return nodes <= 16 * points.count
  }

  /**
   * After `recognizes`: fills `block` for those of the points 1..count that the stencil suits, and lists the others
   * in `rest` from index 1. Returns their number, or -1 if no stencil of this radius exists.
   */
  fill(block: Block, points: Cloud, count: number, radius: number, width: number, rest: Int32Array): number {
    const { offsets, weights } = this.#stencilFor(radius, width)
    if (!weights) return -1
    const margin = this.#margins(radius)
    const size = this.#nodes.map((nodes, axis) => nodes + 2 * margin[axis])
    const stride = [1, size[0], size[0] * size[1]]
    if (!this.#fillMap(points, margin, size, stride)) return -1

    const jumps = Int32Array.from(offsets, (offset) => offset.reduce((sum, n, axis) => sum + n * stride[axis], 0))
    const [map, nodeOf, length] = [this.#map, this.#nodeOf, jumps.length]
    this.#complete = this.#memory.fit(this.#complete, count + 1)
    block.reserve(Math.ceil(count / 2) * length, length)
    const { index } = block
    let [rows, others] = [0, 0]
    for (let p = 1; p <= count; p++) {
      const first = (rows >> 1) * 2 * length + (rows % 2)
      let k = 0
      for (; k < length && map[nodeOf[p] + jumps[k]] > 0; k++) index[first + 2 * k] = map[nodeOf[p] + jumps[k]]
      if (k === length) this.#complete[++rows] = p
      else rest[++others] = p
    }
    if (rows % 2 === 1) for (let k = 0; k < length; k++) index[(rows - 1) * length + 2 * k + 1] = 1

    block.setRows(this.#complete, rows)
    block.shared = true
    block.lengths.fill(length)
    for (let slice = 0; 2 * slice <= rows + 1; slice++) block.sliceStart[slice] = slice * length
    for (const [i, row] of weights.entries()) {
      for (const [k, weight] of row.entries()) block.weights[i].fill(weight, 2 * k, 2 * k + 2)
      block.norms[i].fill(normOf(row))
    }
    return others
  }

  #margins(radius: number): number[] {
    return this.#step.map((step, axis) => (axis < this.#space.dimension ? Math.floor(radius / step) : 0))
  }

  /** Takes the step along an axis from the least gap to the first point, and checks every point against it. */
  #measure(axis: number, x: Float64Array, count: number, spacing: number): boolean {
    let [least, low, high] = [Infinity, x[1], x[1]]
    for (let p = 2; p <= count; p++) {
      const gap = Math.abs(x[p] - x[1])
      if (gap > TOLERANCE * spacing && gap < least) least = gap
      if (least < spacing / 4) return false
      low = Math.min(low, x[p])
      high = Math.max(high, x[p])
    }
    const periodic = this.#space.periodic[axis]
    const length = periodic ? extent(this.#space, axis) : high - low
    // A periodic axis may have a single layer.
    const steps = Math.round(length / Math.min(least, length))
    if (!(steps >= 1)) return false
    const step = length / steps
    for (let p = 1; p <= count; p++) {
      const position = (x[p] - low) / step
      if (Math.abs(position - Math.round(position)) > TOLERANCE) return false
    }
    this.#origin[axis] = low
    this.#step[axis] = step
    this.#nodes[axis] = periodic ? steps : steps + 1
    return true
  }

  #stencilFor(radius: number, width: number): { offsets: number[][]; weights: number[][] | undefined } {
    const key = String([radius, width, this.#step])
    if (this.#stencil?.key !== key) {
      const { dimension } = this.#space
      let offsets: number[][] = [[]]
      for (const most of this.#margins(radius).slice(0, dimension)) {
        offsets = Array.from({ length: 2 * most + 1 }, (_, i) => offsets.map((offset) => [...offset, i - most])).flat()
      }
      const inLengths = (offset: number[]): number[] => offset.map((n, axis) => n * this.#step[axis])
      offsets = offsets.filter((offset) => offset.some((n) => n !== 0) && Math.hypot(...inLengths(offset)) <= radius)
      this.#stencil = { key, offsets, weights: weightsBySvd(this.#fit, dimension, offsets.map(inLengths), width) }
    }
    return this.#stencil
  }

  /** Returns false if two points share a node. */
  #fillMap(points: Cloud, margin: number[], size: number[], stride: number[]): boolean {
    const { dimension, periodic } = this.#space
    const total = stride[2] * size[2]
    const map = this.#memory.fit(this.#map, total).fill(0)
    const nodeOf = this.#memory.fit(this.#nodeOf, points.count + 1).fill(0)
    this.#map = map
    this.#nodeOf = nodeOf
    for (let axis = 0; axis < dimension; axis++) {
      const [x, origin, step, nodes] = [points[AXES[axis]], this.#origin[axis], this.#step[axis], this.#nodes[axis]]
      for (let p = 1; p <= points.count; p++) {
        nodeOf[p] += ((Math.round((x[p] - origin) / step) % nodes) + margin[axis]) * stride[axis]
      }
    }
    for (let p = 1; p <= points.count; p++) {
      if (map[nodeOf[p]] > 0) return false
      map[nodeOf[p]] = p
    }
    for (let axis = 0; axis < dimension; axis++) {
      if (!periodic[axis]) continue
      const [layer, nodes, edge] = [stride[axis], this.#nodes[axis], margin[axis]]
      for (let start = 0; start < total; start += layer * size[axis]) {
        const copy = (to: number, from: number): unknown =>
          map.copyWithin(start + to * layer, start + from * layer, start + (from + 1) * layer)
        for (let i = 1; i <= edge; i++) {
          copy(edge - i, edge - i + nodes)
          copy(edge + nodes - 1 + i, edge - 1 + i)
        }
      }
    }
    return true
  }
}
