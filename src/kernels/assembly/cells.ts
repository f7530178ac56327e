import { float, integer, setFloat, setInteger } from './access'

/**
 * One axis of a cell list. Of its `cells`, only `stored` exist: cell c shares the place of c mod `stored`, so that
 * a few far clusters need no huge grid. On a periodic axis `cells` is a multiple of `stored`.
 */
/* @unmanaged */ export class Axis {
  origin: f64
  cellsPerLength: f64
  /** 0 where the axis is not periodic. */
  period: f64
  inversePeriod: f64
  cells: i32
  stored: i32
  /** The points' coordinates in cell order, from index 0. */
  sorted: usize

  /* @inline */ wrapped(x: f64): f64 {
    return x - this.period * floor((x - this.origin) * this.inversePeriod)
  }

  /** The cell of a coordinate, which may lie beyond either end. */
  /* @inline */ cell(x: f64): i32 {
    return i32(floor((x - this.origin) * this.cellsPerLength))
  }

  /* @inline */ clamped(cell: i32): i32 {
    return min(max(cell, 0), this.cells - 1)
  }

  /* @inline */ place(cell: i32): i32 {
    if (u32(cell) < u32(this.stored)) return cell
    const rest = cell % this.stored
    return rest < 0 ? rest + this.stored : rest
  }
}

/** A grid is three axes, one after the other. */
/* @inline */ export function axisOf(grid: usize, index: i32): Axis {
  return changetype<Axis>(grid + usize(index) * 64)
}

export function setAxis(
  grid: usize,
  index: i32,
  origin: f64,
  length: f64,
  periodic: bool,
  cells: i32,
  stored: i32,
  sorted: usize,
): void {
  const axis = axisOf(grid, index)
  axis.origin = origin
  axis.cellsPerLength = length > 0 ? f64(cells) / length : 0
  axis.period = periodic ? length : 0
  axis.inversePeriod = periodic ? 1 / length : 0
  axis.cells = cells
  axis.stored = stored
  axis.sorted = sorted
}

/** Appends one axis to each point's cell number. Axes are taken from the last to the first. */
export function addToKeys(grid: usize, index: i32, x: usize, keys: usize, first: i32, end: i32): void {
  const axis = axisOf(grid, index)
  for (let p = first; p < end; p++) {
    const place = axis.place(axis.clamped(axis.cell(axis.wrapped(float(x, p)))))
    setInteger(keys, p, integer(keys, p) * axis.stored + place)
  }
}

/**
 * A counting sort of the points 1..count by key. Cell c then holds order[start[c]] up to order[start[c + 1]].
 * Returns how many points share a cell with a typical point.
 */
export function sortByKey(keys: usize, count: i32, start: usize, cells: i32, order: usize): f64 {
  memory.fill(start, 0, usize(cells + 2) << 2)
  for (let p = 1; p <= count; p++) setInteger(start, integer(keys, p) + 2, integer(start, integer(keys, p) + 2) + 1)
  let squares: f64 = 0
  for (let c = 2; c < cells + 2; c++) {
    const members = integer(start, c)
    squares += f64(members) * f64(members)
    setInteger(start, c, members + integer(start, c - 1))
  }
  for (let p = 1; p <= count; p++) {
    const slot = integer(start, integer(keys, p) + 1)
    setInteger(start, integer(keys, p) + 1, slot + 1)
    setInteger(order, slot, p)
  }
  return squares / f64(count)
}

export function copySorted(grid: usize, index: i32, x: usize, order: usize, first: i32, end: i32): void {
  const axis = axisOf(grid, index)
  for (let i = first; i < end; i++) setFloat(axis.sorted, i, axis.wrapped(float(x, integer(order, i))))
}

/** How many points lie farther than `distance` from the one before them. */
export function countJumps(x: usize, y: usize, z: usize, distance: f64, first: i32, end: i32): i32 {
  let jumps = 0
  for (let p = first; p < end; p++) {
    const dx = float(x, p) - float(x, p - 1)
    const dy = float(y, p) - float(y, p - 1)
    const dz = float(z, p) - float(z, p - 1)
    jumps += i32(dx * dx + dy * dy + dz * dz > distance * distance)
  }
  return jumps
}
