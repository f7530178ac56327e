import { Firings } from '../../components/counts.ts'
import type { Network } from '../../model/network.ts'
import { reactions } from '../../model/read.ts'
import { sumOver } from '../../numerics/sum.ts'
import { modelSimulation } from '../../simulation/model-simulation.ts'
import { param } from '../../simulation/params.ts'
import type { Simulation } from '../../simulation/simulation.ts'
import { below, type Check, near } from '../checks.ts'
import { colloids, cyclicChain, population, upTo } from '../reference/networks.ts'
import { byMethod, confirmed, methodParam, noiseOf } from '../reference/trials.ts'
import { type CheckContext, scene } from '../scene.ts'
import { costOf, fireAtLeast, SOURCE } from './common.ts'

// Every second reaction takes its reactants at once and gives its products later: Sec. 6.2.3. With delays, direct is
// the notes' dDM, and pdm their dPDM.

const DELAY = 0.1
const delayParam = param.number(DELAY, { min: 0, max: 10, about: 'time for which every second reaction holds on' })
const featured = ['direct', 'pdm', 'spdm', 'pssa-cr'] as const

const ringOf = (species: number, delay: number): Network =>
  reactions(population(species, () => 1) + cyclicChain(species, { delay }))

export const delayCyclicChain = scene({
  name: 'delay-cyclic-chain',
  about: 'Delays on every second hop slow the traffic around a ring by just the time that they take.',
  source: SOURCE,
  params: {
    species: param.integer(10, { min: 3, max: 1e4, full: 100, about: 'species in the ring' }),
    delay: delayParam,
    method: methodParam,
  },
  fullSize: '100 species, and ten million starts as in the notes',
  until: 10,
  show: { species: ['S1', 'S2', 'S3'] },
  build: ({ species, delay, method }) => modelSimulation(ringOf(species, delay), { method }),
  checks(context) {
    const { species } = context.params
    const time = 1000
    // In one round, each of the N molecules starts N hops, waits for 1 on average before each, and sits out the delays.
    const rate = species ** 2 / (species + DELAY * Math.floor(species / 2))
    const plan = { network: ringOf(species, DELAY), runs: 100, featured }
    return byMethod(context, plan, async (method, { seed, runs, scaled }) => {
      const report = { starts: (sim: Simulation) => sim.get(Firings).firings }
      const { mean } = await context.ensemble({ seed, runs, times: [time], report, params: { delay: DELAY, method } })
      const within = scaled(0.04 * Math.sqrt(species / 10))
      return [near('starts per time', mean.starts[0] / time, rate, { within, source: 'analytic' })]
    })
  },
})

const clustersOf = (species: number, delay: number): Network =>
  reactions(population(species, () => 1) + colloids(species, { delay }))

/** The monomers in all clusters, and in the two parts of each split_i_j that is under way. */
function massOf(sim: Simulation, species: number): number {
  let mass = upTo(species).reduce((sum, i) => sum + i * sim.total(`S${i}`), 0)
  for (const [name, running] of Object.entries(sim.get(Firings).underway())) {
    const [, i, j] = name.split('_').map(Number)
    mass += (i + j) * running
  }
  return mass
}

function costGrowth({ simulate, full }: CheckContext<unknown>): Check {
  const [small, large] = [80, 320].map((species) => {
    const sim = simulate(() => modelSimulation(clustersOf(species, DELAY), { method: 'pdm' }))
    const { search, updates } = costOf([fireAtLeast(sim, full ? 1e7 : 1e5)])
    return search + updates
  })
  // A cost of order N gives 4, and one of order N² gives 16.
  const bar = { reference: 4, source: 'paper, Sec. 6.2.3.1' }
  return below('pdm: operations per start at N = 320 over N = 80', large / small, 6, bar)
}

/** At t = 2 with 10 species, from a million runs of a separate direct method with a queue of completions. */
const SIMULATED = {
  monomers: { mean: 1.0786, variance: 1.128 },
  // The monomers hardly feel the delays, so it is this count that shows whether they last as long as they should.
  'splits under way': { mean: 1.882, variance: 1.44 },
}

export const delayAggregation = scene({
  name: 'delay-aggregation',
  about: 'When clusters take time to split, mass is still conserved and partial propensities still cost of order N.',
  source: SOURCE,
  params: {
    species: param.integer(10, { min: 4, max: 1000, full: 640, about: 'monomers in the largest cluster' }),
    delay: delayParam,
    method: methodParam,
  },
  fullSize: '640 species and 204,800 reactions; the 2000 species of the notes need too much memory',
  until: 2,
  show: { species: ['S1', 'S2', 'S3', 'S4'] },
  build: ({ species, delay, method }) => modelSimulation(clustersOf(species, delay), { method }),
  async checks(context) {
    const species = 10
    const common = { times: [2], params: { species, delay: DELAY } }
    const report = {
      monomers: (sim: Simulation) => sim.total('S1'),
      'splits under way': (sim: Simulation) => sumOver(Object.values(sim.get(Firings).underway())),
      lost: (sim: Simulation) => Math.abs(massOf(sim, species) - (species * (species + 1)) / 2),
    }
    const plan = { network: clustersOf(species, DELAY), runs: 5000, featured }
    const checks = await byMethod(context, plan, async (method, { seed, runs }) => {
      const { mean } = await context.ensemble({ ...common, seed, runs, report, params: { ...common.params, method } })
      return [
        ...Object.entries(SIMULATED).map(([name, wanted]) => {
          const bar = { within: noiseOf(wanted.variance, runs), source: 'independent simulation' }
          return near(`mean ${name} at t = 2`, mean[name][0], wanted.mean, bar)
        }),
        near('mean change of the mass, with what is under way', mean.lost[0], 0, { within: 0, source: 'analytic' }),
      ]
    })

    const agreement = await confirmed(context, plan, async ({ seed, runs }) => {
      // On one stream the two would fire the same reactions, so each gets its own.
      const monomersBy = (method: 'pdm' | 'direct') =>
        context.ensemble({ ...common, seed: `${seed} ${method}`, runs, params: { ...common.params, method } })
      const [pdm, direct] = [await monomersBy('pdm'), await monomersBy('direct')]
      const bar = { within: noiseOf(pdm.sd.S1[0] ** 2 + direct.sd.S1[0] ** 2, runs), source: 'the method direct' }
      return [near("pdm: mean monomers beside direct's", pdm.mean.S1[0], direct.mean.S1[0], bar)]
    })
    return [...checks, ...agreement, costGrowth(context)]
  },
})
