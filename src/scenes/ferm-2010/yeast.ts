import { Firings } from '../../components/counts.ts'
import type { SpeciesOptions } from '../../core/species.ts'
import { volumeIn } from '../../geometry/graph.ts'
import { sumOver } from '../../numerics/sum.ts'
import { param } from '../../simulation/params.ts'
import type { Simulation } from '../../simulation/simulation.ts'
import { above, below, between, near } from '../checks.ts'
import { confirmed, noiseOf } from '../reference/trials.ts'
import { scene } from '../scene.ts'
import { SOURCE, shareAt } from './common.ts'
import { H, POOLS, permeabilityFor, REGIONS, yeast, yeastParams } from './yeast-model.ts'

const EXACT = { within: 0, source: 'analytic' }
const FAST = 250
const MESSENGERS = { M: 4.2e6, N: 3e5 }
/** The paper prints the membrane's 0.25 in nm²/s, which would let only a few molecules in. We read it as µm²/s. */
const PERMEABILITY = permeabilityFor(0.25, FAST)

const messenger = (density: number): SpeciesOptions => ({ density, diffusivity: FAST, within: 'cytosol' })

export const sparse = scene({
  name: 'ferm-yeast-sparse',
  about: 'A switch in a yeast cell has so few molecules that leaping gains nothing, and does no harm.',
  source: SOURCE,
  params: { ...yeastParams, until: param.number(1, { min: 0.01, max: 100, full: 100, about: 'end time' }) },
  fullSize: '30 runs to t = 100 on a tetrahedral mesh',
  until: ({ until }) => until,
  show: { species: ['A', 'B'] },
  build: (values) => yeast(values),
  async checks(context) {
    const sim = await context.run()
    const pools = POOLS.map(({ names, within }) => {
      const total = sumOver(names.map((name) => sim.total(name, within)))
      return near(`${names.join(' + ')} in the ${within}`, total, 300, EXACT)
    })
    const outside = sumOver(sim.species.map((name) => sim.total(name, 'medium')))
    const signals = await confirmed(context, { runs: 30 }, async ({ seed, runs }) => {
      const samples = { ferm: [] as number[], exact: [] as number[] }
      for (const method of ['ferm', 'exact'] as const) {
        await context.ensemble({
          seed: `${seed} ${method}`,
          runs,
          steps: 1,
          report: ['A', 'B'],
          params: { method },
          onTrajectory: (_, { A, B }) => void samples[method].push(A[1] + B[1]),
        })
      }
      const [found, exact] = [samples.ferm, samples.exact].map((all) => sumOver(all) / runs)
      const variance = sumOver(samples.exact.map((each) => (each - exact) ** 2)) / (runs - 1)
      return [near('mean A + B', found, exact, { within: noiseOf(2 * variance, runs), source: 'exact simulation' })]
    })
    return [...pools, near('molecules outside the cell', outside, 0, EXACT), ...signals]
  },
})

/** Variance over mean across the cytosol, which is 1 for molecules that are spread at random. */
function dispersionOf(sim: Simulation, name: string): number {
  const { volume, regions } = sim.graph
  const [amounts, mask] = [sim.amounts(name), regions.get('cytosol') as Uint8Array]
  const density = sim.total(name) / volumeIn(sim.graph, mask)
  const squares = amounts.map((amount, p) =>
    mask[p] ? (amount - density * volume[p]) ** 2 / (density * volume[p]) : 0,
  )
  return sumOver(squares) / (sumOver(mask) - 1)
}

export const messengers = scene({
  name: 'ferm-yeast-messengers',
  about: 'Millions of fast messengers in the same cell are leaped, and keep their noise.',
  source: SOURCE,
  params: yeastParams,
  fullSize: '40 runs on a tetrahedral mesh',
  until: 0.01,
  show: { species: ['M', 'N'] },
  build: (values) =>
    yeast(values, (cytosol) => ({ M: messenger(MESSENGERS.M / cytosol), N: messenger(MESSENGERS.N / cytosol) })),
  async checks({ ensemble, full }) {
    // The fast noise is forgotten within a few steps, so one run gives many samples, here three steps apart.
    const times = Array.from({ length: 20 }, (_, k) => 0.01 - (19 - k) * ((3 * H ** 2) / (12 * FAST)))
    const { mean, sd } = await ensemble({
      runs: full ? 40 : 12,
      times,
      report: {
        M: (sim) => sim.total('M', 'cytosol'),
        N: (sim) => sim.total('N', 'cytosol'),
        leaped: (sim) => shareAt(sim, 'M', 'leap', 'cytosol'),
        dispersion: (sim) => dispersionOf(sim, 'M'),
      },
    })
    return [
      ...Object.entries(MESSENGERS).map(([name, total]) =>
        near(`total ${name}, plus its sd`, mean[name][19] + sd[name][19], total, EXACT),
      ),
      above('share of the cytosol in which M is leaped', Math.min(...mean.leaped), 0.95, {
        source: 'independent simulation',
      }),
      between('variance / mean of M', sumOver(mean.dispersion) / 20, [0.95, 1.15], {
        reference: 1,
        source: 'analytic',
      }),
    ]
  },
})

/** The mean of the medium's species, by many small Euler steps, with the membrane as one more resistance. */
function meanAfter(sim: Simulation, time: number): Float64Array {
  const { count, volume, rowStart, neighbor, area, distance, regions } = sim.graph
  const cell = regions.get('cell') as Uint8Array
  const [amounts, steps] = [sim.amounts('N'), count]
  for (let step = 0; step < steps; step++) {
    const density = amounts.map((amount, p) => amount / volume[p])
    for (let p = 1; p <= count; p++) {
      for (let face = rowStart[p]; face < rowStart[p + 1]; face++) {
        const q = neighbor[face]
        const resistance = distance[face] / FAST + (cell[p] === cell[q] ? 0 : 1 / PERMEABILITY)
        amounts[p] += ((time / steps) * area[face] * (density[q] - density[p])) / resistance
      }
    }
  }
  return amounts
}

export const medium = scene({
  name: 'ferm-yeast-medium',
  about: 'Five billion molecules around the cell move as mean fluxes, and seep in through its membrane.',
  source: SOURCE,
  params: yeastParams,
  fullSize: 'a tetrahedral mesh',
  until: 0.01,
  show: { species: ['N'] },
  build: (values) =>
    yeast(values, (cytosol) => ({
      M: messenger(MESSENGERS.M / cytosol),
      N: {
        // 20 mM.
        density: (x: number, y: number, z: number) => (REGIONS.medium(x, y, z) ? 3_568_593 / H ** 3 : 0),
        diffusivity: FAST,
        membranes: [{ between: ['cell', 'medium'], permeability: PERMEABILITY }],
      },
    })),
  checks({ build, params }) {
    const sim = build()
    const [total, exact] = [sim.total('N'), meanAfter(sim, 0.01)]
    sim.runUntil(0.01)
    const inside = Object.entries({ cell: 0.005, nucleus: 0.02 }).map(([region, relative]) => {
      const wanted = sumOver(exact.filter((_, p) => sim.graph.regions.get(region)?.[p]))
      return near(`N in the ${region}`, sim.total('N', region), wanted, { relative, source: 'rate equations' })
    })
    const source = 'independent simulation'
    // Eq. (3.19) asks for 800 molecules times the rate of jumps. A cube has that many, and a vertex of the mesh not.
    const level = params.grid === 'mesh' ? 'leap' : 'macroscopic'
    return [
      ...inside,
      near('total N', sim.total('N'), total, EXACT),
      above(`share of the medium at the level ${level}`, shareAt(sim, 'N', level, 'medium'), 0.95, { source }),
      below('exact jumps', sim.get(Firings).jumps, 1e6, { reference: 9e4, source }),
    ]
  },
})
