import { InputError } from '../../support/errors.ts'
import { type FaceList, type Wall, wallOf } from '../graph.ts'
import { SURFACE } from '../lattice-graph.ts'
import type { Compartments } from './compartments.ts'
import type { Elements } from './elements.ts'
import type { Facets } from './facets.ts'
import { NodeSets } from './sets.ts'
import { dot, type Simplices } from './simplices.ts'

/** One node's share of a facet on the border of a part, and how far behind it its compartment stands. */
interface Share {
  readonly p: number
  readonly area: number
  readonly depth: number
}

/** Faces that have been merged: their areas and conductances add up. */
interface Sum {
  area: number
  conductance: number
}

/**
 * The walls, and the faces between regions. A node on them is at no distance, so its compartment is set back into its
 * part. The conductance over that distance is 1 / `setback` times that of all its edges together.
 */
export class Border {
  /** By compartment, the vector from its node to its position. */
  readonly shift: Float64Array
  /** By facet. */
  readonly shares = new Map<number, Share[]>()

  constructor(
    private readonly mesh: Simplices,
    private readonly compartments: Compartments,
    { inward, total }: Elements,
    setback: (part: number) => number,
  ) {
    const { at, border, count, part } = compartments
    const reach = total.map((conductance, p) => setback(part[p]) / conductance)
    const on = border.map((facet) => {
      const start = facet - (facet % mesh.corners)
      return [...at.subarray(start, start + mesh.corners)].filter((p) => p !== at[facet])
    })
    this.shift = new Float64Array(3 * count)
    for (const [i, members] of on.entries())
      for (const p of members)
        for (let axis = 0; axis < 3; axis++) this.shift[3 * p + axis] += reach[p] * inward[3 * i + axis]
    for (const [i, facet] of border.entries()) {
      const area = Math.sqrt(dot(inward, i, inward, i))
      // At a sharp corner the other facets push back. The depth is then what this facet alone would give.
      const depth = (p: number): number => Math.max(dot(this.shift, p, inward, i) / area, reach[p] * area)
      this.shares.set(
        facet,
        on[i].map((p) => ({ p, area, depth: depth(p) })),
      )
    }
  }

  /** Joins the compartments that share a node, one face for each two. */
  addInterfaces({ across }: Facets, faces: FaceList): void {
    const { node } = this.compartments
    const pairs = new NodeSets()
    const sums = new Map<number, Sum>()
    for (const [facet, shares] of this.shares) {
      if (across[facet] < facet) continue
      for (const { p, area, depth } of shares)
        for (const other of this.shares.get(across[facet]) as Share[])
          if (node[other.p] === node[p]) merge(sums, pairs.add(p, other.p), area, depth + other.depth)
    }
    const ends = pairs.pairs()
    for (const [pair, { area, conductance }] of sums)
      faces.add(ends[2 * pair] + 1, ends[2 * pair + 1] + 1, area, area / conductance)
  }

  walls({ across, outer }: Facets): Map<string, Wall> {
    const { mesh } = this
    const whole = this.compartments.border.filter((facet) => across[facet] < 0)
    const walls = new Map([[SURFACE, this.#wallOf(whole)]])
    for (const [name, list] of mesh.walls) {
      const facets = new Set<number>()
      for (const [index, facet] of list.map(outer).entries()) {
        if (facet >= 0) facets.add(facet)
        else mesh.onInnerFacet?.(name, index)
      }
      if (facets.size === 0) continue
      if (name === SURFACE && facets.size < whole.length) {
        throw new InputError(
          `${mesh.name}: the wall '${SURFACE}' is always the whole boundary, but here names a part of it. Rename that part.`,
        )
      }
      walls.set(name, this.#wallOf(facets))
    }
    return walls
  }

  #wallOf(facets: Iterable<number>): Wall {
    const sums = new Map<number, Sum>()
    for (const facet of facets)
      for (const { p, area, depth } of this.shares.get(facet) as Share[]) merge(sums, p, area, depth)
    const sorted = [...sums].sort(([p], [q]) => p - q)
    const wall = wallOf(sorted.map(([p, { area, conductance }]) => [p + 1, area, area / conductance]))
    return { ...wall, facets: new Set(facets) }
  }
}

function merge(sums: Map<number, Sum>, key: number, area: number, distance: number): void {
  const sum = sums.get(key) ?? { area: 0, conductance: 0 }
  sum.area += area
  sum.conductance += area / distance
  sums.set(key, sum)
}
