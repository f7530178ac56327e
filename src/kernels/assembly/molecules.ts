import { float, floats, integer, setFloat, setInteger } from './access'
import { exponential, Stream, uniform } from './random'
import { Ruler, rulerOf, siteOf } from './sites'

// Brownian steps along one axis. Most end far from any barrier, and are taken two at a time.

/** The species of a molecule that has been absorbed. */
const GONE = -1
/** What a site is to a species, if not open. The values are those of `Site` in systems/molecules/barriers.ts. */
const COUNTS: u8 = 1
const MASKED: u8 = 2
/** The bits of the walls that absorb. */
const LOW_WALL = 1
const HIGH_WALL = 2
const SURFACE = 4
/** A path whose ends are both so many standard deviations from a wall touches it with a chance below e^-40. */
const REACH: f64 = 4.5

/** How one species steps along one axis. */
/* @unmanaged */ class Gait {
  /** The standard deviation of a step, and the part of its mean that is the same everywhere. */
  spread: f64
  shift: f64
  /** A step that starts and ends between these meets nothing. */
  safeFrom: f64
  safeTo: f64
  /** How far from its ends a path may matter. */
  margin: f64
  /** A byte for each site, or 0 if all are open. */
  closed: usize
  absorbs: i32
  drifts: bool
}

/** The table starts with the gait of those that are gone. */
/* @inline */ function gaitOf(gaits: usize, species: i32): Gait {
  return changetype<Gait>(gaits + (usize(species + 1) << 6))
}

export function setGait(
  gaits: usize,
  species: i32,
  lattice: usize,
  axis: i32,
  spread: f64,
  shift: f64,
  drifts: bool,
  closed: usize,
  absorbs: i32,
): void {
  const gait = gaitOf(gaits, species)
  const ruler = rulerOf(lattice, axis)
  gait.spread = spread
  gait.shift = shift
  gait.drifts = drifts
  gait.closed = closed
  gait.absorbs = absorbs
  gait.margin = drifts || absorbs !== 0 ? REACH * spread : 0
  const margin = ruler.periodic ? 0 : gait.margin
  gait.safeFrom = closed ? Infinity : ruler.min + margin
  gait.safeTo = ruler.max - margin
}

let stream: Stream = changetype<Stream>(0)
/** Whether the barrier that was last found absorbs. */
let absorbing = false

/** The first closed face within `reach` of x, up the axis or with `way` -1 down it. With none it is infinitely far. */
/* @inline */ function barrier(ruler: Ruler, gait: Gait, x: f64, site: i32, way: i32, reach: f64): f64 {
  const home = ruler.cell(x)
  const wall = way > 0 ? HIGH_WALL : LOW_WALL
  let face = ruler.min + f64(home + i32(way > 0)) * ruler.width
  absorbing = false
  for (let cell = home + way; f64(way) * (face - x) <= reach; cell += way) {
    if (u32(cell) >= u32(ruler.cells)) {
      if (!ruler.periodic) {
        absorbing = (gait.absorbs & wall) !== 0
        return face
      }
      cell -= way * ruler.cells
    }
    if (cell === home) break
    const state = load<u8>(gait.closed + usize(site + (cell - home) * ruler.stride))
    if (state !== 0) {
      absorbing = state === MASKED && (gait.absorbs & SURFACE) !== 0
      return face
    }
    face += f64(way) * ruler.width
  }
  return f64(way) * Infinity
}

/* @inline */ function decay(exponent: f64): f64 {
  return exponent > 40 ? 0 : Math.exp(-exponent)
}

/** The chance that a Brownian bridge from a to b stays within (0, length), by the method of images. */
function survival(a: f64, b: f64, length: f64, spread: f64): f64 {
  if (b <= 0 || b >= length || spread > 4 * length) return 0
  if (spread === 0) return 1
  const scale = 2 / (spread * spread)
  let sum = 1 - decay(scale * a * b)
  for (let l = length; scale * (l - length) * (l - length) < 40; l += length) {
    sum += decay(scale * l * (l + b - a)) + decay(scale * l * (l - b + a))
    sum -= decay(scale * (l + a) * (l + b)) + decay(scale * (l - a) * (l - b))
  }
  return sum
}

/**
 * A mirror is wrong where there is a drift. Here the end is pushed back by as far as the path went past the nearer
 * wall, which is exact for a constant drift: Asmussen, Glynn & Pitman (1995).
 */
function pushedBack(from: f64, to: f64, low: f64, high: f64, spread: f64): f64 {
  const middle = (from + to) / 2
  const swing = sqrt((to - from) * (to - from) + 2 * spread * spread * exponential(stream)) / 2
  return middle - low < high - middle ? to + max(low - middle + swing, 0) : to - max(middle + swing - high, 0)
}

/* @inline */ function mirrored(x: f64, low: f64, high: f64): f64 {
  const once = x < low ? 2 * low - x : x > high ? 2 * high - x : x
  if (once >= low && once <= high) return once
  const period = 2 * (high - low)
  return min(high, low + abs(x - low - period * nearest((x - low) / period)))
}

/** A step that may meet a barrier. Returns false if the molecule lies where it cannot be. */
function stepWithCare(
  lattice: usize,
  axis: i32,
  x: usize,
  y: usize,
  z: usize,
  species: usize,
  gait: Gait,
  p: i32,
  step: f64,
  spread: f64,
): bool {
  if (integer(species, p) === GONE) return true
  const ruler = rulerOf(lattice, axis)
  const column = axis === 0 ? x : axis === 1 ? y : z
  const from = float(column, p)
  let low = ruler.periodic ? -Infinity : ruler.min
  let high = ruler.periodic ? Infinity : ruler.max
  let lowAbsorbs = (gait.absorbs & LOW_WALL) !== 0
  let highAbsorbs = (gait.absorbs & HIGH_WALL) !== 0
  if (from < low || from > high) return false
  if (gait.closed) {
    if (from < ruler.min || from > ruler.max) return false
    const site = siteOf(lattice, x, y, z, p)
    const state = load<u8>(gait.closed + usize(site))
    // One that was put among counts waits there to be counted.
    if (state !== 0) return state === COUNTS
    low = barrier(ruler, gait, from, site, -1, abs(step) + gait.margin)
    lowAbsorbs = absorbing
    high = barrier(ruler, gait, from, site, 1, abs(step) + gait.margin)
    highAbsorbs = absorbing
  }

  let to = from + step
  if (gait.drifts) to = pushedBack(from, to, lowAbsorbs ? -Infinity : low, highAbsorbs ? Infinity : high, spread)
  if (lowAbsorbs || highAbsorbs) {
    // Behind a wall that reflects stands the image of the one that absorbs.
    const length = (lowAbsorbs && highAbsorbs ? 1 : 2) * (high - low)
    const chance = lowAbsorbs
      ? survival(from - low, to - low, length, spread)
      : survival(high - from, high - to, length, spread)
    if (chance < 1 && uniform(stream) >= chance) {
      setInteger(species, p, GONE)
      return true
    }
  }
  to = mirrored(to, low, high)
  // Rounding must not put it into the closed cell.
  const hair = 1e-9 * ruler.width + 1e-15 * abs(to)
  if (gait.closed && to < low + hair) to = low + hair
  if (gait.closed && to > high - hair) to = high - hair
  if (ruler.periodic && (to < ruler.min || to >= ruler.max)) {
    to -= (ruler.max - ruler.min) * floor((to - ruler.min) / (ruler.max - ruler.min))
    if (to < ruler.min || to >= ruler.max) to = ruler.min
  }
  setFloat(column, p, to)
  return true
}

/**
 * Moves molecules along one axis. `normals`, and `drifts` and `shares` if there are any, start at `first`. A share is
 * the part of the step for which a molecule has been there. Returns `end`, or one that lies where it cannot be.
 */
export function walk(
  random: usize,
  lattice: usize,
  axis: i32,
  gaits: usize,
  x: usize,
  y: usize,
  z: usize,
  species: usize,
  normals: usize,
  drifts: usize,
  shares: usize,
  first: i32,
  end: i32,
): i32 {
  stream = changetype<Stream>(random)
  const column = axis === 0 ? x : axis === 1 ? y : z
  for (let p = first; p < end; ) {
    if (!shares) p = walkFreely(gaits, column, species, normals, drifts, first, p, end)
    for (const last = min(p + 2, end); p < last; p++) {
      const gait = gaitOf(gaits, integer(species, p))
      const share = shares ? float(shares, p - first) : 1
      const spread = shares ? gait.spread * sqrt(share) : gait.spread
      const step = spread * float(normals, p - first) + share * (gait.shift + (drifts ? float(drifts, p - first) : 0))
      const from = float(column, p)
      const to = from + step
      if (from > gait.safeFrom && to > gait.safeFrom && from < gait.safeTo && to < gait.safeTo) setFloat(column, p, to)
      else if (!stepWithCare(lattice, axis, x, y, z, species, gait, p, step, spread)) return p
    }
  }
  return end
}

/** Moves pairs of molecules from `start` on, and returns the first of a pair that needs care. */
/* @inline */ function walkFreely(
  gaits: usize,
  column: usize,
  species: usize,
  normals: usize,
  drifts: usize,
  first: i32,
  start: i32,
  end: i32,
): i32 {
  let p = start
  for (; p + 1 < end; p += 2) {
    const one = changetype<usize>(gaitOf(gaits, integer(species, p)))
    const other = changetype<usize>(gaitOf(gaits, integer(species, p + 1)))
    let step = f64x2.add(f64x2.mul(lanes(one, other), floats(normals, p - first)), lanes(one + 8, other + 8))
    if (drifts) step = f64x2.add(step, floats(drifts, p - first))
    const from = floats(column, p)
    const to = f64x2.add(from, step)
    const above = f64x2.gt(f64x2.pmin(to, from), lanes(one + 16, other + 16))
    const below = f64x2.lt(f64x2.pmax(to, from), lanes(one + 24, other + 24))
    if (i64x2.bitmask(v128.and(above, below)) !== 3) break
    v128.store(column + (usize(p) << 3), to)
  }
  return p
}

/* @inline */ function lanes(one: usize, other: usize): v128 {
  return v128.load_lane<f64>(other, v128.load_zero<f64>(one), 1)
}
