import type { Network } from '../../model/network.ts'
import { reactions } from '../../model/read.ts'
import { param } from '../../simulation/params.ts'
import { near } from '../checks.ts'
import { follows } from '../reference/chi-square.ts'
import { poisson } from '../reference/distributions.ts'
import { upTo } from '../reference/networks.ts'
import { byMethod, methodParam, noiseOf } from '../reference/trials.ts'
import { scene } from '../scene.ts'
import { featured, reactor, SOURCE, slabParam } from './common.ts'

// The paper compares tRSSA with a method that freezes the rate between firings, and so overshoots: its means are 18.3
// and 23.1 at t = 20 and 40. No method here does that, so each is held against the exact law.

const MIDPOINT = 20
const TIMES = [10, 20, 40]

const params = {
  steepness: param.number(5, { min: 1, max: 50, about: 'Hill exponent of the falling rate' }),
  copies: param.integer(1, { min: 1, max: 100, full: 10, about: 'species, each with a source of its own' }),
  slab: slabParam(MIDPOINT / 4),
  method: methodParam,
}

/** Eq. (18). */
function networkOf({ steepness, copies }: { steepness: number; copies: number }): Network {
  const births = upTo(copies).map((i) => `-> S${i} @ 1 / (1 + (time / ${MIDPOINT})^steepness)`)
  return reactions([...births, `steepness = ${steepness}`].join('\n'))
}

/** The integral of the rate up to `time`, by the midpoint rule. */
function expectedBy(time: number, steepness: number): number {
  const pieces = 1e4
  const width = time / pieces
  return upTo(pieces).reduce((sum, k) => sum + width / (1 + (((k - 0.5) * width) / MIDPOINT) ** steepness), 0)
}

export const sigmoidalBirth = scene({
  name: 'sigmoidal-birth',
  about: 'Births at a rate that falls steeply give a Poisson count, whose mean is the integral of the rate.',
  source: SOURCE,
  params,
  fullSize: "the paper's ten copies",
  until: 40,
  show: { species: ['S1'] },
  build: (values) => reactor(networkOf(values), values),
  checks(context) {
    const { steepness, copies } = context.params
    const last = `S${copies}`
    const source = 'analytic'
    const plan = { network: networkOf(context.params), runs: 1e4, featured }
    return byMethod(context, plan, async (method, { seed, runs }) => {
      const options = { seed, runs, times: TIMES, report: [last], histograms: true, params: { method } }
      const { mean, histograms } = await context.ensemble(options)
      return TIMES.flatMap((time, k) => {
        const wanted = expectedBy(time, steepness)
        return [
          near(`mean count at t = ${time}`, mean[last][k], wanted, { within: noiseOf(wanted, runs), source }),
          follows(`Poisson counts at t = ${time}`, histograms[last][k], poisson(wanted), { source }),
        ]
      })
    })
  },
})
