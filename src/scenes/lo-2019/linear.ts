import { box } from '../../geometry/box.ts'
import { lattice } from '../../geometry/layouts.ts'
import { reactions } from '../../model/read.ts'
import { sumOver } from '../../numerics/sum.ts'
import { hybrid } from '../../simulation/hybrid.ts'
import { param } from '../../simulation/params.ts'
import { createSimulation } from '../../simulation/simulation.ts'
import { below, between } from '../checks.ts'
import { linearMoments } from '../reference/linear-lattice.ts'
import { lastProfile } from '../reference/profiles.ts'
import { confirmed } from '../reference/trials.ts'
import { scene } from '../scene.ts'
import { SOURCE, synchronizedParam, thresholdParam } from './common.ts'

const [H, D] = [0.5, 10]
const START = Array.from({ length: 100 }, (_, k) => Math.floor(55 - 0.5 * (k + 1)))

/** The reactions follow the paper's prose. That the source covers ten compartments is our choice. */
export const linear = scene({
  name: 'lo-linear',
  about: 'Langevin compartments with an adaptive step get the mean and the variance of a linear gradient right.',
  source: SOURCE,
  params: {
    threshold: thresholdParam(10),
    synchronized: synchronizedParam,
    until: param.number(1, { min: 0.1, max: 60, full: 6, about: 'end time' }),
  },
  fullSize: '5000 synchronized runs to t = 6',
  until: ({ until }) => until,
  show: { species: ['A'] },
  build: ({ threshold, synchronized }) =>
    createSimulation({
      domain: box({ min: [0], max: [100 * H] }),
      compartments: lattice({ spacing: H }),
      species: { A: { counts: START, diffusivity: D, source: (x: number) => (x < 10 * H ? 500 / H : 0) } },
      dt: 0.1,
      systems: hybrid(reactions('A -> @ 1; A = 0'), { method: 'lo', threshold, synchronized }),
    }),
  checks(context) {
    const source = START.map((_, k) => (k < 10 ? 500 : 0))
    const exact = linearMoments({ start: START, jumps: D / H ** 2, decay: 1, source }, context.params.until)
    return confirmed(context, { runs: 200, fullRuns: 5000 }, async ({ seed, runs }) => {
      const { mean, variance } = lastProfile(await context.ensemble({ seed, runs, steps: 1, report: ['A@*'] }), 'A')
      const error = sumOver(mean.map((each, k) => Math.abs(each - exact.mean[k]))) / sumOver(exact.mean)
      const ratio = sumOver(variance.slice(0, 30).map((each, k) => each / exact.variance[k])) / 30
      return [
        below('summed error of the means / total', error, 0.02, { source: 'analytic' }),
        between('variance / exact, compartments 1 to 30', ratio, [0.95, 1.07], { reference: 1, source: 'analytic' }),
      ]
    })
  },
})
