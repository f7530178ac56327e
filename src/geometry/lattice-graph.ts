import { AXES, type Coordinates, extent, pointOf, type Space } from '../numerics/space.ts'
import { InputError } from '../support/errors.ts'
import { SIDES } from './box.ts'
import { type CompartmentGraph, FaceList, wallOf } from './graph.ts'
import { type Cells, writeCenters } from './layouts.ts'

/** The wall of a lattice that its mask makes. */
export const SURFACE = 'surface'

/** The cells of a box whose centers `keep` accepts, with a face between each two that are adjacent. */
export function latticeGraph(space: Space, cells: Cells, keep?: (center: number[]) => boolean): CompartmentGraph {
  let kept = 0
  return numberedLattice(space, cells, (centers, site) =>
    (keep?.(pointOf(space, centers, site)) ?? true) ? ++kept : 0,
  )
}

/** The same for the cells to which `eidOf` gives an eid, when asked for each in turn. They are numbered without gaps. */
export function numberedLattice(
  space: Space,
  cells: Cells,
  eidOf: (centers: Coordinates, site: number) => number,
): CompartmentGraph {
  const { shape } = cells
  const [allX, allY, allZ] = [0, 1, 2].map(() => new Float64Array(cells.count + 1))
  const centers = { x: allX, y: allY, z: allZ }
  writeCenters(space, cells, centers)
  const cellAt = new Int32Array(cells.count)
  const sites = [-1]
  for (let site = 0; site < cells.count; site++) {
    cellAt[site] = eidOf(centers, site + 1)
    if (cellAt[site] > 0) sites[cellAt[site]] = site
  }
  const count = sites.length - 1
  if (count === 0)
    throw new InputError('lattice: no cell has its center within the shape. Lower the spacing, or check the shape.')

  const faces = new FaceList()
  const walls = new Map<string, [number, number, number][]>()
  const addToWall = (name: string, face: [number, number, number]): unknown =>
    walls.get(name)?.push(face) ?? walls.set(name, [face])
  for (let axis = 0, stride = 1; axis < space.dimension; stride *= shape[axis++]) {
    const step = extent(space, axis) / shape[axis]
    const area = cells.volume / step
    for (let p = 1; p <= count; p++) {
      const index = Math.floor(sites[p] / stride) % shape[axis]
      for (let side = 0; side < 2; side++) {
        const next = index + 2 * side - 1
        const wrapped = (next + shape[axis]) % shape[axis]
        const q = cellAt[sites[p] + (wrapped - index) * stride]
        if (next !== wrapped && !space.periodic[axis]) addToWall(SIDES[2 * axis + side], [p, area, step / 2])
        else if (q === 0) addToWall(SURFACE, [p, area, step / 2])
        else if (side === 1 && q !== p) faces.add(p, q, area, step)
      }
    }
  }

  const [x, y, z] = [allX, allY, allZ].map((all) => Float64Array.from(sites, (site) => all[site + 1]))
  return {
    ...{ kind: 'graph', count, dimension: space.dimension, x, y, z, ...faces.byCompartment(count) },
    volume: new Float64Array(count + 1).fill(cells.volume, 1),
    regions: new Map(),
    walls: new Map([...walls].map(([name, list]) => [name, wallOf(list)])),
    grid: { shape, cellAt },
  }
}

/** The compartment of a lattice that holds point p, or 0 if that cell is masked. With no lattice it is the first. */
export function compartmentAt({ grid }: CompartmentGraph, space: Space, points: Coordinates, p: number): number {
  if (!grid) return 1
  let site = 0
  for (let axis = space.dimension - 1; axis >= 0; axis--) {
    const cells = grid.shape[axis]
    const index = Math.floor(((points[AXES[axis]][p] - space.min[axis]) / extent(space, axis)) * cells)
    site = site * cells + Math.min(Math.max(index, 0), cells - 1)
  }
  return grid.cellAt[site]
}
