import { addFloat, float, integer, setFloat, setInteger } from './access'

// An interpolation kernel of `support` nodes is a table of polynomials in a point's offset u, from 0 to 1, past the
// node at or below it: for each node in turn, `terms` coefficients from the highest power down.

/**
 * For points `first` to `end` along one axis of a cell-centered lattice, writes each one's nodes (times `stride`) and
 * weights. What falls beyond a wall is mirrored back, so nothing is lost.
 */
export function axisWeights(
  x: usize,
  origin: f64,
  spacing: f64,
  nodes: i32,
  periodic: bool,
  stride: i32,
  table: usize,
  support: i32,
  terms: i32,
  node: usize,
  weight: usize,
  first: i32,
  end: i32,
): void {
  const period = periodic ? nodes : 2 * nodes
  for (let p = first; p < end; p++) {
    const position = (float(x, p) - origin) / spacing - 0.5
    const below = floor(position)
    const u = position - below
    for (let k = 0; k < support; k++) {
      let w: f64 = 0
      for (let i = 0; i < terms; i++) w = w * u + float(table, k * terms + i)
      let n = i32(below) + k + 1 - (support >> 1)
      if (u32(n) >= u32(nodes)) {
        n = ((n % period) + period) % period
        if (n >= nodes) n = period - 1 - n
      }
      setInteger(node, (p - first) * support + k, n * stride)
      setFloat(weight, (p - first) * support + k, w)
    }
  }
}

/**
 * mesh[1 + node] += volume f weight / cellVolume, over the tensor product of the weights from `axisWeights`.
 * The nodes and weights of successive axes stand `axisLength` items apart.
 */
export function deposit(
  node: usize,
  weight: usize,
  axisLength: i32,
  dimension: i32,
  support: i32,
  f: usize,
  volume: usize,
  cellVolume: f64,
  mesh: usize,
  first: i32,
  end: i32,
): void {
  const alongY = dimension > 1 ? support : 1
  const alongZ = dimension > 2 ? support : 1
  for (let p = first; p < end; p++) {
    const x = (p - first) * support
    const y = x + axisLength
    const z = y + axisLength
    const amount = float(f, p) * (float(volume, p) / cellVolume)
    for (let k = 0; k < alongZ; k++) {
      const plane = dimension > 2 ? 1 + integer(node, z + k) : 1
      const inPlane = dimension > 2 ? amount * float(weight, z + k) : amount
      for (let j = 0; j < alongY; j++) {
        const line = dimension > 1 ? plane + integer(node, y + j) : plane
        const inLine = dimension > 1 ? inPlane * float(weight, y + j) : inPlane
        for (let i = 0; i < support; i++) addFloat(mesh, line + integer(node, x + i), inLine * float(weight, x + i))
      }
    }
  }
}
