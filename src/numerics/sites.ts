import { CHUNK, type Memory, NO_INTEGERS } from '../kernels/memory.ts'
import type { Random } from './random.ts'
import { type Cloud, extent, type Space } from './space.ts'

/** One face of a cell: `side` is 0 for the low end of the axis, and 1 for the high end. */
export interface Face {
  readonly axis: number
  readonly side: number
}

/** A point in a cell keeps this share of its width from the faces, so that rounding cannot put it into the next. */
const HAIR = 1e-9

/** A box that is cut into equal cells. Their sites count from 0, with x running fastest. */
export class Sites {
  readonly space: Space
  readonly shape: readonly number[]
  readonly widths: readonly number[]
  readonly strides: readonly number[]
  readonly count: number

  constructor(space: Space, shape: readonly number[] = space.min.map(() => 1)) {
    this.space = space
    this.shape = shape
    this.widths = shape.map((cells, axis) => extent(space, axis) / cells)
    this.strides = shape.map((_, axis) => shape.slice(0, axis).reduce((a, b) => a * b, 1))
    this.count = shape.reduce((a, b) => a * b)
  }

  indexAlong(site: number, axis: number): number {
    return ((site / this.strides[axis]) | 0) % this.shape[axis]
  }

  /** The site behind a face, or -1 at a wall. */
  neighbor(site: number, { axis, side }: Face): number {
    const index = this.indexAlong(site, axis)
    const next = (index + 2 * side - 1 + this.shape[axis]) % this.shape[axis]
    return this.space.periodic[axis] || next - index === 2 * side - 1 ? site + (next - index) * this.strides[axis] : -1
  }

  /** The coordinate that lies a `share` of the way across a cell. */
  coordinate(site: number, axis: number, share: number): number {
    return this.space.min[axis] + (this.indexAlong(site, axis) + HAIR + (1 - 2 * HAIR) * share) * this.widths[axis]
  }

  /** Draws a point evenly from a cell, or from one of its faces. */
  scatter(site: number, random: Random, point: Float64Array, face?: Face): void {
    for (let axis = 0; axis < this.shape.length; axis++)
      point[axis] = this.coordinate(site, axis, axis === face?.axis ? face.side : random.uniform())
  }

  /** The address of a new copy for kernels. */
  forKernels(memory: Memory): number {
    const { min, max, periodic } = this.space
    const address = memory.allocate(Uint8Array, 3 * 64).byteOffset
    for (const [axis, cells] of this.shape.entries())
      memory.kernels.setRuler(address, axis, min[axis], max[axis], cells, this.strides[axis], periodic[axis])
    return address
  }
}

/** Returns a function that looks up `cellAt` at the site of each point. Its result is valid until the next call. */
export function locator(memory: Memory, sites: Sites, cellAt: Int32Array): (points: Cloud) => Int32Array {
  const lattice = sites.forKernels(memory)
  const table = memory.from(Int32Array, cellAt).byteOffset
  let cells = NO_INTEGERS
  return ({ count, x, y, z }) => {
    cells = memory.fit(cells, count + 1)
    for (let first = 1; first <= count; first += CHUNK) {
      const end = Math.min(first + CHUNK, count + 1)
      memory.kernels.locate(lattice, table, x.byteOffset, y.byteOffset, z.byteOffset, cells.byteOffset, first, end)
    }
    return cells
  }
}
