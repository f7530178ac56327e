import { type Memory, NO_FLOATS, NO_INTEGERS } from '../kernels/memory.ts'
import { AXES, type Cloud, OwnCloud, type Space } from './space.ts'

/**
 * The method of images: a cloud, followed by the mirror images of its points near the walls of a box.
 * Wall 2a is the low side of axis a and wall 2a + 1 its high side. Each axis also mirrors the images of the axes
 * before it, which fills the corners, so values must be given to the images wall by wall, in order.
 */
export class Mirror {
  readonly cloud: OwnCloud
  /** The images of wall w are the points from `wallStart[w]` up to `wallStart[w + 1]`. */
  readonly wallStart = [0, 0, 0, 0, 0, 0, 0]
  /** By image: the point that it mirrors, and how far both lie from the wall. */
  source = NO_INTEGERS
  depth = NO_FLOATS
  readonly #memory: Memory
  readonly #space: Space

  constructor(memory: Memory, space: Space) {
    this.#memory = memory
    this.#space = space
    this.cloud = new OwnCloud(memory)
  }

  /** Mirrors the points within `reach` of a wall. One that lies on the wall is its own image, and gets no other. */
  build(points: Cloud, reach: number): this {
    const { cloud, wallStart } = this
    const space = this.#space
    cloud.copy(points, points.count)
    for (let wall = 0; wall < 6; wall++) {
      const axis = wall >> 1
      wallStart[wall] = cloud.count + 1
      if (axis >= space.dimension || space.periodic[axis]) continue
      const position = wall % 2 ? space.max[axis] : space.min[axis]
      const inward = wall % 2 ? -1 : 1
      const x = cloud[AXES[axis]]
      let count = cloud.count
      for (let p = 1; p < wallStart[2 * axis]; p++) {
        const depth = inward * (x[p] - position)
        if (depth > reach || depth < 1e-9 * reach) continue
        this.source = this.#memory.fit(this.source, ++count + 1, true)
        this.depth = this.#memory.fit(this.depth, count + 1, true)
        this.source[count] = p
        this.depth[count] = depth
      }
      cloud.resize(count)
      for (const name of AXES) this.reflect(wall, cloud[name], count + 1)
      const mirrored = cloud[AXES[axis]]
      for (let p = wallStart[wall]; p <= count; p++) mirrored[p] = position - inward * this.depth[p]
    }
    wallStart[6] = cloud.count + 1
    return this
  }

  /** Gives each image of a wall the value of its source, which means no flux through that wall. */
  reflect(wall: number, values: Float64Array, end = this.wallStart[wall + 1]): void {
    const at = values.byteOffset
    this.#memory.kernels.gather(at, at, this.source.byteOffset, 8, this.wallStart[wall], end)
  }

  /** Whether a wall lies within `radius` of point p. */
  nearWall(p: number, radius: number): boolean {
    const { dimension, periodic, min, max } = this.#space
    for (let axis = 0; axis < dimension; axis++) {
      const x = this.cloud[AXES[axis]][p]
      if (!periodic[axis] && (x - min[axis] <= radius || max[axis] - x <= radius)) return true
    }
    return false
  }
}
