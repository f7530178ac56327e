import { box } from '../../geometry/box.ts'
import { reactions } from '../../model/read.ts'
import { sumOver } from '../../numerics/sum.ts'
import { param } from '../../simulation/params.ts'
import { createSimulation } from '../../simulation/simulation.ts'
import { moveMolecules } from '../../systems/molecules/move-molecules.ts'
import { reactMolecules } from '../../systems/molecules/react-molecules.ts'
import { between, near } from '../checks.ts'
import { scene } from '../scene.ts'

/** The values that the checks always use. At equilibrium, half of the molecules are then bound. */
const CHECKED = { molecules: 1000, binding: 0.25, unbinding: 125 }

const evenly = (from: number, to: number, steps: number): number[] =>
  Array.from({ length: steps + 1 }, (_, i) => from + ((to - from) * i) / steps)
export const moleculeBinding = scene({
  name: 'molecule-binding',
  about: 'Single molecules bind and part in a periodic cube, at the rate and to the equilibrium of mass action.',
  source: 'Erban & Chapman (2009)',
  params: {
    molecules: param.integer(CHECKED.molecules, { min: 10, max: 1e4, about: 'of A and of B at the start' }),
    binding: param.number(CHECKED.binding, { min: 0, max: 0.5, about: 'macroscopic constant of A + B -> C' }),
    unbinding: param.number(CHECKED.unbinding, { min: 0, max: 1000, about: 'macroscopic constant of C -> A + B' }),
    radius: param.number(0.03, { min: 0.025, max: 0.1, about: 'within which A and B can bind' }),
    runs: param.integer(20, { min: 20, max: 1000, full: 200, about: 'runs that measure the rate of binding' }),
  },
  fullSize: 'ten times the runs',
  until: 0.025,
  show: { species: ['A', 'B', 'C'] },
  build({ molecules, binding, unbinding, radius }) {
    const network = reactions(`
      A + B -> C  @ binding
      C -> A + B  @ unbinding
      binding = ${binding}; unbinding = ${unbinding}; A = ${molecules}; B = ${molecules}
    `)
    return createSimulation({
      domain: box({ min: [0, 0, 0], max: [1, 1, 1], periodic: true }),
      species: { A: { diffusivity: 1 }, B: { diffusivity: 1 }, C: { diffusivity: 0.5 } },
      dt: 2.5e-5,
      systems: [moveMolecules(), reactMolecules(network, { radius })],
    })
  },
  async checks({ ensemble, params: { runs } }) {
    const steady = await ensemble({ runs: 2, times: evenly(0.025, 0.275, 500), params: CHECKED })
    // Without unbinding, 1 / A grows at the rate k. It starts faster, until the close pairs are used up.
    const [from, to] = [0.004, 0.02]
    const { mean } = await ensemble({ runs, times: [from, to], params: { ...CHECKED, unbinding: 0 } })
    const slope = (1 / mean.A[1] - 1 / mean.A[0]) / (to - from)
    return [
      near('mean C at equilibrium', sumOver(steady.mean.C) / steady.mean.C.length, 500, {
        relative: 0.015,
        source: 'analytic',
      }),
      between('slope of 1 / A', slope, [0.23, 0.29], { reference: CHECKED.binding, source: 'rate equation' }),
    ]
  },
})
