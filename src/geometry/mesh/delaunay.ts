import type { Simplices } from './simplices.ts'

/** The corner that comes `steps` after this one in its triangle. */
const after = (corner: number, steps: number): number => corner - (corner % 3) + ((corner + steps) % 3)

/**
 * Draws the other diagonal wherever two triangles of a part give their edge a negative conductance, until none does.
 * Only the lengths of edges are used, so a curved surface keeps its shape: Bobenko & Springborn (2007).
 * Returns the new triangles, each laid flat on its own, and the compartment at each of their corners.
 */
export function flipEdges(
  mesh: Simplices,
  compartmentAt: Int32Array,
  neighbors: Int32Array,
  border: readonly number[],
): [Simplices, Int32Array] {
  const at = compartmentAt.slice()
  const across = neighbors.slice()
  for (const facet of border) across[facet] = -1
  const { cells, points } = mesh
  /** Of the edge opposite each corner. */
  const length = new Float64Array(at.length).map((_, corner) => {
    const a = 3 * cells[after(corner, 1)]
    const b = 3 * cells[after(corner, 2)]
    return Math.hypot(points[a] - points[b], points[a + 1] - points[b + 1], points[a + 2] - points[b + 2])
  })
  function angle(corner: number): number {
    const a = length[after(corner, 1)]
    const b = length[after(corner, 2)]
    return Math.acos(Math.max(-1, Math.min(1, (a * a + b * b - length[corner] ** 2) / (2 * a * b))))
  }
  function setEdge(corner: number, size: number, other: number): void {
    length[corner] = size
    across[corner] = other
    if (other >= 0) across[other] = corner
  }

  const waiting = [...at.keys()]
  while (waiting.length > 0) {
    const c = waiting.pop() as number
    const d = across[c]
    if (d < 0 || at[c] === at[d] || !(angle(c) + angle(d) > Math.PI + 1e-7)) continue
    // The triangles (c, a1, a2) and (d, b1, b2) share the edge 1-2, and become (c, a1, d) and (d, c, b2).
    const [a1, a2] = [after(c, 1), after(c, 2)]
    const [b1, b2] = at[after(d, 1)] === at[a1] ? [after(d, 1), after(d, 2)] : [after(d, 2), after(d, 1)]
    const opening = angle(a1) + angle(b1)
    const diagonal = Math.hypot(length[a2] - length[b2] * Math.cos(opening), length[b2] * Math.sin(opening))
    at[a2] = at[d]
    at[b1] = at[c]
    setEdge(c, length[b2], across[b2])
    setEdge(d, length[a1], across[a1])
    setEdge(a1, diagonal, b2)
    length[b2] = diagonal
    waiting.push(c, d, a2, b1)
  }

  const flat = new Float64Array(3 * at.length)
  for (let corner = 0; corner < at.length; corner += 3) {
    flat[3 * corner + 3] = length[corner + 2]
    flat[3 * corner + 6] = length[corner + 1] * Math.cos(angle(corner))
    flat[3 * corner + 7] = length[corner + 1] * Math.sin(angle(corner))
  }
  return [{ ...mesh, points: flat, cells: at.map((_, corner) => corner) }, at]
}
