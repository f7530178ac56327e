import { float, gathered, integer, setFloat, setInteger } from './access'

// Rows are stored in slices of two, one per SIMD lane: rows r and r + 1, with r odd, are slice r >> 1. Its k-th pair
// of indices, and of weights, is pair sliceStart[slice] + k. The shorter row is padded with zero weights.

/** Works out each row's length and each slice's start. Returns the number of pairs. */
export function planSlices(rowStart: usize, rows: i32, lengths: usize, sliceStart: usize): i32 {
  let pairs = 0
  for (let r = 1; r <= rows; r += 2) {
    const a = integer(rowStart, r + 1) - integer(rowStart, r)
    const b = r < rows ? integer(rowStart, r + 2) - integer(rowStart, r + 1) : 0
    setInteger(lengths, r, a)
    setInteger(lengths, r + 1, b)
    pairs += max(a, b)
    setInteger(sliceStart, (r >> 1) + 1, pairs)
  }
  return pairs
}

/** Interleaves the rows of a neighbor list. Padding repeats a neighbor, so that it reads nothing new. */
export function fillSlices(
  rowStart: usize,
  neighbor: usize,
  lengths: usize,
  sliceStart: usize,
  index: usize,
  first: i32,
  end: i32,
): void {
  for (let r = first; r < end; r += 2) {
    const begin = integer(sliceStart, r >> 1)
    const width = integer(sliceStart, (r >> 1) + 1) - begin
    const a = neighbor + (usize(integer(rowStart, r)) << 2)
    const b = neighbor + (usize(integer(rowStart, r + 1)) << 2)
    const inA = integer(lengths, r)
    const inB = integer(lengths, r + 1)
    const out = index + (usize(begin) << 3)
    let k = 0
    for (const both = min(inA, inB) - 1; k < both; k += 2) {
      const twoOfA = v128.load_zero<i64>(a + (usize(k) << 2))
      v128.store(out + (usize(k) << 3), v128.shuffle<i32>(twoOfA, v128.load_zero<i64>(b + (usize(k) << 2)), 0, 4, 1, 5))
    }
    for (; k < width; k++) {
      setInteger(out, 2 * k, integer(a, k < inA ? k : 0))
      setInteger(out, 2 * k + 1, inB > 0 ? integer(b, k < inB ? k : 0) : integer(a, 0))
    }
  }
}

/* @inline */ function term(f: usize, index: usize, weight: v128, base: v128): v128 {
  return f64x2.mul(weight, f64x2.sub(gathered(f, load<i32>(index), load<i32>(index, 4)), base))
}

/**
 * out[p] = Σ_q w_pq (f_q - f_p) for each row's center p: Schrader, Reboux & Sbalzarini (2010), Eq. (3).
 * Unless `centered`, the centers are not among the points of f, and the sum is Σ_q w_pq f_q.
 * If `shared`, every slice has the weights of the first. `out` must not alias `f`.
 */
export function applySlices(
  centers: usize,
  sliceStart: usize,
  index: usize,
  weights: usize,
  shared: bool,
  centered: bool,
  f: usize,
  out: usize,
  first: i32,
  end: i32,
): void {
  for (let r = first; r < end; r += 2) {
    const p = integer(centers, r)
    const q = integer(centers, r + 1)
    const begin = usize(integer(sliceStart, r >> 1))
    const stop = index + (usize(integer(sliceStart, (r >> 1) + 1)) << 3)
    const base = centered ? gathered(f, p, q) : f64x2.splat(0)
    let at = index + (begin << 3)
    let weight = shared ? weights : weights + (begin << 4)
    let even = f64x2.splat(0)
    let odd = even
    for (; at + 8 < stop; at += 16, weight += 32) {
      even = f64x2.add(even, term(f, at, v128.load(weight), base))
      odd = f64x2.add(odd, term(f, at + 8, v128.load(weight, 16), base))
    }
    if (at < stop) even = f64x2.add(even, term(f, at, v128.load(weight), base))
    const sums = f64x2.add(even, odd)
    // After an odd number of rows, the last center stands in both lanes, and the first lane's sum must win.
    setFloat(out, q, f64x2.extract_lane(sums, 1))
    setFloat(out, p, f64x2.extract_lane(sums, 0))
  }
}

/** Marks the rows whose norm, times the `order`-th power of their center's spacing, is not below `limit`. */
export function markLargeRows(
  centers: usize,
  norms: usize,
  spacing: usize,
  order: i32,
  limit: f64,
  marks: usize,
  first: i32,
  end: i32,
): void {
  for (let r = first; r < end; r++) {
    let size = float(norms, r)
    for (let i = 0; i < order; i++) size *= float(spacing, integer(centers, r))
    if (!(size < limit)) setInteger(marks, r, 1)
  }
}
