import { box } from '../../geometry/box.ts'
import { lattice } from '../../geometry/layouts.ts'
import { sumOver } from '../../numerics/sum.ts'
import { param } from '../../simulation/params.ts'
import { createSimulation } from '../../simulation/simulation.ts'
import { convertMolecules } from '../../systems/conversion/convert-molecules.ts'
import { moveMolecules } from '../../systems/molecules/move-molecules.ts'
import { fireReactions } from '../../systems/reactions/fire-reactions.ts'
import { below, type Check, near } from '../checks.ts'
import { scene } from '../scene.ts'

const CELLS = 20
const UNTIL = 0.02
/** The bars are for at least so many molecules, in one run or over all runs with a threshold. */
const MOLECULES = 200_000
const BY_THRESHOLD = { molecules: 1000, threshold: 50 }
/** The part of the line that is filled at the start. Without a threshold, x > 0.5 holds molecules. */
const STARTS = { counts: [0, 0.5], molecules: [0.5, 1], flat: [0, 1], threshold: [0, 0.2] }

/** By compartment, the share that the heat equation puts there, with D = 1 and no flux at the ends. */
function exactShares([from, to]: number[], t: number): number[] {
  const integral = (k: number, a: number, b: number): number => (Math.sin(k * b) - Math.sin(k * a)) / k
  return Array.from({ length: CELLS }, (_, i) => {
    let share = 1 / CELLS
    for (let k = Math.PI; k < 200; k += Math.PI)
      share +=
        (2 * integral(k, from, to) * integral(k, i / CELLS, (i + 1) / CELLS) * Math.exp(-k * k * t)) / (to - from)
    return share
  })
}

/** The histogram distance: the share that would have to move. */
const distance = (amounts: number[], shares: number[]): number =>
  sumOver(amounts.map((amount, i) => Math.abs(amount / sumOver(amounts) - shares[i]))) / 2

export const moleculeInterface = scene({
  name: 'molecule-interface',
  about: 'Molecules and counts turn into each other on a line, and together follow the heat equation.',
  source: 'Flegg, Hellander & Erban (2015)',
  params: {
    start: param.choice('counts', {
      choices: ['counts', 'molecules', 'flat', 'threshold'],
      about: 'which half is filled, or both, or a fifth that converts by threshold',
    }),
    molecules: param.integer(MOLECULES, { min: 100, max: 4e6, full: 1e6, about: 'in all' }),
    threshold: param.integer(BY_THRESHOLD.threshold, { min: 0, max: 1e6, about: 'for that start: most molecules' }),
  },
  fullSize: 'a million molecules',
  until: ({ start }) => (start === 'flat' ? 5 * UNTIL : UNTIL),
  show: { species: ['A'] },
  build({ start, molecules, threshold }) {
    const [from, to] = STARTS[start]
    return createSimulation({
      domain: box({ min: [0], max: [1] }),
      compartments: lattice({ spacing: 1 / CELLS }),
      regions: { right: 'x > 0.5' },
      species: { A: { diffusivity: 1, density: (x) => (x > from && x < to ? molecules / (to - from) : 0) } },
      dt: 2.5e-4,
      systems: [
        moveMolecules(),
        fireReactions(),
        convertMolecules(start === 'threshold' ? { threshold } : { region: 'right' }),
      ],
    })
  },
  async checks({ run, ensemble, params }) {
    const molecules = Math.max(params.molecules, MOLECULES)
    const source = 'analytic'
    const checks: Check[] = []
    let lost = 0
    for (const start of ['counts', 'molecules'] as const) {
      const sim = await run({ start, molecules })
      const shares = exactShares(STARTS[start], UNTIL)
      const crossed = sim.total('A', start === 'counts' ? 'x > 0.5' : 'x < 0.5') / molecules
      const exact = sumOver(start === 'counts' ? shares.slice(CELLS / 2) : shares.slice(0, CELLS / 2))
      lost += Math.abs(sim.total('A') - molecules)
      checks.push(
        near(`from ${start}: share that crossed`, crossed, exact, { relative: 0.04, source }),
        below(`from ${start}: histogram distance`, distance([...sim.amounts('A').subarray(1)], shares), 0.01, {
          source,
        }),
      )
    }

    const { names, mean, sd } = await ensemble({
      runs: Math.ceil(molecules / BY_THRESHOLD.molecules),
      times: [UNTIL],
      report: ['A', 'A@*'],
      params: { start: 'threshold', ...BY_THRESHOLD },
    })
    const amounts = names.slice(1).map((name) => mean[name][0])
    const flat = await run({ start: 'flat', molecules })
    lost += Math.abs(mean.A[0] - BY_THRESHOLD.molecules) + sd.A[0] + Math.abs(flat.total('A') - molecules)
    return [
      ...checks,
      below('by threshold: histogram distance', distance(amounts, exactShares(STARTS.threshold, UNTIL)), 0.01, {
        source,
      }),
      near('from flat: share that are molecules', flat.molecules.count / molecules, 0.5, { within: 0.005, source }),
      near('molecules lost or gained', lost, 0, { within: 0, source }),
    ]
  },
})
