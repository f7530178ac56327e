import { float, setFloat } from './access'

/** The state of xoshiro256++: Blackman & Vigna (2021). */
/* @unmanaged */ export class Stream {
  a: u64
  b: u64
  c: u64
  d: u64
}

/* @inline */ export function bits(stream: Stream): u64 {
  const a = stream.a
  const b = stream.b
  const c = stream.c ^ a
  const d = stream.d ^ b
  const result = rotl<u64>(a + stream.d, 23) + a
  stream.a = a ^ d
  stream.b = b ^ c
  stream.c = c ^ (b << 17)
  stream.d = rotl<u64>(d, 45)
  return result
}

/** The top 53 bits as a number in [0, 1). */
/* @inline */ export function unit(word: u64): f64 {
  return f64(i64(word >> 11)) * (1.0 / f64(u64(1) << 53))
}

/* @inline */ export function uniform(stream: Stream): f64 {
  return unit(bits(stream))
}

/* @inline */ function word(high: u32, low: u32): u64 {
  return (u64(high) << 32) | u64(low)
}

/** The output function of SplitMix64, a bijection that spreads every input bit over the whole word. */
function scramble(value: u64): u64 {
  let z = (value ^ (value >> 30)) * word(0xbf58476d, 0x1ce4e5b9)
  z = (z ^ (z >> 27)) * word(0x94d049bb, 0x133111eb)
  return z ^ (z >> 31)
}

/** Starts the stream of one run from a 256-bit key. */
export function seedStream(stream: usize, key: usize, run: f64): void {
  const salt = scramble(u64(run) + word(0x9e3779b9, 0x7f4a7c15))
  for (let i: usize = 0; i < 32; i += 8) store<u64>(stream + i, scramble(load<u64>(key + i) ^ salt))
}

// A ziggurat of 256 layers of equal area under exp(-x): Marsaglia & Tsang (2000).
const TAIL: f64 = 7.69711747013105
const AREA: f64 = 3.949659822581557e-3
const EDGES = memory.data(257 * 8, 16)
const HEIGHTS = memory.data(257 * 8, 16)

setFloat(EDGES, 0, AREA * Math.exp(TAIL))
setFloat(EDGES, 1, TAIL)
for (let i = 1; i < 255; i++) setFloat(EDGES, i + 1, -Math.log(AREA / float(EDGES, i) + Math.exp(-float(EDGES, i))))
for (let i = 0; i <= 256; i++) setFloat(HEIGHTS, i, Math.exp(-float(EDGES, i)))

/** The address of the layers' right edges, for generated kernels that take the first try themselves. */
export function zigguratEdges(): usize {
  return EDGES
}

/** Finishes a draw whose first try, `x` in `layer`, fell outside the layer's core. */
export function finishExponential(address: usize, firstLayer: i32, firstX: f64): f64 {
  const stream = changetype<Stream>(address)
  let layer = firstLayer
  let x = firstX
  do {
    if (layer === 0) return TAIL - Math.log(1 - uniform(stream))
    const low = float(HEIGHTS, layer)
    if (low + uniform(stream) * (float(HEIGHTS, layer + 1) - low) < Math.exp(-x)) break
    const drawn = bits(stream)
    layer = i32(drawn & 255)
    x = unit(drawn) * float(EDGES, layer)
  } while (x >= float(EDGES, layer + 1))
  return x
}

/* @inline */ export function exponential(stream: Stream): f64 {
  const drawn = bits(stream)
  const layer = i32(drawn & 255)
  const x = unit(drawn) * float(EDGES, layer)
  return x < float(EDGES, layer + 1) ? x : finishExponential(changetype<usize>(stream), layer, x)
}

export function drawExponential(stream: usize): f64 {
  return exponential(changetype<Stream>(stream))
}

export function fillUniform(stream: usize, out: usize, count: i32): void {
  for (let i = 0; i < count; i++) setFloat(out, i, uniform(changetype<Stream>(stream)))
}

/** Standard normal variates by Marsaglia's polar method. An odd count writes one item more. */
export function fillNormal(address: usize, out: usize, count: i32): void {
  const stream = changetype<Stream>(address)
  for (let i = 0; i < count; ) {
    const u = 2 * uniform(stream) - 1
    const v = 2 * uniform(stream) - 1
    const s = u * u + v * v
    if (s >= 1 || s === 0) continue
    const scale = sqrt((-2 * Math.log(s)) / s)
    setFloat(out, i++, u * scale)
    setFloat(out, i++, v * scale)
  }
}

/** One standard normal variate, by Marsaglia's polar method. */
export function normal(stream: Stream): f64 {
  let u: f64
  let s: f64
  do {
    u = 2 * uniform(stream) - 1
    const v = 2 * uniform(stream) - 1
    s = u * u + v * v
  } while (s >= 1 || s === 0)
  return u * sqrt((-2 * Math.log(s)) / s)
}

/** ln(mean^k e^-mean / k!), arranged so that nothing large cancels. */
function logPoissonMass(k: f64, mean: f64): f64 {
  if (k < 16) {
    let ratio: f64 = 1
    for (let i: f64 = 1; i <= k; i++) ratio *= mean / i
    return Math.log(ratio) - mean
  }
  const stirling = (1.0 / 12 - (1.0 / 360 - 1.0 / (1260 * k * k)) / (k * k)) / k
  return k - mean - k * Math.log1p((k - mean) / mean) - 0.5 * Math.log(2 * Math.PI * k) - stirling
}

/** A Poisson variate: by inversion for a small mean, and else by the transformed rejection of Hörmann (1993). */
export function poisson(stream: Stream, mean: f64): f64 {
  if (mean < 10) {
    let left = uniform(stream)
    if (left < 1 - mean) return 0
    let k: f64 = 0
    for (let mass = Math.exp(-mean); left >= mass && mass > 0; mass *= mean / k) {
      left -= mass
      k++
    }
    return k
  }
  const b = 0.931 + 2.53 * sqrt(mean)
  const a = 0.02483 * b - 0.059
  while (true) {
    const u = uniform(stream) - 0.5
    const v = uniform(stream)
    const margin = 0.5 - abs(u)
    const k = floor(((2 * a) / margin + b) * u + mean + 0.43)
    if (margin >= 0.07 && v <= 0.9277 - 3.6224 / (b - 2)) return k
    if (k < 0 || (margin < 0.013 && v >= margin)) continue
    const hat = (1.1239 + 1.1328 / (b - 3.4)) / (a / (margin * margin) + b)
    if (Math.log(v * hat) <= logPoissonMass(k, mean)) return k
  }
}
