import type { Network } from '../../model/network.ts'
import { reactions } from '../../model/read.ts'
import { sumOver } from '../../numerics/sum.ts'
import { modelSimulation } from '../../simulation/model-simulation.ts'
import { param, type ValuesOf } from '../../simulation/params.ts'
import { near } from '../checks.ts'
import { follows } from '../reference/chi-square.ts'
import { byMethod, methodParam } from '../reference/trials.ts'
import { scene } from '../scene.ts'

// The example of Ramaswamy & Sbalzarini (2011), Eqs. (1) and (2), which the notes take up in Sec. 7.1.1. Neither
// gives values.

const [n1, n2, n3] = [5, 3, 2]

const params = {
  volume: param.number(10, { min: 1, max: 1000, about: 'volume of the reactor' }),
  once: param.boolean(false, { about: 'stop after the first firing' }),
  method: methodParam,
}

/** Notes when the first firing came and which reaction it was, counting from 0, and then switches all of them off. */
const STOP = `
  at S1 != ${n1} || S3 != ${n3}: k = 0, wait = time, first = piecewise(0, S1 > ${n1}, 1, S2 > ${n2}, 2, S3 > ${n3}, 3)
  wait = 0; first = -1
`

function networkOf({ once }: ValuesOf<typeof params>): Network {
  return reactions(`
    -> S1          @ k
    2 S1 -> S2     @ k
    S1 + S2 -> S3  @ k
    S3 ->          @ k
    k = 1; S1 = ${n1}; S2 = ${n2}; S3 = ${n3}
    ${once ? STOP : ''}
  `)
}

export const trimerization = scene({
  name: 'trimerization',
  about: 'One reaction of each elementary kind fires as often and as soon as its propensity says.',
  source: 'Ramaswamy & Sbalzarini (2011)',
  params,
  fullSize: '100,000 first firings with every method',
  until: 10,
  show: { species: ['S1', 'S2', 'S3'] },
  build: (values) => modelSimulation(networkOf(values), { volume: values.volume, method: values.method }),
  checks(context) {
    const { volume } = context.params
    const propensities = [volume, (n1 * (n1 - 1)) / volume, (n1 * n2) / volume, n3]
    const total = sumOver(propensities)
    const source = 'paper, Eq. (2)'

    return byMethod(context, { network: networkOf(context.params), runs: 1e5 }, async (method, trial) => {
      const { mean, histograms } = await context.ensemble({
        seed: trial.seed,
        runs: trial.runs,
        times: [50 / total],
        report: ['first', 'wait'],
        histograms: true,
        params: { method, once: true },
      })
      return [
        follows('first reaction', histograms.first[0], (j) => (propensities[j] ?? 0) / total, { source }),
        near('mean wait', mean.wait[0], 1 / total, { relative: trial.scaled(0.013), source }),
      ]
    })
  },
})
