import type { Network } from '../../model/network.ts'
import { reactions } from '../../model/read.ts'
import { modelSimulation } from '../../simulation/model-simulation.ts'
import { param, type ValuesOf } from '../../simulation/params.ts'
import { type Check, near } from '../checks.ts'
import { stationary, timeAverage } from '../reference/distributions.ts'
import { byMethod, methodParam, noiseOf } from '../reference/trials.ts'
import { scene } from '../scene.ts'
import { SOURCE } from './common.ts'

/** The fixed points of the rate equation, Eq. (5.19). */
const [LOW, UNSTABLE, HIGH] = [1, 2.2, 4]
const SAMPLES_PER_TIME = 20

const params = {
  // In larger volumes the law stays bimodal, but a switch takes a time of 1e6 at 500 and of 6e11 at 1000.
  volume: param.number(25, { min: 5, max: 1000, full: 100, about: 'volume of the reactor' }),
  initial: param.number(LOW, { min: 0, max: 10, about: 'concentration at time 0' }),
  method: methodParam,
}

function networkOf({ volume, initial }: ValuesOf<typeof params>): Network {
  return reactions(`
    2 S <-> 3 S  @ 18, 2.5
    <-> S        @ 22, 37.5
    S = ${Math.round(initial * volume)}
  `)
}

export const schlogl = scene({
  name: 'schlogl',
  about: 'Noise switches a bistable reaction back and forth between its two stable states.',
  source: SOURCE,
  params,
  fullSize: "the notes' volume of 100, the largest of theirs that switches",
  until: ({ volume }) => (volume < 50 ? 25 : 200),
  show: { species: ['S'] },
  build: (values) => modelSimulation(networkOf(values), { volume: values.volume, method: values.method }),
  async checks(context) {
    const volume = Math.min(context.params.volume, 100)
    const birth = (n: number): number => (18 * n * (n - 1)) / volume + 22 * volume
    const death = (n: number): number => (2.5 * n * (n - 1) * (n - 2)) / volume ** 2 + 37.5 * n
    const jumps = [
      { change: 1, propensity: birth },
      { change: -1, propensity: death },
    ]
    const exact = stationary(jumps, Math.ceil(8 * volume) + 50)
    const watershed = Math.round(UNSTABLE * volume)
    const averaged: [string, (n: number) => number][] = [
      [`share of time with n > ${watershed}`, (n) => Number(n > watershed)],
      ['mean concentration', (n) => n / volume],
    ]

    // There is one long run, and each unit of its time counts as one of the plan's runs.
    const plan = { network: networkOf(context.params), runs: 2000 }
    const checks = await byMethod(context, plan, async (method, { seed, runs: until }) => {
      const options = { seed, until, steps: SAMPLES_PER_TIME * until, params: { volume, initial: LOW, method } }
      const counts = (await context.ensemble(options)).mean.S
      return averaged.map(([label, quantity]) => {
        const measured = counts.reduce((sum, n) => sum + quantity(n), 0) / counts.length
        const { mean, variance } = timeAverage(exact, birth, quantity)
        return near(label, measured, mean, { within: noiseOf(variance, until), source: 'master equation' })
      })
    })

    async function settles(initial: number, wanted: number): Promise<Check> {
      const sim = await context.run({ volume: 100, initial, method: 'ode' })
      const bar = { within: 1e-6, source: 'paper, Sec. 5.4' }
      return near(`ode: concentration reached from ${initial}`, sim.total('S') / 100, wanted, bar)
    }
    return [...checks, await settles(2.19, LOW), await settles(2.21, HIGH)]
  },
})
