import { InputError } from '../../support/errors.ts'
import { Groups, NodeSets } from './sets.ts'
import { CellShape, dot, type Simplices } from './simplices.ts'

/** How the cells of a mesh fit together. A facet has the number of the corner opposite. */
export interface Facets {
  /** The same facet in the neighboring cell, or -1 on the outer boundary. */
  readonly across: Int32Array
  /** The facet of the outer boundary that has these nodes, or -1. */
  outer(nodes: readonly number[]): number
}

/** A triangle is flat if its area is below this share of its size squared. For a tetrahedron the share is squared. */
const FLAT = 1e-6
/** Neighbors overlap if the cosine between their normals is below this: on a surface, a crease of 172 degrees. */
const FOLDED = -0.99

/** Refuses cells that are flat, inverted or one too many. `zone` tells cells of different regions apart. */
export function matchFacets(mesh: Simplices, zone: Int32Array): Facets {
  const { corners, cells } = mesh
  const sets = new NodeSets(0.55 * cells.length)
  const firstSeen = new Int32Array(cells.length)
  const across = new Int32Array(cells.length).fill(-1)
  const volume = new Float64Array(zone.length)
  const orientation = new Float64Array(3 * zone.length)
  /** Which way round a cell runs along a facet. Neighbors of the same orientation run opposite ways. */
  const turn = new Int8Array(cells.length)
  const shape = new CellShape(mesh)
  for (let cell = 0; cell < zone.length; cell++) {
    volume[cell] = shape.of(cell).volume
    if (!(shape.volume > FLAT ** (corners - 2) * shape.size ** (corners - 1))) {
      const fault = corners === 3 ? 'on one line, so it has no area' : 'in one plane, so it has no volume'
      throw new InputError(`${mesh.locate(cell)} is degenerate: its nodes lie ${fault}. Move a node, or mesh again.`)
    }
    for (let axis = 0; axis < 3; axis++) orientation[3 * cell + axis] = shape.orientation[axis]
    for (let k = 0, start = corners * cell; k < corners; k++) {
      const a = cells[start + (k < 1 ? 1 : 0)]
      const b = cells[start + (k < 2 ? 2 : 1)]
      const c = corners === 3 ? -1 : cells[start + (k < 3 ? 3 : 2)]
      turn[start + k] = (k % 2 ? -1 : 1) * Math.sign((a - b) * (a - c) * (b - c))
      const known = sets.count
      const id = sets.add(a, b, c)
      if (id === known) firstSeen[id] = start + k
      else if (across[firstSeen[id]] < 0) {
        across[start + k] = firstSeen[id]
        across[firstSeen[id]] = start + k
      } else {
        throw new InputError(
          `${mesh.locate(cell)} is the third cell on one ${corners === 3 ? 'edge' : 'face'}, so the mesh overlaps or ` +
            'branches there. Remove the cells that are too many.',
        )
      }
    }
  }
  checkOrientation(mesh, across, volume, (facet, cell, neighbor) => {
    const agreement = -turn[facet] * turn[across[facet]]
    if (agreement * dot(orientation, cell, orientation, neighbor) < FOLDED) return OVERLAPS
    return agreement < 0 && zone[cell] === zone[neighbor] && mesh.patch[cell] === mesh.patch[neighbor] ? REVERSED : ''
  })
  const count = sets.count
  return {
    across,
    outer([a, b, c]) {
      const id = sets.add(a, b, c)
      return id < count && across[firstSeen[id]] < 0 ? firstSeen[id] : -1
    },
  }
}

const OVERLAPS = 'it folds over its neighbor. Move its nodes back, or mesh again with smaller cells there.'
const REVERSED = "its nodes run the other way round than its neighbors'. Swap two of them, or mesh again."

/** Of the cells that disagree with a neighbor, blames the one that has the least of the mesh on its side. */
function checkOrientation(
  mesh: Simplices,
  across: Int32Array,
  volume: Float64Array,
  faultAt: (facet: number, cell: number, neighbor: number) => string,
): void {
  const sides = new Groups(volume.length)
  const suspects: [cell: number, fault: string][] = []
  for (let facet = 0; facet < across.length; facet++) {
    if (across[facet] < facet) continue
    const cell = Math.floor(facet / mesh.corners)
    const neighbor = Math.floor(across[facet] / mesh.corners)
    const fault = faultAt(facet, cell, neighbor)
    if (fault) suspects.push([neighbor, fault], [cell, fault])
    else sides.join(cell, neighbor)
  }
  if (suspects.length === 0) return
  const support = new Float64Array(volume.length)
  for (const [cell, size] of volume.entries()) support[sides.first(cell)] += size
  const [cell, fault] = suspects.reduce((a, b) => (support[sides.first(b[0])] < support[sides.first(a[0])] ? b : a))
  throw new InputError(`${mesh.locate(cell)} is inverted: ${fault}`)
}
