import { float, setFloat } from './access'
import { bits, exponential, Stream, uniform } from './random'

// A ziggurat of 256 layers of equal area under exp(-x² / 2): Marsaglia & Tsang (2000). A try takes 32 bits, of which
// 8 pick the layer and 24 the place in it.

const TAIL: f64 = 3.654152885361009
const AREA: f64 = 4.92867323399e-3
const EDGES = memory.data(257 * 8, 16)
const HEIGHTS = memory.data(257 * 8, 16)

/* @inline */ function bell(x: f64): f64 {
  return Math.exp(-0.5 * x * x)
}

setFloat(EDGES, 0, AREA / bell(TAIL))
setFloat(EDGES, 1, TAIL)
for (let i = 1; i < 255; i++)
  setFloat(EDGES, i + 1, sqrt(-2 * Math.log(AREA / float(EDGES, i) + bell(float(EDGES, i)))))
for (let i = 0; i <= 256; i++) setFloat(HEIGHTS, i, bell(float(EDGES, i)))

/* @inline */ function placeOf(word: i32): f64 {
  return (f64((word >> 7) | 1) / f64(1 << 24)) * float(EDGES, word & 255)
}

/* @inline */ function isInCore(word: i32, x: f64): bool {
  return abs(x) < float(EDGES + 8, word & 255)
}

/** Finishes a draw whose first try fell outside its layer's core. */
function finish(stream: Stream, firstWord: i32): f64 {
  let word = firstWord
  let x = placeOf(word)
  do {
    const layer = word & 255
    if (layer === 0) {
      let beyond: f64
      do beyond = exponential(stream) / TAIL
      while (2 * exponential(stream) < beyond * beyond)
      return copysign(TAIL + beyond, x)
    }
    const low = float(HEIGHTS, layer)
    if (low + uniform(stream) * (float(HEIGHTS, layer + 1) - low) < bell(x)) break
    word = i32(bits(stream))
    x = placeOf(word)
  } while (!isInCore(word, x))
  return x
}

/**
 * Standard normal variates with 24 bits each. `scratch` takes `count` + 1 integers, and an odd count writes one item
 * more. The few draws that need more than one try are finished afterwards, so that the first loop calls nothing.
 */
export function fillRoughNormal(address: usize, out: usize, scratch: usize, count: i32): void {
  const stream = changetype<Stream>(address)
  let a = stream.a
  let b = stream.b
  let c = stream.c
  let d = stream.d
  let unfinished = scratch
  const ones = i32x4.splat(1)
  const scale = f64x2.splat(1.0 / f64(1 << 24))
  for (let at = out, end = out + (usize(count) << 3); at < end; at += 16) {
    const drawn = rotl<u64>(a + d, 23) + a
    const shifted = b << 17
    c ^= a
    d ^= b
    b ^= c
    a ^= d
    c ^= shifted
    d = rotl<u64>(d, 45)
    // Each load fetches a layer's edge together with the edge of its core.
    const one = v128.load(EDGES + (usize(drawn & 255) << 3))
    const other = v128.load(EDGES + (usize((drawn >> 32) & 255) << 3))
    const places = f64x2.convert_low_i32x4_s(v128.or(i32x4.shr_s(i64x2.splat(drawn), 7), ones))
    const x = f64x2.mul(f64x2.mul(places, scale), v128.shuffle<f64>(one, other, 0, 2))
    v128.store(at, x)
    const outside = i64x2.bitmask(f64x2.ge(f64x2.abs(x), v128.shuffle<f64>(one, other, 1, 3)))
    if (outside === 0) continue
    if (outside & 1) unfinished = putOff(i32(drawn), at, unfinished)
    if (outside & 2) unfinished = putOff(i32(drawn >> 32), at + 8, unfinished)
  }
  stream.a = a
  stream.b = b
  stream.c = c
  stream.d = d
  for (let next = scratch; next < unfinished; next += 4) {
    const at = load<usize>(next)
    store<f64>(at, finish(stream, load<i32>(at)))
  }
}

/** Leaves the word in the variate's place, and notes where. Returns the end of the notes. */
/* @inline */ function putOff(word: i32, at: usize, unfinished: usize): usize {
  store<i32>(at, word)
  store<usize>(unfinished, at)
  return unfinished + 4
}
