import { Firings } from '../../components/counts.ts'
import { box } from '../../geometry/box.ts'
import { lattice } from '../../geometry/layouts.ts'
import { reactions } from '../../model/read.ts'
import { sumOver } from '../../numerics/sum.ts'
import { hybrid } from '../../simulation/hybrid.ts'
import { createSimulation } from '../../simulation/simulation.ts'
import { above, near } from '../checks.ts'
import { lastProfile } from '../reference/profiles.ts'
import { confirmed } from '../reference/trials.ts'
import { scene } from '../scene.ts'
import { SOURCE, synchronizedParam, thresholdParam } from './common.ts'

const CELLS = 100
const START = Array.from({ length: CELLS }, (_, k) => CELLS - 1 - k)

/** Of the 500 receptors in a compartment, W are bound and R are free. The reactions follow the paper's prose. */
const BINDING = `
  L + R -> W   @ 1e-4
  W -> L + R   @ 0.01
  W -> R       @ 0.01
  L = 0; R = 0; W = 0
`

export const morphogen = scene({
  name: 'lo-morphogen',
  about: 'A ligand spreads and binds to receptors, and only the thin end of its gradient is left to exact events.',
  source: SOURCE,
  params: { threshold: thresholdParam(5), synchronized: synchronizedParam },
  fullSize: '1000 synchronized runs',
  until: 10,
  show: { species: ['L', 'W'] },
  build: ({ threshold, synchronized }) =>
    createSimulation({
      domain: box({ min: [0], max: [CELLS] }),
      compartments: lattice({ spacing: 1 }),
      species: {
        L: { counts: START, diffusivity: 10, source: (x: number) => (x < 10 ? 10 : 0) },
        W: { counts: START },
        R: { counts: START.map((bound) => 500 - bound) },
      },
      dt: 0.1,
      systems: hybrid(reactions(BINDING), { method: 'lo', threshold, synchronized }),
    }),
  async checks(context) {
    const source = 'independent simulation'
    const moments = await confirmed(context, { runs: 30, fullRuns: 1000 }, async ({ seed, runs }) => {
      const all = await context.ensemble({ seed, runs, times: [10], report: ['L', 'W', 'L@*'] })
      return [
        near('total L', all.mean.L[0], 4499, { within: 30, source }),
        near('total W', all.mean.W[0], 5852, { within: 30, source }),
        near('summed variance of L', sumOver(lastProfile(all, 'L').variance), 4500, { relative: 0.15, source }),
      ]
    })
    async function events(threshold: number): Promise<number> {
      const { firings, jumps } = (await context.run({ threshold })).get(Firings)
      return firings + jumps
    }
    const saved = (await events(1e9)) / (await events(context.params.threshold))
    return [...moments, above('events of an exact run / of a hybrid one', saved, 30, { reference: 95, source })]
  },
})
