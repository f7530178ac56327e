import type { Network } from '../../model/network.ts'
import { reactions } from '../../model/read.ts'
import { modelSimulation } from '../../simulation/model-simulation.ts'
import { param, type ValuesOf } from '../../simulation/params.ts'
import type { Simulation } from '../../simulation/simulation.ts'
import { near } from '../checks.ts'
import { momentsOf } from '../reference/distributions.ts'
import { solveMasterEquation, type Transition } from '../reference/master-equation.ts'
import { byMethod, confirmed, methodParam } from '../reference/trials.ts'
import { scene } from '../scene.ts'
import { SOURCE } from './common.ts'

const params = {
  volume: param.number(10, { min: 1, max: 1e4, full: 1000, about: 'volume of the reactor' }),
  k3: param.number(1, { min: 0, max: 10, about: 'rate constant of X → Y; above 2, the rate equations oscillate' }),
  method: methodParam,
}

function networkOf({ volume, k3 }: ValuesOf<typeof params>): Network {
  return reactions(`
    -> X            @ 1
    X ->            @ 1
    X -> Y          @ k3
    2 X + Y -> 3 X  @ 1
    k3 = ${k3}; X = ${Math.round(volume)}; Y = ${Math.round(volume)}
  `)
}

/** Eq. (5.17), in a volume of 10 with k3 = 1. */
const TRANSITIONS: readonly Transition[] = [
  { change: [1, 0], propensity: () => 10 },
  { change: [-1, 0], propensity: ([x]) => x },
  { change: [-1, 1], propensity: ([x]) => x },
  { change: [1, -1], propensity: ([x, y]) => (x * (x - 1) * y) / 100 },
]

/** The time between the last two rises of X through `level`, up to t = 50. */
function periodOf(sim: Simulation, level: number): number {
  const step = 0.01
  const rises: number[] = []
  while (sim.time < 50) {
    const before = sim.total('X')
    sim.runUntil(sim.time + step)
    const now = sim.total('X')
    if (before < level && now >= level) rises.unshift(sim.time - (step * (now - level)) / (now - before))
  }
  return rises[0] - rises[1]
}

export const brusselator = scene({
  name: 'brusselator',
  about: 'Noise keeps the Brusselator cycling where its rate equations stand still.',
  source: SOURCE,
  params,
  fullSize: "the notes' largest volume, 1000",
  until: 20,
  show: { species: ['X', 'Y'] },
  build: (values) => modelSimulation(networkOf(values), { volume: values.volume, method: values.method }),
  async checks(context) {
    const time = 20
    // More room than 60 molecules changes the moments by less than 1e-5.
    const exact = solveMasterEquation(TRANSITIONS, { start: [10, 10], time, most: 60 })
    const [x, y] = [0, 1].map((species) => momentsOf(exact(species)))
    const source = 'master equation'
    const plan = { network: networkOf(context.params), runs: 1e4 }
    const checks = await byMethod(context, plan, async (method, { seed, runs, scaled }) => {
      const { mean, sd } = await context.ensemble({ seed, runs, times: [time], params: { volume: 10, k3: 1, method } })
      return [
        near(`mean X at t = ${time}`, mean.X[0], x.mean, { within: scaled(0.21), source }),
        near(`mean Y at t = ${time}`, mean.Y[0], y.mean, { within: scaled(0.22), source }),
        near('variance of X', sd.X[0] ** 2, x.variance, { relative: scaled(0.1), source }),
      ]
    })

    if (context.full) {
      const volume = 1000
      const large = await confirmed(context, { runs: 1e4 }, async ({ seed, runs, scaled }) => {
        const { sd } = await context.ensemble({ seed, runs, times: [time], params: { volume, k3: 1 } })
        const bar = { relative: scaled(0.06), source: 'linear noise approximation' }
        return [near(`variance of X over a volume of ${volume}`, sd.X[0] ** 2 / volume, 3, bar)]
      })
      checks.push(...large)
    }
    const period = periodOf(context.build({ volume: 1, k3: 4, method: 'ode' }), 2)
    return [...checks, near('ode: period at k3 = 4', period, 9.0437, { within: 0.01, source: "SciPy's DOP853" })]
  },
})
