import { Firings } from 'corpuscle'
import { describe, expect, test } from 'vitest'
import { erf } from '../../src/numerics/special.ts'
import { binomial, poisson } from '../../src/scenes/reference/distributions.ts'
import { expectClose, expectDistribution, expectMean, integral, ranTo, samples, simulate, TIMED } from './common.ts'
import { SPECIES, solveMasterEquation } from './master-equation.ts'

/** A rate, an end time, and its integral up to then. */
const SOURCES = [
  ['1 + sin(3 * time)', 5, 5 + (1 - Math.cos(15)) / 3],
  ['piecewise(0, time < 2, 6, time < 2.5, 0.5)', 4, 3.75],
  ['piecewise(3000, time > 7 && time < 7.001, 0)', 100, 3],
  ['100 * exp(-((time - 50) / 0.01)^2)', 100, Math.sqrt(Math.PI)],
  ['1 / (1 + (2 / time)^3)', 6, integral((t) => t ** 3 / (t ** 3 + 8), 0, 6)],
  ['piecewise((time - 5)^0.5, time > 5, 0)', 9, 16 / 3],
  ['piecewise(0, time <= 1, 2 * (time - 1) / (time^2 - 1))', 7, 2 * Math.log(4)],
  ['2 + (-1)^floor(time)', 3, 7],
  ['mod(time, 1)', 4.5, 2.125],
  ['4 * exp(-time)', 1e6, 4],
  ['max(0, 3 * cos(time))', 4, 3],
]

describe.each(SOURCES)('a source of %s', (rate, until, mean) => {
  test.each([...TIMED, 'tau-leap'])('is Poisson by %s', (method) => {
    const sim = simulate(`-> A; ${rate}`, { method })
    expectDistribution(samples(sim, 400, until, 'A'), poisson(mean))
  })

  test('is integrated by ode in one stretch', () => {
    expectClose(ranTo(until, `-> A; ${rate}`, { method: 'ode' }).total('A'), mean)
  })
})

const pulse = (t) => 40 * Math.exp(-(((t - 1.3) / 0.02) ** 2))
const DRIVEN = {
  text: `A + B -> 2 B @ 0.3 * (1 + sin(5 * time)); 2 B -> B + C @ piecewise(0.1, time < 1, 0.5)
    C -> A; C * (0.5 + 40 * exp(-((time - 1.3) / 0.02)^2)); B -> A; B * time / (B + time); A -> B @ 0.4
    A = 5; B = 1`,
  start: [5, 1, 0],
  channels: [
    { change: [-1, 1, 0], rate: ([a, b], t) => 0.3 * (1 + Math.sin(5 * t)) * a * b },
    { change: [0, -1, 1], rate: ([, b], t) => (t < 1 ? 0.1 : 0.5) * b * Math.max(b - 1, 0) },
    { change: [1, 0, -1], rate: ([, , c], t) => c * (0.5 + pulse(t)) },
    { change: [1, -1, 0], rate: ([, b], t) => (b * t) / (b + t) },
    { change: [-1, 1, 0], rate: ([a]) => 0.4 * a },
  ],
}
const driven = solveMasterEquation(DRIVEN, 1.5, { slices: 600 })

test.each([...TIMED.map((method) => ({ method })), { method: 'trssa', step: 0.4 }])(
  'a driven network follows the master equation with %o',
  (options) => {
    const sim = simulate(DRIVEN.text, options)
    const states = samples(sim, 3000, 1.5, () => driven.indexOf(SPECIES.map((name) => sim.total(name))))
    expectDistribution(states, driven.probability)
  },
)

describe.each(TIMED)('%s', (method) => {
  test('has one trajectory for any output times', () => {
    const model = '-> A; 30 * (1 + sin(time)); A -> ; A * piecewise(1, time > 3, 0.1)'
    const [whole, cut] = [undefined, 0.013].map((dt) => ranTo(9, model, { method, dt }))
    expect([cut.total('A'), cut.get(Firings).firings]).toEqual([whole.total('A'), whole.get(Firings).firings])
  })

  test('gets past a condition that compares NaN', () => {
    expectMean(samples(simulate('-> A; piecewise(9, mod(time, 0) < 1, 1)', { method }), 300, 2, 'A'), 2)
  })

  test('does not fail for a rate that turns negative only after the end', () => {
    expectMean(samples(simulate('-> A; 4 - 2 * time', { method }), 500, 2, 'A'), 4)
  })
})

describe.each(TIMED.slice(1))('%s fires when the integral of the rate reaches its variate', (method) => {
  /** The first firing of each run. At a rate of 1, its time is the variate. */
  function firstFirings(shape, height) {
    const sim = simulate(`-> A; 1 + h * ${shape}; h = ${height}; when = 0; at A > 0: when = time, h = 0`, { method })
    return samples(sim, 50, 20, () => sim.params.when)
  }

  test.each([
    ['sin(40 * time)', (t) => (1 - Math.cos(40 * t)) / 40],
    ['exp(-((time - 0.1) / 0.002)^2)', (t) => 0.001 * Math.sqrt(Math.PI) * (1 + erf((t - 0.1) / 0.002))],
  ])('over the pauses of its search, and past a narrow pulse: 1 + 0.9 * %s', (shape, integrated) => {
    const variates = firstFirings(shape, 0)
    for (const [run, when] of firstFirings(shape, 0.9).entries())
      expect(when + 0.9 * integrated(when)).toBeCloseTo(variates[run], 6)
  })
})

test('ode sees every pulse of a train on a steady rate', () => {
  const exact = integral((t) => 1 + 0.9 * Math.sin(20 * t) ** 200, 0, Math.PI)
  expectClose(ranTo(Math.PI, '-> A; 1 + 0.9 * sin(20 * time)^200', { method: 'ode' }).total('A'), exact)
})

test('methods take their form for rates that vary in time, or name those that have one', () => {
  const used = (method) => ranTo(1, '-> A; time', { method }).get(Firings).method
  expect(['direct', 'next-reaction', 'rssa'].map(used)).toEqual([
    'integrated-direct',
    'modified-next-reaction',
    'trssa',
  ])
  expect(() => used('pdm')).toThrow(/pdm cannot take the rate of _J0, which varies in time. Use trssa/)
})

describe('rate rules in a stochastic run', () => {
  test('drive a rate between the firings', () => {
    const sim = simulate("A -> ; k * A; k' = 1 - k; k = 0; A = 10")
    expectDistribution(samples(sim, 600, 2, 'A'), binomial(10, Math.exp(-1 - Math.exp(-2))))
    expectClose(sim.params.k, 1 - Math.exp(-2))
  })

  test('follow the counts', () => {
    // Each molecule adds its lifetime, cut off at t = 2.
    const sim = simulate("A -> @ 1; area' = A; area = 0; A = 5")
    expectMean(
      samples(sim, 600, 2, () => sim.params.area),
      5 * (1 - Math.exp(-2)),
    )
  })

  test('dilute a growing compartment, which an event divides', () => {
    const sim = simulate(
      "compartment V = 1; V' = V; species A in V = 8, E in V = 1; A + E -> E; V * A * E; at V > 2: V = 1",
    )
    // Each of two cycles gives a molecule the exposure ∫ dt / V = 1 / 2.
    expectDistribution(samples(sim, 600, 2 * Math.LN2, 'A'), binomial(8, Math.exp(-1)))
  })

  test('go with pulses and jumps in time', () => {
    const sim = simulate(
      "-> A; x * (piecewise(1000, time > 3 && time < 3.001, 0) + 50 * exp(-((time - 7) / 0.02)^2)); x = 1; x' = 0",
    )
    expectDistribution(samples(sim, 300, 50, 'A'), poisson(1 + Math.sqrt(Math.PI)))
  })
})
