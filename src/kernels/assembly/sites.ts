import { float, integer, setInteger } from './access'

/** One axis of a box that is cut into equal cells. A lattice is three of them, and its sites count x fastest. */
/* @unmanaged */ export class Ruler {
  min: f64
  max: f64
  width: f64
  cells: i32
  stride: i32
  periodic: bool

  /** It rounds as `compartmentAt` does. */
  /* @inline */ cell(x: f64): i32 {
    return min(max(i32(((x - this.min) / (this.max - this.min)) * f64(this.cells)), 0), this.cells - 1)
  }
}

/* @inline */ export function rulerOf(lattice: usize, axis: i32): Ruler {
  return changetype<Ruler>(lattice + usize(axis) * 64)
}

export function setRuler(lattice: usize, axis: i32, min: f64, max: f64, cells: i32, stride: i32, periodic: bool): void {
  const ruler = rulerOf(lattice, axis)
  ruler.min = min
  ruler.max = max
  ruler.width = (max - min) / f64(cells)
  ruler.cells = cells
  ruler.stride = stride
  ruler.periodic = periodic
}

/* @inline */ function along(ruler: Ruler, x: usize, p: i32): i32 {
  return ruler.cells > 1 ? ruler.stride * ruler.cell(float(x, p)) : 0
}

/* @inline */ export function siteOf(lattice: usize, x: usize, y: usize, z: usize, p: i32): i32 {
  return along(rulerOf(lattice, 0), x, p) + along(rulerOf(lattice, 1), y, p) + along(rulerOf(lattice, 2), z, p)
}

/** out[p] = cellAt[the site of point p] */
export function locate(
  lattice: usize,
  cellAt: usize,
  x: usize,
  y: usize,
  z: usize,
  out: usize,
  first: i32,
  end: i32,
): void {
  for (let p = first; p < end; p++) setInteger(out, p, integer(cellAt, siteOf(lattice, x, y, z, p)))
}
