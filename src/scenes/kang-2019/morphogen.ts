import { Regime, regime } from '../../components/counts.ts'
import { box } from '../../geometry/box.ts'
import { lattice } from '../../geometry/layouts.ts'
import { reactions } from '../../model/read.ts'
import { type HybridOptions, hybrid } from '../../simulation/hybrid.ts'
import { param } from '../../simulation/params.ts'
import { createSimulation, type Simulation } from '../../simulation/simulation.ts'
import { below, type Check, near } from '../checks.ts'
import { linearMoments } from '../reference/linear-lattice.ts'
import { lastProfile, type Profile, worstErrors } from '../reference/profiles.ts'
import { confirmed } from '../reference/trials.ts'
import { scene } from '../scene.ts'
import { SOURCE, schemeParam, stepParam, subcellsParam } from './common.ts'

const [D, DECAY, INFLUX] = [0.8, 0.05, 25]
const EMPTY: number[] = Array(20).fill(0)
const HALF_FILLED = EMPTY.map((_, k) => (k < 10 ? 50 : 0))

const gradient = (counts: number[], dt: number, options: Omit<HybridOptions, 'method'>): Simulation =>
  createSimulation({
    domain: box({ min: [0], max: [20] }),
    compartments: lattice({ spacing: 1 }),
    regions: { near: 'x < 10' },
    species: { A: { counts, diffusivity: D, boundary: { left: { influx: INFLUX } } } },
    dt,
    systems: hybrid(reactions(`A -> @ ${DECAY}; A = 0`), { method: 'kang', ...options }),
  })

const exactly = (start: number[], time: number): Profile =>
  linearMoments({ start, jumps: D, decay: DECAY, source: EMPTY.map((_, k) => (k === 0 ? INFLUX : 0)) }, time)

const errorChecks = (label: string, errors: { mean: number; sd: number }, limit: number): Check[] =>
  Object.entries(errors).map(([name, error]) =>
    below(`${label}largest relative error of the ${name}`, error, limit, { source: 'analytic' }),
  )

export const morphogen = scene({
  name: 'kang-morphogen',
  about: 'A gradient keeps its noise across a fixed interface between Langevin subcells and whole molecules.',
  source: SOURCE,
  params: {
    subcells: subcellsParam(5),
    scheme: schemeParam,
    dt: stepParam(0.025),
    until: param.number(5, { min: 1, max: 500, full: 50, about: 'end time' }),
  },
  fullSize: '10,000 runs of each scheme to t = 50, as in the paper',
  until: ({ until }) => until,
  show: { species: ['A'] },
  build: ({ subcells, scheme, dt }) => gradient(HALF_FILLED, dt, { region: 'near', subcells, scheme: scheme as 1 | 2 }),
  async checks(context) {
    const { full, params } = context
    const exact = exactly(HALF_FILLED, params.until)
    const checks: Check[] = []
    for (const scheme of [1, 2]) {
      const found = await confirmed(context, { runs: 1000, fullRuns: 1e4 }, async ({ seed, runs }) => {
        const all = await context.ensemble({ seed, runs, steps: 1, report: ['A@*'], params: { scheme } })
        const errors = worstErrors(lastProfile(all, 'A'), exact, full ? 0 : 2)
        return errorChecks(`scheme ${scheme}: `, errors, full ? 0.04 : 0.1)
      })
      checks.push(...found)
    }
    return checks
  },
})

export const movingInterface = scene({
  name: 'kang-moving-interface',
  about: 'The continuum grows from the source as a gradient builds up, one compartment at a time.',
  source: SOURCE,
  params: {
    low: param.number(15, { min: 0, max: 20, about: 'molecules below which the continuum retreats' }),
    high: param.number(25, { min: 20, max: 100, about: 'molecules above which it advances' }),
    every: param.integer(1, { min: 1, max: 1e4, full: 10, about: 'steps between moves of the interface' }),
    subcells: subcellsParam(5),
    dt: stepParam(0.025),
    until: param.number(40, { min: 1, max: 500, full: 50, about: 'end time' }),
  },
  fullSize: '10,000 runs to t = 50, as in the paper',
  until: ({ until }) => until,
  show: { species: ['A'] },
  build: ({ low, high, every, subcells, dt }) => gradient(EMPTY, dt, { threshold: [low, high], every, subcells }),
  async checks(context) {
    const exact = exactly(EMPTY, context.params.until)
    const errors = await confirmed(context, { runs: 400, fullRuns: 1e4 }, async ({ seed, runs }) => {
      const all = await context.ensemble({ seed, runs, steps: 1, report: ['A@*'] })
      return errorChecks('', worstErrors(lastProfile(all, 'A'), exact, 5), 0.15)
    })
    const continuous = (sim: Simulation): number =>
      sim.compartments.read(regime('A')).filter((each) => each === Regime.continuum).length
    const extent = await confirmed(context, { runs: 40 }, async ({ seed, runs }) => {
      const { mean } = await context.ensemble({ seed, runs, times: [40], report: { continuous } })
      const bar = { within: 0.5, source: 'independent simulation' }
      return [near('continuous compartments at t = 40', mean.continuous[0], 6.5, bar)]
    })
    return [...errors, ...extent]
  },
})
