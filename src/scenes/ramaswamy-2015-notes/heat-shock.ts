import type { Network } from '../../model/network.ts'
import { reactions } from '../../model/read.ts'
import { modelSimulation } from '../../simulation/model-simulation.ts'
import { param } from '../../simulation/params.ts'
import { near } from '../checks.ts'
import { solveMasterEquation } from '../reference/master-equation.ts'
import { byMethod, methodParam } from '../reference/trials.ts'
import { scene } from '../scene.ts'
import { SOURCE } from './common.ts'

// Sec. 2.4.4.6 times a model of 61 reactions, a few of which make nearly all firings, but does not list them. This
// network shares only that trait, so the operation counts of the notes do not apply to it.

const MOLECULES = 100

const networkOf = (fast: number): Network =>
  reactions(`A <-> B @ fast, fast; B -> C @ 1; fast = ${fast}; A = ${MOLECULES}`)

export const heatShock = scene({
  name: 'heat-shock',
  about:
    'In a stand-in for the stiff heat-shock model, a slow reaction keeps its rate among 2000 times as many fast firings.',
  source: SOURCE,
  params: {
    fast: param.number(1000, { min: 1, max: 1e5, about: 'rate constant of the fast exchange' }),
    method: methodParam,
  },
  fullSize: '100 runs with every method; the notes do not list the real model',
  until: 2,
  show: { species: ['A', 'B', 'C'] },
  build: ({ fast, method }) => modelSimulation(networkOf(fast), { method }),
  checks(context) {
    const { fast } = context.params
    const time = 2
    // The molecules are independent, so the master equation of one is enough.
    const solution = solveMasterEquation(
      [
        { change: [-1, 1, 0], propensity: ([a]) => fast * a },
        { change: [1, -1, 0], propensity: ([, b]) => fast * b },
        { change: [0, -1, 1], propensity: ([, b]) => b },
      ],
      { start: [1, 0, 0], time },
    )
    const [, converted] = solution(2)
    const plan = { network: networkOf(fast), runs: 100, featured: ['pdm', 'spdm', 'sorting-direct'] as const }
    return byMethod(context, plan, async (method, { seed, runs, scaled }) => {
      const { mean } = await context.ensemble({ seed, runs, times: [time], params: { method } })
      const bar = { within: scaled(1.9), source: 'master equation' }
      return [near(`mean C at t = ${time}`, mean.C[0], MOLECULES * converted, bar)]
    })
  },
})
