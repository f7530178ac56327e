import { InputError } from '../../support/errors.ts'
import { checkOptions } from '../../support/validate.ts'
import { shown } from '../../support/words.ts'
import type { CompartmentGraph } from '../graph.ts'
import { meshGraph } from './mesh-graph.ts'

type Rows = readonly (readonly number[])[]

export interface MeshOptions {
  /** For each node, 2 or 3 coordinates. */
  nodes: Rows
  /** Triangles or tetrahedra, by their nodes, counted from 0. Triangles with 3 coordinates make a surface. */
  cells: Rows
  /** By name, the cells in it, counted from 0. */
  regions?: Readonly<Record<string, readonly number[]>>
  /** By name, edges or triangles of the outer boundary, by their nodes. All of the boundary is the wall 'surface'. */
  walls?: Readonly<Record<string, Rows>>
}

/** Compartments on a mesh of triangles or tetrahedra: one around each node, split where regions meet. */
export function mesh(options: MeshOptions): CompartmentGraph {
  checkOptions('mesh', options, ['nodes', 'cells', 'regions', 'walls'])
  const { nodes, cells, regions = {}, walls = {} } = options
  const dimension = nodes?.[0]?.length === 3 ? 3 : 2
  checkRows('nodes', nodes, dimension, Number.isFinite, 'finite coordinates, 2 for every node or 3 for every node')
  const corners = dimension === 3 && cells?.[0]?.length === 4 ? 4 : 3
  const isNode = isIndexOf(nodes)
  const ofNodes = `nodes from 0 to ${nodes.length - 1}`
  checkRows(
    'cells',
    cells,
    corners,
    isNode,
    `the ${corners} corners of a ${corners === 3 ? 'triangle' : 'tetrahedron'}, as ${ofNodes}`,
  )
  for (const [name, members] of entriesOf('regions', regions))
    checkList(`regions.${name}`, members, isIndexOf(cells), `a cell from 0 to ${cells.length - 1}`)
  for (const [name, facets] of entriesOf('walls', walls))
    checkRows(`walls.${name}`, facets, corners - 1, isNode, `${corners - 1} ${ofNodes}`)

  return meshGraph({
    name: 'mesh',
    dimension,
    corners,
    points: new Float64Array(3 * nodes.length).map((_, i) => nodes[Math.floor(i / 3)][i % 3] ?? 0),
    cells: new Int32Array(corners * cells.length).map((_, i) => cells[Math.floor(i / corners)][i % corners]),
    patch: new Uint8Array(cells.length),
    regions: new Map(Object.entries(regions)),
    walls: new Map(Object.entries(walls)),
    locate: (cell) => `mesh: cells[${cell}]`,
    onInnerFacet(name, index) {
      throw new InputError(
        `mesh: walls.${name}[${index}], ${shown(walls[name][index])}, is not on the outer boundary. Leave it out. ` +
          'For a border inside the mesh, put a region on either side.',
      )
    },
  })
}

function isIndexOf({ length }: Rows): (value: number) => boolean {
  return (value) => Number.isInteger(value) && value >= 0 && value < length
}

function entriesOf<Value>(name: string, record: Readonly<Record<string, Value>>): [string, Value][] {
  if (Object.prototype.toString.call(record) === '[object Object]') return Object.entries(record)
  throw new InputError(`mesh: ${name} must be a plain object of lists by name, but is ${shown(record)}.`)
}

function checkList<Item>(name: string, list: readonly Item[], accepts: (item: Item) => boolean, wanted: string): void {
  if (!Array.isArray(list) || list.length === 0)
    throw new InputError(`mesh: ${name} must be a list that is not empty, but is ${shown(list)}.`)
  const index = list.findIndex((item) => !accepts(item))
  if (index >= 0) throw new InputError(`mesh: ${name}[${index}] must be ${wanted}, but is ${shown(list[index])}.`)
}

function checkRows(name: string, rows: Rows, width: number, accepts: (value: number) => boolean, wanted: string): void {
  checkList(name, rows, (row) => row?.length === width && Array.from(row).every(accepts), wanted)
}
