import { box } from '../../geometry/box.ts'
import { lattice } from '../../geometry/layouts.ts'
import { reactions } from '../../model/read.ts'
import { hybrid } from '../../simulation/hybrid.ts'
import { param, type ValuesOf } from '../../simulation/params.ts'
import { createSimulation, type Simulation } from '../../simulation/simulation.ts'
import { fireReactions } from '../../systems/reactions/fire-reactions.ts'
import { above, near } from '../checks.ts'
import { eventsPerRun, profileOf } from '../reference/regimes.ts'
import { type CheckContext, scene } from '../scene.ts'
import { SOURCE, thresholdParam } from './common.ts'

const params = {
  method: param.choice('spill', { choices: ['spill', 'exact'], about: 'the hybrid, or the exact simulation' }),
  capacity: param.number(100, { min: 2, max: 1e4, about: 'individuals per compartment behind the front' }),
  threshold: thresholdParam(25),
  spacing: param.number(1, { min: 0.1, max: 2, about: 'length of a compartment' }),
  dt: param.number(0.02, { min: 1e-3, max: 0.1, full: 0.01, about: 'time step' }),
  until: param.number(30, { min: 15, max: 120, full: 60, about: 'end time, which also sets the length of the line' }),
}
type Values = ValuesOf<typeof params>
const source = 'independent simulation'

function front({ method, capacity, threshold, spacing, dt, until }: Values): Simulation {
  const network = reactions(`N -> 2 N @ 1; 2 N -> N @ ${spacing / capacity}`)
  return createSimulation({
    domain: box({ min: [0], max: [spacing * Math.round((7 * until) / 3 / spacing)] }),
    compartments: lattice({ spacing }),
    species: { N: { diffusivity: 1, density: (x) => (x < 5 ? capacity / spacing : 0) } },
    dt,
    systems: method === 'exact' ? [fireReactions(network)] : hybrid(network, { method, threshold }),
  })
}

/** From the growth of the total between t = 10 and 30. */
async function speedOf(context: CheckContext<Values>, runs: number, changes: Partial<Values> = {}): Promise<number> {
  const { spacing, capacity } = { ...context.params, ...changes }
  const { N } = (await context.ensemble({ runs, times: [10, 30], report: ['N'], params: changes })).mean
  return (spacing * (N[1] - N[0])) / (20 * capacity)
}

const shared = { source: SOURCE, params, until: ({ until }: Values) => until, show: { species: ['N'] }, build: front }

export const fisher = scene({
  ...shared,
  name: 'spill-fisher',
  about: 'A mean field follows a tip of whole individuals, at the speed of the exact front and below that of the PDE.',
  fullSize: '256 runs, on a line that holds the front until t = 60',
  async checks(context) {
    const { until, spacing } = context.params
    const times = [until / 3, (2 * until) / 3, until]
    const one = await context.ensemble({ times, report: ['N@*'] })
    const x = one.names.map((_, k) => spacing * (k + 0.5))
    context.plot({
      kind: 'lines',
      title: 'A Fisher front: one run',
      x: { label: 'x' },
      y: { label: 'individuals per compartment' },
      series: times.map((time, k) => ({ label: `t = ${time}`, x, y: profileOf(one, 'N', k) })),
    })
    const [exact, mixed] = (['exact', 'spill'] as const).map((method) => eventsPerRun(context.build({ method }), 30, 4))
    return [
      near('speed of the front', await speedOf(context, context.full ? 256 : 100), 1.795, { within: 0.06, source }),
      above('exact events per hybrid event', exact / mixed, 20, { reference: 58, source }),
    ]
  },
})

export const fisherSweeps = scene({
  ...shared,
  name: 'spill-fisher-sweeps',
  about: 'A front is slower where individuals are fewer, and a fixed threshold keeps its speed on a finer lattice.',
  fullSize: '256 runs for each of three thresholds and four capacities, and on the fine lattice',
  async checks(context) {
    const runs = context.full ? 256 : 100
    const capacities = context.full ? [10, 25, 50, 100] : [10, 25]
    const series = []
    for (const threshold of context.full ? [100, 25, 10] : [100]) {
      const y: number[] = []
      for (const capacity of capacities) y.push(await speedOf(context, runs, { capacity, threshold }))
      series.push({ label: `threshold ${threshold}`, x: capacities, y })
    }
    const onFine = { spacing: 0.25, capacity: 20, threshold: 10, dt: 0.01 }
    const fine = await speedOf(context, context.full ? runs : 30, onFine)
    context.plot({
      kind: 'lines',
      title: 'The speed of a Fisher front',
      x: { label: 'capacity per length' },
      y: { label: 'speed' },
      series: [...series, { label: 'threshold 10, spacing 0.25', x: [80], y: [fine], style: 'points' }],
    })
    return [
      near('speed at capacity 10, threshold 100', series[0].y[0], 1.46, { within: 0.12, source }),
      near('speed at capacity 25, threshold 100', series[0].y[1], 1.63, { within: 0.1, source }),
      near('speed at spacing 0.25, threshold 10', fine, 1.74, { within: 0.09, source }),
    ]
  },
})
