import { Firings } from '../../components/counts.ts'
import type { Network } from '../../model/network.ts'
import { reactions } from '../../model/read.ts'
import { param } from '../../simulation/params.ts'
import type { Simulation } from '../../simulation/simulation.ts'
import { below, between, near } from '../checks.ts'
import { byMethod, methodParam } from '../reference/trials.ts'
import { scene } from '../scene.ts'
import { reactor, SOURCE, slabParam } from './common.ts'

const PAPER = { doubling: 30, slab: 15 }
const END = 120

/** Table I. Its rates are specific ones, so that of 2 M counts each pair once, and is halved here. */
const networkOf = (doubling: number): Network =>
  reactions(`
    RNA -> RNA + M  @ 0.043
    M ->            @ 0.0007
    G1 -> G1 + RNA  @ 0.0715
    RNA ->          @ 0.0039
    G0 + D <-> G1   @ 0.0199 * dilution, 0.4791
    G1 + D <-> G2   @ 0.00019 * dilution, 0.8765e-11
    2 M <-> D       @ 0.083 / 2 * dilution, 0.5

    dilution := 2^(-time / doubling)
    doubling = ${doubling}; G0 = 10; M = 10; D = 30
  `)

const report = {
  M: (sim: Simulation) => sim.total('M'),
  D: (sim: Simulation) => sim.total('D'),
  firings: (sim: Simulation) => sim.get(Firings).firings,
  trials: (sim: Simulation) => sim.get(Firings).trials,
  updates: (sim: Simulation) => sim.get(Firings).updates,
}

export const transcription = scene({
  name: 'transcription',
  about:
    'As a cell grows, binding slows steadily, and ever more of the protein that switches on its genes stays unpaired.',
  source: SOURCE,
  params: {
    doubling: param.number(PAPER.doubling, { min: 1, max: 1000, about: 'time in which the binding rates halve' }),
    slab: slabParam(PAPER.slab),
    method: methodParam,
  },
  fullSize: '10,000 runs, as in the paper',
  until: END,
  show: { species: ['M', 'D', 'RNA'] },
  build: (values) => reactor(networkOf(values.doubling), values),
  checks(context) {
    // The methods that integrate the rates take many times as long as tRSSA here.
    const plan = { network: networkOf(PAPER.doubling), runs: 2000, fullRuns: 1e4, share: 1 / 16 }
    return byMethod(context, plan, async (method, { seed, runs, scaled }) => {
      const { mean } = await context.ensemble({ seed, runs, times: [END], report, params: { ...PAPER, method } })
      const [[firings], [trials], [updates]] = [mean.firings, mean.trials, mean.updates]
      // These means are of 400,000 runs of a separate program that thins the firings. The paper gives 3150 firings.
      const source = 'independent simulation'
      const means = [
        near('mean firings', firings, 3139.7, { within: scaled(33), source }),
        near(`mean M at t = ${END}`, mean.M[0], 67.81, { within: scaled(0.9), source }),
        near(`mean D at t = ${END}`, mean.D[0], 24.15, { within: scaled(0.57), source }),
      ]
      if (method !== 'trssa') return means
      return [
        ...means,
        between('share of trials accepted', firings / trials, [0.65, 0.85], { reference: 0.697, source: 'paper' }),
        below('renewals of bounds per firing', updates / firings, 0.3, { reference: 435 / 3150, source: 'paper' }),
      ]
    })
  },
})
