import { query } from 'bitecs'
import { advect, component, dcpse, evolve, field, Id, lattice, neighbors, remesh, Spacing, Volume } from 'corpuscle'
import { describe, expect, test } from 'vitest'
import {
  errorOf,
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
  valuesOf,
} from '../particles.ts'

describe.each([
  ['m4', 2, 3],
  ['lambda44', 4, 5],
])('%s', (kernel, degree, order) => {
  describe.each([1, 2, 3])('in %iD', (dimension) => {
    function scattered(periodic, warp) {
      const [u, volume] = [2, 3].map((seed) => randomPoints(51, 1, seed).map(([value]) => value + 0.1))
      const particles = layoutOf(randomPoints(51, dimension, 1, warp), dimension, { spacing: 0.1, volume })
      return simulate({
        domain: unitBox(dimension, periodic),
        particles,
        fields: { u },
        dt: 1,
        systems: [remesh({ kernel, spacing: 1 / 12 })],
      })
    }

    test(`keeps the moments up to degree ${degree}, and no more`, () => {
      const sim = scattered(false, (u) => 0.3 + 0.4 * u)
      const moments = () => {
        const [u, volume] = [valuesOf(sim, 'u'), valuesOf(sim, Volume)]
        const line = (point) => sum(point.map((x, axis) => (axis + 1) * x)) / dimension
        return range(degree + 2).map((power) =>
          sum(positionsOf(sim).map((point, i) => u[i] * volume[i] * line(point) ** power)),
        )
      }
      const before = moments()
      sim.step()
      const gaps = moments().map((moment, i) => moment / before[i] - 1)
      expect(largest(gaps.slice(0, -1))).toBeLessThan(1e-12)
      expect(largest(gaps.slice(-1))).toBeGreaterThan(1e-9)
    })

    test.each([true, false])('keeps the integral at the sides, where periodic is %s', (periodic) => {
      const sim = scattered(periodic, (u) => Math.round(u * 9) / 9)
      const before = sim.integral('u')
      sim.step()
      expect(sim.integral('u') / before).toBeCloseTo(1, 12)
    })
  })

  test(`interpolates a shifted lattice at order ${order}`, () => {
    const error = (n) => {
      const systems = [advect({ velocity: [0.3 / n, -0.6 / n] }), remesh({ kernel })]
      const sim = simulate({
        domain: unitBox(2, true),
        particles: lattice({ spacing: 1 / n }),
        fields: { u: 'sin(2 * pi * (x + 2 * y))' },
        dt: 1,
        systems,
      })
      sim.step()
      return errorOf(sim, 'u', (x, y) => sin(2 * PI * (x + 2 * y + 0.9 / n)))
    }
    expect(orderOf(error, 64)).toBeCloseTo(order, 0.5)
  })

  test('serves a cellular flow with walls and diffusion', () => {
    const flow = advect({ velocity: ['sin(pi * x) * cos(pi * y)', '-cos(pi * x) * sin(pi * y)'] })
    const systems = [
      neighbors(),
      dcpse(),
      evolve('dt(u) = 0.01 * lap(u)', { boundary: { all: 'u = 0' } }),
      flow,
      remesh({ kernel, every: 2 }),
    ]
    const sim = simulate({
      domain: unitBox(2),
      particles: lattice({ spacing: 1 / 32 }),
      fields: { u: 'sin(pi * x) * sin(pi * y)' },
      dt: 0.01,
      systems,
    })
    sim.runUntil(0.5)
    expect(errorOf(sim, 'u', (x, y) => exp(-0.01 * PI * PI) * sin(PI * x) * sin(PI * y))).toBeLessThan(0.01)
    expect(sim.warnings).toEqual([])
  })
})

describe('the new particles', () => {
  const shifting = (options = {}) =>
    simulate({
      domain: unitBox(1, true),
      particles: lattice({ spacing: 0.125 }),
      dt: 1,
      systems: [advect({ velocity: [0.275] }), remesh(options)],
    })

  test('take each component by its rule', () => {
    const Tag = component('tag')
    const Label = component('label', Uint8Array)
    const Age = component('age', Float32Array, { carry: 'reset' })
    const Vector = component('vector', { a: Float64Array, b: Float64Array }, { carry: 'interpolate' })
    const sim = shifting()
    const { particles } = sim
    for (const each of [Label, Age, Vector]) particles.attach(each)
    particles.attach(Tag, 8)
    particles.write(Label).set(range(8, 1), 1)
    particles.write(Age).fill(5)
    particles.write(Vector).b[1] = 1
    sim.step()
    expect([...query(particles, [Tag])]).toEqual([2])
    expect(valuesOf(sim, Label)).toEqual([7, 8, 1, 2, 3, 4, 5, 6])
    expect([valuesOf(sim, Age), particles.countOf(Age)]).toEqual([Array(8).fill(0), 8])
    // M'4 at 1.2, 0.2, 0.8 and 1.8.
    expect([...particles.read(Vector).b].slice(1)).toEqual(
      [0, -0.064, 0.912, 0.168, -0.016, 0, 0, 0].map((w) => expect.closeTo(w, 12)),
    )
    expect(valuesOf(sim, Id)).toEqual(range(8, 9))
  })

  test('lie on the lattice that was asked for, and are announced', () => {
    const sim = shifting({ spacing: 0.25, every: 2 })
    const events: unknown[] = []
    sim.on('remesh', ({ before, after }) => events.push([before, after]))
    sim.runUntil(4)
    expect(events).toEqual([
      [8, 4],
      [4, 4],
    ])
    expect([positionsOf(sim), valuesOf(sim, Spacing), valuesOf(sim, Volume)]).toEqual([
      gridPoints([4]),
      Array(4).fill(0.25),
      Array(4).fill(0.25),
    ])
  })

  test('cannot take a field that only some had', () => {
    const sim = shifting()
    sim.particles.attach(field('partial'), 1)
    expect(() => sim.step()).toThrow(/only 1 of 8 particles have 'partial'/)
  })

  test('come with a warning if the old ones lay too unevenly', () => {
    const sim = simulate({
      domain: unitBox(2, true),
      particles: lattice({ spacing: 0.05, jitter: 0.4 }),
      fields: { one: 1 },
      dt: 1,
      systems: [remesh()],
    })
    sim.step()
    expect(largest(valuesOf(sim, 'one'))).toBeGreaterThan(1.25)
    expect(sim.warnings).toEqual([expect.stringMatching(/unevenly/)])
  })
})
