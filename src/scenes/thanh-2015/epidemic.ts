import type { Network } from '../../model/network.ts'
import { reactions } from '../../model/read.ts'
import { param } from '../../simulation/params.ts'
import { type Check, near } from '../checks.ts'
import { byMethod, methodParam } from '../reference/trials.ts'
import { scene } from '../scene.ts'
import { featured, reactor, SOURCE, slabParam } from './common.ts'

/** Table II. */
const networkOf = (amplitude: number): Network =>
  reactions(`
    S + I -> 2 I  @ 0.003 * (1 + amplitude * sin(2 * pi * time / 6))
    I -> R        @ 0.02
    R -> S        @ 0.007
    S ->          @ 0.002
    I ->          @ 0.05
    R ->          @ 0.002
    amplitude = ${amplitude}; S = 1000; I = 10
  `)

/**
 * The mean number of infected at t = 1 and at its peak, from 300,000 runs of a separate program that thins the
 * firings. The paper reads about 895 and 950 off its plot for the first and last peak. The 950 cannot be
 * reproduced: even the rate equations reach only 929.7.
 */
const CASES = [
  { amplitude: 0, early: 159.95, within: 4, peak: 894.74 },
  { amplitude: 0.2, early: 201.78, within: 5, peak: 907.52 },
  { amplitude: 0.6, early: 307.45, within: 6.5, peak: 928.7 },
]

export const epidemic = scene({
  name: 'epidemic',
  about: 'A contact rate that swings with the seasons brings the peak of an epidemic sooner and higher.',
  source: SOURCE,
  params: {
    amplitude: param.number(0.6, { min: 0, max: 1, about: 'share by which the contact rate swings' }),
    // The paper's uneven slabs, Eq. (17), all end at multiples of this.
    slab: slabParam(0.5),
    until: param.number(10, { min: 5, max: 1000, full: 120, about: 'end time' }),
    method: methodParam,
  },
  fullSize: '10,000 runs to t = 120, as in the paper',
  until: ({ until }) => until,
  show: { species: ['S', 'I', 'R'] },
  build: (values) => reactor(networkOf(values.amplitude), values),
  async checks(context) {
    const times = Array.from({ length: Math.floor(10 * context.params.until) + 1 }, (_, k) => k / 10)
    const source = 'independent simulation'
    const checks: Check[] = []
    for (const { amplitude, early, within, peak } of CASES) {
      const plan = { network: networkOf(amplitude), runs: 2000, fullRuns: 1e4, featured }
      const found = await byMethod(context, plan, async (method, { seed, runs, scaled }) => {
        const { I } = (await context.ensemble({ seed, runs, times, report: ['I'], params: { amplitude, method } })).mean
        return [
          near(`mean I at t = 1, amplitude ${amplitude}`, I[10], early, { within: scaled(within), source }),
          near(`peak of mean I, amplitude ${amplitude}`, Math.max(...I), peak, { within: scaled(1.5), source }),
        ]
      })
      checks.push(...found)
    }
    return checks
  },
})
