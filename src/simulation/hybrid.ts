import type { PartitionRule } from '../components/partition.ts'
import type { System } from '../core/system.ts'
import type { Network } from '../model/network.ts'
import { InputError } from '../support/errors.ts'
import { checkChoice, checkNumber, checkOptions } from '../support/validate.ts'
import {
  type BySpecies,
  bySpecies,
  type ConvertRegimesOptions,
  checkThreshold,
  convertRegimes,
  naming,
} from '../systems/conversion/convert-regimes.ts'
import { inPatches, movingInterface, type Threshold, whereAllAbound } from '../systems/conversion/rules.ts'
import { type FireReactionsOptions, fireReactions } from '../systems/reactions/fire-reactions.ts'
import { type IntegrateReactionsOptions, integrateReactions } from '../systems/reactions/integrate-reactions.ts'
import { leapDiffusion } from '../systems/reactions/leap-diffusion.ts'

export const HYBRIDS = ['srcm', 'spill', 'lo', 'kang', 'ferm'] as const
export type HybridMethod = (typeof HYBRIDS)[number]

export interface HybridOptions
  extends Pick<FireReactionsOptions, 'scale' | 'within' | 'corrected'>,
    Pick<IntegrateReactionsOptions, 'subcells' | 'adaptiveProduction' | 'synchronized'>,
    Pick<ConvertRegimesOptions, 'region' | 'partition' | 'rate' | 'every'> {
  method: HybridMethod
  /**
   * In molecules per compartment. Default: 50 for 'srcm', 25 for 'spill', 10 for 'lo', and [15, 25] for 'kang'.
   * 'ferm' goes by its tolerances, and keeps a compartment exact up to the threshold. Default: 0.
   */
  threshold?: BySpecies<Threshold>
  /** For 'spill': the fewest compartments in a continuous patch. Default: 5. */
  smallestPatch?: number
  /** For 'kang': the coupling scheme, 1 (the default) or 2. With subcells and a drift, only 2 keeps an even field even. */
  scheme?: 1 | 2
  /** For 'lo', the change of a share in one step (default: 0.1). For 'ferm', the relative error of a step (default: 0.03). */
  tolerance?: number
  /** For 'ferm': the chance that a leap takes a count below 0. Default: 0.01. */
  negativeChance?: number
  /** For 'ferm': the relative noise over one unit of time below which the mean flux will do. Default: 0.03. */
  noiseTolerance?: number
}

const SHARED = ['method', 'scale', 'within', 'corrected', 'threshold'] as const
const PARTITIONING = ['region', 'partition', 'every', 'subcells'] as const
const OWN_OPTIONS = {
  srcm: [...PARTITIONING, 'rate', 'adaptiveProduction'],
  spill: [...PARTITIONING, 'smallestPatch'],
  lo: [...PARTITIONING, 'tolerance', 'synchronized'],
  kang: [...PARTITIONING, 'scheme'],
  ferm: ['tolerance', 'negativeChance', 'noiseTolerance'],
} as const

export const HYBRID_OPTIONS = [...new Set([...SHARED, ...Object.values(OWN_OPTIONS).flat()])]

/** The systems of a published hybrid method, to spread into a simulation's `systems`. */
export function hybrid(network: Network | undefined, options: HybridOptions): System[] {
  checkOptions('hybrid', options, HYBRID_OPTIONS)
  const method = checkChoice('hybrid', 'method', options.method, HYBRIDS)
  const idle = HYBRID_OPTIONS.find(
    (name) => options[name] !== undefined && ![...SHARED, ...OWN_OPTIONS[method]].includes(name),
  )
  if (idle) throw new InputError(`hybrid: the method ${method} has no use for ${idle}. Leave it out.`)
  const { scale, within, corrected, threshold, region, partition, every, subcells, tolerance } = options
  const fire = fireReactions(network, { scale, within, corrected })
  const who = `hybrid ${method}`
  const thresholds = (usual: Threshold): ReturnType<typeof bySpecies<Threshold>> =>
    bySpecies(threshold ?? usual, (each) => checkThreshold(who, each))
  const single = (usual: number): { names: string[]; of(species: string): number | undefined } =>
    bySpecies(
      (threshold ?? usual) as BySpecies<number>,
      (each) => void (each === Infinity || checkNumber(who, 'threshold', each, { min: 0 })),
    )

  /** The paper's own rule, unless the user has given a region or a rule. */
  function convert(own: () => PartitionRule): System {
    const isChosen = region !== undefined || partition !== undefined
    return convertRegimes(isChosen ? { threshold, region, partition, every } : { partition: own(), every })
  }

  switch (method) {
    case 'srcm': {
      const { rate = 'auto', adaptiveProduction } = options
      const rule =
        region === undefined && partition === undefined
          ? { threshold: threshold ?? 50 }
          : { threshold, region, partition }
      return [
        fire,
        integrateReactions(network, { subcells, adaptiveProduction }),
        convertRegimes({ ...rule, rate, every }),
      ]
    }
    case 'spill': {
      const smallest = checkNumber(who, 'smallestPatch', options.smallestPatch ?? 5, { whole: true, min: 1 })
      const { names, of } = single(25)
      return [fire, integrateReactions(network, { subcells }), convert(() => naming(names, inPatches(of, smallest)))]
    }
    case 'lo': {
      const firings = threshold === Infinity ? threshold : checkNumber(who, 'threshold', threshold ?? 10)
      return [
        fire,
        integrateReactions(network, {
          method: 'langevin',
          subcells,
          tolerance: tolerance ?? 0.1,
          synchronized: options.synchronized,
        }),
        convert(() => whereAllAbound(firings)),
      ]
    }
    case 'kang': {
      const scheme = checkNumber(who, 'scheme', options.scheme ?? 1, { whole: true, min: 1, max: 2 })
      const crossing = scheme === 2 ? 'adjacent' : region === undefined ? 'even' : 'random'
      const { names, of } = thresholds([15, 25])
      const pairOf = (species: string): readonly [number, number] | undefined => {
        const given = of(species)
        return typeof given === 'number' ? [0.6 * given, given] : given
      }
      return [
        fire,
        integrateReactions(network, { method: 'langevin', subcells, crossing }),
        convert(() => naming(names, movingInterface(pairOf))),
      ]
    }
    case 'ferm': {
      const share = (name: 'tolerance' | 'negativeChance' | 'noiseTolerance', usual: number): number =>
        checkNumber(
          who,
          name,
          options[name] ?? usual,
          name === 'noiseTolerance' ? { min: 0, max: 0.5 } : { above: 0, max: 0.5 },
        )
      const [before, after] = leapDiffusion({
        negative: share('negativeChance', 0.01),
        noise: share('noiseTolerance', 0.03),
        error: share('tolerance', 0.03),
        exactUpTo: single(0).of,
      })
      return [before, fire, after]
    }
  }
}
