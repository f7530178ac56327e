import { type Memory, NO_FLOATS } from '../kernels/memory.ts'

/** A box of 1, 2 or 3 axes, each periodic or walled. */
export interface Space {
  readonly dimension: number
  readonly min: readonly number[]
  readonly max: readonly number[]
  readonly periodic: readonly boolean[]
}

export const AXES = ['x', 'y', 'z'] as const

export interface Coordinates {
  readonly x: Float64Array
  readonly y: Float64Array
  readonly z: Float64Array
}

/** The points 1..count, in arrays that kernels can reach. Axes beyond the dimension hold zeros. */
export interface Cloud extends Coordinates {
  readonly count: number
}

/** A cloud with arrays of its own. */
export class OwnCloud implements Cloud {
  count = 0
  x = NO_FLOATS
  y = NO_FLOATS
  z = NO_FLOATS
  readonly #memory: Memory

  constructor(memory: Memory) {
    this.#memory = memory
  }

  /** Sets the count, and keeps the points that there are. */
  resize(count: number): this {
    for (const axis of AXES) this[axis] = this.#memory.fit(this[axis], count + 1, true)
    this.count = count
    return this
  }

  copy(points: Coordinates, count: number): this {
    this.resize(count)
    for (const axis of AXES) this.#memory.kernels.copy(this[axis].byteOffset, points[axis].byteOffset, 1, count + 1)
    return this
  }
}

export function extent(space: Space, axis: number): number {
  return space.max[axis] - space.min[axis]
}

export function volumeOf(space: Space): number {
  return space.min.reduce((volume, _, axis) => volume * extent(space, axis), 1)
}

/** A difference of coordinates, taken to the nearest periodic image. */
export function nearestImage(space: Space, axis: number, gap: number): number {
  return space.periodic[axis] ? gap - extent(space, axis) * Math.round(gap / extent(space, axis)) : gap
}

export function distanceBetween(space: Space, a: Coordinates, p: number, b: Coordinates, q: number): number {
  const x = nearestImage(space, 0, b.x[q] - a.x[p])
  const y = space.dimension > 1 ? nearestImage(space, 1, b.y[q] - a.y[p]) : 0
  const z = space.dimension > 2 ? nearestImage(space, 2, b.z[q] - a.z[p]) : 0
  return Math.sqrt(x * x + y * y + z * z)
}

export function pointOf(space: Pick<Space, 'dimension'>, points: Coordinates, p: number): number[] {
  return AXES.slice(0, space.dimension).map((axis) => points[axis][p])
}

/** Wraps points around periodic axes. */
export function wrap({ kernels }: Memory, { dimension, min, max, periodic }: Space, points: Cloud): void {
  for (let axis = 0; axis < dimension; axis++) {
    if (periodic[axis]) kernels.wrap(points[AXES[axis]].byteOffset, min[axis], max[axis], 1, points.count + 1)
  }
}

/** Wraps points around periodic axes and mirrors them in walls. Returns the farthest that one lay beyond a wall. */
export function confine(memory: Memory, space: Space, points: Cloud): number {
  const { dimension, min, max, periodic } = space
  wrap(memory, space, points)
  let farthest = 0
  for (let axis = 0; axis < dimension; axis++) {
    if (periodic[axis]) continue
    const x = points[AXES[axis]].byteOffset
    farthest = Math.max(farthest, memory.kernels.reflect(x, min[axis], max[axis], 1, points.count + 1))
  }
  return farthest
}
