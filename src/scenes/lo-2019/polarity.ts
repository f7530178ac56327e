import { continuum, count } from '../../components/counts.ts'
import { system } from '../../core/system.ts'
import { box } from '../../geometry/box.ts'
import { lattice } from '../../geometry/layouts.ts'
import { reactions } from '../../model/read.ts'
import { sumOver } from '../../numerics/sum.ts'
import { hybrid } from '../../simulation/hybrid.ts'
import { param } from '../../simulation/params.ts'
import { createSimulation } from '../../simulation/simulation.ts'
import { below, near } from '../checks.ts'
import { confirmed, type Trial } from '../reference/trials.ts'
import { scene } from '../scene.ts'
import { SOURCE, synchronizedParam, thresholdParam } from './common.ts'

const [CELLS, H] = [50, 0.2 * Math.PI]

/**
 * X is on the membrane, and `free` is the share of all molecules that is in the cytosol. The paper prints the ratio
 * of feedback to loss upside down, and a factor 1 / h with which its own frequencies cannot be had.
 */
const RECRUITMENT = `
  -> X       @ 1e-4 * feedback * free / ${H}
  X -> 2 X   @ feedback * free
  X ->       @ 9
  feedback = 10; free = 1; X = 0
`

/** The cytosol is well mixed. It settles over a minute, so a value that is one step old will do. */
const cytosol = system({
  name: 'cytosol',
  start({ compartments, random, time }) {
    const counts = compartments.write(count('X'))
    for (let p = 1; time === 0 && p <= CELLS; p++) counts[p] = Math.floor(10 * random.uniform())
  },
  run({ compartments, params, setParam }) {
    const [counts, shares] = [compartments.read(count('X')), compartments.read(continuum('X'))]
    let bound = 0
    for (let p = 1; p <= CELLS; p++) bound += counts[p] + shares[p]
    setParam('free', Math.max(0, 1 - bound / params.molecules))
  },
})

/** Whether five compartments in a row hold more than half. */
function isPolarized(ring: number[]): boolean {
  const twice = [...ring, ...ring]
  return ring.some((_, k) => sumOver(twice.slice(k, k + 5)) > sumOver(ring) / 2)
}

export const polarity = scene({
  name: 'lo-polarity',
  about: 'Positive feedback gathers a protein in one patch of the membrane, but only if its molecules are few.',
  source: SOURCE,
  params: {
    molecules: param.integer(1000, { min: 500, max: 1e5, about: 'molecules in the cell' }),
    threshold: thresholdParam(5),
    synchronized: synchronizedParam,
  },
  fullSize: '1000 synchronized runs of each size',
  until: 20,
  show: { species: ['X'] },
  build: ({ molecules, threshold, synchronized }) =>
    createSimulation({
      domain: box({ min: [0], max: [CELLS * H], periodic: true }),
      compartments: lattice({ spacing: H }),
      species: { X: { diffusivity: 1.2 } },
      params: { molecules },
      dt: 0.02,
      systems: [cytosol, ...hybrid(reactions(RECRUITMENT), { method: 'lo', threshold, synchronized })],
    }),
  async checks(context) {
    async function frequency(molecules: number, { seed, runs }: Trial): Promise<number> {
      let polarized = 0
      await context.ensemble({
        seed,
        runs,
        times: [20],
        report: ['X@*'],
        params: { molecules },
        onTrajectory(_, values) {
          if (isPolarized(Object.values(values).map(([amount]) => amount))) polarized++
        },
      })
      return polarized / runs
    }
    const few = await confirmed(context, { runs: 200, fullRuns: 1000 }, async (trial) => [
      near('share polarized, 1000 molecules', await frequency(1000, trial), 0.65, { within: 0.12, source: 'paper' }),
    ])
    const many = await confirmed(context, { runs: 50, fullRuns: 1000 }, async (trial) => [
      below('share polarized, 10,000 molecules', await frequency(1e4, trial), 0.06, { reference: 0, source: 'paper' }),
    ])
    return [...few, ...many]
  },
})
