import type { CompartmentGraph } from '../../geometry/graph.ts'
import { mesh } from '../../geometry/mesh/mesh.ts'
import { sumOver } from '../../numerics/sum.ts'
import { checkNumber } from '../../support/validate.ts'

/** The unit disc, as rings of 6, 12, 18 ... nodes around one at the center. */
export function discMesh(rings: number): CompartmentGraph {
  const hexagon = [0, 1, 2, 3, 4, 5].map((k) => [Math.cos((k * Math.PI) / 3), Math.sin((k * Math.PI) / 3)])
  return rounded(hexagon, checkNumber('discMesh', 'rings', rings, { whole: true, min: 1 }))
}

/** The unit ball, as shells of 12, 42, 92 ... nodes around one at the center. */
export function ballMesh(layers: number): CompartmentGraph {
  const golden = (1 + Math.sqrt(5)) / 2
  const icosahedron = [-1, 1].flatMap((a) =>
    [-golden, golden].flatMap((b) => [
      [0, a, b],
      [a, b, 0],
      [b, 0, a],
    ]),
  )
  return rounded(icosahedron, checkNumber('ballMesh', 'layers', layers, { whole: true, min: 1 }))
}

const between = (a: number[], b: number[]): number[] => a.map((x, axis) => b[axis] - x)

/** Cuts the cone from the center to each side of a regular polytope into layers, and blows these up into spheres. */
function rounded(vertices: number[][], layers: number): CompartmentGraph {
  const nodes: number[][] = []
  const known = new Map<string, number>()
  /** The node that is reached by `steps[k]` steps toward each vertex `side[k]`. */
  function nodeAt(side: number[], steps: number[]): number {
    const key = side.flatMap((vertex, k) => (steps[k] ? [vertex, steps[k]] : [])).join()
    if (!known.has(key)) {
      const point = vertices[0].map((_, axis) => side.reduce((sum, v, k) => sum + steps[k] * vertices[v][axis], 0))
      const stretch = sumOver(steps) / layers / (Math.hypot(...point) || 1)
      known.set(key, nodes.push(point.map((x) => x * stretch)) - 1)
    }
    return known.get(key) as number
  }
  const pattern = subdivision(vertices[0].length, layers)
  const cells = sidesOf(vertices).flatMap((side) => pattern.map((cell) => cell.map((steps) => nodeAt(side, steps))))
  for (const cell of cells) {
    const [a, b, c = [0, 0, 1]] = cell.slice(1).map((node) => [...between(nodes[cell[0]], nodes[node]), 0])
    const volume = [0, 1, 2].reduce(
      (sum, i) => sum + c[i] * (a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3]),
      0,
    )
    if (volume < 0) [cell[0], cell[1]] = [cell[1], cell[0]]
  }
  return mesh({ nodes, cells })
}

/** The edges of a hexagon or the faces of an icosahedron: vertices in rising order, all adjacent to one another. */
function sidesOf(vertices: number[][]): number[][] {
  const reach = 1.1 * Math.hypot(...vertices[0])
  const isNext = (i: number, j: number): boolean => i < j && Math.hypot(...between(vertices[i], vertices[j])) < reach
  const all = [...vertices.keys()]
  let sides: number[][] = [[]]
  for (const _ of vertices[0])
    sides = sides.flatMap((side) => all.filter((j) => side.every((i) => isNext(i, j))).map((j) => [...side, j]))
  return sides
}

/**
 * The cells of a cone, after Freudenthal (1942). Each is a path that makes every move once, in some order: the first
 * move adds a step toward the first vertex, and move k turns a step toward vertex k - 1 into one toward vertex k.
 */
function subdivision(dimension: number, layers: number): number[][][] {
  const moves = [...Array(dimension).keys()]
  const isInside = (steps: number[]): boolean => steps.every((n) => n >= 0) && sumOver(steps) <= layers
  const paths = (from: number[], left: number[]): number[][][] => {
    if (!isInside(from)) return []
    if (left.length === 0) return [[from]]
    return left.flatMap((move) => {
      const next = from.map((n, k) => n + Number(k === move) - Number(k === move - 1))
      return paths(
        next,
        left.filter((other) => other !== move),
      ).map((path) => [from, ...path])
    })
  }
  const starts = Array.from({ length: layers ** dimension }, (_, i) =>
    moves.map((k) => Math.floor(i / layers ** k) % layers),
  )
  return starts.flatMap((start) => paths(start, moves))
}
