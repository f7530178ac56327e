import { Firings } from 'corpuscle'
import { describe, expect, test } from 'vitest'
import { binomial, poisson } from '../../src/scenes/reference/distributions.ts'
import { EXACT, expectDistribution, expectMean, ranTo, samples, simulate, TIMED } from './common.ts'

describe.each(EXACT)('%s', (method) => {
  test('a consuming delay takes at its start and gives at its end', () => {
    const sim = simulate('J: A -> B @ 1 after 0.6 consuming; B -> C @ 2; A = 10', { method })
    const runs = samples(sim, 1500, 1.5, () => {
      const [a, b, c] = ['A', 'B', 'C'].map((name) => sim.total(name))
      return { a, b, all: a + b + c + (sim.get(Firings).underway().J ?? 0) }
    })
    const [a, b, all] = ['a', 'b', 'all'].map((key) => runs.map((run) => run[key]))
    expectDistribution(a, binomial(10, Math.exp(-1.5)))
    expectDistribution(b, binomial(10, Math.exp(-0.9) - Math.exp(-1.8)))
    expect(new Set(all)).toEqual(new Set([10]))
  })

  test('any other makes its whole change at its end, and is dropped if the reactant has gone', () => {
    // The molecule is there until its first start is 0.5 old, and every later start is dropped.
    const sim = simulate('A -> B @ 3 after 0.5; A = 1', { method })
    expectDistribution(samples(sim, 1500, 0.8, 'B'), binomial(1, 1 - Math.exp(-0.9)))
    const dropped = samples(sim, 1500, 20, () => sim.get(Firings).dropped)
    expectDistribution(dropped, poisson(1.5))
    expect([sim.total('A'), sim.total('B')]).toEqual([0, 1])
  })

  test('thousands may be under way, and none outlasts a reset', () => {
    const sim = ranTo(1, 'J: -> A @ 5000 after 2', { method })
    const started = sim.get(Firings).firings
    expect([sim.total('A'), sim.get(Firings).underway().J]).toEqual([0, started])
    sim.runUntil(3)
    expect(sim.total('A')).toBe(started)
    sim.reset()
    sim.runUntil(1.999)
    expect(sim.total('A')).toBe(0)
  })

  test('a delay is a formula taken at the start, and outlasts an event', () => {
    const model = '-> A; k after piecewise(3, time < 1, 0); k = 2; at time > 2: k = 0'
    const sim = simulate(model, { method })
    expectDistribution(samples(sim, 1000, 3.5, 'A'), poisson(2 + 1))
  })
})

test.each(TIMED)('%s takes delays together with rates that vary in time', (method) => {
  const sim = simulate('-> A; 4 * time after 1; A -> ; A * time', { method })
  // Arrivals at the rate 4 (s - 1) survive until t = 2 with the chance exp((s² - 4) / 2).
  let mean = 0
  for (let s = 1.0005; s < 2; s += 0.001) mean += 0.004 * (s - 1) * Math.exp((s * s - 4) / 2)
  expectMean(samples(sim, 3000, 2, 'A'), mean)
})
