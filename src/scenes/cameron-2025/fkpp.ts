import { box } from '../../geometry/box.ts'
import { lattice } from '../../geometry/layouts.ts'
import { reactions } from '../../model/read.ts'
import { hybrid } from '../../simulation/hybrid.ts'
import { param, type ValuesOf } from '../../simulation/params.ts'
import { createSimulation, type Simulation } from '../../simulation/simulation.ts'
import { fireReactions } from '../../systems/reactions/fire-reactions.ts'
import { above, type Check, near } from '../checks.ts'
import { eventsPerRun, profileOf } from '../reference/regimes.ts'
import { confirmed } from '../reference/trials.ts'
import { type CheckContext, scene } from '../scene.ts'
import { dtParam, rateParam, SOURCE, subcellsParam, thresholdParam } from './common.ts'

const params = {
  method: param.choice('srcm', { choices: ['srcm', 'exact'], about: 'the hybrid, or the exact simulation' }),
  birth: param.number(10, { min: 0.1, max: 20, about: 'rate at which a molecule divides' }),
  threshold: thresholdParam(50),
  rate: rateParam(1),
  subcells: subcellsParam(8),
  dt: dtParam(0.005, 0.005),
}
type Values = ValuesOf<typeof params>
const source = 'independent simulation'

function front({ method, birth, dt, ...options }: Values, adaptiveProduction: boolean): Simulation {
  const fisher = reactions(`A -> 2 A @ ${birth}; 2 A -> A @ 0.01`)
  return createSimulation({
    domain: box({ min: [0], max: [5] }),
    compartments: lattice({ spacing: 0.1 }),
    species: { A: { diffusivity: 0.01, density: (x) => (x < 0.1 ? 100 : 0) } },
    dt,
    systems: method === 'exact' ? [fireReactions(fisher)] : hybrid(fisher, { method, adaptiveProduction, ...options }),
  })
}

/** The front leaves 1000 molecules per length behind it, so their total tells how far it has come. */
function speedChecks(context: CheckContext<Values>, expected: number, within: number): Promise<Check[]> {
  return confirmed(context, { runs: 200, fullRuns: 1000 }, async ({ seed, runs }) => {
    const times = [3, 5, 7]
    const all = await context.ensemble({ seed, runs, times, report: ['A', 'A@*'] })
    const x = Array.from({ length: 50 }, (_, k) => 0.1 * (k + 0.5))
    context.plot({
      kind: 'lines',
      title: `A Fisher front: mean of ${runs} runs`,
      x: { label: 'x' },
      y: { label: 'molecules per compartment' },
      series: times.map((time, k) => ({ label: `t = ${time}`, x, y: profileOf(all, 'A', k) })),
    })
    return [near('speed of the front', (all.mean.A[2] - all.mean.A[0]) / 4000, expected, { within, source })]
  })
}

const shared = { source: SOURCE, params, fullSize: '1000 runs', until: 7, show: { species: ['A'] } }

export const fkppPlain = scene({
  ...shared,
  name: 'srcm-fkpp-plain',
  about: 'Fractions of a molecule multiply ahead of a Fisher front, and make it run too fast.',
  build: (values) => front(values, false),
  checks: (context) => speedChecks(context, 0.615, 0.008),
})

export const fkpp = scene({
  ...shared,
  name: 'srcm-fkpp',
  about: 'With only whole molecules born at its tip, a Fisher front keeps the speed of the exact simulation.',
  build: (values) => front(values, true),
  checks: (context) => speedChecks(context, 0.589, 0.013),
})

export const fkppCost = scene({
  ...shared,
  name: 'srcm-fkpp-cost',
  about:
    'The hybrid works hardest where the plateau behind a front lies at its threshold, and saves most far above it.',
  params: { ...params, threshold: thresholdParam(20) },
  fullSize: '10 runs of each birth rate from 1 to 10',
  until: 10,
  build: (values) => front(values, true),
  checks({ build, plot, full }) {
    const births = full ? [1, 2, 3, 4, 5, 6, 7, 8, 9, 10] : [1, 2, 5, 10]
    const [exact, mixed] = (['exact', 'srcm'] as const).map((method) =>
      births.map((birth) => eventsPerRun(build({ method, birth }), 10, full ? 10 : 6, { singly: true })),
    )
    plot({
      kind: 'lines',
      title: 'The cost of a Fisher front',
      x: { label: 'birth rate' },
      y: { label: 'events per run', log: true },
      series: [
        { label: 'exact', x: births, y: exact },
        { label: 'srcm', x: births, y: mixed },
      ],
    })
    const last = births.length - 1
    return [
      above('exact events per hybrid event, birth rate 10', exact[last] / mixed[last], 100, { reference: 350, source }),
      above('events at birth rate 2 over those at 10', mixed[1] / mixed[last], 1, { reference: 3.7, source }),
    ]
  },
})
