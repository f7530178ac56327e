import { expect, test, vi } from 'vitest'
import { Module } from '../../src/kernels/emitter/module.ts'
import { gather, literal, pair } from '../../src/kernels/emitter/value.ts'
import { range, testMemory } from '../particles.ts'

let modules = 0
const compile = (parameters, define, { memory = testMemory(), imports = {} } = {}) =>
  memory.generated(`test ${modules++}`, () => new Module().function('f', parameters, define), imports).f

test('integer literals survive at every length of their encoding', () => {
  const memory = testMemory()
  for (const value of range(31).flatMap((k) => [2 ** k, 2 ** k - 1, -(2 ** k), -(2 ** k) - 1])) {
    expect(compile({}, () => literal('i32', value), { memory })()).toBe(value)
    expect(compile({}, () => literal('i64', value * 1024), { memory })()).toBe(BigInt(value * 1024))
  }
})

test('a counted loop runs no times for an empty range, and leaves its counter', () => {
  const f = compile({ from: 'i32', to: 'i32' }, (body, { from, to }) => {
    const total = body.let(literal('i32', 0))
    const stopped = body.for(from, to, 3, (i) => body.increase(total, i))
    return total.mul(100).add(stopped)
  })
  expect([f(1, 9), f(5, 5), f(7, 2)]).toEqual([1210, 5, 7])
})

test('a loop can be left from inside nested branches', () => {
  const collatz = compile({ n: 'i32' }, (body, { n }) => {
    const steps = body.let(literal('i32', 0))
    body.loop((exitIf) => {
      body.if(
        n.binary('and', 1),
        () => {
          exitIf(n.compare('eq', 1))
          body.set(n, n.mul(3).add(1))
        },
        () => body.set(n, n.binary('shr', 1)),
      )
      body.increase(steps, 1)
    })
    return steps
  })
  expect([1, 6, 27].map((n) => collatz(n))).toEqual([0, 8, 111])
})

test('a switch takes each of many cases, or none', () => {
  const f = compile({ i: 'i32' }, (body, { i }) => {
    body.switch(
      i,
      range(200).map((k) => () => body.return(literal('f64', k * k))),
    )
    return literal('f64', -1)
  })
  expect([0, 1, 130, 199, 200, -1].map((i) => f(i))).toEqual([0, 1, 16900, 39601, -1, -1])
})

test('vectors keep their lanes apart', () => {
  const memory = testMemory()
  const a = memory.from(Float64Array, [1, 2, 3, 4, 0, 0, 0, 0])
  const define = (body, { at }) => {
    const picked = body.let(gather(at.add(24), at))
    body.store(at, picked.compare('gt', 2).choose(picked.mul(10), at.load('f64x2', 8)), 32)
    body.store(at, pair(picked.lane(1), picked.lane(0)), 48)
  }
  compile({ at: 'i32' }, define, { memory })(a.byteOffset)
  expect([...a.subarray(4)]).toEqual([40, 3, 1, 4])
})

test('imports are called, and a long sum does not overflow the stack', () => {
  const define = (body, { x }) => range(20_000).reduce((total) => total.add(1), body.call('hypot', 'f64', x, x.add(1)))
  expect(compile({ x: 'f64' }, define, { imports: { hypot: Math.hypot } })(3)).toBe(20_005)
})

test('a module is emitted once for a key, and linked to each memory', () => {
  const emit = vi.fn(() => new Module().function('f', { at: 'i32' }, (_, { at }) => at.load('f64')))
  const read = (value) => {
    const memory = testMemory()
    return memory.generated('test of the cache', emit).f(memory.from(Float64Array, [value]).byteOffset)
  }
  expect([read(1), read(2)]).toEqual([1, 2])
  expect(emit).toHaveBeenCalledTimes(1)
})
