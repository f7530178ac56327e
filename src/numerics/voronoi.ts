import { AXES, type Coordinates, extent, nearestImage, type Space } from './space.ts'

const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5))

/** Evenly spread unit vectors, three numbers each, by dimension. */
const RAYS = [
  [],
  [1, 0, 0, -1, 0, 0],
  Array.from({ length: 36 }, (_, i) => [Math.cos(((i + 0.5) * Math.PI) / 18), Math.sin(((i + 0.5) * Math.PI) / 18), 0]),
  Array.from({ length: 72 }, (_, i) => {
    const z = (i + 0.5) / 36 - 1
    return [Math.cos(i * GOLDEN_ANGLE) * Math.sqrt(1 - z * z), Math.sin(i * GOLDEN_ANGLE) * Math.sqrt(1 - z * z), z]
  }),
].map((rays) => Float64Array.from(rays.flat()))
const UNIT_BALL = [0, 2, Math.PI, (4 * Math.PI) / 3]
/** By ray: 1 over the distance to the nearest face so far. */
const nearness = new Float64Array(72)

/**
 * The volume of the part of a box that is nearer to point p than to its `neighbors`, which are all the points within
 * `radius`, p included. It is measured along rays. One that meets no face leaves the cloud, and ends at `open`.
 */
export function voronoiVolume(
  space: Space,
  points: Coordinates,
  p: number,
  neighbors: Int32Array,
  radius: number,
  open: number,
): number {
  const { dimension, periodic, min, max } = space
  const rays = RAYS[dimension]
  const count = rays.length / 3
  nearness.fill(0)
  for (let axis = 0; axis < dimension; axis++) {
    const x = points[AXES[axis]][p]
    const half = extent(space, axis) / 2
    for (let i = 0; i < count; i++) {
      const along = rays[3 * i + axis]
      const wall = periodic[axis] ? half : along > 0 ? max[axis] - x : x - min[axis]
      if (along !== 0) nearness[i] = Math.max(nearness[i], Math.abs(along / wall))
    }
  }

  let sharing = 0
  for (const q of neighbors) {
    const x = nearestImage(space, 0, points.x[q] - points.x[p])
    const y = nearestImage(space, 1, points.y[q] - points.y[p])
    const z = nearestImage(space, 2, points.z[q] - points.z[p])
    const scale = 2 / (x * x + y * y + z * z)
    if (scale === Infinity) sharing++
    else {
      for (let i = 0; i < count; i++) {
        const face = scale * (x * rays[3 * i] + y * rays[3 * i + 1] + z * rays[3 * i + 2])
        if (face > nearness[i]) nearness[i] = face
      }
    }
  }

  let sum = 0
  for (let i = 0; i < count; i++) sum += (nearness[i] * radius >= 2 ? 1 / nearness[i] : open) ** dimension
  return (UNIT_BALL[dimension] * sum) / count / sharing
}
