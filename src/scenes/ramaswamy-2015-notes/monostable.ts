import type { Network } from '../../model/network.ts'
import { reactions } from '../../model/read.ts'
import { modelSimulation } from '../../simulation/model-simulation.ts'
import { param, type ValuesOf } from '../../simulation/params.ts'
import { near } from '../checks.ts'
import { follows } from '../reference/chi-square.ts'
import { binomial, momentsOf, poisson, stationary, sumOf } from '../reference/distributions.ts'
import { byMethod, methodParam, noiseOf } from '../reference/trials.ts'
import { scene } from '../scene.ts'
import { SOURCE } from './common.ts'

// Two networks in which one species is made at a steady rate and removed, singly or in pairs: Secs. 5.1 and 5.2.

/** The values of the notes, which the checks always use. */
const NOTES = { production: 5, removal: 10, initial: 10 }

const params = {
  volume: param.number(10, { min: 1, max: 1e4, full: 1000, about: 'volume of the reactor' }),
  production: param.number(NOTES.production, { min: 0, max: 100, about: 'rate constant of the source' }),
  removal: param.number(NOTES.removal, { min: 0, max: 100, about: 'rate constant of the removal' }),
  initial: param.number(NOTES.initial, { min: 0, max: 100, about: 'concentration at time 0' }),
  method: methodParam,
}
const shared = { source: SOURCE, params, fullSize: "the notes' largest volume, 1000", show: { species: ['S'] } }

function networkOf(reactants: string, { volume, production, removal, initial }: ValuesOf<typeof params>): Network {
  return reactions(`
    -> S @ production
    ${reactants} -> @ removal
    production = ${production}; removal = ${removal}; S = ${Math.round(initial * volume)}
  `)
}

export const birthDeath = scene({
  name: 'birth-death',
  about: 'Molecules that appear and decay one by one settle into a Poisson distribution.',
  ...shared,
  until: 2,
  build: (values) => modelSimulation(networkOf('S', values), { volume: values.volume, method: values.method }),
  checks(context) {
    const { volume } = context.params
    const [early, late] = [0.1, 2]
    const steady = (NOTES.production * volume) / NOTES.removal
    // Early on, the count is a binomial number of survivors plus a Poisson number of newcomers.
    const survival = Math.exp(-NOTES.removal * early)
    const start = Math.round(NOTES.initial * volume)
    const survivors = start * survival
    const newcomers = steady * (1 - survival)
    const transient = sumOf(binomial(start, survival), poisson(newcomers))

    return byMethod(context, { network: networkOf('S', context.params), runs: 1e4 }, async (method, { seed, runs }) => {
      const options = { seed, runs, times: [early, late], histograms: true, params: { ...NOTES, method } }
      const { mean, histograms } = await context.ensemble(options)
      const within = noiseOf(survivors * (1 - survival) + newcomers, runs)
      return [
        near(`mean count at t = ${early}`, mean.S[0], survivors + newcomers, { within, source: 'analytic' }),
        // Of the three, only this one tells whether the waiting times are exponential.
        follows(`counts at t = ${early}`, histograms.S[0], transient, { source: 'analytic' }),
        follows(`Poisson counts at t = ${late}`, histograms.S[1], poisson(steady), { source: 'paper, Eq. (5.6)' }),
      ]
    })
  },
})

export const dimerAnnihilation = scene({
  name: 'dimer-annihilation',
  about: 'When molecules vanish in pairs, noise lifts the mean concentration above that of the rate equation.',
  ...shared,
  until: 1,
  build: (values) => modelSimulation(networkOf('2 S', values), { volume: values.volume, method: values.method }),
  checks(context) {
    const { volume } = context.params
    const jumps = [
      { change: 1, propensity: () => NOTES.production * volume },
      { change: -2, propensity: (n: number) => (NOTES.removal * n * (n - 1)) / volume },
    ]
    // Its mean is Eq. (5.12): a concentration of 0.5130, 0.5012 and 0.5001 in a volume of 10, 100 and 1000.
    const exact = stationary(jumps, Math.ceil(2 * volume) + 50)
    const steady = momentsOf(exact)

    return byMethod(
      context,
      { network: networkOf('2 S', context.params), runs: 4e4 },
      async (method, { seed, runs }) => {
        const options = { seed, runs, times: [1], histograms: true, params: { ...NOTES, method } }
        const { mean, histograms } = await context.ensemble(options)
        const within = noiseOf(steady.variance, runs) / volume
        return [
          near('mean concentration at t = 1', mean.S[0] / volume, steady.mean / volume, {
            within,
            source: 'paper, Eq. (5.12)',
          }),
          follows('stationary counts at t = 1', histograms.S[0], (n) => exact[n] ?? 0, { source: 'master equation' }),
        ]
      },
    )
  },
})
