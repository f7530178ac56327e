import type { Compartments } from './compartments.ts'
import { flipEdges } from './delaunay.ts'
import { NodeSets } from './sets.ts'
import { CellShape, dot, type Simplices } from './simplices.ts'

/** Linear finite elements on each part of a mesh: Engblom, Ferm, Hellander & Lötstedt (2009). */
export interface Elements {
  /** The two compartments of each edge. */
  readonly ends: Int32Array
  /** By edge, -∫ ∇φ_p · ∇φ_q. It is negative for about a fifth of the edges of a good tetrahedral mesh. */
  readonly conductance: Float64Array
  /** By edge, ∫ |∇φ_p| |∇φ_q|: a positive scale for its conductance. */
  readonly scale: Float64Array
  /** By compartment, the sum of its conductances. */
  readonly total: Float64Array
  /** By compartment, a unit vector across its triangles, or zero among tetrahedra. */
  readonly normal: Float64Array
  /** By part. */
  readonly volume: Float64Array
  /** For each facet of the border, a vector that points inward, as long as one node's share of its area. */
  readonly inward: Float64Array
}

export function assemble(mesh: Simplices, compartments: Compartments, across: Int32Array): Elements {
  const { corners } = mesh
  const { count, part, parts, border } = compartments
  const [cells, at] = corners === 3 ? flipEdges(mesh, compartments.at, across, border) : [mesh, compartments.at]
  const edges = new NodeSets(corners === 3 ? 3 * count : 8 * count)
  const edgeAt = new Int32Array((at.length * (corners - 1)) / 2)
  for (let start = 0, pair = 0; start < at.length; start += corners)
    for (let i = 1; i < corners; i++)
      for (let j = 0; j < i; j++) edgeAt[pair++] = edges.add(at[start + i], at[start + j])
  const ends = edges.pairs()

  const [conductance, scale, total, volume] = [edges.count, edges.count, count, parts].map((n) => new Float64Array(n))
  const shape = new CellShape(cells)
  const g = shape.gradient
  for (let start = 0, pair = 0; start < at.length; start += corners) {
    const size = shape.of(start / corners).volume
    volume[part[at[start]]] += size
    for (let i = 0; i < corners; i++) {
      total[at[start + i]] += size * dot(g, i, g, i)
      for (let j = 0; j < i; j++, pair++) {
        conductance[edgeAt[pair]] -= size * dot(g, i, g, j)
        scale[edgeAt[pair]] += size * Math.sqrt(dot(g, i, g, i) * dot(g, j, g, j))
      }
    }
  }
  return {
    ends,
    conductance,
    scale,
    total,
    volume,
    normal: normalsOf(mesh, compartments),
    inward: inwardOf(mesh, border),
  }
}

/**
 * The same elements with more edges for a repair to use: between the far corners of neighboring cells, in the parts
 * that are `chosen`. A grid of cubes that is bent a little, for one, needs the diagonals that its tetrahedra lack.
 */
export function withShortcuts(
  elements: Elements,
  { at, part }: Compartments,
  across: Int32Array,
  chosen: (part: number) => boolean,
): Elements {
  const { ends, scale, total } = elements
  const edges = new NodeSets(3 * scale.length)
  for (let edge = 0; edge < scale.length; edge++) edges.add(ends[2 * edge], ends[2 * edge + 1])
  for (let facet = 0; facet < at.length; facet++) {
    const p = at[facet]
    const q = at[across[facet]]
    if (across[facet] > facet && p !== q && part[p] === part[q] && chosen(part[p])) edges.add(p, q)
  }
  const wider = edges.pairs()
  const shortcutScale = (edge: number): number => 0.01 * Math.min(total[wider[2 * edge]], total[wider[2 * edge + 1]])
  return {
    ...elements,
    ends: wider,
    conductance: new Float64Array(edges.count).map((_, edge) => elements.conductance[edge] ?? 0),
    scale: new Float64Array(edges.count).map((_, edge) => scale[edge] ?? shortcutScale(edge)),
  }
}

function normalsOf(mesh: Simplices, { count, at }: Compartments): Float64Array {
  const sums = new Float64Array(3 * count)
  if (mesh.corners === 4) return sums
  const shape = new CellShape(mesh)
  for (let corner = 0; corner < at.length; corner++) {
    if (corner % 3 === 0) shape.of(corner / 3)
    // Patches may face opposite ways.
    const weight = dot(sums, at[corner], shape.orientation, 0) < 0 ? -shape.volume : shape.volume
    for (let axis = 0; axis < 3; axis++) sums[3 * at[corner] + axis] += weight * shape.orientation[axis]
  }
  return sums.map((value, i) => value / Math.sqrt(dot(sums, Math.floor(i / 3), sums, Math.floor(i / 3))))
}

function inwardOf(mesh: Simplices, border: readonly number[]): Float64Array {
  const shape = new CellShape(mesh)
  const inward = new Float64Array(3 * border.length)
  for (const [i, facet] of border.entries()) {
    const { volume, gradient } = shape.of(Math.floor(facet / mesh.corners))
    for (let axis = 0; axis < 3; axis++) inward[3 * i + axis] = volume * gradient[3 * (facet % mesh.corners) + axis]
  }
  return inward
}
