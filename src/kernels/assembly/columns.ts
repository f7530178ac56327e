import { float, floats, integer, laneSum, setFloat } from './access'

export function clear(address: usize, bytes: usize): void {
  memory.fill(address, 0, bytes)
}

export function copy(to: usize, from: usize, first: i32, end: i32): void {
  if (end > first) memory.copy(to + (usize(first) << 3), from + (usize(first) << 3), usize(end - first) << 3)
}

/* @inline */ function gatherAs<T>(to: usize, from: usize, index: usize, first: i32, end: i32): void {
  for (let i = first; i < end; i++) {
    store<T>(to + usize(i) * sizeof<T>(), load<T>(from + usize(integer(index, i)) * sizeof<T>()))
  }
}

/** to[i] = from[index[i]], for items of 1, 2, 4 or 8 bytes. */
export function gather(to: usize, from: usize, index: usize, bytes: i32, first: i32, end: i32): void {
  if (bytes === 8) gatherAs<u64>(to, from, index, first, end)
  else if (bytes === 4) gatherAs<u32>(to, from, index, first, end)
  else if (bytes === 2) gatherAs<u16>(to, from, index, first, end)
  else gatherAs<u8>(to, from, index, first, end)
}

/** to[index[i]] = from[i] */
export function scatter(to: usize, from: usize, index: usize, first: i32, end: i32): void {
  for (let i = first; i < end; i++) setFloat(to, integer(index, i), float(from, i))
}

/** to = a + factor b. `to` may be either of the others. */
export function addScaled(to: usize, a: usize, factor: f64, b: usize, first: i32, end: i32): void {
  const factors = f64x2.splat(factor)
  let i = first
  for (; i + 1 < end; i += 2) {
    v128.store(to + (usize(i) << 3), f64x2.add(floats(a, i), f64x2.mul(factors, floats(b, i))))
  }
  if (i < end) setFloat(to, i, float(a, i) + factor * float(b, i))
}

/** Σ a b */
export function dot(a: usize, b: usize, first: i32, end: i32): f64 {
  let sums = f64x2.splat(0)
  let i = first
  for (; i + 1 < end; i += 2) sums = f64x2.add(sums, f64x2.mul(floats(a, i), floats(b, i)))
  return laneSum(sums) + (i < end ? float(a, i) * float(b, i) : 0)
}

/** The largest finite item, or `least` if that is larger. */
export function largest(a: usize, least: f64, first: i32, end: i32): f64 {
  let best = least
  for (let i = first; i < end; i++) {
    const value = float(a, i)
    if (value > best && value < Infinity) best = value
  }
  return best
}

/** The smallest item, or `most` if that is smaller. */
export function smallest(a: usize, most: f64, first: i32, end: i32): f64 {
  let best = most
  for (let i = first; i < end; i++) if (float(a, i) < best) best = float(a, i)
  return best
}

/** The index of the first item that is NaN or infinite, or `end`. */
export function firstNotFinite(a: usize, first: i32, end: i32): i32 {
  let i = first
  while (i + 1 < end && !v128.any_true(f64x2.sub(floats(a, i), floats(a, i)))) i += 2
  while (i < end && abs(float(a, i)) < Infinity) i++
  return i
}

/** The index of the first item in which two arrays differ, or `end`. */
export function firstDifferent(a: usize, b: usize, first: i32, end: i32): i32 {
  let i = first
  while (i < end && float(a, i) === float(b, i)) i++
  return i
}

/** Moves coordinates by whole periods into [min, max). */
export function wrap(x: usize, min: f64, max: f64, first: i32, end: i32): void {
  for (let i = first; i < end; i++) {
    const value = float(x, i)
    if (value >= min && value < max) continue
    const moved = value - (max - min) * floor((value - min) / (max - min))
    setFloat(x, i, moved >= max || moved < min ? min : moved)
  }
}

/** Mirrors coordinates into [min, max]. Returns the farthest that one lay outside. */
export function reflect(x: usize, min: f64, max: f64, first: i32, end: i32): f64 {
  const period = 2 * (max - min)
  let farthest: f64 = 0
  for (let i = first; i < end; i++) {
    const value = float(x, i)
    if (value >= min && value <= max) continue
    farthest = Math.max(farthest, Math.max(min - value, value - max))
    setFloat(x, i, Math.min(max, min + abs(value - min - period * nearest((value - min) / period))))
  }
  return farthest
}
