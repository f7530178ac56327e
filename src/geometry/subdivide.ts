import type { Space } from '../numerics/space.ts'
import type { CompartmentGraph } from './graph.ts'
import { compartmentAt, numberedLattice } from './lattice-graph.ts'
import { cellsOf } from './layouts.ts'

/**
 * A lattice with each compartment cut into `cuts` along every axis. The parts of compartment p are numbered in a row,
 * from (p - 1) × parts + 1, and lie in its regions.
 */
export function subdivide(space: Space, coarse: CompartmentGraph, cuts: number): CompartmentGraph {
  const shape = coarse.grid?.shape ?? space.min.map(() => 1)
  const cells = cellsOf(
    'subcells',
    space,
    shape.map((along, axis) => (space.max[axis] - space.min[axis]) / (along * cuts)),
  )
  const parts = cuts ** space.dimension
  const taken = new Int32Array(coarse.count + 1)
  const fine = numberedLattice(space, cells, (centers, site) => {
    const parent = compartmentAt(coarse, space, centers, site)
    return parent && (parent - 1) * parts + ++taken[parent]
  })
  const inherited = (mask: Uint8Array): Uint8Array =>
    new Uint8Array(fine.count + 1).map((_, node) => mask[Math.ceil(node / parts)])
  return { ...fine, regions: new Map([...coarse.regions].map(([name, mask]) => [name, inherited(mask)])) }
}
