import { box } from '../../geometry/box.ts'
import { lattice } from '../../geometry/layouts.ts'
import type { Series } from '../../io/figure.ts'
import { reactions } from '../../model/read.ts'
import { sumOver } from '../../numerics/sum.ts'
import { hybrid } from '../../simulation/hybrid.ts'
import { param } from '../../simulation/params.ts'
import { createSimulation, type Simulation } from '../../simulation/simulation.ts'
import { between, type Check, near } from '../checks.ts'
import { eventsPerRun } from '../reference/regimes.ts'
import { confirmed } from '../reference/trials.ts'
import { scene } from '../scene.ts'
import { SOURCE, thresholdParam } from './common.ts'

const CELLS = 101
const SPACING = 0.2
const SPECIES = ['prey', 'predators']
const dt = param.number(0.005, { min: 1e-4, max: 0.05, about: 'time step' })

/** A pair in one compartment meets at the rate 0.1. `predatorsIn` takes a compartment's index. */
function habitat(
  rates: { birth: number; death: number },
  predatorsIn: (k: number) => number,
  { threshold, dt }: { threshold: number; dt: number },
): Simulation {
  const network = reactions(`
    prey -> 2 prey                   @ ${rates.birth}
    prey + predators -> 2 predators  @ ${0.1 * SPACING}
    predators ->                     @ ${rates.death}
  `)
  return createSimulation({
    domain: box({ min: [0], max: [CELLS * SPACING] }),
    compartments: lattice({ spacing: SPACING }),
    species: {
      prey: { diffusivity: 1, counts: Array(CELLS).fill(50) },
      predators: { diffusivity: 1, counts: Array.from({ length: CELLS }, (_, k) => predatorsIn(k)) },
    },
    dt,
    systems: hybrid(network, { method: 'spill', threshold }),
  })
}

/** The means are Table 1. The rate equations would meet them too, so the events show that the hybrid is at work. */
const ROWS = [
  { threshold: 10, means: [30.3, 20.22], events: [0.6e6, 1.4e6] },
  { threshold: 25, means: [30.32, 20.23], events: [3e6, 5e6] },
] as const

export const cycles = scene({
  name: 'spill-lv-cycles',
  about: 'Predators and prey cycle, and each is a mean field only where and while it abounds.',
  source: SOURCE,
  params: { threshold: thresholdParam(25), dt },
  fullSize: '256 runs, as in the paper',
  until: 50,
  show: { species: SPECIES },
  build: (values) => habitat({ birth: 2, death: 3 }, () => 5, values),
  async checks(context) {
    const checks: Check[] = []
    for (const { threshold, means, events } of ROWS) {
      const params = { threshold }
      const found = await confirmed(context, { runs: 6, fullRuns: 256 }, async ({ seed, runs }) => {
        const { times, mean } = await context.ensemble({ seed, runs, params, steps: 1000, report: SPECIES })
        const series = SPECIES.map((label) => ({ label, x: times, y: mean[label].map((total) => total / CELLS) }))
        const title = `Predators and prey: mean of ${runs} runs`
        context.plot({ kind: 'lines', title, x: { label: 'time' }, y: { label: 'per compartment' }, series })
        return series.map(({ label, y }, i) => {
          const average = (sumOver(y) - (y[0] + y[1000]) / 2) / 1000
          return near(`mean ${label}, threshold ${threshold}`, average, means[i], { within: 0.3, source: 'paper' })
        })
      })
      const sim = context.build(params)
      const source = 'independent simulation'
      checks.push(...found, between(`events, threshold ${threshold}`, eventsPerRun(sim, 50, 2), events, { source }))
    }
    return checks
  },
})

export const extinction = scene({
  name: 'spill-lv-extinction',
  about: 'A wave of predators often wipes out its prey, or dies out itself, which no mean field can do.',
  source: SOURCE,
  params: {
    threshold: thresholdParam(10),
    dt: { ...dt, value: 0.01, full: 0.005 },
    until: param.number(20, { min: 1, max: 80, full: 80, about: 'end time' }),
  },
  fullSize: '256 runs to t = 80, as in the paper',
  until: ({ until }) => until,
  show: { species: SPECIES },
  // The paper's text has a death rate of 2, with which the prey never dies out. Its Fig. 8 has 1.
  build: (values) => habitat({ birth: 1, death: 1 }, (k) => (k < 9 ? 100 : ([98, 50, 2][k - 9] ?? 0)), values),
  checks: (context) =>
    confirmed(context, { runs: 200, fullRuns: 256 }, async ({ seed, runs }) => {
      const gone = SPECIES.map(() => new Float64Array(101))
      const { times } = await context.ensemble({
        seed,
        runs,
        report: SPECIES,
        // What rounding leaves over is less than one individual. Predators cannot outlast their prey.
        onTrajectory(_, { prey, predators }) {
          for (const [i, last] of [prey, prey.map((each, k) => Math.min(each, predators[k]))].entries())
            for (let k = 100; k >= 0 && last[k] < 1; k--) gone[i][k] += 1 / runs
        },
      })
      const series: Series[] = SPECIES.map((label, i) => ({ label, x: times, y: gone[i] }))
      context.plot({ kind: 'lines', title: 'Extinction', x: { label: 'time' }, y: { label: 'share of runs' }, series })
      return [0.43, 0.56].map((share, i) =>
        near(`share of runs without ${SPECIES[i]}`, gone[i][100], share, { within: 0.12, source: 'paper' }),
      )
    }),
})
