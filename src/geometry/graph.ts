import { AXES, type Coordinates } from '../numerics/space.ts'
import { InputError } from '../support/errors.ts'
import { checkNumber, checkOptions } from '../support/validate.ts'
import { shown, suggestion } from '../support/words.ts'
import { pointText } from './box.ts'

/** Faces through which molecules can pass. The rate of jumps is diffusivity × area / (distance × volume). */
export interface Faces {
  readonly area: Float64Array
  /** Between the centers on either side or, at a wall, from the center to the wall. */
  readonly distance: Float64Array
}

/** A named part of the outer boundary: face i belongs to the compartment `cell[i]`. */
export interface Wall extends Faces {
  readonly cell: Int32Array
  /** On a mesh: its edges or triangles, by number, which tell whether two walls overlap. */
  readonly facets?: ReadonlySet<number>
}

/**
 * Compartments and the faces between them, as plain data. Arrays by compartment are indexed by eid, from 1.
 * The faces of compartment p are those from `rowStart[p]` up to `rowStart[p + 1]`. Each stands once for either side.
 */
export interface CompartmentGraph extends Faces, Coordinates {
  readonly kind: 'graph'
  readonly count: number
  /** Of the positions, or 0 if there are none. */
  readonly dimension: number
  readonly volume: Float64Array
  readonly rowStart: Int32Array
  readonly neighbor: Int32Array
  /** By name, 1 for each compartment in it. Regions may overlap. */
  readonly regions: ReadonlyMap<string, Uint8Array>
  /** Walls may overlap too. Where there is none, or none with a condition, molecules are reflected. */
  readonly walls: ReadonlyMap<string, Wall>
  /** For a lattice: its cells along each axis, and the compartment at each site, x running fastest, or 0. */
  readonly grid?: { readonly shape: readonly number[]; readonly cellAt: Int32Array }
  /** What its maker wants the user to hear. */
  readonly warnings?: readonly string[]
}

/** Faces between compartments, each given once, by their eids. */
export class FaceList {
  readonly #ends: number[] = []
  readonly #sizes: number[] = []

  add(p: number, q: number, area: number, distance: number): void {
    this.#ends.push(p, q)
    this.#sizes.push(area, distance)
  }

  /** A compartment's faces come in the order in which they were added. */
  byCompartment(count: number): Pick<CompartmentGraph, 'rowStart' | 'neighbor' | 'area' | 'distance'> {
    const ends = this.#ends
    const rowStart = new Int32Array(count + 2)
    for (const p of ends) rowStart[p + 1]++
    for (let p = 1; p <= count; p++) rowStart[p + 1] += rowStart[p]
    const next = rowStart.slice()
    const [neighbor, area, distance] = [
      new Int32Array(ends.length),
      new Float64Array(ends.length),
      new Float64Array(ends.length),
    ]
    for (let end = 0; end < ends.length; end++) {
      const face = next[ends[end]]++
      neighbor[face] = ends[end ^ 1]
      area[face] = this.#sizes[end & ~1]
      distance[face] = this.#sizes[end | 1]
    }
    return { rowStart, neighbor, area, distance }
  }
}

export function wallOf(faces: readonly (readonly [cell: number, area: number, distance: number])[]): Wall {
  const [area, distance] = [1, 2].map((part) => Float64Array.from(faces, (face) => face[part]))
  return { cell: Int32Array.from(faces, ([cell]) => cell), area, distance }
}

export interface GraphOptions {
  volumes: ArrayLike<number>
  /**
   * Two compartments, counted from 0, and the conductance between them: the area of their face over their distance.
   * A molecule jumps at the rate diffusivity × conductance / volume.
   */
  edges: readonly (readonly [number, number, number])[]
  /** For each compartment, 1 to 3 coordinates. Formulas in x, y and z, drift and pictures need them. */
  positions?: readonly (readonly number[])[]
  /** By name, the compartments in it. */
  regions?: Readonly<Record<string, readonly number[]>>
}

/** Any compartments, joined in any way. The one at index i gets the eid i + 1. */
export function graph(options: GraphOptions): CompartmentGraph {
  checkOptions('graph', options, ['volumes', 'edges', 'positions', 'regions'])
  const { volumes, edges, positions, regions = {} } = options
  if (typeof volumes !== 'object' || !(volumes?.length > 0) || !Array.isArray(edges)) {
    throw new InputError(`graph: volumes and edges must be lists, but are ${shown(volumes)} and ${shown(edges)}.`)
  }
  const count = volumes.length
  const eidOf = (name: string, index: unknown): number =>
    1 + checkNumber('graph', name, index, { whole: true, min: 0, max: count - 1 })
  const volume = Float64Array.from(
    { length: count + 1 },
    (_, p) => p && checkNumber('graph', `volumes[${p - 1}]`, volumes[p - 1], { above: 0 }),
  )

  const dimension = positions?.[0]?.length ?? 0
  const isPoint = (point: readonly number[]): boolean => point?.length === dimension && point.every(Number.isFinite)
  if (positions && !(positions.length === count && dimension >= 1 && dimension <= 3 && positions.every(isPoint))) {
    throw new InputError(`graph: positions must give each of the ${count} compartments the same 1, 2 or 3 coordinates.`)
  }
  const [x, y, z] = [0, 1, 2].map((axis) => volume.map((_, p) => positions?.[p - 1]?.[axis] ?? 0))

  const faces = new FaceList()
  for (const [k, edge] of edges.entries()) {
    const [p, q] = [0, 1].map((end) => eidOf(`edges[${k}][${end}]`, edge?.[end]))
    if (p === q) throw new InputError(`graph: edges[${k}] joins compartment ${p - 1} to itself. Leave it out.`)
    const distance = Math.hypot(x[p] - x[q], y[p] - y[q], z[p] - z[q]) || 1
    faces.add(p, q, distance * checkNumber('graph', `the conductance of edges[${k}]`, edge[2], { min: 0 }), distance)
  }
  const masks = Object.entries(regions).map(([name, members]): [string, Uint8Array] => {
    if (!Array.isArray(members) || members.length === 0)
      throw new InputError(`graph: regions.${name} must list compartments, but is ${shown(members)}.`)
    const mask = new Uint8Array(count + 1)
    for (const [i, member] of members.entries()) mask[eidOf(`regions.${name}[${i}]`, member)] = 1
    return [name, mask]
  })
  return {
    kind: 'graph',
    count,
    dimension,
    volume,
    x,
    y,
    z,
    ...faces.byCompartment(count),
    regions: new Map(masks),
    walls: new Map(),
  }
}

/** One compartment, with no faces. */
export function singleCompartment(volume: number, center?: readonly number[]): CompartmentGraph {
  return graph({ volumes: [volume], edges: [], positions: center && [center] })
}

/** 1 for each compartment in any of the regions. `who` is what messages call the caller. */
export function regionMask(
  who: string,
  { regions, count }: CompartmentGraph,
  names: string | readonly string[],
): Uint8Array {
  if ([names].flat().length === 0) throw new InputError(`${who}: the list of regions is empty. Name at least one.`)
  const mask = new Uint8Array(count + 1)
  for (const name of [names].flat()) {
    const region = regions.get(name)
    if (!region)
      throw new InputError(`${who}: there is no region ${shown(name)}. ${suggestion(String(name), regions.keys())}`)
    for (let p = 1; p <= count; p++) mask[p] |= region[p]
  }
  return mask
}

/** One coordinate of the direction in which a face leads out of compartment p. */
export function normalOf(graph: CompartmentGraph, p: number, face: number, axis: number): number {
  const { grid, neighbor, rowStart, distance } = graph
  const steps = (graph[AXES[axis]][neighbor[face]] - graph[AXES[axis]][p]) / distance[face]
  if (!grid) return steps
  // Where a periodic axis has two cells, the second face between them is the one that wraps around.
  const wraps = Math.abs(steps) > 1.5 || (face > rowStart[p] && neighbor[face - 1] === neighbor[face])
  return wraps ? -Math.sign(steps) : Math.sign(steps)
}

/** The volume of the compartments in a mask, or of all. */
export function volumeIn({ volume }: CompartmentGraph, mask?: Uint8Array): number {
  return volume.reduce((sum, each, p) => (mask && !mask[p] ? sum : sum + each), 0)
}

/** A compartment as a message names it. */
export function compartmentText({ dimension, x, y, z }: CompartmentGraph, p: number): string {
  return `compartment ${p}${dimension > 0 ? ` at ${pointText([x[p], y[p], z[p]].slice(0, dimension))}` : ''}`
}
