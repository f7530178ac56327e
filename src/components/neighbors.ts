import type { SetName } from '../core/entity-set.ts'
import { type Resource, resource, variant } from '../core/resource.ts'
import type { NeighborList } from '../numerics/search/cell-list.ts'

/** For each entity of one set, those of another within its radius. `neighbors({ of, among })` provides them. */
export function neighborsOf(of: SetName, among: SetName = of): Resource<NeighborList> {
  if (of === 'particles' && among === of) return resource('neighbors', 'neighbors()')
  return resource(`neighbors of ${of} among ${among}`, `neighbors({ of: '${of}', among: '${among}' })`)
}

/** For each particle, the others within its radius. */
export const Neighbors: Resource<NeighborList> = neighborsOf('particles')

export interface Radii {
  /** By particle. */
  readonly radius: Float64Array
  /** In spacings, or undefined if the user gave the radius. */
  readonly reach: number | undefined
  /** Changes whenever the radii or the positions may have. */
  readonly version: number
}

/**
 * The radius of each particle's neighbor list, which costs no search. Requesting it tells `neighbors()` how many
 * spacings the reader needs the lists to reach.
 */
export function neighborRadii(reach: () => number): Resource<Radii, { reach(): number }> {
  return variant(Neighbors, Neighbors.name, { reach })
}
