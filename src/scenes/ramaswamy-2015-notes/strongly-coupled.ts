import { Firings } from '../../components/counts.ts'
import type { Network } from '../../model/network.ts'
import { reactions } from '../../model/read.ts'
import { modelSimulation } from '../../simulation/model-simulation.ts'
import { param } from '../../simulation/params.ts'
import type { Simulation } from '../../simulation/simulation.ts'
import { below, type Check, near } from '../checks.ts'
import { follows } from '../reference/chi-square.ts'
import { momentsOf } from '../reference/distributions.ts'
import { changeOf, solveMasterEquation, type Transition } from '../reference/master-equation.ts'
import { allPairs, colloids, population, upTo } from '../reference/networks.ts'
import { byMethod, labeled, methodParam } from '../reference/trials.ts'
import { type CheckContext, scene } from '../scene.ts'
import { costOf, reportsOf, SOURCE } from './common.ts'

// Networks in which one firing changes more propensities the larger they are: Secs. 2.4.4.3 and 2.4.4.4.

const COSTS = 'paper, Table 2.10'

/** Every i ≤ j, both from 1 to `species`. */
const pairsOf = (species: number): number[][] => upTo(species).flatMap((j) => upTo(j).map((i) => [i, j]))

const monomers = (species: number): Network =>
  reactions(population(species, (i) => (i === 1 ? species : 0)) + colloids(species))

function aggregationTransitions(species: number): Transition[] {
  return pairsOf(species)
    .filter(([i, j]) => i + j <= species)
    .flatMap(([i, j]): Transition[] => [
      {
        change: changeOf(species, [i, j], [i + j]),
        propensity: (n) => n[i - 1] * (i === j ? (n[i - 1] - 1) / 2 : n[j - 1]),
      },
      { change: changeOf(species, [i + j], [i, j]), propensity: (n) => n[i + j - 1] },
    ])
}

/** How many firings, of the first `limit` or so, pass before two simulations are seen to differ. */
function firingsAlike(sims: readonly Simulation[], network: Network, limit: number): number {
  const stateOf = (sim: Simulation): string =>
    String([sim.get(Firings).firings, ...network.species.map(({ name }) => sim.total(name))])
  let alike = 0
  for (let time = 0.01; alike < limit && time < limit; time *= 1.01) {
    for (const sim of sims) sim.runUntil(time)
    if (stateOf(sims[0]) !== stateOf(sims[1])) break
    alike = sims[0].get(Firings).firings
  }
  return Math.min(alike, limit)
}

function largeAggregationChecks({ simulate, full }: CheckContext<unknown>): Check[] {
  const [species, limit] = [320, 1e4]
  const network = monomers(species)
  const sims = (['pdm', 'direct'] as const).map((method) => simulate(() => modelSimulation(network, { method })))
  // The model lists its reactions group by group, so both methods search them in one order.
  const alike = firingsAlike(sims, network, limit)
  const { search, updates } = costOf(reportsOf(sims[0], { runs: full ? 100 : 5, time: 100 }))
  return labeled('pdm', [
    near(`firings the same as direct's, N = ${species}`, alike, limit, { within: 0, source: 'paper, Sec. 2.4.3' }),
    below(`search steps per firing, N = ${species}`, search, 0.49 * species + 2, { source: COSTS }),
    below(`updates per firing, N = ${species}`, updates, 5.2 * Math.sqrt(species) - 8.1, { source: COSTS }),
  ])
}

export const aggregation = scene({
  name: 'aggregation',
  about: 'Clusters fuse and split by N²/2 reactions, which partial propensities fire at a cost of order N.',
  source: SOURCE,
  params: {
    species: param.integer(10, { min: 4, max: 1000, full: 320, about: 'monomers, all of which may form one cluster' }),
    method: methodParam,
  },
  fullSize: '320 species and 51,200 reactions, with costs from 100 runs as in the notes',
  until: ({ species }) => (species > 10 ? 100 : 10),
  show: { species: ['S1', 'S2', 'S3', 'S4'] },
  build: ({ species, method }) => modelSimulation(monomers(species), { method }),
  async checks(context) {
    const [species, time] = [10, 10]
    const start = upTo(species).map((i) => (i === 1 ? species : 0))
    const exact = solveMasterEquation(aggregationTransitions(species), { start, time })(0)
    const source = 'master equation'
    const plan = { network: monomers(species), runs: 1e4, featured: ['pdm', 'spdm', 'pssa-cr'] as const }
    const checks = await byMethod(context, plan, async (method, { seed, runs, scaled }) => {
      let lost = 0
      const { mean, histograms } = await context.ensemble({
        ...{ seed, runs, times: [time], histograms: true, params: { species, method } },
        onTrajectory(_, counts) {
          const mass = upTo(species).reduce((sum, i) => sum + i * counts[`S${i}`][0], 0)
          lost = Math.max(lost, Math.abs(mass - species))
        },
      })
      return [
        near(`mean monomers at t = ${time}`, mean.S1[0], momentsOf(exact).mean, { within: scaled(0.04), source }),
        follows('monomers', histograms.S1[0], (n) => exact[n] ?? 0, { source }),
        near('largest change of the mass', lost, 0, { within: 0, source: 'analytic' }),
      ]
    })
    return [...checks, ...largeAggregationChecks(context)]
  },
})

/** The last five species hold the molecules. */
const pairNetwork = (species: number, molecules: number): Network =>
  reactions(population(species, (i) => (i > species - 5 ? molecules : 0)) + allPairs(species))

function pairTransitions(species: number): Transition[] {
  return pairsOf(species)
    .filter(([i, j]) => i < j)
    .map(([i, j]) => {
      const others = upTo(species).filter((each) => each !== i && each !== j)
      return { change: changeOf(species, [i, j], others.slice(0, 2)), propensity: (n) => n[i - 1] * n[j - 1] }
    })
}

export const bimolecularNetwork = scene({
  name: 'bimolecular-network',
  about: 'Even when all species react in pairs, a firing by partial propensities costs only of order N.',
  source: SOURCE,
  params: {
    species: param.integer(80, { min: 5, max: 500, full: 320, about: 'species' }),
    molecules: param.integer(100, { min: 1, max: 1e4, about: 'molecules of each of the last five species at time 0' }),
    method: methodParam,
  },
  fullSize: '320 species and 51,040 reactions, whose products are chosen here',
  until: ({ molecules }) => 0.1 / molecules,
  show: { species: ['S1', 'S2', 'S3'] },
  build: ({ species, molecules, method }) => modelSimulation(pairNetwork(species, molecules), { method }),
  async checks(context) {
    // The master equation can be solved for a small network of the same kind.
    const [small, time] = [{ species: 6, molecules: 2 }, 0.1]
    const solution = solveMasterEquation(pairTransitions(small.species), { start: [0, 2, 2, 2, 2, 2], time })
    const network = pairNetwork(small.species, small.molecules)
    const plan = { network, runs: 1e4, featured: ['pdm', 'spdm'] as const }
    const checks = await byMethod(context, plan, async (method, { seed, runs }) => {
      const options = { seed, runs, times: [time], histograms: true, params: { ...small, method } }
      const { histograms } = await context.ensemble(options)
      // The first species owns all of its reactions, and the last is only ever the partner.
      return [1, small.species].map((i) => {
        const exact = solution(i - 1)
        const label = `S${i} at t = ${time}, N = ${small.species}`
        return follows(label, histograms[`S${i}`][0], (n) => exact[n] ?? 0, { source: 'master equation' })
      })
    })

    // The notes' fits are for large networks.
    const species = Math.max(context.params.species, 80)
    const sim = context.build({ species, molecules: 100, method: 'pdm' })
    const { search, updates } = costOf(reportsOf(sim, { runs: 100, time: 0.001 }))
    const bar = { relative: 0.1, source: COSTS }
    return [
      ...checks,
      near(`pdm: search steps per firing, N = ${species}`, search, 0.97 * species - 1.3, bar),
      near(`pdm: updates per firing, N = ${species}`, updates, 1.6 * species - 3.2, bar),
    ]
  },
})
