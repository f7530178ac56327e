import { Firings } from 'corpuscle'
import { describe, expect, test } from 'vitest'
import { binomial, poisson } from '../../src/scenes/reference/distributions.ts'
import {
  expectClose,
  expectDistribution,
  expectMean,
  LEAPING,
  meanOf,
  ranTo,
  samples,
  simulate,
  varianceOf,
} from './common.ts'

test.each([0.02, 0.9, 4, 9.99, 10, 37.5, 600])('one leap of a source is Poisson with the mean %d', (mean) => {
  const sim = simulate(Array.from({ length: 50 }, (_, i) => `-> A${i} @ ${mean}`).join('\n'), {
    method: 'tau-leap',
    step: 1,
  })
  const counts = samples(sim, 600, 1, () => Array.from({ length: 50 }, (_, i) => sim.total(`A${i}`)))
  expect(sim.get(Firings).trials).toBe(1)
  expectDistribution(counts.flat(), poisson(mean))
})

describe.each(LEAPING)('%s', (method) => {
  test('has the mean and the variance of a source of 1e12', () => {
    const counts = samples(simulate('-> A @ 1e12', { method }), 4000, 1, 'A')
    expectMean(counts, 1e12)
    expectClose(varianceOf(counts), 1e12, 4 * Math.sqrt(2 / 4000))
  })

  test('with a fixed step has the variance of the Euler scheme', () => {
    const counts = samples(simulate('-> A @ 5000; A -> @ 10; A = 500', { method, step: 0.05 }), 4000, 1, 'A')
    expectMean(counts, 500)
    expectClose(varianceOf(counts), 500 / (1 - 5 * 0.05), 4 * Math.sqrt(2 / 4000))
  })

  test('by default follows a decay over five lifetimes, in a few hundred steps', () => {
    const sim = simulate('A -> @ 1; A = 1e6', { method })
    const counts = samples(sim, 1000, 5, 'A')
    // The midpoint rule errs by 0.03² / 6 in each lifetime, and the variance by about the tolerance.
    expectMean(counts, 1e6 * Math.exp(-5), 0.001)
    expectClose(varianceOf(counts), 1e6 * Math.exp(-5), 0.03 + 4 * Math.sqrt(2 / 1000))
    expect(sim.get(Firings).trials).toBeLessThan(300)
  })

  test('by default keeps the orbit of predator and prey', () => {
    const sim = ranTo(30, 'X -> 2 X @ 1; X + Y -> 2 Y @ 1e-10; Y -> @ 1; X = 2e10; Y = 1e10', { method })
    const [x, y] = ['X', 'Y'].map((name) => sim.total(name) / 1e10)
    expectClose(x - Math.log(x) + y - Math.log(y), 3 - Math.LN2, 1e-3)
  })

  test('follows a rate that varies in time', () => {
    const counts = samples(simulate('A -> ; A * (1 + sin(4 * time)); A = 1e5', { method }), 100, 2, 'A')
    expectMean(counts, 1e5 * Math.exp(-2 - (1 - Math.cos(8)) / 4), 0.001)
  })

  test.each([undefined, 0.5])('never goes negative, and conserves, with the step %s', (step) => {
    const model = 'E + S <-> C @ 0.05, 1; C -> E + P @ 3; 2 P -> D @ 0.1; E = 30; S = 300'
    const sim = simulate(model, { method, step })
    for (let run = 0; run < 30; run++) {
      sim.reset(1, run)
      for (let time = 1; time <= 20; time++) {
        sim.runUntil(time)
        const [e, s, c, p, d] = [...'ESCPD'].map((name) => sim.total(name))
        expect(Math.min(e, s, c, p, d)).toBeGreaterThanOrEqual(0)
        expect(Math.abs(e + c - 30) + Math.abs(s + c + p + 2 * d - 300)).toBeLessThan(1e-9)
      }
    }
  })

  test('follows a law in which a conserved species is eliminated, up to its end', () => {
    const sim = simulate('A -> B; 1e-6 * A * (10000 - B); A = 1e6', { method })
    // The solution of B' = k (a - B) (b - B).
    const decay = Math.exp(-0.99 * 3)
    expectMean(samples(sim, 100, 3, 'B'), (1e4 * (1 - decay)) / (1 - 0.01 * decay), 0.001)
    sim.runUntil(50)
    expect(sim.total('B')).toBeCloseTo(10000, method === 'langevin' ? -1 : 9)
  })

  test('carries out events', () => {
    const sim = simulate('-> A @ 1000; when = 0; at A > 2000: when = time; at time >= 3: A = 0', { method })
    // A trigger is seen at the end of the leap that passes it, which adds up to 3% to a count.
    const mean = meanOf(samples(sim, 200, 3, () => sim.params.when))
    expect(mean).toBeGreaterThan(2)
    expect(mean).toBeLessThan(2.07)
    expect(sim.total('A')).toBe(0)
  })
})

test('tau-leap is exact where the counts are small', () => {
  expectDistribution(
    samples(simulate('A -> B @ 1; A = 9', { method: 'tau-leap' }), 3000, 1, 'A'),
    binomial(9, 1 / Math.E),
  )
})
