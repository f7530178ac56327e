import { count, Firings, system } from 'corpuscle'
import { describe, expect, test } from 'vitest'
import { chiSquareTail } from '../../src/scenes/reference/chi-square.ts'
import { binomial, poisson } from '../../src/scenes/reference/distributions.ts'
import { EXACT, expectDistribution, expectMean, meanOf, ranTo, samples, simulate } from './common.ts'
import { randomNetwork, SPECIES, solveMasterEquation } from './master-equation.ts'

const STIFF = {
  text: 'A -> B; 150 * A - 50 * B; 2 B -> C @ 0.2; C -> 2 A @ 0.5; A = 6',
  start: [6, 0, 0],
  channels: [
    { change: [-1, 1, 0], rate: ([a]) => 150 * a },
    { change: [1, -1, 0], rate: ([, b]) => 50 * b },
    { change: [0, -2, 1], rate: ([, b]) => 0.1 * b * (b - 1) },
    { change: [2, 0, -1], rate: ([, , c]) => 0.5 * c },
  ],
}

describe.each([
  ['10 reactions of mass action', randomNetwork(1, 10), 4000],
  ['15 reactions with general laws', randomNetwork(2, 15, { general: 0.6 }), 4000],
  ['200 reactions', randomNetwork(3, 200, { general: 0.1 }), 3000],
  ['a stiff network', STIFF, 1000],
])('the joint distribution of %s follows the master equation', (_, network, runs) => {
  // Fewer than one run in a million gets past 15 molecules.
  const { probability, indexOf } = solveMasterEquation(network, 1, { most: 15 })
  test.each(['auto', ...EXACT])('%s', (method) => {
    const sim = simulate(network.text, { method, volume: 2 })
    const states = samples(sim, runs, 1, () => indexOf(SPECIES.map((name) => sim.total(name))))
    expectDistribution(states, probability)
  })
})

describe.each(EXACT)('%s', (method) => {
  test('gives each of 150 channels in one group its own rate, while they pass through the bins', () => {
    const rates = Array.from({ length: 150 }, (_, i) => 0.01 * 100 ** (((i * 37) % 150) / 150))
    const sim = simulate(`E = 3\n${rates.map((k, i) => `E + S${i} -> E @ ${k}; S${i} = 20`).join('\n')}`, { method })
    const left = samples(sim, 30, 1, () => rates.map((_, i) => sim.total(`S${i}`)))
    const squares = rates.map((k, i) => {
      const p = Math.exp(-3 * k)
      return (meanOf(left.map((counts) => counts[i])) - 20 * p) ** 2 / ((20 * p * (1 - p)) / 30)
    })
    expect(chiSquareTail(150 * meanOf(squares), 150)).toBeGreaterThan(1e-4)
  })

  test('keeps a rate of 0.001 through a burst that starts at 3e15', () => {
    const sim = simulate('A + B -> C @ 3.3e11; A -> C @ 1.7e9; -> S @ 0.001; A = 100; B = 90', { method })
    expectDistribution(samples(sim, 300, 3000, 'S'), poisson(3))
    expect(sim.total('C')).toBe(100)
  })

  test('branches in proportion where the waits are below the last digit of the time', () => {
    const sim = ranTo(1e5, 'X -> A @ 0.001; A -> B @ 1e15; A -> C @ 3e15; X = 4000', { method })
    expect(Math.abs(sim.total('B') - 1000)).toBeLessThan(4 * Math.sqrt(750))
  })

  test('comes to rest when only dimerizations are left, and with no reactions at all', () => {
    const sim = ranTo(1000, '2 A -> B @ 1; 2 A -> C @ 1; A = 6', { method })
    expect([sim.total('A'), sim.total('B') + sim.total('C'), sim.get(Firings).firings]).toEqual([0, 3, 3])
    expect(ranTo(1, 'species A = 2', { method }).total('A')).toBe(2)
  })

  test('stays exact past the firings at which the sums are renewed', () => {
    const sim = ranTo(1, 'A <-> B @ 0.3, 0.1; -> S @ 1e5; A = 2e5; B = 6e5', { method })
    expect(Math.abs(sim.get(Firings).firings - 2.2e5)).toBeLessThan(4 * Math.sqrt(2.2e5))
    expect(Math.abs(sim.total('S') - 1e5)).toBeLessThan(4 * Math.sqrt(1e5))
  })

  test.each([
    ['plain', ''],
    ['with delays', 'B -> C @ 0.5 after 0.3 consuming; C -> A @ 1 after 0.2'],
    ['with events', 'at B > 12: A = A + 3; at 0.25 after time > 1.3: k = 2; at time > 2 + A / 10: B = 0'],
  ])('has one trajectory for any dt and output times, and again after a reset: %s', (_, more) => {
    const model = `-> A; 20 / (1 + B / 9); 2 A -> B @ 0.1; B -> @ k; k = 0.4; ${more}`
    const end = (sim, times) => {
      for (const time of times) sim.runUntil(time)
      return [sim.total('A'), sim.total('B'), sim.get(Firings).firings]
    }
    const sim = simulate(model, { method, seed: 'any text' })
    const first = end(sim, [30])
    expect(end(simulate(model, { method, seed: 'any text', dt: 0.07 }), [0.1, Math.PI, 30])).toEqual(first)
    sim.reset(5, 2)
    expect(end(sim, [30])).not.toEqual(first)
    sim.reset('any text')
    expect(end(sim, [1, 2, 30])).toEqual(first)
  })

  test('takes up the counts and the parameters that a system or sim.set changes', () => {
    const dose = system({
      name: 'dose',
      writes: [count('A')],
      run({ compartments, time, setParam }) {
        if (time === 1) compartments.write(count('A'))[1] += 12
        if (time === 2) setParam('k', 0.5)
      },
    })
    const sim = simulate('A -> @ k * factor; k = 0.2; factor = 2 * half; half = 0.5', { method, dt: 1, before: [dose] })
    const left = samples(sim, 1000, 3, () => {
      sim.set('half', 0.25)
      sim.runUntil(4)
      sim.set('half', 0.5)
      return sim.total('A')
    })
    expectDistribution(left, binomial(12, Math.exp(-0.2 - 0.5 - 0.25)))
  })
})

test('a parameter that is set moves initial values before the run, but not what has since evolved', () => {
  const sim = simulate("A -> ; 0 * A; A = n; x = n; x' = 1; n = 3", { method: 'ode' })
  sim.set('n', 5)
  sim.runUntil(1)
  sim.set('n', 7)
  sim.runUntil(2)
  expect(sim.total('A')).toBe(5)
  expect(sim.params.x).toBeCloseTo(7, 9)
  sim.set('x', 0)
  sim.runUntil(3)
  expect(sim.params.x).toBeCloseTo(1, 9)
})

test('a scale turns amounts into molecules, for laws, mass action, rules and events alike', () => {
  const model = `-> A; 0.3; A -> ; A; B + E -> E @ 2; total := A + B
    A = 0; B = 0.204; E = 0.25; seen = 0; at B < 0.15: seen = 1; at time > 0.5: F = 0.07; species F`
  const sim = simulate(model, { scale: 100 })
  expect([sim.total('B'), sim.total('E')]).toEqual([20, 25])
  const runs = samples(sim, 2000, 1, () => [sim.total('A'), sim.total('B'), sim.params.total, sim.params.seen])
  const [a, b] = [0, 1].map((i) => runs.map((run) => run[i]))
  expectDistribution(a, poisson(30 * (1 - Math.exp(-1))))
  expectDistribution(b, binomial(20, Math.exp(-0.5)))
  for (const [A, B, total, seen] of runs) expect([Math.round(100 * total), seen]).toEqual([A + B, Number(B < 15)])
  expect(sim.total('F')).toBeCloseTo(7, 9)
  expect(simulate('A -> @ 1; A = 1e-21', { scale: 'avogadro' }).total('A')).toBe(602)
})

test('a placeholder is unlimited, with a warning', () => {
  const sim = simulate('Pool -> A; 5; Pool = 1')
  expectMean(samples(sim, 1000, 1, 'A'), 5)
  expect(sim.total('Pool')).toBe(1)
  expect(sim.warnings).toEqual([expect.stringMatching(/Pool is consumed but in no rate law/)])
})
