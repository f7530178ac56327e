import { advect, box, dcpse, evolve, field, lattice, neighbors, remesh, Volume } from 'corpuscle'
import { expect, test } from 'vitest'
import {
  cos,
  errorOf,
  exp,
  largest,
  layoutOf,
  orderOf,
  PI,
  positionsOf,
  simulate,
  sin,
  unitBox,
  valuesOf,
} from '../particles.ts'

const wide = (dimension) => box({ min: Array(dimension).fill(-9), max: Array(dimension).fill(9) })

test.each([
  ['expressions', { velocity: ['-w * t * y', 'w * t * x', 'cos(t)'], params: { w: 2 } }],
  ['one function', { velocity: (x, y, _z, t) => [-2 * t * y, 2 * t * x, cos(t)] }],
  ['a mix', { velocity: [(_x, y, _z, t) => -2 * t * y, '2 * t * x', (_x, _y, _z, t) => cos(t)] }],
])('a path is of fourth order with %s', (_, options) => {
  const error = (steps) => {
    const sim = simulate({
      domain: wide(3),
      particles: layoutOf([[1, 0, 0]], 3, { spacing: 1 }),
      dt: 1 / steps,
      systems: [advect(options)],
    })
    sim.runUntil(1)
    expect(valuesOf(sim, Volume)).toEqual([1])
    return largest(positionsOf(sim)[0].map((x, axis) => x - [cos(1), sin(1), sin(1)][axis]))
  }
  expect(orderOf(error, 10)).toBeCloseTo(4, 0.5)
})

test('particles carry their own velocities, unless the field is interpolated', () => {
  function moved(interpolate) {
    const systems = [advect({ velocity: [field('u')], interpolate })]
    const sim = simulate({
      domain: box({ min: [-1], max: [1] }),
      particles: lattice({ spacing: 0.1 }),
      fields: { u: '-x', start: 'x' },
      dt: 0.1,
      systems,
    })
    sim.step()
    return sim
  }
  expect(errorOf(moved(false), 'start', (x) => x / 0.9)).toBeLessThan(1e-14)
  expect(errorOf(moved(true), 'start', (x) => x / exp(-0.1))).toBeLessThan(1e-6)
})

test.each([
  ['expressions', ['-x^3', '-y']],
  ['a function', (x, y) => [-(x ** 3), -y]],
])('volumes follow a compressible flow of %s', (_, velocity) => {
  const error = (steps) => {
    const sim = simulate({
      domain: wide(2),
      particles: layoutOf([[1, 1]], 2, { spacing: 1 }),
      dt: 1 / steps,
      systems: [advect({ velocity })],
    })
    sim.runUntil(1)
    return errorOf(sim, Volume, () => 3 ** -1.5 * exp(-1))
  }
  expect(error(40)).toBeLessThan(1e-4)
  expect(orderOf(error, 20)).toBeGreaterThan(1.8)
})

test('volumes follow a velocity field, unless the flow is said to be incompressible', () => {
  function volumes(incompressible) {
    const systems = [neighbors(), dcpse(), advect({ velocity: ['u'], incompressible })]
    const sim = simulate({
      domain: unitBox(1),
      particles: lattice({ spacing: 0.05 }),
      fields: { u: '0.5 - x' },
      dt: 0.002,
      systems,
    })
    sim.runUntil(0.2)
    return valuesOf(sim, Volume).map((volume) => volume / 0.05)
  }
  expect(largest(volumes(false).map((share) => share - 0.8))).toBeLessThan(1e-3)
  expect(volumes(true)).toEqual(Array(20).fill(1))
})

test('a velocity is asked for only within a period', () => {
  const table = [1, 1, 1, 1]
  const systems = [advect({ velocity: [(x) => table[Math.floor(4 * x)]] })]
  const sim = simulate({ domain: unitBox(1, true), particles: layoutOf([[0.9]], 1), dt: 0.3, systems })
  sim.runUntil(2.4)
  expect(positionsOf(sim)[0][0]).toBeCloseTo(0.3, 12)
})

test('a particle bounces off a wall, with a warning', () => {
  const sim = simulate({
    domain: unitBox(1),
    particles: layoutOf([[0.9]], 1, { spacing: 0.1 }),
    dt: 0.3,
    systems: [advect({ velocity: [1] })],
  })
  sim.step()
  expect(positionsOf(sim)[0][0]).toBeCloseTo(0.8, 12)
  expect(sim.warnings).toEqual([expect.stringMatching(/into a wall/)])
})

test.each([
  ['without', []],
  ['with', [remesh({ every: 5 })]],
])("Burgers' equation, %s remeshing, meets the Cole-Hopf solution", (_, more) => {
  const exact = (x, t) => {
    const decay = exp(-0.02 * 4 * PI * PI * t)
    return (0.08 * PI * decay * sin(2 * PI * x)) / (1.3 + decay * cos(2 * PI * x))
  }
  const error = (n) => {
    const systems = [neighbors(), dcpse(), evolve('dt(u) = 0.02 * lap(u)'), advect({ velocity: ['u'] }), ...more]
    const sim = simulate({
      domain: unitBox(1, true),
      particles: lattice({ spacing: 1 / n }),
      fields: { u: exact },
      dt: 16 / n ** 2,
      systems,
    })
    sim.runUntil(0.5)
    return errorOf(sim, 'u', (x) => exact(x, 0.5))
  }
  expect(orderOf(error, 32)).toBeGreaterThan(1.7)
})
