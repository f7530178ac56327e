import { advect, box, dcpse, evolve, field, lattice, neighbors, Position, Spacing, system, Volume } from 'corpuscle'
import { describe, expect, test } from 'vitest'
import {
  cos,
  errorOf,
  exp,
  layoutOf,
  orderOf,
  PI,
  positionsOf,
  randomPoints,
  simulate,
  sin,
  solved,
  sqrt,
  sum,
  unitBox,
  valuesOf,
} from '../particles.ts'

describe('in time', () => {
  test.each([
    ['euler', 1],
    ['leapfrog', 2],
    ['rk2', 2],
    ['rk4', 4],
  ])('%s is of order %i for coupled, forced, nonlinear equations', (method, order) => {
    const equations = ['e = u^2 + v^2', 'dt(u) = 2 * t * v * e', 'dt(v) = -2 * t * u']
    const error = (steps) => {
      const sim = solved(equations, { fields: { u: 0, v: 1 }, until: 1, dt: 1 / steps, method })
      return Math.hypot(
        errorOf(sim, 'u', () => sin(1)),
        errorOf(sim, 'v', () => cos(1)),
      )
    }
    expect(orderOf(error, 40)).toBeCloseTo(order, 0.6)
  })

  test('leapfrog starts afresh after a short step or a change from outside', () => {
    const sim = solved('dt(u) = v; dt(v) = -u', { fields: { u: 0, v: 1 }, until: 0.503, dt: 0.01, method: 'leapfrog' })
    sim.runUntil(1)
    for (const name of ['u', 'v']) sim.particles.write(field(name))[1] *= 2
    sim.runUntil(2.01)
    expect(errorOf(sim, 'u', () => 2 * sin(2.01))).toBeLessThan(1e-4)
  })

  test('assignments hold at the end of the step, in their order', () => {
    const sim = solved('a = u + t; b = 2 * a; dt(u) = 1', { fields: { u: 0 }, until: 1 })
    expect(valuesOf(sim, 'b')[0]).toBeCloseTo(4, 12)
  })

  test.each(['euler', 'rk2', 'rk4'])('%s takes substeps far past the stability limit', (method) => {
    const options = { n: 32, fields: { u: 'sin(2 * pi * x) + 0.1 * sin(32 * pi * x)' }, until: 0.04, dt: 0.02, method }
    const exact = (x) => exp(-4 * PI * PI * 0.04) * sin(2 * PI * x)
    expect(errorOf(solved('dt(u) = lap(u)', options), 'u', exact)).toBeLessThan(0.01)
    expect(errorOf(solved('dt(u) = lap(u)', { ...options, substeps: 2 }), 'u', exact)).toBeGreaterThan(1)
  })

  test('substeps follow a stiff reaction, and a diffusivity that grows within the step', () => {
    expect(errorOf(solved('dt(u) = 1000 * (1 - u^3)', { fields: { u: 3 }, until: 1 }), 'u', () => 1)).toBeLessThan(1e-3)
    const sim = solved('dt(u) = D * lap(u); dt(D) = 1', {
      n: 32,
      fields: { u: 'sin(2 * pi * x)', D: 0.1 },
      until: 0.2,
      dt: 0.2,
    })
    expect(errorOf(sim, 'u', (x) => exp(-4 * PI * PI * 0.04) * sin(2 * PI * x))).toBeLessThan(0.01)
  })

  test('a wave of two fields takes steps like h, not h²', () => {
    const error = (n) => {
      const sim = solved('dt(u) = v; dt(v) = lap(u)', {
        n,
        domain: unitBox(2),
        fields: { u: 'cos(pi * x) * cos(pi * y)', v: 0 },
        until: 1,
      })
      return errorOf(sim, 'u', (x, y) => cos(PI * x) * cos(PI * y) * cos(PI * sqrt(2)))
    }
    expect(orderOf(error, 12)).toBeCloseTo(2, 0.5)
    // Steps like h² would be more than the million that are allowed.
    const fine = solved('dt(u) = v; dt(v) = lap(u)', {
      n: 1e4,
      fields: { u: 'sin(2 * pi * x)', v: 0 },
      until: 0.02,
      dt: 0.02,
    })
    expect(errorOf(fine, 'u', (x) => sin(2 * PI * x) * cos(0.04 * PI))).toBeLessThan(1e-7)
  })
})

describe('in space', () => {
  const k = 2 * PI
  // With u = 2 + sin(k x) and v = cos(k y).
  test.each([
    ['dx(u^2 * v)', (u, ux, _, v) => 2 * u * ux * v],
    ['dy(dx(u * v))', (_u, ux, _uxx, _v, vy) => ux * vy],
    ['lap(ln(u))', (u, ux, uxx) => uxx / u - (ux / u) ** 2],
    ['lap(u * v)', (u, _, uxx, v) => uxx * v - k * k * u * v],
    ['dx(u * dx(u) + v * u)', (u, ux, uxx, v) => ux * ux + u * uxx + v * ux],
    ['dx(-dx(u) / u)', (u, ux, uxx) => (ux / u) ** 2 - uxx / u],
    ['dx(dx(u)^3)', (_, ux, uxx) => 3 * ux * ux * uxx],
    ['dy(dx(u * v * dx(u)))', (u, ux, uxx, _, vy) => (ux * ux + u * uxx) * vy],
    ['lap(lap(u) + v)', (_u, _ux, uxx, v) => -k * k * (uxx + v)],
  ])('%s converges at the order of dcpse', (formula, exact) => {
    const error = (n) => {
      const sim = solved(`g = ${formula}`, {
        n,
        order: 4,
        domain: unitBox(2, true),
        fields: { u: '2 + sin(2 * pi * x)', v: 'cos(2 * pi * y)' },
        until: 1,
        dt: 1,
      })
      return errorOf(sim, 'g', (x, y) =>
        exact(2 + sin(k * x), k * cos(k * x), -k * k * sin(k * x), cos(k * y), -k * sin(k * y)),
      )
    }
    expect(orderOf(error, 40)).toBeGreaterThan(3.5)
  })

  test("Fisher's front keeps its shape and speed", () => {
    const front = (x, t) => (1 + exp((x - (5 * t) / sqrt(6)) / sqrt(6))) ** -2
    const error = (n) =>
      errorOf(
        solved('dt(u) = lap(u) + u * (1 - u)', {
          n,
          domain: box({ min: [-40], max: [40] }),
          fields: { u: front },
          until: 4,
          dt: 0.1,
        }),
        'u',
        (x) => front(x, 4),
      )
    expect(orderOf(error, 2)).toBeCloseTo(2, 0.7)
  })

  test.each([
    [1, 60, 2],
    [2, 30, 2],
    [2, 30, 4],
    [3, 12, 2],
  ])('diffusion on a random cloud in %iD, %i a side, order %i, is stable and right', (dimension, n, order) => {
    const mode = (...at) => at.slice(0, dimension).reduce((product, x) => product * cos(PI * x), 1)
    for (const seed of [1, 2]) {
      const particles = layoutOf(randomPoints(n ** dimension, dimension, seed), dimension)
      const sim = solved('dt(u) = lap(u)', {
        domain: unitBox(dimension),
        particles,
        order,
        fields: { u: mode },
        until: 0.1 / dimension,
      })
      // The error on a lattice is about 3 h².
      expect(errorOf(sim, 'u', (...at) => exp(-0.1 * PI * PI) * mode(...at))).toBeLessThan(15 / n ** 2)
      expect(sim.warnings).toEqual([])
    }
  })

  test('diffusion stays right on particles that a cellular flow strains without remeshing', () => {
    // A function of the stream function is carried into itself, and this one is an eigenfunction too.
    const flow = advect({ velocity: ['sin(pi * x) * cos(pi * y)', '-cos(pi * x) * sin(pi * y)'] })
    const systems = [neighbors(), dcpse(), evolve('dt(u) = 0.01 * lap(u)', { boundary: { all: 'u = 0' } }), flow]
    const sim = simulate({
      domain: unitBox(2),
      particles: lattice({ spacing: 1 / 32 }),
      fields: { u: 'sin(pi * x) * sin(pi * y)' },
      dt: 0.02,
      systems,
    })
    sim.runUntil(1)
    expect(errorOf(sim, 'u', (x, y) => exp(-0.02 * PI * PI) * sin(PI * x) * sin(PI * y))).toBeLessThan(0.003)
  })

  test('particles that a system spawns join in', () => {
    const Heat = field('u')
    const exact = (x, t) => exp(-0.01 * k * k * t) * sin(k * x)
    const spawner = system({
      name: 'spawner',
      run({ particles, random, time }, dt) {
        const [x, y] = [random.uniform(), random.uniform()]
        particles.spawn(1, [Position, { x, y }], [Heat, exact(x, time + dt)])
      },
    })
    const sim = simulate({
      domain: unitBox(2, true),
      particles: lattice({ spacing: 0.05 }),
      fields: { u: (x) => exact(x, 0) },
      dt: 0.01,
      systems: [neighbors(), dcpse(), evolve('dt(u) = 0.01 * lap(u)'), spawner],
    })
    sim.runUntil(1)
    expect([sim.particles.count, Math.min(...valuesOf(sim, Spacing), ...valuesOf(sim, Volume))]).toEqual([500, 0])
    expect(errorOf(sim, 'u', (x) => exact(x, 1))).toBeLessThan(0.02)
  })

  test('a cloud that stops short of the walls gets a warning', () => {
    const particles = layoutOf(
      randomPoints(100, 2, 1, (u) => u / 4 + 0.4),
      2,
    )
    const sim = solved('dt(u) = lap(u)', { domain: unitBox(2), particles, fields: { u: 0 }, until: 1e-4 })
    expect(sim.warnings).toEqual([expect.stringMatching(/particle \d+ at .* on one side.* Fill the domain/)])
  })
})

test('a Turing pattern on jittered particles grows at the rate of linear theory', () => {
  // For the mode cos(2 pi x) the Jacobian is [[1 - 0.5, -1], [2, -1.5 - 5.5]].
  const growth = (-6.5 + sqrt(6.5 ** 2 + 4 * 1.5)) / 2
  const equations = ['dt(u) = 0.5 / k^2 * lap(u) + u - u^3 - v', 'dt(v) = 5.5 / k^2 * lap(v) + 2 * u - 1.5 * v']
  const fields = { u: '1e-4 * cos(k * x)', v: `${0.5 - growth} * u` }
  const particles = lattice({ spacing: 1 / 24, jitter: 0.4 })
  const sim = solved(equations, {
    domain: unitBox(2, true),
    particles,
    order: 4,
    fields,
    params: { k: 2 * PI },
    until: 2,
  })
  const amplitude = (2 * sum(positionsOf(sim).map(([x], i) => valuesOf(sim, 'u')[i] * cos(2 * PI * x)))) / 576
  expect(amplitude / 1e-4 / exp(2 * growth)).toBeCloseTo(1, 1.5)
})
