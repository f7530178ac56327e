import type { Domain } from '../geometry/box.ts'
import { type CompartmentGraph, normalOf } from '../geometry/graph.ts'
import { SURFACE } from '../geometry/lattice-graph.ts'
import { extent } from '../numerics/space.ts'

/** A point that colors the places nearest to it, up to about its size. One with the eid 0 marks what lies outside. */
export interface MapPoint {
  readonly eid: number
  readonly x: number
  readonly y: number
  readonly size: number
}

/** What a map shows of compartments in 2D or 3D: its points, and the range of z that they stand for. */
export interface Slice {
  readonly points: MapPoint[]
  readonly z: number
  readonly thickness: number
}

export function middleSlice(graph: CompartmentGraph, domain: Domain): Slice {
  return graph.grid ? latticeSlice(graph.grid, domain) : graphSlice(graph, domain)
}

function latticeSlice({ shape, cellAt }: NonNullable<CompartmentGraph['grid']>, domain: Domain): Slice {
  const steps = shape.map((cells, axis) => extent(domain, axis) / cells)
  const center = (axis: number, index: number): number => domain.min[axis] + (index + 0.5) * steps[axis]
  const [sites, layer] = [shape[0] * shape[1], Math.floor((shape[2] ?? 0) / 2)]
  const points = Array.from({ length: sites }, (_, site) => ({
    eid: cellAt[layer * sites + site],
    x: center(0, site % shape[0]),
    y: center(1, Math.floor(site / shape[0])),
    size: Math.max(steps[0], steps[1]),
  }))
  return { points, z: shape.length === 3 ? center(2, layer) : 0, thickness: steps[2] ?? Infinity }
}

function graphSlice(graph: CompartmentGraph, domain: Domain): Slice {
  const { count, dimension, rowStart, distance, area, x, y } = graph
  // The box around a mesh is a little uneven, so its middle is rounded.
  const unit = 10 ** Math.floor(Math.log10(extent(domain, dimension - 1)) - 2)
  const z = dimension === 3 ? unit * Math.round((domain.min[2] + domain.max[2]) / 2 / unit) : 0
  const sizes = graph.volume.map(
    (volume, p) =>
      distance.subarray(rowStart[p], rowStart[p + 1]).reduce((a, b) => Math.max(a, b), 0) || volume ** (1 / dimension),
  )
  const isShown = (p: number): boolean => Math.abs(graph.z[p] - z) <= sizes[p] / 2
  const points: MapPoint[] = []
  for (let p = 1; p <= count; p++) if (isShown(p)) points.push({ eid: p, x: x[p], y: y[p], size: sizes[p] })

  // A point's mirror image in the wall ends its color there. The wall closes the surface that its other faces leave open.
  const wall = graph.walls.get(SURFACE)
  for (const [i, p] of wall?.cell.entries() ?? []) {
    const outward = [0, 0, 0]
    for (let face = rowStart[p]; face < rowStart[p + 1]; face++)
      for (let axis = 0; axis < dimension; axis++) outward[axis] -= area[face] * normalOf(graph, p, face, axis)
    const across = Math.hypot(outward[0], outward[1])
    if (!wall || !isShown(p) || across <= Math.abs(outward[2])) continue
    const stretch = (2 * wall.distance[i]) / across
    points.push({ eid: 0, x: x[p] + stretch * outward[0], y: y[p] + stretch * outward[1], size: sizes[p] })
  }
  return { points, z, thickness: dimension === 3 ? sizes[1] : Infinity }
}
