import { Firings } from '../../components/counts.ts'
import type { Network } from '../../model/network.ts'
import { reactions } from '../../model/read.ts'
import { modelSimulation } from '../../simulation/model-simulation.ts'
import { param } from '../../simulation/params.ts'
import { below, near } from '../checks.ts'
import { follows } from '../reference/chi-square.ts'
import { poisson } from '../reference/distributions.ts'
import { cyclicChain, linearChain, population, upTo } from '../reference/networks.ts'
import { byMethod, methodParam } from '../reference/trials.ts'
import { scene } from '../scene.ts'
import { costOf, fireAtLeast, reportsOf, SOURCE } from './common.ts'

// Networks in which a firing changes two propensities, however large they are: Secs. 2.4.4.5 and 2.4.5.4.

const MOLECULES = 1e4
/** By this time, every molecule has reached the end of the longest chain. */
const LATE = 1000

const chainOf = (species: number): Network =>
  reactions(population(species, (i) => (i === 1 ? MOLECULES : 0)) + linearChain(species))

export const linear = scene({
  name: 'linear-chain',
  about: 'Molecules pass down a chain as a Poisson wave, and no partial propensity ever needs an update.',
  source: SOURCE,
  params: { species: param.integer(100, { min: 30, max: 500, about: 'species in the chain' }), method: methodParam },
  fullSize: '100 runs, as in the notes',
  until: 50,
  show: { species: ['S2', 'S5', 'S10', 'S20'] },
  build: ({ species, method }) => modelSimulation(chainOf(species), { method }),
  async checks(context) {
    const { species } = context.params
    const early = 10
    const plan = { network: chainOf(species), runs: 1, fullRuns: 100 }
    const checks = await byMethod(context, plan, (method, { seed, runs }) => {
      const sim = context.build({ method })
      const counts = Array(species).fill(0)
      let firings = 0
      for (let run = 0; run < runs; run++) {
        sim.reset(seed, run)
        sim.runUntil(early)
        for (const i of upTo(species)) counts[i - 1] += sim.total(`S${i}`)
        sim.runUntil(LATE)
        firings += sim.get(Firings).firings
      }
      const source = 'analytic'
      return [
        follows(`Poisson hops by t = ${early}`, { start: 0, width: 1, counts }, poisson(early), { source }),
        near(`firings by t = ${LATE}`, firings / runs, MOLECULES * (species - 1), { within: 0, source }),
      ]
    })

    const { search, updates } = costOf(reportsOf(context.build({ method: 'pdm' }), { runs: 1, time: LATE }))
    const source = 'paper, Table 2.10'
    return [
      ...checks,
      near('pdm: search steps per firing', search, 0.5 * species + 1, { relative: 0.1, source }),
      near('pdm: updates per firing', updates, 0, { within: 0, source }),
    ]
  },
})

/** The exponents of the rates are multiples of the golden ratio, which spread evenly at every size with no seed. */
function ringOf(species: number, decades: number): Network {
  const rateOf = (i: number): number => 10 ** (decades * (((i * (1 + Math.sqrt(5))) / 2) % 1))
  return reactions(population(species, () => 1) + cyclicChain(species, { rateOf }))
}

export const cyclic = scene({
  name: 'cyclic-chain',
  about: 'With composition-rejection, a firing on a ring costs the same however large the ring is.',
  source: SOURCE,
  params: {
    species: param.integer(1000, { min: 3, max: 1e5, about: 'species in the ring' }),
    decades: param.number(0, { min: 0, max: 6, about: 'powers of ten over which the rates are spread' }),
    method: methodParam,
  },
  fullSize: 'costs from ten million firings, as in the notes, but of one run',
  until: 10,
  show: { species: ['S1', 'S2', 'S3'] },
  build: ({ species, decades, method }) => modelSimulation(ringOf(species, decades), { method }),
  async checks(context) {
    const species = 1000
    // A place is empty at t = 1 unless, for some k, the molecule from k places back has made just k hops.
    const empty = upTo(30).reduce((chance, k) => chance * (1 - poisson(1)(k - 1)), 1)
    const plan = { network: ringOf(species, 0), runs: 100, featured: ['pssa-cr', 'spdm'] as const }
    const checks = await byMethod(context, plan, async (method, { seed, runs, scaled }) => {
      let zeros = 0
      await context.ensemble({
        ...{ seed, runs, times: [1], params: { species, decades: 0, method } },
        onTrajectory(_, counts) {
          zeros += Object.values(counts).filter(([n]) => n === 0).length
        },
      })
      const bar = { within: scaled(0.006), source: 'analytic' }
      return [near('share of species with no molecule at t = 1', zeros / (runs * species), empty, bar)]
    })

    function searchOf(species: number, decades: number): number {
      const sim = context.build({ species, decades, method: 'pssa-cr' })
      return costOf([fireAtLeast(sim, context.full ? 1e7 : 1e6)]).search
    }
    const growth = searchOf(16384, 0) / searchOf(256, 0)
    // Stiff rates span 20 bins, of which a larger ring keeps more filled at once, so the cost does grow at first.
    // But all reactions carry one flux, so a search passes half of the bins at most, and then takes under 2 trials.
    const most = Math.ceil(Math.log2(1e6)) / 2 + 2
    return [
      ...checks,
      below('pssa-cr: search steps at N = 16384 over N = 256', growth, 1.5, { source: 'paper, Sec. 2.4.5.4' }),
      below('pssa-cr: search steps at N = 16384, stiff rates', searchOf(16384, 6), most, { source: 'analytic' }),
    ]
  },
})
