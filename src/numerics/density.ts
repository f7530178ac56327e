import { CHUNK, type Memory } from '../kernels/memory.ts'
import { Mirror } from './mirror.ts'
import { CellList, typical } from './search/cell-list.ts'
import { type Cloud, distanceBetween, extent, type Space, volumeOf } from './space.ts'
import { sumOver } from './sum.ts'
import { voronoiVolume } from './voronoi.ts'

/** The kernel's radius, in spacings, by dimension. It holds enough points to tell a dense region from a chance clump. */
const REACH = [0, 12, 4, 2.8]
/** The integral of (1 - r²)³ over the unit ball, by dimension. */
const KERNEL_INTEGRAL = [0, 32 / 35, Math.PI / 4, (64 * Math.PI) / 315]
const ROUNDS = 40
/** A cloud whose volumes add up to within this share of the domain's is taken to fill it. */
const FILLED = 0.03

/**
 * Estimates the spacing of each point of a cloud from the density around it: the sum of a smooth kernel, whose radius
 * is adjusted until it is a fixed number of spacings. Mirror images stand in for what lies beyond a wall.
 * A point's volume is that of its Voronoi cell.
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
  const pending = memory.allocate(Int32Array, count + 1)
  const subset = memory.allocate(Int32Array, CHUNK + 1)
  const [mirror, cells] = [new Mirror(memory, space), new CellList(memory, space)]
  // If it can, the kernel keeps within the nearest images of the domain.
  const room = Math.min(...space.periodic.map((periodic, axis) => extent(space, axis) / (periodic ? 2 : 1)))
  const scale = Math.min(REACH[dimension], Math.max(2, room / spacing[1]))

  /** Visits the first `left` pending points, a batch at a time, so that the lists stay small. */
  function withNeighbors(among: Cloud, left: number, visit: (p: number, neighbors: Int32Array) => void): void {
    cells.index(among, scale * typical(spacing, count))
    for (let first = 1; first <= left; first += CHUNK) {
      const subsetCount = Math.min(CHUNK, left + 1 - first)
      subset.set(pending.subarray(first, first + subsetCount), 1)
      const { rowStart, neighbor } = cells.search({ targets: points, radius: spacing, scale, subset, subsetCount })
      for (let row = 1; row <= subsetCount; row++)
        visit(subset[row], neighbor.subarray(rowStart[row], rowStart[row + 1]))
    }
  }

  shrinkToFit(cells, points, spacing, scale, subset)
  for (let p = 1; p <= count; p++) pending[p] = p
  for (let round = 0, left = count; left > 0 && round < ROUNDS; round++) {
    const { cloud } = mirror.build(points, scale * memory.kernels.largest(spacing.byteOffset, 0, 1, count + 1))
    let unsettled = 0
    withNeighbors(cloud, left, (p, neighbors) => {
      const radius = scale * spacing[p]
      let sum = 0
      for (let k = 0; k < neighbors.length; k++) {
        const share = 1 - (distanceBetween(space, points, p, cloud, neighbors[k]) / radius) ** 2
        sum += share * share * share
      }
      const next = Math.min(radius * (KERNEL_INTEGRAL[dimension] / sum) ** (1 / dimension), largest)
      if (Math.abs(next / spacing[p] - 1) > 0.01) pending[++unsettled] = p
      spacing[p] = next
    })
    left = unsettled
  }

  const volume = new Float64Array(count + 1)
  for (let p = 1; p <= count; p++) pending[p] = p
  withNeighbors(points, count, (p, neighbors) => {
    volume[p] = voronoiVolume(space, points, p, neighbors, scale * spacing[p], spacing[p] / 2)
  })
  const factor = volumeOf(space) / sumOver(volume)
  return { spacing, volume: Math.abs(factor - 1) < FILLED ? volume.map((each) => factor * each) : volume }
}

/** Lowers a first guess that is far too large for a clustered cloud, whose lists would hold nearly every pair. */
function shrinkToFit(cells: CellList, points: Cloud, spacing: Float64Array, scale: number, subset: Int32Array): void {
  const probes = Math.min(points.count, 64)
  for (let i = 1; i <= probes; i++) subset[i] = Math.ceil((i * points.count) / probes)
  for (let round = 0; round < ROUNDS; round++) {
    cells.index(points, scale * spacing[1])
    const { rowStart } = cells.search({ targets: points, radius: spacing, scale, subset, subsetCount: probes })
    if (rowStart[probes + 1] < 200 * probes) break
    spacing.fill(spacing[1] / 2)
  }
}
