import { count, createSimulation, Firings, hybrid, Leaps, Regime, reactions, regime } from 'corpuscle'
import { describe, expect, test } from 'vitest'
import { CASES, cubes, expectMoments, kept, linearCase, profileOf } from './linear-cases.ts'

const ferm = { method: 'ferm' }
const levelsOf = (sim) => [...sim.compartments.read(regime('A'))].slice(1)

describe.each(Object.entries(CASES))('on %s', (_, given) => {
  test('leaps have the exact moments', async () => {
    const problem = linearCase(given, ferm, { steps: given.steps ?? 20 })
    await expectMoments(problem, 300)
    const sim = kept(problem.build())
    sim.runUntil(problem.time)
    expect(levelsOf(sim)).toContain(Regime.leap)
  })

  test('mean fluxes have the exact means, to the first order of the step', async () => {
    // Reactions and sources are always exact events, of which there would be too many.
    const [coarse, fine] = await Promise.all(
      [20, 200].map(async (steps) => {
        const problem = linearCase({ ...given, source: 0, decay: 0 }, ferm, { dense: 1e6, steps })
        const { mean } = await profileOf(problem, 1)
        const errors = problem.exact.mean.map((each, k) => Math.abs(mean[k] - each))
        return Math.max(...errors) / Math.max(...problem.exact.mean)
      }),
    )
    expect(fine).toBeLessThan(1e-3)
    expect(fine).toBeLessThan(coarse / 3)
  })
})

const line = (counts, options = {}, dt = undefined) =>
  kept(
    createSimulation({
      ...cubes([counts.length]),
      species: { A: { counts, diffusivity: 1 } },
      dt,
      systems: hybrid(undefined, { ...ferm, ...options }),
    }),
  )

test('the three levels lie side by side, and only the lowest jumps one by one', () => {
  const sim = line([1e6, 1e6, 1e5, 1000, 100, 100, 0, 0], {}, 1e-4)
  sim.step()
  const { macroscopic, leap, counts } = Regime
  expect(levelsOf(sim)).toEqual([macroscopic, macroscopic, macroscopic, leap, leap, leap, counts, counts])
  expect(sim.get(Firings).jumps).toBeLessThan(3)
})

test('the step keeps the error of a step within the tolerance', () => {
  const firstStep = (tolerance) => {
    const sim = line([3e6, 1e6], { tolerance })
    const times = []
    sim.on('step', ({ time }) => times.push(time)).runUntil(100)
    return times[0]
  }
  // The second derivative of either count is 4e6, and no step is longer than half the time between jumps.
  for (const tolerance of [0.001, 0.03]) expect(firstStep(tolerance)).toBeCloseTo(Math.sqrt(tolerance / 2), 3)
  const flat = line([1e6, 1e6, 1e6])
  flat.runUntil(10)
  expect(flat.steps).toBe(40)
})

test('with its own steps, a leaped field is at most 15% too noisy', () =>
  expectMoments(linearCase({ space: cubes([30]), edge: 30, time: 5 }, ferm), 500, { mean: 0, variance: 0.15 }))

test('a leap below 0 is taken back, and loses nothing', () => {
  const sim = line(Array(30).fill(1), { negativeChance: 0.5 })
  sim.on('step', () => {
    expect(sim.compartments.read(count('A')).every((each) => Number.isInteger(each) && each >= 0)).toBe(true)
    expect(sim.total('A')).toBe(30)
  })
  sim.runUntil(200)
  expect(sim.get(Leaps).takenBack).toBeGreaterThan(20)
})

test('reactions stay exact events in leaped compartments', () => {
  const sim = kept(
    createSimulation({
      ...cubes([5, 5]),
      species: { A: { density: 400, diffusivity: 1 }, B: { diffusivity: 0.1 } },
      systems: hybrid(reactions('2 A -> B @ 25e-4; A = 0; B = 0'), ferm),
    }),
  )
  sim.runUntil(1)
  expect(sim.total('A') + 2 * sim.total('B')).toBe(1e4)
  expect(sim.get(Firings).firings).toBe(sim.total('B'))
  expect(Math.abs(sim.total('A') - 1e4 / 3)).toBeLessThan(220)
})
