import { graph } from '../../geometry/graph.ts'
import { sumOver } from '../../numerics/sum.ts'
import { hybrid } from '../../simulation/hybrid.ts'
import { param } from '../../simulation/params.ts'
import { createSimulation, type Simulation } from '../../simulation/simulation.ts'
import { Leaps } from '../../systems/reactions/leap-diffusion.ts'
import { above, below, between, near } from '../checks.ts'
import { linearMoments } from '../reference/linear-lattice.ts'
import { lastProfile, type Profile } from '../reference/profiles.ts'
import { confirmed } from '../reference/trials.ts'
import { scene } from '../scene.ts'
import { type Level, SOURCE, shareAt } from './common.ts'

// The paper's mesh of 103 vertices is not available. Ours has 10 × 10, with half cells at the walls.
const [N, D, END] = [10, 0.001, 50]
const H = 1 / (N - 1)
const SITES = Array.from({ length: N * N }, (_, k) => [k % N, Math.floor(k / N)])
const width = (i: number): number => (i === 0 || i === N - 1 ? H / 2 : H)
const VOLUMES = SITES.map(([i, j]) => width(i) * width(j))
const EDGES = SITES.flatMap(([i, j], k): [number, number, number][] => [
  ...(i < N - 1 ? [[k, k + 1, width(j) / H] as [number, number, number]] : []),
  ...(j < N - 1 ? [[k, k + N, width(i) / H] as [number, number, number]] : []),
])

/** Eq. (4.1). What rounding leaves over goes to the next vertex. */
function startOf(peak: number): number[] {
  let sum = 0
  return SITES.map(([i, j], k) => {
    const before = Math.round(sum)
    sum += (VOLUMES[k] * peak * (1 + Math.cos(Math.PI * Math.min(1, H * Math.hypot(i, j))))) / 2
    return Math.round(sum) - before
  })
}

function exactly(peak: number): Profile {
  const jump = (from: number, to: number, conductance: number) => [from, to, (D * conductance) / VOLUMES[from]] as const
  const jumps = EDGES.flatMap(([p, q, conductance]) => [jump(p, q, conductance), jump(q, p, conductance)])
  return linearMoments({ start: startOf(peak), jumps }, END)
}

const build = ({ peak }: { peak: number }): Simulation =>
  createSimulation({
    compartments: graph({ volumes: VOLUMES, edges: EDGES, positions: SITES.map(([i, j]) => [i * H, j * H]) }),
    species: { A: { counts: startOf(peak), diffusivity: D } },
    systems: hybrid(undefined, { method: 'ferm' }),
  })

/** Runs to the end, and gives the share of each level over that time. */
function levelsOf(sim: Simulation): Record<Level, number> {
  const sums = { counts: 0, leap: 0, macroscopic: 0 }
  const levels = Object.keys(sums) as Level[]
  let before = 0
  function note(): void {
    for (const level of levels) sums[level] += (shareAt(sim, 'A', level) * (sim.time - before)) / END
    before = sim.time
  }
  sim.on('step', note).runUntil(END)
  sim.off('step', note)
  return sums
}

const peakParam = (usual: number) => param.number(usual, { min: 3, max: 3e9, about: 'density in the corner' })

export const diffusion2d = scene({
  name: 'ferm-diffusion-2d',
  about: 'A bump spreads over a square by Poisson leaps where it is high, and by exact jumps at its foot.',
  source: SOURCE,
  params: { peak: peakParam(3000) },
  fullSize: '10,000 runs, as in the paper',
  until: END,
  show: { species: ['A'] },
  build,
  async checks(context) {
    const exact = exactly(context.params.peak)
    // Table 4.1 fits this norm of the counts' errors, and not Eq. (4.2).
    const moments = await confirmed(context, { runs: 1000, fullRuns: 1e4 }, async ({ seed, runs }) => {
      const { mean, variance } = lastProfile(await context.ensemble({ seed, runs, steps: 1, report: ['A@*'] }), 'A')
      const error = Math.hypot(...mean.map((each, k) => each - exact.mean[k])) * Math.sqrt(runs)
      const ratio = sumOver(variance) / sumOver(exact.variance)
      const source = 'analytic'
      return [
        between('error of the means × √runs', error, [18, 36], { reference: sumOver(exact.variance) ** 0.5, source }),
        between('summed variance / exact', ratio, [0.9, 1.15], { reference: 1, source }),
      ]
    })
    const sim = context.build()
    const runs = Array.from({ length: 200 }, (_, run) => {
      sim.reset(context.seed, run)
      const { leap, macroscopic } = levelsOf(sim)
      const { takenBack, visits } = sim.get(Leaps)
      return { leap, macroscopic, takenBack: takenBack / (leap * visits) }
    })
    const mean = (name: keyof (typeof runs)[0]): number => sumOver(runs.map((run) => run[name])) / runs.length
    return [
      ...moments,
      between('share leaped', mean('leap'), [0.7, 0.9], { reference: 0.81, source: 'independent simulation' }),
      below('share of leaps below 0', mean('takenBack'), 1e-3, { reference: 2.2e-4, source: 'paper' }),
      near('share macroscopic', mean('macroscopic'), 0, { within: 0, source: 'paper' }),
    ]
  },
})

export const regimeSweep = scene({
  name: 'ferm-regime-sweep',
  about: 'From one molecule to a billion, diffusion passes from exact jumps over leaps to mean fluxes.',
  source: SOURCE,
  params: { peak: peakParam(3e5) },
  fullSize: 'one run for each of ten densities, as at the quick size',
  until: END,
  show: { species: ['A'] },
  build,
  checks(context) {
    const peaks = Array.from({ length: 10 }, (_, power) => 3 * 10 ** power)
    const runs = peaks.map((peak) => {
      const sim = context.build({ peak })
      const levels = levelsOf(sim)
      const [found, exact] = [sim.amounts('A'), exactly(peak).mean]
      // Eq. (4.2).
      const norm = Math.hypot(...exact.map((mean, k) => (found[k + 1] - mean) / Math.sqrt(VOLUMES[k])))
      return { ...levels, error: norm / Math.max(...exact.map((mean, k) => mean / VOLUMES[k])) }
    })
    context.plot({
      kind: 'lines',
      title: 'The levels of diffusion',
      x: { label: 'density in the corner', log: true },
      y: { label: 'share of the vertices' },
      series: (['counts', 'leap', 'macroscopic'] as const).map((label) => ({
        label,
        x: peaks,
        y: runs.map((run) => run[label]),
      })),
    })
    const source = 'independent simulation'
    const error = Math.max(...runs.slice(7).map((run) => run.error))
    return [
      above('share exact at 3', runs[0].counts, 0.99, { source }),
      near('share macroscopic at 3e4', runs[4].macroscopic, 0, { within: 0, source: 'paper' }),
      between('share macroscopic at 3e5', runs[5].macroscopic, [0.25, 0.5], { reference: 0.38, source }),
      above('share macroscopic at 3e9', runs[9].macroscopic, 0.95, { reference: 0.99, source }),
      below('largest relative error from 3e7 up', error, 2e-3, { source: 'analytic' }),
    ]
  },
})
