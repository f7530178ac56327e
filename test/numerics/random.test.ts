import { expect, test } from 'vitest'
import { Module } from '../../src/kernels/emitter/module.ts'
import { inlineStream } from '../../src/kernels/emitter/random.ts'
import { Random } from '../../src/numerics/random.ts'
import { erf } from '../../src/numerics/special.ts'
import { abs, exp, largest, range, sqrt, sum, testMemory } from '../particles.ts'

const stream = (seed: string | number = 1, run = 0, name = 'a', memory = testMemory()) =>
  new Random(memory, name).restart(seed, run)
const draw = (random, kind, count) => Float64Array.from({ length: count }, () => random[kind]())

/** Blackman & Vigna (2021), Fig. 4. */
function xoshiro([a, b, c, d]: bigint[]) {
  const word = (value) => BigInt.asUintN(64, value)
  const rotated = (value, by) => word(value << by) | (value >> (64n - by))
  return () => {
    const result = word(rotated(word(a + d), 23n) + a)
    const shifted = word(b << 17n)
    c ^= a
    d ^= b
    b ^= c
    a ^= d
    c ^= shifted
    d = rotated(d, 45n)
    return result
  }
}

test('uniform numbers are the top 53 bits of xoshiro256++', () => {
  const random = stream()
  const next = xoshiro([...new BigUint64Array(random.state.buffer, random.state.byteOffset, 4)])
  expect([...draw(random, 'uniform', 1000)]).toEqual(range(1000).map(() => Number(next() >> 11n) / 2 ** 53))
})

test.each(['uniform', 'exponential'])('a generated kernel draws the same %s numbers', (kind) => {
  const memory = testMemory()
  const emit = () =>
    new Module().function('fill', { state: 'i32', edges: 'i32', out: 'i32' }, (body, { state, edges, out }) => {
      const inline = inlineStream(body, state, edges)
      body.for(0, 2048, 1, (i) => body.store(out.at(i, 8), inline[kind]()))
      inline.save()
    })
  const { finishExponential, zigguratEdges } = memory.kernels
  const [random, plain, out] = [stream(1, 0, 'a', memory), stream(), memory.allocate(Float64Array, 2048)]
  const { fill } = memory.generated(`test ${kind}`, emit, { finishExponential })
  fill(random.state.byteOffset, zigguratEdges(), out.byteOffset)
  expect(out).toEqual(draw(plain, kind, 2048))
  expect(random.uniform()).toBe(plain.uniform())
})

test.each([
  ['uniform', (x) => x],
  ['normal', (x) => (1 + erf(x / Math.SQRT2)) / 2],
  ['exponential', (x) => 1 - exp(-x)],
])('%s numbers have their distribution', (kind, cumulative) => {
  const n = 100_000
  const gaps = draw(stream(), kind, n)
    .sort()
    .map((x, i) => cumulative(x) - (i + 0.5) / n)
  // Kolmogorov's statistic passes 2.2 once in 10,000.
  expect(largest(gaps) * sqrt(n)).toBeLessThan(2.2)
})

test('the tail beyond the ziggurat is exponential too', () => {
  const random = stream()
  const tail: number[] = []
  for (let i = 0; i < 2e6; i++) {
    const x = random.exponential()
    if (x > 8) tail.push(x - 8)
  }
  const expected = 2e6 * exp(-8)
  expect(abs(tail.length - expected)).toBeLessThan(4 * sqrt(expected))
  expect(abs(sum(tail) / tail.length - 1)).toBeLessThan(4 / sqrt(expected))
})

test('a seed, run and name fix a stream, and any change gives an unrelated one', () => {
  const n = 10_000
  const keys = [
    [1, 0, 'a'],
    [2, 0, 'a'],
    [1, 1, 'a'],
    [2, 1, 'a'],
    [1, 2 ** 32, 'a'],
    [1, 0, 'b'],
    [11, 0, 'a'],
    [1, 0, '1a'],
  ]
  const memory = testMemory()
  const streams = keys.map(([seed, run, name]) => draw(stream(seed, run, name, memory), 'normal', n))
  for (const [i, a] of streams.entries()) {
    for (const b of streams.slice(0, i)) expect(abs(sum(a.map((x, k) => x * b[k]))) / sqrt(n)).toBeLessThan(4.5)
  }
  const used = stream(5, 3)
  used.normal()
  expect(draw(used.restart('1', 0), 'normal', n)).toEqual(streams[0])
})

test('the first draws of successive runs are evenly spread', () => {
  const random = stream()
  const counts = Array(20).fill(0)
  for (let run = 0; run < 10_000; run++) counts[random.restart(1, run).integer(20)]++
  // Chi-square with 19 degrees of freedom passes 51 once in 10,000.
  expect(sum(counts.map((count) => (count - 500) ** 2 / 500))).toBeLessThan(51)
})
