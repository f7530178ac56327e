import { box, lattice } from 'corpuscle'
import { describe, expect, test } from 'vitest'
import {
  abs,
  cos,
  errorOf,
  exp,
  largest,
  layoutOf,
  orderOf,
  PI,
  randomPoints,
  sin,
  solved,
  sum,
  unitBox,
  valuesOf,
} from '../particles.ts'

describe('walls', () => {
  const ROOT = 0.8603335890193798 // of k tan k = 1
  describe.each([1, 2, 3])('in %iD', (dimension) => {
    const highSides = (condition) =>
      Object.fromEntries(['right', 'top', 'front'].slice(0, dimension).map((side) => [side, condition]))
    const mode = (shape, k) => (at, t) => at.reduce((product, x) => product * shape(k * x) * exp(-k * k * t), 1)
    const total = ['x', 'y', 'z'].slice(0, dimension).join(' + ')
    const rising = `exp(${total} + ${dimension} * t)`
    const n = [0, 16, 12, 6][dimension]

    test.each([
      ['no flux', {}, mode(cos, PI)],
      ['zero', { all: 'u = 0' }, mode(sin, PI)],
      ['zero on half of them', highSides('u = 0'), mode(cos, PI / 2)],
      ['Robin', highSides('dn(u) + u = 0'), mode(cos, ROOT)],
      ['a value that varies', { all: `u = ${rising}` }, (at, t) => exp(sum(at) + dimension * t)],
      [
        'a flux that varies',
        { all: `dn(u) = -${rising}`, ...highSides(`dn(u) = ${rising}`) },
        (at, t) => exp(sum(at) + dimension * t),
      ],
    ])('%s: second order, corners included', (_, boundary, exact) => {
      const error = (m, jitter = 0) => {
        const fields = { u: (...at) => exact(at.slice(0, dimension), 0) }
        const sim = solved('dt(u) = lap(u)', {
          domain: unitBox(dimension),
          particles: lattice({ spacing: 1 / m, jitter }),
          fields,
          boundary,
          until: 0.03,
        })
        return errorOf(sim, 'u', (...at) => exact(at, 0.03))
      }
      const coarse = error(n)
      expect(Math.log2(coarse / error(2 * n))).toBeGreaterThan(1.6)
      expect(error(2 * n, 0.3)).toBeLessThan(coarse)
    })
  })

  test('a fixed value reaches particles that lie on the wall', () => {
    const particles = layoutOf(
      Array.from({ length: 21 }, (_, i) => [i / 20]),
      1,
    )
    const sim = solved('dt(u) = lap(u)', {
      domain: unitBox(1),
      particles,
      fields: { u: 0 },
      boundary: { left: 'u = a', right: 'u = 3' },
      params: { a: 1 },
      until: 2,
    })
    expect(errorOf(sim, 'u', (x) => 1 + 2 * x)).toBeLessThan(1e-6)
  })

  test.each([
    ['dt(u) = dx(x * dx(u))', { left: 'u = 0', right: 'dn(u) = 0.5' }, Math.log],
    ['q = -x * dx(u); dt(u) = -dx(q)', { left: 'dn(u) + u = -1', right: 'u = ln(2)' }, Math.log],
    ['dt(u) = lap(u^2)', { left: 'u = 1', right: 'dn(u) = 0.5 / sqrt(2)' }, Math.sqrt],
  ])('%s keeps its steady state to second order', (equations, boundary, exact) => {
    const error = (n) =>
      errorOf(
        solved(equations, {
          n,
          domain: box({ min: [1], max: [2] }),
          fields: { u: (x) => exact(x) },
          boundary,
          until: 0.5,
        }),
        'u',
        exact,
      )
    expect(orderOf(error, 16)).toBeGreaterThan(1.8)
  })

  test.each(['D', '(1 + 9 * (x > 0.5))'])('heat crosses two layers with the conductivity %s', (D) => {
    const fields = { u: 'x', D: '1 + 9 * (x > 0.5)' }
    const sim = solved(`dt(u) = dx(${D} * dx(u))`, {
      n: 40,
      domain: unitBox(1),
      fields,
      boundary: { left: 'u = 0', right: 'u = 1' },
      until: 0.2,
    })
    // The jump is smeared over about one spacing, on a slope of 20 / 11.
    expect(errorOf(sim, 'u', (x) => (x < 0.5 ? 20 * x : 9 + 2 * x) / 11)).toBeLessThan(20 / 11 / 40)
  })
})

describe.each([true, false])('mass stays on a lattice where periodic is %s', (periodic) => {
  test.each([
    'dt(u) = lap(u)',
    'dt(u) = lap(u^3)',
    'dt(u) = dx((1 + x * v) * dx(u)) + dy(u * dy(u))',
    'p = -u * dx(u); q = -dy(u); dt(u) = -dx(p) - dy(q)',
    'dt(u) = lap(u) - dx(u * dx(v)) - dy(u * dy(v)); dt(v) = lap(v) + u - v',
    'mu = u^3 - u - 0.01 * lap(u); dt(u) = lap(mu)',
    'dt(u) = lap(u^3 - u - 0.01 * lap(u))',
  ])('%s', (equations) => {
    const [u, v] = [1, 2].map((seed) => randomPoints(144, 1, seed).flat())
    const sim = solved(equations, { n: 12, domain: unitBox(2, periodic), fields: { u, v }, until: 0.01 })
    expect(abs(sim.integral('u') - sum(u) / 144)).toBeLessThan(1e-12)
    expect(largest(valuesOf(sim, 'u').map((value, i) => value - u[i]))).toBeGreaterThan(0.1)
  })
})
