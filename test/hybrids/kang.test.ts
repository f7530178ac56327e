import { createSimulation, hybrid, Regime, reactions, regime, runEnsemble } from 'corpuscle'
import { describe, expect, test } from 'vitest'
import { sumOver } from '../../src/numerics/sum.ts'
import { lastProfile } from '../../src/scenes/reference/profiles.ts'
import { CASES, cubes, expectMoments, kept, linearCase } from './linear-cases.ts'

/** Jumps and continuum take turns, which shifts a mean by up to half of what flows through in a step. */
const SPLITTING = { mean: 0.03, variance: 0.03 }

const profile = async (options, time, runs) =>
  lastProfile(await runEnsemble(() => createSimulation(options), { runs, times: [time], report: ['A@*'] }), 'A')

describe.each([1, 2])('scheme %d', (scheme) => {
  const kang = { method: 'kang', region: 'dense', scheme }

  test.each(Object.entries(CASES))('has the exact moments on %s', (_, given) =>
    expectMoments(linearCase(given, kang, { steps: 40 }), 200, SPLITTING),
  )

  test('lets as much through a membrane at the interface as its permeability says', async () => {
    const { mean } = await profile(
      {
        ...cubes([2]),
        regions: { dense: 'x < 1' },
        species: {
          A: {
            counts: [1000, 0],
            diffusivity: 10,
            membranes: [{ between: ['dense', 'elsewhere'], permeability: 0.2 }],
          },
        },
        dt: 0.01,
        systems: hybrid(undefined, { ...kang, subcells: 3 }),
      },
      1,
      60,
    )
    expect(Math.abs(mean[1] - 500 * (1 - Math.exp(-2 / (1 / 0.2 + 1 / 10))))).toBeLessThan(8)
  })

  test('has the exact moments with a moving interface in 2D', () =>
    expectMoments(linearCase({ space: cubes([7, 3]), source: 40, time: 2 }, { method: 'kang', scheme }), 200))
})

test.each([
  [[6], 4, [1]],
  [[6], 4, [-1]],
  [[4, 2], 2, [1, 0.5]],
])('scheme 2 keeps an even field even under drift, on %o with %d subcells', async (shape, subcells, velocity) => {
  const { mean, variance } = await profile(
    {
      ...cubes(shape, true),
      regions: { dense: 'x < 2' },
      species: { A: { density: 200, diffusivity: 1, velocity } },
      dt: 0.02,
      systems: hybrid(undefined, { method: 'kang', region: 'dense', scheme: 2, subcells }),
    },
    1,
    100,
  )
  for (const each of mean) expect(Math.abs(each - 200)).toBeLessThan(6.5)
  expect(sumOver(variance) / (200 * (mean.length - 1))).toBeCloseTo(1, 0.3)
})

test('the interface advances from a source in 2D, and retreats when it stops', () => {
  const sim = kept(
    createSimulation({
      ...cubes([15, 15]),
      params: { supply: 3000 },
      species: { A: { diffusivity: 1, source: 'piecewise(supply, abs(x - 7.5) + abs(y - 7.5) < 0.1, 0)' } },
      dt: 0.02,
      systems: hybrid(reactions('A -> @ 0.5; A = 0'), { method: 'kang', subcells: 2 }),
    }),
  )
  const extents = [1, 6, 8, 20].map((time) => {
    sim.runUntil(time)
    // The source is narrower than a subcell, and must not get lost between their centers.
    if (time === 6) expect(Math.abs(sim.total('A') - 6000 * (1 - Math.exp(-3)))).toBeLessThan(340)
    if (time === 6) sim.set('supply', 0)
    const [amounts, regimes] = [sim.amounts('A'), sim.compartments.read(regime('A'))]
    expect(amounts.filter((amount, p) => (regimes[p] === Regime.continuum ? amount < 7.5 : amount > 50))).toHaveLength(
      0,
    )
    return regimes.filter((each) => each === Regime.continuum).length
  })
  expect(extents[0]).toBeGreaterThan(3)
  expect(extents[1]).toBeGreaterThan(2 * extents[0])
  expect(extents[2]).toBeLessThan(extents[1])
  expect(extents[3]).toBe(0)
})

test('the longest substeps keep variances and growth right', async () => {
  const everywhere = { method: 'kang', partition: () => true }
  await expectMoments(linearCase({ space: cubes([40]), edge: 40, time: 3 }, everywhere, { steps: 1 }), 600)
  const growth = () => createSimulation({ systems: hybrid(reactions('A -> 2 A @ 1; A = 1e6'), everywhere) })
  const { mean } = await runEnsemble(growth, { runs: 10, times: [2] })
  expect(mean.A[0] / (1e6 * Math.exp(2))).toBeCloseTo(1, 2)
})

test('a continuous species reacts with a discrete one', async () => {
  // The enzymes never change in number, so each substrate molecule survives with the chance exp(-0.1 × 5 t).
  const build = () =>
    createSimulation({
      ...cubes([4]),
      regions: { all: 'x > 0' },
      species: { S: { density: 200, diffusivity: 1 }, E: { counts: [5, 5, 5, 5] } },
      dt: 0.1,
      systems: hybrid(reactions('S + E -> E + P @ 0.1; S = 0; E = 0; P = 0'), {
        method: 'kang',
        region: { S: 'all' },
        subcells: 3,
      }),
    })
  const { mean, sd } = await runEnsemble(build, { runs: 400, times: [1] })
  const chance = Math.exp(-0.5)
  expect(Math.abs(mean.S[0] - 800 * chance)).toBeLessThan(3)
  expect(Math.abs(sd.S[0] / Math.sqrt(800 * chance * (1 - chance)) - 1)).toBeLessThan(0.15)
  expect(mean.S[0] + mean.P[0]).toBeCloseTo(800, 8)
})
