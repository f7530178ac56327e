import type { Ensemble } from '../../ensemble/run-ensemble.ts'
import { wellMixed } from '../../geometry/layouts.ts'
import type { Figure } from '../../io/figure.ts'
import { reactions } from '../../model/read.ts'
import { hybrid } from '../../simulation/hybrid.ts'
import { param, type ValuesOf } from '../../simulation/params.ts'
import { createSimulation, type Simulation } from '../../simulation/simulation.ts'
import { above, below, type Check, near } from '../checks.ts'
import { poisson } from '../reference/distributions.ts'
import { continuousAmount, eventsPerRun } from '../reference/regimes.ts'
import { confirmed, noiseOf } from '../reference/trials.ts'
import { scene } from '../scene.ts'

const SOURCE = 'Kynaston, Yates, Hekkink & Guiver (2023)'
const source = 'independent simulation'

const paramsOf = (low: number, high: number, rate: number, [dt, full]: number[]) => ({
  low: param.number(low, { min: 0, max: 1e4, about: 'molecules below which the continuum turns into counts' }),
  high: param.number(high, { min: 0, max: 1e4, about: 'molecules above which counts turn continuous' }),
  rate: param.number(rate, { min: 0.01, max: 100, about: 'rate at which a molecule converts' }),
  dt: param.number(dt, { min: 1e-4, max: 1, full, about: 'time step' }),
})

/** The mass-conversion method is the spatial one in a single compartment. Only `species` converts. */
function converting(model: string, species: string, values: ValuesOf<ReturnType<typeof paramsOf>>): Simulation {
  const { low, high, rate, dt } = values
  const threshold = { [species]: [low, high] as const }
  const systems = hybrid(reactions(model), { method: 'srcm', threshold, rate, adaptiveProduction: false })
  return createSimulation({ compartments: wellMixed(), dt, systems })
}

/** The first quantity's means at some times, each within four standard errors and the share `slack` of the exact one. */
function meanChecks(all: Ensemble, at: readonly number[], exact: (time: number) => number, slack: number): Check[] {
  const [name] = all.names
  return at.map((time) => {
    const k = all.times.findIndex((each) => Math.abs(each - time) < 1e-9)
    const within = noiseOf(all.sd[name][k] ** 2, all.runs) + slack * exact(time)
    return near(`mean ${name} at t = ${time}`, all.mean[name][k], exact(time), { within, source: 'analytic' })
  })
}

function course(title: string, { names, times, mean }: Ensemble, exact: (time: number) => number): Figure {
  const series = [
    ...names.map((label) => ({ label, x: times, y: mean[label] })),
    { label: 'analytic', x: times, y: times.map(exact), style: 'dashed' as const },
  ]
  return { kind: 'lines', title, x: { label: 'time' }, y: { label: 'mean molecules' }, series }
}

const withShare = (species: string): Record<string, (sim: Simulation) => number> => ({
  [species]: (sim) => sim.total(species),
  continuous: (sim) => continuousAmount(sim, species),
})

const EXPONENTIAL = `
  X ->  @ decay
  -> X  @ supply
  X = 1000; decay = 1; supply = 0
  at time >= 4: decay = 0, supply = 200
`

export const alternatingExponential = scene({
  name: 'mcm-alternating-exponential',
  about: 'A species decays and is then supplied, crossing its threshold each way with its mean intact.',
  source: SOURCE,
  params: paramsOf(650, 650, 10, [0.02, 0.001]),
  fullSize: '20,000 runs, with steps of 0.001',
  until: 8,
  show: { species: ['X'] },
  build: (values) => converting(EXPONENTIAL, 'X', values),
  checks: (context) =>
    confirmed(context, { runs: 2000, fullRuns: 2e4 }, async ({ seed, runs }) => {
      const exact = (t: number): number => 1000 * Math.exp(-Math.min(t, 4)) + 200 * Math.max(t - 4, 0)
      const all = await context.ensemble({ seed, runs, steps: 40, report: withShare('X') })
      context.plot(course('Decay, then supply', all, exact))
      return [
        ...meanChecks(all, [1, 4, 6, 8], exact, 0.001),
        below('continuous at t = 4', all.mean.continuous[20], 0.1, { source }),
        near('continuous at t = 8', all.mean.continuous[40], 798, { within: 5, source }),
      ]
    }),
})

const LOGISTIC = `
  2 X -> X  @ 0.001
  X -> 2 X  @ birth
  X = 60; birth = 0.6
  at time >= 20: birth = 0
  at time >= 40: birth = 0.6
  at time >= 60: birth = 0
`

/** The solution of dX/dt = birth X - 0.001 X², phase by phase. */
function logistic(time: number): number {
  let amount = 60
  for (let from = 0; from < time; from += 20) {
    const span = Math.min(20, time - from)
    amount = from % 40 === 0 ? 600 / (1 + (600 / amount - 1) * Math.exp(-0.6 * span)) : 1 / (1 / amount + 0.001 * span)
  }
  return amount
}

/** The means of the master equation, by time. Noise takes them up to 0.7% from that curve. */
const LOGISTIC_MEANS: Record<number, number> = { 5: 413.17, 20: 599.97, 25: 150.28, 40: 46.48, 45: 374.59 }

export const alternatingLogistic = scene({
  name: 'mcm-alternating-logistic',
  about: 'Logistic growth is switched on and off. Thresholds below its capacity save most of the events.',
  source: SOURCE,
  params: paramsOf(300, 300, 1, [0.025, 0.01]),
  fullSize: '20,000 runs, with steps of 0.01',
  until: 80,
  show: { species: ['X'] },
  build: (values) => converting(LOGISTIC, 'X', values),
  async checks(context) {
    const checks: Check[] = []
    // The paper's thresholds lie above the capacity of 600, so that almost nothing converts.
    for (const params of [
      { low: 650, high: 700 },
      { low: 300, high: 300 },
    ]) {
      const found = await confirmed(context, { runs: 500, fullRuns: 2e4 }, async ({ seed, runs }) => {
        const all = await context.ensemble({ seed, runs, params, until: 45, steps: 45, report: ['X'] })
        context.plot(course('Logistic growth, on and off', all, logistic))
        const means = meanChecks(all, [5, 20, 25, 40, 45], (time) => LOGISTIC_MEANS[time], 0.003)
        if (params.high > 600) return means
        return [
          ...means,
          near('X on the plateau', all.mean.X[20], logistic(20), { within: 0.1, source: 'analytic' }),
          below('events per run', eventsPerRun(context.build(params), 80, 20, { singly: true }), 5000, {
            reference: 3560,
            source,
          }),
        ]
      })
      checks.push(...found.map((check) => ({ ...check, label: `${params.low}/${params.high}: ${check.label}` })))
    }
    return checks
  },
})

const FOCUSING = `
  -> X3          @ 100
  X3 -> X2       @ 1000
  X2 ->          @ 0.01
  X1 + X3 -> X1  @ 9900
  -> X1          @ 500
  X1 ->          @ 100
  X1 = 10; X2 = 100; X3 = 0
`

/**
 * The mean of X2. X1 is Poisson with mean 5, and forgets its start at once. A new X3 becomes X2 with the chance u(X1),
 * where (1000 + 9900 n) u(n) = 1000 + 500 (u(n + 1) - u(n)) + 100 n (u(n - 1) - u(n)).
 */
function focused(time: number): number {
  const chance: number[] = Array(40).fill(0)
  for (let sweep = 0; sweep < 30; sweep++)
    for (let n = 0; n < 39; n++)
      chance[n] = (1000 + 500 * chance[n + 1] + 100 * n * (chance[n - 1] ?? 0)) / (1500 + 10000 * n)
  const steady = (100 / 0.01) * chance.reduce((sum, each, n) => sum + each * poisson(5)(n), 0)
  return steady + (100 - steady) * Math.exp(-0.01 * time)
}

export const stochasticFocusing = scene({
  name: 'mcm-stochastic-focusing',
  about: 'The noise of a scarce signal lifts a continuous product far above what the rate equations give.',
  source: SOURCE,
  params: paramsOf(200, 250, 1, [0.1, 0.1]),
  fullSize: '16,000 runs, as in the paper',
  until: 200,
  show: { species: ['X2'] },
  build: (values) => converting(FOCUSING, 'X2', values),
  checks: (context) =>
    confirmed(context, { runs: 100, fullRuns: 1.6e4 }, async ({ seed, runs }) => {
      const all = await context.ensemble({ seed, runs, steps: 40, report: withShare('X2') })
      context.plot(course('Stochastic focusing', all, focused))
      return [
        ...meanChecks(all, [50, 100, 200], focused, 0),
        above('continuous at t = 200', all.mean.continuous[40], 200, { reference: 253, source }),
      ]
    }),
})
