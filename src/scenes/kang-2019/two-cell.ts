import { box } from '../../geometry/box.ts'
import { lattice } from '../../geometry/layouts.ts'
import { sumOver } from '../../numerics/sum.ts'
import { hybrid } from '../../simulation/hybrid.ts'
import { param } from '../../simulation/params.ts'
import { createSimulation } from '../../simulation/simulation.ts'
import { convertRegimes } from '../../systems/conversion/convert-regimes.ts'
import { fireReactions } from '../../systems/reactions/fire-reactions.ts'
import { integrateReactions } from '../../systems/reactions/integrate-reactions.ts'
import { above, below, near } from '../checks.ts'
import { scene } from '../scene.ts'
import { SOURCE, schemeParam, stepParam, subcellsParam } from './common.ts'

export const twoCell = scene({
  name: 'kang-two-cell',
  about: 'Fifty molecules share two compartments evenly, unless scheme 2 has subcells that hold less than one.',
  source: SOURCE,
  params: {
    subcells: subcellsParam(10),
    scheme: schemeParam,
    noise: param.boolean(true, { about: 'whether the continuum is noisy' }),
    dt: stepParam(0.01),
  },
  fullSize: '100 runs to t = 50, as in the paper',
  until: 50,
  show: { species: ['A'] },
  build: ({ subcells, scheme, noise, dt }) =>
    createSimulation({
      domain: box({ min: [0], max: [2] }),
      compartments: lattice({ spacing: 1 }),
      regions: { first: 'x < 1' },
      species: { A: { counts: [50, 0], diffusivity: 0.8 } },
      dt,
      systems: noise
        ? hybrid(undefined, { method: 'kang', region: 'first', subcells, scheme: scheme as 1 | 2 })
        : [
            fireReactions(),
            integrateReactions(undefined, { subcells, crossing: scheme === 2 ? 'adjacent' : 'random' }),
            convertRegimes({ region: 'first' }),
          ],
    }),
  async checks({ ensemble, full }) {
    /** The discrete compartment from t = 5 on, when the start is forgotten. */
    async function settled(scheme: number, subcells: number, runs: number, noise = true): Promise<number[]> {
      const times = Array.from({ length: 91 }, (_, k) => 5 + k / 2)
      const params = { scheme, subcells, noise }
      const { mean, sd } = await ensemble({ runs: full ? 100 : runs, times, report: ['A@2'], params })
      return [mean['A@2'], sd['A@2'].map((each) => each ** 2)].map((series) => sumOver(series) / times.length)
    }
    const [mean, variance] = await settled(1, 10, 24)
    const [[coarse], [fine], [quiet]] = [
      await settled(2, 10, 24),
      await settled(2, 30, 6),
      await settled(2, 30, 2, false),
    ]
    const source = 'independent simulation'
    return [
      near('scheme 1, α = 10: mean', mean, 25, { within: 0.6, source: 'analytic' }),
      near('scheme 1, α = 10: variance', variance, 12.5, { within: 2, source: 'analytic' }),
      near('scheme 2, α = 10: mean', coarse, 25, { within: 1, source: 'analytic' }),
      above('scheme 2, α = 30: bias of the mean', Math.abs(fine - 25), 1.5, { reference: 2.8, source }),
      below('scheme 2, α = 30, no noise: mean', quiet, 21, { reference: 18.2, source }),
    ]
  },
})
