import { InputError } from '../../support/errors.ts'
import { checkOptions } from '../../support/validate.ts'
import { shown } from '../../support/words.ts'
import type { CompartmentGraph } from '../graph.ts'
import { meshGraph } from '../mesh/mesh-graph.ts'
import { reachOf } from '../mesh/simplices.ts'
import { Lines } from './lines.ts'
import { type ElementList, GmshFile } from './sections.ts'

export interface GmshOptions {
  /** What messages call the mesh, such as its file's name. */
  name?: string
}

/**
 * Compartments on the triangles or tetrahedra of a Gmsh file, in ASCII of version 2.2 or 4.1. Physical groups of cells
 * become regions, and those on the outer boundary become walls.
 */
export function readGmsh(text: string, options: GmshOptions = {}): CompartmentGraph {
  checkOptions('readGmsh', options, ['name'])
  if (typeof text !== 'string') throw new InputError(`readGmsh: expected the text of a file, but got ${shown(text)}.`)
  const { name = 'readGmsh' } = options
  const file = new GmshFile(new Lines(text, name))
  const top = file.elements[3].tag.length > 0 ? 3 : 2
  const [facets, cells] = file.elements.slice(top - 1)
  if (cells.tag.length === 0) {
    throw new InputError(
      `${name}: this file has no triangles or tetrahedra. Mesh with gmsh -2 or gmsh -3. Once there is a physical group, ` +
        'gmsh saves only what is in one, so add a Physical Surface or Physical Volume.',
    )
  }
  const points = Float64Array.from(file.points)
  const nodesOf = (facet: number): number[] => facets.nodes.slice(top * facet, top * (facet + 1))
  return meshGraph({
    name,
    dimension: top === 2 && flatten(points, cells.nodes) ? 2 : 3,
    corners: top + 1,
    points,
    cells: new Int32Array(cells.nodes),
    patch: cells.entity,
    regions: groupsByName(cells),
    walls: new Map([...groupsByName(facets)].map(([wall, members]) => [wall, members.map(nodesOf)])),
    locate: (cell) => `${name}: line ${cells.line[cell]}: element ${cells.tag[cell]}`,
  })
}

function groupsByName({ groups, names }: ElementList): Map<string, number[]> {
  const named = new Map<string, number[]>()
  for (const [group, members] of [...groups].sort(([a], [b]) => a - b)) {
    const name = names.get(group) || String(group)
    named.set(name, named.get(name)?.concat(members) ?? members)
  }
  return named
}

/** If the nodes in use are the same in one coordinate, drops it, so that the other two become x and y. */
function flatten(points: Float64Array, used: readonly number[]): boolean {
  const reach = reachOf(points, used)
  const flat = [2, 1, 0].find((axis) => reach[axis] <= 1e-9 * Math.max(...reach))
  if (flat === undefined) return false
  for (let at = 0; at < points.length; at += 3) points.copyWithin(at + flat, at + flat + 1, at + 3)[at + 2] = 0
  return true
}
