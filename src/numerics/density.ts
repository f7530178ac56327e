import type { Memory } from '../kernels/memory.ts'
import { Mirror } from './mirror.ts'
import { CellList, typical } from './search/cell-list.ts'
import { type Cloud, distanceBetween, type Space, volumeOf } from './space.ts'

/** The kernel's radius, in spacings, by dimension. */
const REACH = [0, 3, 2.6, 2.2]
/** The integral of (1 - r²)³ over the unit ball, by dimension. */
const KERNEL_INTEGRAL = [0, 32 / 35, Math.PI / 4, (64 * Math.PI) / 315]
const ROUNDS = 40

/**
 * Estimates the spacing and volume of each point of a cloud from the density around it: the sum of a smooth kernel,
 * whose radius is adjusted until it is a fixed number of spacings. Mirror images stand in for what lies beyond a wall.
 */
export function estimateDensity(
  memory: Memory,
  space: Space,
  points: Cloud,
): { spacing: Float64Array; volume: Float64Array } {
  const { count } = points
  const { dimension } = space
  const largest = volumeOf(space) ** (1 / dimension)
  const spacing = memory.allocate(Float64Array, count + 1).fill(largest / count ** (1 / dimension))
  const volume = memory.allocate(Float64Array, count + 1)
  const pending = memory.allocate(Int32Array, count + 1)
  for (let p = 1; p <= count; p++) pending[p] = p
  const [mirror, cells, scale] = [new Mirror(memory, space), new CellList(memory, space), REACH[dimension]]

  shrinkToFit(cells, points, spacing, scale, pending)
  for (let round = 0, left = count; left > 0 && round < ROUNDS; round++) {
    const { cloud } = mirror.build(points, scale * memory.kernels.largest(spacing.byteOffset, 0, 1, count + 1))
    cells.index(cloud, scale * typical(spacing, count))
    const list = cells.search({ targets: points, radius: spacing, scale, subset: pending, subsetCount: left })
    left = 0
    for (let row = 1; row <= list.count; row++) {
      const p = pending[row]
      const radius = scale * spacing[p]
      let sum = 0
      for (let k = list.rowStart[row]; k < list.rowStart[row + 1]; k++) {
        const share = 1 - (distanceBetween(space, points, p, cloud, list.neighbor[k]) / radius) ** 2
        sum += share * share * share
      }
      volume[p] = (KERNEL_INTEGRAL[dimension] * radius ** dimension) / sum
      const next = Math.min(volume[p] ** (1 / dimension), largest)
      if (Math.abs(next / spacing[p] - 1) > 0.01) pending[++left] = p
      spacing[p] = next
    }
  }

  // A point on a wall owns only the inner half of its cell.
  const near = 1e-9 * largest
  for (const [axis, x] of [points.x, points.y, points.z].slice(0, dimension).entries()) {
    if (space.periodic[axis]) continue
    for (let p = 1; p <= count; p++) if (x[p] - space.min[axis] < near || space.max[axis] - x[p] < near) volume[p] /= 2
  }
  return { spacing, volume }
}

/** Lowers a first guess that is far too large for a clustered cloud, whose lists would hold nearly every pair. */
function shrinkToFit(cells: CellList, points: Cloud, spacing: Float64Array, scale: number, all: Int32Array): void {
  const probes = Math.min(points.count, 64)
  for (let i = 1; i <= probes; i++) all[i] = Math.ceil((i * points.count) / probes)
  for (let round = 0; round < ROUNDS; round++) {
    cells.index(points, scale * spacing[1])
    const { rowStart } = cells.search({ targets: points, radius: spacing, scale, subset: all, subsetCount: probes })
    if (rowStart[probes + 1] < 100 * probes) break
    spacing.fill(spacing[1] / 2)
  }
  for (let i = 1; i <= probes; i++) all[i] = i
}
