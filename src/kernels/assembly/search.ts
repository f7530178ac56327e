import { float, floats, integer, setInteger } from './access'
import { Axis, axisOf } from './cells'

/** For each 4-bit mask, the byte shuffle that moves the chosen 32-bit lanes to the front. */
const PACK = memory.data(16 * 16, 16)
for (let mask = 0; mask < 16; mask++) {
  let packed = 0
  for (let lane = 0; lane < 4; lane++) {
    if (mask & (1 << lane)) setInteger(PACK, 4 * mask + packed++, 0x03020100 + lane * 0x04040404)
  }
}

/* @inline */ function squaredGaps(axis: Axis, sorted: usize, j: i32, center: v128, wraps: bool): v128 {
  let gap = f64x2.sub(floats(sorted, j), center)
  if (wraps) {
    const periods = f64x2.nearest(f64x2.mul(gap, f64x2.splat(axis.inversePeriod)))
    gap = f64x2.sub(gap, f64x2.mul(periods, f64x2.splat(axis.period)))
  }
  return f64x2.mul(gap, gap)
}

/** Appends those sorted points from `first` to `end` that lie within reach, four at a time and without branching. */
/* @inline */ function scan(
  grid: usize,
  order: usize,
  first: i32,
  end: i32,
  px: v128,
  py: v128,
  pz: v128,
  reach: v128,
  skip: v128,
  out: usize,
  solid: bool,
  wraps: bool,
): usize {
  const ax = axisOf(grid, 0)
  const ay = axisOf(grid, 1)
  const az = axisOf(grid, 2)
  const x = ax.sorted
  const y = ay.sorted
  const z = az.sorted
  let next = out
  for (let j = first; j < end; j += 4) {
    let low = f64x2.add(squaredGaps(ax, x, j, px, wraps), squaredGaps(ay, y, j, py, wraps))
    let high = f64x2.add(squaredGaps(ax, x, j + 2, px, wraps), squaredGaps(ay, y, j + 2, py, wraps))
    if (solid) {
      low = f64x2.add(low, squaredGaps(az, z, j, pz, wraps))
      high = f64x2.add(high, squaredGaps(az, z, j + 2, pz, wraps))
    }
    const ids = v128.load(order + (usize(j) << 2))
    const near = v128.shuffle<i32>(f64x2.le(low, reach), f64x2.le(high, reach), 0, 2, 4, 6)
    const hits = i32x4.bitmask(v128.andnot(near, i32x4.eq(ids, skip))) & ((1 << min(end - j, 4)) - 1)
    v128.store(next, i8x16.swizzle(ids, v128.load(PACK + (usize(hits) << 4))))
    next += usize(popcnt(hits)) << 2
  }
  return next
}

/* @inline */ function lowest(axis: Axis, x: f64): i32 {
  return axis.period > 0 ? max(axis.cell(x), -axis.cells) : axis.clamped(axis.cell(x))
}

/* @inline */ function highest(axis: Axis, x: f64): i32 {
  return axis.period > 0 ? min(axis.cell(x), 2 * axis.cells) : axis.clamped(axis.cell(x))
}

/**
 * Fills rows `first` to `end` of a neighbor list. Row r is about target `targets[r]`, or r itself if there is no such
 * array, and holds the grid's points within `scale` times that target's radius.
 * Returns `end`, or the row that found no room.
 */
export function search(
  grid: usize,
  start: usize,
  order: usize,
  x: usize,
  y: usize,
  z: usize,
  radius: usize,
  scale: f64,
  targets: usize,
  skipSelf: bool,
  rowStart: usize,
  neighbor: usize,
  capacity: i32,
  first: i32,
  end: i32,
): i32 {
  const ax = axisOf(grid, 0)
  const ay = axisOf(grid, 1)
  const az = axisOf(grid, 2)
  const solid = az.sorted !== 0
  let out = neighbor + (usize(integer(rowStart, first)) << 2)
  for (let row = first; row < end; row++) {
    const p = targets ? integer(targets, row) : row
    const r = float(radius, p) * scale
    const cx = ax.wrapped(float(x, p))
    const cy = ay.wrapped(float(y, p))
    const cz = az.wrapped(float(z, p))
    // Rounding must not hide a point that lies exactly at the radius and on the face of a cell.
    const margin = r * (1 + 1e-12)
    const x0 = lowest(ax, cx - margin)
    const x1 = highest(ax, cx + margin)
    const y0 = lowest(ay, cy - margin)
    const y1 = highest(ay, cy + margin)
    const z0 = lowest(az, cz - margin)
    const z1 = highest(az, cz + margin)
    const wraps = (x0 | y0 | z0) < 0 || x1 >= ax.cells || y1 >= ay.cells || z1 >= az.cells
    const left = ax.place(x0)
    const right = left + min(x1 - x0 + 1, ax.stored)
    const px = f64x2.splat(cx)
    const py = f64x2.splat(cy)
    const pz = f64x2.splat(cz)
    const reach = f64x2.splat(r * r)
    const skip = i32x4.splat(skipSelf ? p : 0)
    for (let k = z0, lastZ = min(z1, z0 + az.stored - 1); k <= lastZ; k++) {
      for (let j = y0, lastY = min(y1, y0 + ay.stored - 1); j <= lastY; j++) {
        const line = (az.place(k) * ay.stored + ay.place(j)) * ax.stored
        // A line of cells is one run of points, or two if it passes the end of the axis.
        for (let shift = 0; shift < right; shift += ax.stored) {
          const from = integer(start, line + max(left - shift, 0))
          const to = integer(start, line + min(right - shift, ax.stored))
          if (i32((out - neighbor) >> 2) + to - from > capacity) return row
          if (wraps) out = scan(grid, order, from, to, px, py, pz, reach, skip, out, solid, true)
          else if (solid) out = scan(grid, order, from, to, px, py, pz, reach, skip, out, true, false)
          else out = scan(grid, order, from, to, px, py, pz, reach, skip, out, false, false)
        }
      }
    }
    setInteger(rowStart, row + 1, i32((out - neighbor) >> 2))
  }
  return end
}
