import type { Observable } from '../../ensemble/report.ts'
import { box } from '../../geometry/box.ts'
import { lattice } from '../../geometry/layouts.ts'
import type { Series } from '../../io/figure.ts'
import { reactions } from '../../model/read.ts'
import { sumOver } from '../../numerics/sum.ts'
import { hybrid } from '../../simulation/hybrid.ts'
import { createSimulation } from '../../simulation/simulation.ts'
import { above, below, near } from '../checks.ts'
import { histogramDistance, linearMoments } from '../reference/linear-lattice.ts'
import { continuousAmount, profileOf } from '../reference/regimes.ts'
import { confirmed } from '../reference/trials.ts'
import { scene } from '../scene.ts'
import { dtParam, rateParam, SOURCE, subcellsParam, thresholdParam } from './common.ts'

const D = 1e-3
const domain = box({ min: [0], max: [1] })
const analytic = { source: 'analytic' }
const independent = { source: 'independent simulation' }
const total: Observable = (sim) => sim.total('A')
const continuous: Observable = (sim) => continuousAmount(sim, 'A')

function beside(label: string, found: number[], exact: number[], color: number): Series[] {
  const x = exact.map((_, k) => (k + 0.5) / exact.length)
  return [
    { label, x, y: found, style: 'points', color },
    { label: `${label}, exact`, x, y: exact, color },
  ]
}
const axes = { kind: 'lines', x: { label: 'x' }, y: { label: 'mean molecules per compartment' } } as const

const HAT = Array.from({ length: 50 }, (_, k) => (k === 23 || k === 24 ? 100 : 0))

export const topHat = scene({
  name: 'srcm-top-hat',
  about: 'A heap of molecules spreads as a continuum, and turns back into whole molecules as it thins out.',
  source: SOURCE,
  params: { threshold: thresholdParam(10), rate: rateParam(2), subcells: subcellsParam(4), dt: dtParam(0.05, 0.0025) },
  fullSize: '500 runs, with 8 subcells and steps of 0.0025',
  until: 30,
  show: { species: ['A'] },
  build: ({ dt, ...options }) =>
    createSimulation({
      domain,
      compartments: lattice({ spacing: 1 / 50 }),
      species: { A: { diffusivity: D, counts: HAT } },
      dt,
      systems: hybrid(undefined, { method: 'srcm', ...options }),
    }),
  async checks({ ensemble, plot, full }) {
    const times = [3, 30]
    const exact = times.map((time) => linearMoments({ start: HAT, jumps: D * 50 ** 2 }, time).mean)
    const all = await ensemble({ runs: full ? 500 : 200, times, report: ['A', 'A@*'] })
    const { mean } = await ensemble({ runs: 20, times, report: { continuous } })
    const found = times.map((_, k) => profileOf(all, 'A', k))
    plot({
      ...axes,
      title: 'A top hat spreads',
      series: times.flatMap((time, k) => beside(`t = ${time}`, found[k], exact[k], k)),
    })
    return [
      near('total at t = 30', all.mean.A[1], 200, { relative: 1e-9, ...analytic }),
      ...times.map((time, k) =>
        below(`histogram distance at t = ${time}`, histogramDistance(found[k], exact[k]), 0.03, analytic),
      ),
      above('continuous share at t = 3', mean.continuous[0] / 200, 0.75, { reference: 0.83, ...independent }),
      below('continuous share at t = 30', mean.continuous[1] / 200, 0.3, { reference: 0.19, ...independent }),
    ]
  },
})

const switching = reactions(`
  A ->  @ decay
  -> A  @ supply
  A = 1000; decay = 1; supply = 0
  at time >= 4: decay = 0, supply = 200
`)

export const growthDecay = scene({
  name: 'srcm-growth-decay',
  about: 'A continuum decays into a few whole molecules, and a source then builds it up again.',
  source: SOURCE,
  params: {
    threshold: thresholdParam(32.5),
    rate: rateParam(2),
    subcells: subcellsParam(2),
    dt: dtParam(0.05, 0.0025),
  },
  fullSize: '1000 runs, with 8 subcells and steps of 0.0025',
  until: 9,
  show: { species: ['A'] },
  build: ({ dt, ...options }) =>
    createSimulation({
      domain,
      compartments: lattice({ spacing: 1 / 20 }),
      species: { A: { diffusivity: D } },
      dt,
      systems: hybrid(switching, { method: 'srcm', ...options }),
    }),
  checks: (context) =>
    confirmed(context, { runs: 200, fullRuns: 1000 }, async ({ seed, runs, scaled }) => {
      const { times, mean } = await context.ensemble({ seed, runs, steps: 90, report: { total, continuous } })
      const exact = times.map((t) => 1000 * Math.exp(-Math.min(t, 4)) + 200 * Math.max(t - 4, 0))
      const series: Series[] = [
        { label: 'all', x: times, y: mean.total },
        { label: 'continuous', x: times, y: mean.continuous },
        { label: 'exact', x: times, y: exact, style: 'dashed' },
      ]
      context.plot({ kind: 'lines', title: 'Decay, then growth', x: { label: 'time' }, y: { label: 'mean A' }, series })
      const share = (k: number): number => mean.continuous[k] / mean.total[k]
      return [
        near('total at t = 4', mean.total[40], exact[40], { within: scaled(1.2), ...analytic }),
        near('total at t = 9', mean.total[90], exact[90], { within: scaled(10), ...analytic }),
        below('continuous share at t = 4', share(40), 0.2, { reference: 0.08, ...independent }),
        above('continuous share at t = 9', share(90), 0.8, { reference: 0.88, ...independent }),
      ]
    }),
})

const ONE_EACH: number[] = Array(40).fill(1)

export const morphogen = scene({
  name: 'srcm-morphogen',
  about: 'A morphogen enters at one wall and decays: a continuum near its source, and whole molecules far from it.',
  source: SOURCE,
  params: { threshold: thresholdParam(5), rate: rateParam(4), subcells: subcellsParam(4), dt: dtParam(0.02, 0.005) },
  fullSize: '1000 runs, with 8 subcells and steps of 0.005',
  until: 30,
  show: { species: ['A'] },
  build: ({ dt, ...options }) =>
    createSimulation({
      domain,
      compartments: lattice({ spacing: 1 / 40 }),
      species: { A: { diffusivity: D, counts: ONE_EACH, boundary: { left: { influx: 5 } } } },
      dt,
      systems: hybrid(reactions('A -> @ 0.01'), { method: 'srcm', ...options }),
    }),
  checks: (context) =>
    confirmed(context, { runs: 100, fullRuns: 1000 }, async ({ seed, runs, scaled }) => {
      const source = ONE_EACH.map((_, k) => (k === 0 ? 5 : 0))
      const exact = linearMoments({ start: ONE_EACH, jumps: D * 40 ** 2, decay: 0.01, source }, 30).mean
      const cells = ONE_EACH.flatMap((_, k): [string, Observable][] => [
        [`A@${k + 1}`, (sim) => sim.amounts('A')[k + 1]],
        [`continuous@${k + 1}`, (sim) => continuousAmount(sim, 'A', k + 1)],
      ])
      const all = await context.ensemble({ seed, runs, times: [30], report: { total, ...Object.fromEntries(cells) } })
      const [found, shares] = ['A', 'continuous'].map((name) => profileOf(all, name, 0))
      const series = beside('all', found, exact, 0)
      series.push({ label: 'continuous', x: series[0].x, y: shares, style: 'dashed', color: 1 })
      context.plot({ ...axes, title: 'A morphogen gradient at t = 30', series })
      const exactTotal = sumOver(exact)
      return [
        near('total', all.mean.total[0], exactTotal, { within: scaled(4), ...analytic }),
        below('histogram distance', histogramDistance(found, exact), 0.025, analytic),
        above('continuous share in compartment 1', shares[0] / found[0], 0.9, { reference: 0.96, ...independent }),
        below('continuous share in compartment 31', shares[30] / found[30], 0.3, { reference: 0.16, ...independent }),
      ]
    }),
})
