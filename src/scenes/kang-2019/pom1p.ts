import { box } from '../../geometry/box.ts'
import { lattice } from '../../geometry/layouts.ts'
import { reactions } from '../../model/read.ts'
import { hybrid } from '../../simulation/hybrid.ts'
import { param } from '../../simulation/params.ts'
import { createSimulation } from '../../simulation/simulation.ts'
import { near } from '../checks.ts'
import { confirmed } from '../reference/trials.ts'
import { scene } from '../scene.ts'
import { SOURCE, stepParam, subcellsParam } from './common.ts'

const [CELLS, H] = [40, 0.35]

/** The rate 0.049 is that of a pair in one compartment. */
const CLUSTERING = `
  S1 -> S2          @ 0.26
  S1 + S2 -> 2 S1   @ 0.049 * ${H}
  S2 ->             @ 0.035
  S1 = 0; S2 = 0
`

const atTheTip = (perCompartment: number): string => `${perCompartment / H} * exp(-0.1089 * (x / ${H})^2)`

/** The totals at t = 50, from exact runs of a separate program. The paper gives no start, so ours is empty. */
const TOTALS = [
  { name: 'S1', mean: 169.2, within: 9, sd: 21.4 },
  { name: 'S2', mean: 102.3, within: 4, sd: 9.8 },
]

export const pom1p = scene({
  name: 'kang-pom1p',
  about: 'Slow clusters of Pom1p are continuous at the tip of a cell, and react with a fast form that stays discrete.',
  source: SOURCE,
  params: {
    subcells: subcellsParam(10),
    dt: stepParam(0.05),
    until: param.number(50, { min: 1, max: 1000, full: 1000, about: 'end time' }),
  },
  fullSize: "a run to t = 1000 with the paper's step, and 1000 runs to t = 50 for the checks",
  until: ({ until }) => until,
  show: { species: ['S1', 'S2'] },
  build: ({ subcells, dt }) =>
    createSimulation({
      domain: box({ min: [(-CELLS * H) / 2], max: [(CELLS * H) / 2] }),
      compartments: lattice({ spacing: H }),
      regions: { tip: `abs(x) < ${10 * H}` },
      species: {
        S1: { diffusivity: 0.02, source: atTheTip(1.029) },
        S2: { diffusivity: 0.2, source: atTheTip(0.441) },
      },
      dt,
      systems: hybrid(reactions(CLUSTERING), { method: 'kang', region: { S1: 'tip' }, subcells }),
    }),
  checks: (context) =>
    confirmed(context, { runs: 150, fullRuns: 1000 }, async ({ seed, runs }) => {
      const found = await context.ensemble({ seed, runs, times: [50] })
      const source = 'independent simulation'
      return TOTALS.flatMap(({ name, mean, within, sd }) => [
        near(`total ${name} at t = 50: mean`, found.mean[name][0], mean, { within, source }),
        near(`total ${name} at t = 50: sd`, found.sd[name][0], sd, { relative: 0.25, source }),
      ])
    }),
})
