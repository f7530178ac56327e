import { addFloat, float, integer, setFloat } from './access'
import { poisson, Stream, uniform } from './random'

// Transport along edges, each of which stands once, so that what one end loses the other gains. Edge k leads from node
// ends[2k] to node ends[2k + 1], at the rate rates[2k] per molecule, and back at rates[2k + 1]. Node 0 is the outside,
// from which nothing comes back. Where `open` is given, an edge counts only if it is 1 at both ends.

/* @inline */ function isOpen(open: usize, a: i32, b: i32): bool {
  return !open || (float(open, a) !== 0 && (b === 0 || float(open, b) !== 0))
}

/** Adds each node's net inflow to `out` or, if `gross`, its inflow plus its outflow, which is the variance per time. */
export function addFlows(ends: usize, rates: usize, edges: i32, open: usize, y: usize, gross: bool, out: usize): void {
  for (let k = 0; k < edges; k++) {
    const a = integer(ends, 2 * k)
    const b = integer(ends, 2 * k + 1)
    if (!isOpen(open, a, b)) continue
    const forth = float(rates, 2 * k) * float(y, a)
    const back = float(rates, 2 * k + 1) * float(y, b)
    addFloat(out, a, gross ? forth + back : back - forth)
    addFloat(out, b, gross ? forth + back : forth - back)
  }
  setFloat(out, 0, 0)
}

/** Adds the Langevin flux of a step h to `out`, with one of the `normals` for each edge. */
export function addNoisyFlows(
  ends: usize,
  rates: usize,
  edges: i32,
  open: usize,
  y: usize,
  h: f64,
  normals: usize,
  out: usize,
): void {
  for (let k = 0; k < edges; k++) {
    const a = integer(ends, 2 * k)
    const b = integer(ends, 2 * k + 1)
    if (!isOpen(open, a, b)) continue
    const forth = float(rates, 2 * k) * float(y, a) * h
    const back = float(rates, 2 * k + 1) * float(y, b) * h
    const flux = forth - back + sqrt(max(forth + back, 0)) * float(normals, k)
    addFloat(out, a, -flux)
    addFloat(out, b, flux)
  }
  setFloat(out, 0, 0)
}

/** For an edge between an open node and a closed one, where the open one stands in `ends`. For any other, -1. */
/* @inline */ function openEnd(ends: usize, open: usize, k: i32): i32 {
  const b = integer(ends, 2 * k + 1)
  const isSecond = float(open, b) !== 0
  return b === 0 || isSecond === (float(open, integer(ends, 2 * k)) !== 0) ? -1 : 2 * k + i32(isSecond)
}

/**
 * Over a step h, lets whole molecules cross the edges between an open node and a closed one, at the rates `leaving`
 * from the open one and `entering` to it. A closed node stands for one of the even `parts` of a compartment's count.
 */
export function crossEdges(
  ends: usize,
  leaving: usize,
  entering: usize,
  edges: i32,
  open: usize,
  y: usize,
  counts: usize,
  parts: i32,
  h: f64,
  random: usize,
): void {
  const stream = changetype<Stream>(random)
  for (let k = 0; k < edges; k++) {
    const end = openEnd(ends, open, k)
    if (end < 0) continue
    const node = integer(ends, end)
    const cell = (integer(ends, end ^ 1) - 1) / parts + 1
    const share = float(y, node)
    const count = float(counts, cell)
    const lost = share >= 1 ? min(poisson(stream, float(leaving, end) * share * h), floor(share)) : 0
    const gained = min(poisson(stream, (float(entering, end ^ 1) * count * h) / f64(parts)), count)
    addFloat(y, node, gained - lost)
    addFloat(counts, cell, lost - gained)
  }
}

/** The molecules per time that cross those edges, in both directions together. */
export function crossingRate(
  ends: usize,
  rates: usize,
  edges: i32,
  open: usize,
  y: usize,
  counts: usize,
  parts: i32,
): f64 {
  let sum: f64 = 0
  for (let k = 0; k < edges; k++) {
    const end = openEnd(ends, open, k)
    if (end < 0) continue
    sum += float(rates, end) * max(float(y, integer(ends, end)), 0)
    sum += (float(rates, end ^ 1) * float(counts, (integer(ends, end ^ 1) - 1) / parts + 1)) / f64(parts)
  }
  return sum
}

/**
 * Moves whole molecules over a step h along the edges whose more exact end has the regime `level`: by Poisson leaps
 * or, if `macroscopic`, by the mean flux rounded at random. Where a count would go below 0, molecules that left it are
 * taken back. `moved` has room for two numbers per edge. Returns how many counts went below 0.
 */
export function leapEdges(
  ends: usize,
  rates: usize,
  edges: i32,
  regimes: usize,
  level: u8,
  macroscopic: bool,
  counts: usize,
  h: f64,
  random: usize,
  moved: usize,
): i32 {
  const stream = changetype<Stream>(random)
  for (let k = 0; k < edges; k++) {
    const a = integer(ends, 2 * k)
    const b = integer(ends, 2 * k + 1)
    const own = load<u8>(regimes + usize(a))
    const time = (b === 0 ? own : min(own, load<u8>(regimes + usize(b)))) === level ? h : 0
    let forth = float(rates, 2 * k) * float(counts, a) * time
    let back = float(rates, 2 * k + 1) * float(counts, b) * time
    if (time > 0 && macroscopic) {
      const flux = floor(forth - back + uniform(stream))
      forth = max(flux, 0)
      back = max(-flux, 0)
    } else {
      forth = forth > 0 ? poisson(stream, forth) : 0
      back = back > 0 ? poisson(stream, back) : 0
    }
    setFloat(moved, 2 * k, forth)
    setFloat(moved, 2 * k + 1, back)
  }
  for (let end = 0; end < 2 * edges; end++) {
    addFloat(counts, integer(ends, end), -float(moved, end))
    addFloat(counts, integer(ends, end ^ 1), float(moved, end))
  }

  let mended = 0
  for (let again = true; again; ) {
    again = false
    for (let end = 0; end < 2 * edges; end++) {
      const from = integer(ends, end)
      if (float(counts, from) >= 0 || float(moved, end) === 0) continue
      again = true
      addFloat(moved, end, -1)
      addFloat(counts, from, 1)
      addFloat(counts, integer(ends, end ^ 1), -1)
      mended += i32(float(counts, from) === 0)
    }
  }
  setFloat(counts, 0, 0)
  return mended
}
