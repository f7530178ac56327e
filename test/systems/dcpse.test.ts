import {
  box,
  dcpse,
  derivative,
  evolve,
  field,
  lattice,
  Neighbors,
  neighbors,
  Position,
  points,
  SimulationError,
} from 'corpuscle'
import { Matrix, solve } from 'ml-matrix'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { Stencils } from '../../src/numerics/fit/stencils.ts'
import {
  abs,
  cos,
  exp,
  gridPoints,
  largest,
  layoutOf,
  orderOf,
  PI,
  positionsOf,
  randomPoints,
  range,
  simulate,
  sin,
  sum,
  unitBox,
} from '../particles.ts'

const operators = (domain, particles, options = {}, radius?) =>
  simulate({ domain, particles, dt: 1, systems: [neighbors({ radius }), dcpse(options)] })

const falling = (n, k) => range(k).reduce((product, i) => product * (n - i), 1)
const monomial = (powers, point) => point.reduce((product, x, axis) => product * x ** powers[axis], 1)
const powersUpTo = (degree, dimension) =>
  range(dimension)
    .reduce((all) => all.flatMap((powers) => range(degree + 1).map((n) => [...powers, n])), [[]])
    .filter((powers) => sum(powers) <= degree)

/** The partial derivatives that a name adds up. */
function partialsOf(name, dimension) {
  let terms = [['x', 'y', 'z'].slice(0, dimension).map((axis) => name.split(axis).length - 1)]
  for (const _ of name.match(/lap/g) ?? [])
    terms = terms.flatMap((term) => term.map((n, axis) => term.with(axis, n + 2)))
  return terms
}

/** Applies a derivative to a random polynomial of the highest degree that it must get right. */
function polynomialError(sim, name, order) {
  const { dimension } = sim.domain
  const partials = partialsOf(name, dimension)
  const all = powersUpTo(sum(partials[0]) + order - 1, dimension)
  const coefficients = randomPoints(all.length, 1, 7).map(([u]) => 0.5 + u)
  const at = positionsOf(sim).map((point) => point.map((x) => x - 0.4))
  const differentiated = (by, point) =>
    sum(
      all.map((powers, i) => {
        const factor = powers.reduce((product, n, axis) => product * falling(n, by[axis]), coefficients[i])
        return (
          factor &&
          factor *
            monomial(
              powers.map((n, axis) => n - by[axis]),
              point,
            )
        )
      }),
    )
  const result = sim.get(derivative(name)).apply([0, ...at.map((point) => differentiated([0, 0, 0], point))])
  const exact = at.map((point) => sum(partials.map((by) => differentiated(by, point))))
  return largest(exact.map((value, i) => value - result[i + 1])) / largest(exact)
}

describe('weights solve the moment conditions of Schrader, Reboux & Sbalzarini (2010), Eqs. (7)-(10)', () => {
  test.each([
    [1, 'dx', 4, 0.3, false],
    [2, 'dy', 2, 0.3, false],
    [2, 'dxy', 2, 0.3, false],
    [2, 'lap', 2, 0, false],
    [2, 'lap', 2, 0.3, 5],
    [2, 'lap', 2, 0, 5],
    [3, 'dzz', 1, 0.3, 3],
    [3, 'lap', 2, 0.3, false],
  ])('%iD %s, order %i, jitter %d, zeroth moment %s', (dimension, name, order, jitter, zerothMoment) => {
    const [h, width] = [1 / 9, 1.2]
    const sim = operators(
      unitBox(dimension, true),
      lattice({ spacing: h, jitter }),
      { order, width, zerothMoment },
      3.2 * h,
    )
    const at = positionsOf(sim)
    const partials = partialsOf(name, dimension)
    const total = sum(partials[0])
    const basis = powersUpTo(total + order - 1, dimension).slice(zerothMoment ? 0 : 1)
    const wanted = basis.map((powers) => {
      if (sum(powers) === 0) return zerothMoment * partials.length
      const isWanted = partials.some((by) => String(by) === String(powers))
      return isWanted ? powers.reduce((product, n) => product * falling(n, n), (-1) ** total) : 0
    })
    for (const p of [1, 2, 6, at.length]) {
      const zs = at.map((point) => point.map((x, a) => (at[p - 1][a] - x - Math.round(at[p - 1][a] - x)) / (width * h)))
      const near = range(at.length, 1).filter((q) => Math.hypot(...zs[q - 1]) * width <= 3.2)
      const P = new Matrix(near.map((q) => basis.map((powers) => monomial(powers, zs[q - 1]))))
      const windowed = P.clone().mulColumnVector(near.map((q) => exp(-(Math.hypot(...zs[q - 1]) ** 2))))
      const exact = windowed
        .mmul(solve(P.transpose().mmul(windowed), Matrix.columnVector(wanted)))
        .div((width * h) ** total)
      const { neighbor, weight } = sim.get(derivative(name)).row(p)
      expect(neighbor.toSorted((a, b) => a - b)).toEqual(near.filter((q) => q !== p))
      expect(largest(neighbor.map((q, k) => weight[k] - exact.get(near.indexOf(q), 0)))).toBeLessThan(
        1e-9 * largest(weight),
      )
    }
  })
})

describe('polynomials are reproduced, up to the edges', () => {
  const clouds = (dimension, n) => ({
    lattice: lattice({ spacing: 1 / n }),
    jittered: lattice({ spacing: 1 / n, jitter: 0.45 }),
    random: layoutOf(randomPoints(n ** dimension, dimension), dimension),
    graded: layoutOf(
      randomPoints(n ** dimension, dimension, 2, (u) => (8 ** u - 1) / 7),
      dimension,
    ),
    holed: layoutOf(
      gridPoints(Array(dimension).fill(n)).filter(
        (point, i) => i % 17 > 0 && Math.hypot(...point.map((x) => x - 0.5)) > 0.1,
      ),
      dimension,
      { spacing: 1 / n },
    ),
  })

  test.each([
    [1, 30, ['dx', 'lap', 'dxxx'], [1, 2, 3, 4, 5, 6]],
    [2, 14, ['dx', 'dxy', 'lap'], [1, 2, 4]],
    [2, 14, ['dy'], [3, 5, 6]],
    [2, 14, ['dxxy', 'dy(lap)', 'lap(lap)'], [2]],
    [3, 7, ['dz', 'dxz', 'lap'], [2]],
    [3, 7, ['dxyz'], [1]],
  ])('%iD, %i a side: %j at orders %j', (dimension, n, names, orders) => {
    for (const [kind, particles] of Object.entries(clouds(dimension, n))) {
      const sim = operators(unitBox(dimension), particles)
      for (const order of orders) {
        sim.pipeline.replace('dcpse', dcpse({ order }))
        for (const name of names) {
          // Rounding leaves up to 1e-8 in a one-sided stencil's first moment, which a third derivative divides by h².
          const bar = name === 'dxxx' ? 1e-8 * n ** 2 : 1e-6
          expect(polynomialError(sim, name, order), `${kind} ${name} ${order}`).toBeLessThan(bar)
        }
      }
    }
  })

  test('by derivatives of several degrees that share a fit with a zeroth moment', () => {
    const sim = operators(unitBox(2), lattice({ spacing: 1 / 14, jitter: 0.4 }), { zerothMoment: true })
    const names = ['dx', 'lap', 'dxy', 'dyy', 'dxxx']
    sim.pipeline.add({ name: 'reader', reads: names.map((name) => derivative(name)), run() {} })
    for (const name of names) expect(polynomialError(sim, name, 2), name).toBeLessThan(1e-8)
  })

  test('on a lattice with unequal steps', () => {
    for (const more of [{}, { spacing: 1 / 15 }]) {
      const sim = operators(unitBox(2), layoutOf(gridPoints([24, 10]), 2, more))
      for (const name of ['dx', 'dy', 'lap']) expect(polynomialError(sim, name, 2)).toBeLessThan(1e-8)
    }
  })

  test('by wider stencils where the radius is too small, with a warning', () => {
    const sim = operators(unitBox(2), lattice({ spacing: 0.1, jitter: 0.2 }), {}, 0.13)
    expect(polynomialError(sim, 'lap', 2)).toBeLessThan(1e-8)
    sim.step()
    expect(sim.warnings).toEqual([expect.stringMatching(/radius of neighbors\(\) is too small for order-2 lap/)])
  })

  test('by SVD along a line of points in a plane, across which nothing is known', () => {
    const x = randomPoints(15, 1).map(([u], i) => (i + u) / 15)
    const sim = operators(unitBox(2), points({ x, y: x.map(() => 0.5), spacing: 1 / 15 }))
    expect(polynomialError(sim, 'dx', 2)).toBeLessThan(1e-8)
    expect(() => sim.get(derivative('dy'))).toThrow(
      /particle 1 at \(.*, 0.5\) .* too few rows or directions for order-2 dy/,
    )
  })
})

describe('waves on periodic axes', () => {
  function waveError(sim, name, exact, options = {}) {
    const at = positionsOf(sim)
    const result = sim.get(derivative(name, options)).apply([0, ...at.map(([x]) => cos(2 * PI * x))])
    return largest(at.map(([x], i) => result[i + 1] - exact(x)))
  }
  const curvature = (x) => -4 * PI * PI * cos(2 * PI * x)

  test.each([2, 4, 6])('converge at order %i', (order) => {
    for (const jitter of [0, 0.3]) {
      const error = (n) =>
        waveError(
          operators(unitBox(2, true), lattice({ spacing: 1 / n, jitter }), { order }),
          'dx',
          (x) => -2 * PI * sin(2 * PI * x),
        )
      expect(orderOf(error, 20)).toBeGreaterThan(order - 0.4)
    }
  })

  test.each([1, 2, 3, 5])('are the same on a lattice %i cells thick as on a square', (layers) => {
    const error = (height) =>
      waveError(
        operators(box({ min: [0, 0], max: [1, height], periodic: true }), lattice({ spacing: 0.05 })),
        'lap',
        curvature,
      )
    expect(error(layers * 0.05)).toBeCloseTo(error(1), 9)
  })

  test('are the same between mirrors', () => {
    const error = (periodic) =>
      waveError(operators(unitBox(3, periodic), lattice({ spacing: 0.1 })), 'lap', curvature, { mirrored: true })
    expect(error(false)).toBeCloseTo(error(true), 9)
  })
})

test('a particle without neighbors is named', () => {
  const sim = operators(
    unitBox(2),
    layoutOf([...gridPoints([6, 6]).map((point) => point.map((x) => x / 10)), [0.9, 0.8]], 2, { spacing: 1 / 60 }),
  )
  expect(() => sim.get(derivative('lap'))).toThrow(SimulationError)
  expect(() => sim.get(derivative('lap'))).toThrow(
    /particle 37 at \(0.9, 0.8\) has 0 neighbors .* needs at least 9. Raise the radius/,
  )
  sim.particles.remove(37)
  expect(polynomialError(sim, 'lap', 2)).toBeLessThan(1e-6)
})

test('a stable stencil damps its center on a random cloud, where a plain one need not', () => {
  const sim = operators(unitBox(2, true), layoutOf(randomPoints(900, 2), 2))
  const weakest = (stable) =>
    Math.min(...range(900, 1).map((p) => sum(sim.get(derivative('lap', { stable })).row(p).weight)))
  expect(weakest(false)).toBeLessThan(0)
  expect(weakest(true)).toBeGreaterThan(0)
})

test('apply, row and norms tell of the same stencil, and apply may work in place', () => {
  const sim = simulate({
    domain: unitBox(2),
    particles: lattice({ spacing: 1 / 9 }),
    fields: { u: 'exp(x * y)' },
    systems: [neighbors(), dcpse()],
  })
  const lap = sim.get(derivative('lap'))
  const u = sim.particles.write(field('u'))
  const before = u.slice()
  lap.apply(u, u)
  for (const p of range(81, 1)) {
    const { neighbor, weight } = lap.row(p)
    expect(u[p]).toBeCloseTo(sum(neighbor.map((q, k) => weight[k] * (before[q] - before[p]))), 9)
    expect(lap.norms()[p]).toBeCloseTo(abs(sum(weight)) + sum(weight.map(abs)), 8)
  }
})

describe('rebuilds', () => {
  const diffusing = () =>
    simulate({
      domain: unitBox(2, true),
      particles: lattice({ spacing: 0.1, jitter: 0.2 }),
      fields: { u: 'x' },
      dt: 0.01,
      systems: [neighbors(), dcpse(), evolve('dt(u) = D * lap(u) + dx(u)', { params: { D: 1 } })],
    })

  test('happen once for all derivatives, and only after the particles have changed', () => {
    const build = vi.spyOn(Stencils.prototype, 'build')
    onTestFinished(() => build.mockRestore())
    const sim = diffusing()
    sim.step()
    sim.set('D', 0.5)
    sim.particles.write(field('u'))[1] = 2
    sim.get(Neighbors)
    sim.runUntil(0.05)
    expect(build).toHaveBeenCalledTimes(1)
    sim.particles.write(Position).x[1] += 0.01
    sim.runUntil(0.1)
    expect(build).toHaveBeenCalledTimes(2)
  })

  test('follow a new neighbors()', () => {
    const sim = diffusing()
    for (const radius of [0.3, 0.4]) {
      sim.pipeline.replace('neighbors', neighbors({ radius }))
      const { neighbor } = sim.get(derivative('lap')).row(1)
      expect(neighbor.length).toBe(sim.get(Neighbors).rowStart[2])
    }
  })

  test('keep a held operator right through a reset, and refuse it once its system is gone', () => {
    const sim = diffusing()
    const held = sim.get(derivative('lap'))
    sim.reset(2)
    const fresh = diffusing()
    fresh.reset(2)
    expect(held.row(5)).toEqual(fresh.get(derivative('lap')).row(5))
    sim.pipeline.replace('dcpse', dcpse())
    expect(() => held.row(5)).toThrow(/dcpse has left the pipeline/)
    const last = sim.get(derivative('lap'))
    sim.dispose()
    expect(() => last.norms()).toThrow(/disposed/)
  })
})
