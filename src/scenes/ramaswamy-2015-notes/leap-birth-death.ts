import { reactions } from '../../model/read.ts'
import { modelSimulation } from '../../simulation/model-simulation.ts'
import { param } from '../../simulation/params.ts'
import { between, type Check, near } from '../checks.ts'
import { confirmed, labeled } from '../reference/trials.ts'
import { scene } from '../scene.ts'
import { SOURCE } from './common.ts'

// The approximate methods of Chapters 3 and 4 on the network of Sec. 5.1, where their errors are known in closed form.

const [PRODUCTION, REMOVAL] = [5, 10]
const STEADY = PRODUCTION / REMOVAL
const CHECKED = { volume: 1000, initial: STEADY, step: 0.02 }

export const leapBirthDeath = scene({
  name: 'leap-birth-death',
  about: 'Leaps of a fixed length keep the mean of birth and death, and widen the variance by a known factor.',
  source: SOURCE,
  params: {
    volume: param.number(CHECKED.volume, { min: 10, max: 1e6, about: 'volume of the reactor' }),
    initial: param.number(CHECKED.initial, { min: 0, max: 100, about: 'concentration at time 0' }),
    step: param.number(CHECKED.step, { min: 1e-4, max: 0.1, about: 'length of a step, which an output cuts short' }),
    method: param.choice('tau-leap', { choices: ['tau-leap', 'langevin', 'euler'], about: 'how a step is taken' }),
  },
  fullSize: "the notes' largest volume, 1000, as at the quick size",
  // With 100 outputs, they come one leap apart.
  until: 2,
  show: { species: ['S'] },
  build({ volume, initial, step, method }) {
    const network = reactions(`-> S @ ${PRODUCTION}; S -> @ ${REMOVAL}; S = ${Math.round(initial * volume)}`)
    return modelSimulation(network, { volume, step, method })
  },
  async checks(context) {
    const steady = STEADY * CHECKED.volume
    // A step takes the variance v to (1 - k dt)² v + 2 k dt n. With exact firings, it would be n.
    const variance = steady / (1 - (REMOVAL * CHECKED.step) / 2)
    const source = 'analytic'
    const checks: Check[] = []
    for (const method of ['tau-leap', 'langevin'] as const) {
      const found = await confirmed(context, { runs: 2e4 }, async ({ seed, runs, scaled }) => {
        const { mean, sd } = await context.ensemble({ seed, runs, times: [1], params: { ...CHECKED, method } })
        return [
          near('mean count at t = 1', mean.S[0], steady, { within: scaled(0.7), source }),
          near('variance at t = 1', sd.S[0] ** 2, variance, { within: scaled(23), source }),
        ]
      })
      checks.push(...labeled(method, found))
    }

    const [initial, time] = [10, 0.1]
    function eulerError(step: number): number {
      const sim = context.build({ ...CHECKED, initial, step, method: 'euler' })
      sim.runUntil(time)
      return sim.total('S') / CHECKED.volume - (STEADY + (initial - STEADY) * Math.exp(-REMOVAL * time))
    }
    const gain = eulerError(0.002) / eulerError(0.001)
    return [...checks, between('euler: error with dt = 0.002 over 0.001', gain, [1.9, 2.1], { reference: 2, source })]
  },
})
