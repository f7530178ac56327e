import { analyzeNetwork, checkScene, near, reactions } from 'corpuscle'
import { scenes } from 'corpuscle/scenes'
import { describe, expect, test } from 'vitest'
import { binomial, momentsOf, poisson, stationary, sumOf, timeAverage } from '../src/scenes/reference/distributions.ts'
import { changeOf, solveMasterEquation } from '../src/scenes/reference/master-equation.ts'
import { allPairs, colloids, cyclicChain, linearChain, population } from '../src/scenes/reference/networks.ts'
import { byMethod, confirmed } from '../src/scenes/reference/trials.ts'

test.each(['network-analysis', 'tetramer-groups'])('%s passes its checks', async (wanted) => {
  const { checks } = await checkScene(scenes.find(({ name }) => name === wanted))
  expect(checks.length).toBeGreaterThan(5)
  expect(checks.filter(({ passed }) => !passed)).toEqual([])
})

describe('generated networks', () => {
  const sized = (species, text) => reactions(population(species, (i) => i) + text)

  // The sizes and couplings are those of Ramaswamy & Sbalzarini (2015), Table 2.9.
  test.each([
    ['linear chain', linearChain, 11, 2],
    ['cyclic chain', cyclicChain, 12, 2],
    ['all pairs', allPairs, 66, 38],
  ])('the %s of 12 species', (_, generate, size, coupling) => {
    const network = sized(12, generate(12))
    expect(network.species.map(({ name }) => name)).toEqual(Array.from({ length: 12 }, (_, i) => `S${i + 1}`))
    expect(network.reactions.length).toBe(size)
    expect(analyzeNetwork(network).dependencyGraph.degreeOfCoupling).toBe(coupling)
  })

  test.each([4, 7, 10])('aggregation of %d has every fusion and its reverse', (species) => {
    const network = sized(species, colloids(species))
    expect(network.reactions.length).toBe(Math.floor(species ** 2 / 2))
    const [law, ...others] = analyzeNetwork(network).conservationLaws
    expect([law.total, others]).toEqual([(species * (species + 1) * (2 * species + 1)) / 6, []])
  })

  test('delays go on even hops and on splits', () => {
    const delayed = (text) => reactions(text).reactions.flatMap(({ name, delay }) => (delay?.consuming ? name : []))
    expect(delayed(cyclicChain(5, { delay: 0.1 }))).toEqual(['hop_2', 'hop_4'])
    expect(delayed(colloids(3, { delay: 0.1 }))).toEqual(['split_1_1', 'split_1_2'])
  })
})

describe('the master equation', () => {
  const birthDeath = [
    { change: [1], propensity: () => 7 },
    { change: [-1], propensity: ([n]) => 2 * n },
  ]

  test('of birth and death gives survivors plus newcomers', () => {
    const found = solveMasterEquation(birthDeath, { start: [12], time: 0.3, most: 60 })(0)
    const exact = sumOf(binomial(12, Math.exp(-0.6)), poisson(3.5 * (1 - Math.exp(-0.6))))
    for (let n = 0; n < 40; n++) expect(found[n]).toBeCloseTo(exact(n), 11)
  })

  test('follows a pair until it reacts', () => {
    const pair = [{ change: changeOf(2, [1, 1], [2]), propensity: ([n]) => (n * (n - 1)) / 2 }]
    const solution = solveMasterEquation(pair, { start: [2, 0], time: 1.5 })
    expect(momentsOf(solution(0)).mean).toBeCloseTo(2 * Math.exp(-1.5), 11)
    expect(solution(1)[1]).toBeCloseTo(1 - Math.exp(-1.5), 11)
  })

  test('gives a time average twice the variance times the relaxation time', () => {
    const jumps = birthDeath.map(({ change, propensity }) => ({
      change: change[0],
      propensity: (n) => propensity([n]),
    }))
    const { mean, variance } = timeAverage(stationary(jumps, 200), jumps[0].propensity, (n) => n)
    expect(mean).toBeCloseTo(3.5, 10)
    expect(variance).toBeCloseTo(2 * 3.5 * 0.5, 8)
  })
})

describe('trials', () => {
  const quick = { seed: 1, full: false }

  /** The checks of a quantity that is off by each of `errors` in turn, and of one that is right. */
  async function judged(errors) {
    const trials = []
    const checks = await confirmed(quick, { runs: 100 }, ({ seed, runs, scaled }) => {
      const bar = { within: scaled(1), source: '' }
      return [near('a', errors[trials.push([seed, runs]) - 1], 0, bar), near('b', 0, 0, bar)]
    })
    return { trials, verdicts: checks.map(({ label, passed }) => [label, passed]) }
  }

  test('a pass stands', async () => {
    expect((await judged([0.9])).trials).toEqual([[1, 100]])
  })

  test.each([
    [0.4, true],
    [0.6, false],
  ])('a miss is judged once more, with more runs and a tighter bar: %d', async (second, passed) => {
    const { trials, verdicts } = await judged([1.1, second])
    expect(trials.map(String)).toEqual(['1,100', '1 again,400'])
    expect(verdicts.map(String)).toEqual([`a (second trial),${passed}`, 'b,true'])
  })

  async function runsBy(text, method, full = false) {
    const runs = {}
    const plan = { network: reactions(text), runs: 100, featured: ['modified-next-reaction'] }
    await byMethod({ ...quick, full, params: { method } }, plan, (each, trial) => {
      runs[each] = (runs[each] ?? 0) + trial.runs
      return []
    })
    return runs
  }

  test('every exact method that applies gets one turn', async () => {
    const all = { trssa: 100, 'modified-next-reaction': 100, 'integrated-direct': 100 }
    expect(await runsBy('-> A @ time', 'auto')).toEqual({ ...all, 'integrated-direct': 25 })
    expect(await runsBy('-> A @ time', 'auto', true)).toEqual(all)
    const steady = await runsBy('-> A @ 1', 'auto')
    expect(steady).toMatchObject({ direct: 100, pdm: 25, rssa: 25, 'first-reaction': 25 })
    expect(steady).not.toHaveProperty('tau-leap')
  })

  test('a chosen method runs alone', async () => {
    expect(await runsBy('-> A @ 1', 'pdm')).toEqual({ pdm: 100 })
  })
})
