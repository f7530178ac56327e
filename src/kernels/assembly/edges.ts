import { addFloat, float, integer, setFloat } from './access'
import { normal, poisson, Stream, uniform } from './random'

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

/** Adds the Langevin flux of a step h to `out`, with one normal variate for each edge. */
export function addNoisyFlows(
  ends: usize,
  rates: usize,
  edges: i32,
  open: usize,
  y: usize,
  h: f64,
  random: usize,
  out: usize,
): void {
  for (let k = 0; k < edges; k++) {
    const a = integer(ends, 2 * k)
    const b = integer(ends, 2 * k + 1)
    if (!isOpen(open, a, b)) continue
    const forth = float(rates, 2 * k) * float(y, a) * h
    const back = float(rates, 2 * k + 1) * float(y, b) * h
    const flux = forth - back + (forth + back > 0 ? sqrt(forth + back) * normal(changetype<Stream>(random)) : 0)
    addFloat(out, a, -flux)
    addFloat(out, b, flux)
  }
  setFloat(out, 0, 0)
}

/**
 * Over a step h, lets whole molecules cross the edges between an open node and a closed one, at `factor` times their
 * rates. A closed node stands for its even part of a compartment's count, of which there are `parts`.
 */
export function crossEdges(
  ends: usize,
  rates: usize,
  edges: i32,
  open: usize,
  y: usize,
  counts: usize,
  parts: i32,
  factor: f64,
  h: f64,
  random: usize,
): void {
  const stream = changetype<Stream>(random)
  for (let k = 0; k < edges; k++) {
    const way = i32(float(open, integer(ends, 2 * k)) === 0)
    const node = integer(ends, 2 * k + way)
    const other = integer(ends, 2 * k + 1 - way)
    if (node === 0 || other === 0 || float(open, node) === 0 || float(open, other) !== 0) continue
    const cell = (other - 1) / parts + 1
    const held = max(floor(float(y, node)), 0)
    const leaving = held > 0 ? min(poisson(stream, factor * float(rates, 2 * k + way) * float(y, node) * h), held) : 0
    const rate = (factor * float(rates, 2 * k + 1 - way) * float(counts, cell)) / f64(parts)
    const entering = min(poisson(stream, rate * h), float(counts, cell))
    addFloat(y, node, entering - leaving)
    addFloat(counts, cell, leaving - entering)
  }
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
