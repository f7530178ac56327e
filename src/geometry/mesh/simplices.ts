/** Triangles or tetrahedra, in flat arrays. Nodes and cells count from 0. */
export interface Simplices {
  /** What messages call the mesh. */
  readonly name: string
  /** Of the positions. Triangles in 3 dimensions make a surface. */
  readonly dimension: number
  /** Of each cell: 3 or 4. */
  readonly corners: number
  /** Three coordinates for each node. */
  readonly points: Float64Array
  /** The node at corner k of cell c is at `corners * c + k`. That number also stands for the facet opposite. */
  readonly cells: Int32Array
  /** Cells of one patch must agree in orientation. */
  readonly patch: ArrayLike<number>
  readonly regions: ReadonlyMap<string, readonly number[]>
  /** The nodes of each facet. */
  readonly walls: ReadonlyMap<string, readonly (readonly number[])[]>
  /** How a message about a cell begins. */
  locate(cell: number): string
  /** Called for each facet of a wall that is not on the outer boundary. */
  onInnerFacet?(wall: string, index: number): void
}

/** By axis, how far the nodes in use lie from the first of them. */
export function reachOf(points: Float64Array, cells: ArrayLike<number>): number[] {
  const isUsed = new Uint8Array(points.length / 3)
  for (let i = 0; i < cells.length; i++) isUsed[cells[i]] = 1
  const reach = [0, 0, 0]
  for (let node = 0; node < isUsed.length; node++)
    for (let axis = 0; axis < 3 && isUsed[node]; axis++)
      reach[axis] = Math.max(reach[axis], Math.abs(points[3 * node + axis] - points[3 * cells[0] + axis]))
  return reach
}

const SLICES = 512

/** The same mesh with its cells in slices along its longest axis. In a mesher's order, most of the time goes to cache misses. */
export function inSlices(mesh: Simplices): Simplices {
  const { corners, points, cells } = mesh
  const reach = reachOf(points, cells)
  const axis = reach.indexOf(Math.max(...reach))
  const slices = Array.from({ length: 2 * SLICES + 1 }, (): number[] => [])
  for (let cell = 0; cell < mesh.patch.length; cell++) {
    const offset = (points[3 * cells[corners * cell] + axis] - points[3 * cells[0] + axis]) / reach[axis]
    slices[Math.floor(SLICES * (1 + (offset || 0)))].push(cell)
  }
  const order = new Int32Array(([] as number[]).concat(...slices))
  const place = new Int32Array(order.length)
  const sorted = new Int32Array(cells.length)
  for (let i = 0; i < order.length; i++) {
    place[order[i]] = i
    for (let k = 0; k < corners; k++) sorted[corners * i + k] = cells[corners * order[i] + k]
  }
  return {
    ...mesh,
    cells: sorted,
    patch: order.map((cell) => mesh.patch[cell]),
    regions: new Map([...mesh.regions].map(([name, members]) => [name, members.map((cell) => place[cell])])),
    locate: (cell) => mesh.locate(order[cell]),
  }
}

/** The dot product of the vectors number i in `a` and number j in `b`. */
export function dot(a: Float64Array, i: number, b: Float64Array, j: number): number {
  return a[3 * i] * b[3 * j] + a[3 * i + 1] * b[3 * j + 1] + a[3 * i + 2] * b[3 * j + 2]
}

function cross(a: Float64Array, i: number, j: number, out: Float64Array, k: number): void {
  out[3 * k] = a[3 * i + 1] * a[3 * j + 2] - a[3 * i + 2] * a[3 * j + 1]
  out[3 * k + 1] = a[3 * i + 2] * a[3 * j] - a[3 * i] * a[3 * j + 2]
  out[3 * k + 2] = a[3 * i] * a[3 * j + 1] - a[3 * i + 1] * a[3 * j]
}

/** The measures of one cell after another. */
export class CellShape {
  /** An area, for a triangle. */
  volume = 0
  /** The longest edge from the first corner. */
  size = 0
  /** Of the linear function that is 1 at corner k and 0 on the facet opposite. */
  readonly gradient = new Float64Array(12)
  /** A triangle's unit normal, or a tetrahedron's handedness as (±1, 0, 0). */
  readonly orientation = new Float64Array(3)
  readonly #edges = new Float64Array(9)

  constructor(private readonly mesh: Simplices) {}

  of(cell: number): this {
    const { corners, cells, points } = this.mesh
    const { gradient, orientation } = this
    const edges = this.#edges
    const origin = 3 * cells[corners * cell]
    this.size = 0
    for (let k = 0; k < corners - 1; k++) {
      const end = 3 * cells[corners * cell + k + 1]
      for (let axis = 0; axis < 3; axis++) edges[3 * k + axis] = points[end + axis] - points[origin + axis]
      this.size = Math.max(this.size, Math.sqrt(dot(edges, k, edges, k)))
    }
    if (corners === 3) {
      // The unit normal stands in for a third edge.
      cross(edges, 0, 1, edges, 2)
      const length = Math.sqrt(dot(edges, 2, edges, 2))
      for (let axis = 0; axis < 3; axis++) orientation[axis] = edges[6 + axis] /= length
    }
    for (let k = 1; k < corners; k++) cross(edges, k % 3, (k + 1) % 3, gradient, k)
    const determinant = dot(edges, 0, gradient, 1)
    if (corners === 4) orientation[0] = Math.sign(determinant)
    this.volume = Math.abs(determinant) / (corners === 4 ? 6 : 2)
    for (let i = 3; i < 3 * corners; i++) gradient[i] /= determinant
    for (let axis = 0; axis < 3; axis++) gradient[axis] = -gradient[3 + axis] - gradient[6 + axis] - gradient[9 + axis]
    return this
  }

  /** In degrees: the widest angle between two facets. Beyond 90 it makes a negative conductance. */
  widestAngle(): number {
    const g = this.gradient
    let cosine = 1
    for (let i = 1; i < this.mesh.corners; i++)
      for (let j = 0; j < i; j++)
        cosine = Math.min(cosine, -dot(g, i, g, j) / Math.sqrt(dot(g, i, g, i) * dot(g, j, g, j)))
    return (Math.acos(Math.max(-1, cosine)) * 180) / Math.PI
  }
}
