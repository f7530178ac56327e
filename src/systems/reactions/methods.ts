import { namesIn } from '../../model/expression/tree.ts'
import { type Kinetics, kineticsOf, netChange } from '../../model/kinetics/channels.ts'
import type { Network } from '../../model/network.ts'
import { InputError } from '../../support/errors.ts'
import { listed } from '../../support/words.ts'
import { initialCountProblem } from './counts.ts'

/** The values of `Family` in kernels/assembly/reactions/exact.ts, and of `Search` in urn.ts there. */
export const Family = {
  direct: 0,
  firstReaction: 1,
  optimized: 2,
  integrated: 3,
  nextReaction: 4,
  partial: 5,
  rejection: 6,
} as const
const Search = { linear: 0, sorting: 1, bisection: 2, binned: 3 } as const

interface ExactMethod {
  readonly family: number
  readonly search?: number
  /** It takes rates that vary in time. */
  readonly timed?: boolean
  /** The form of it that does, which is used where it is needed. */
  readonly ifTimed?: string
}

export const EXACT = {
  'first-reaction': { family: Family.firstReaction },
  direct: { family: Family.direct, ifTimed: 'integrated-direct' },
  'next-reaction': { family: Family.nextReaction, ifTimed: 'modified-next-reaction' },
  'optimized-direct': { family: Family.optimized },
  'sorting-direct': { family: Family.direct, search: Search.sorting },
  'logarithmic-direct': { family: Family.direct, search: Search.bisection },
  'composition-rejection': { family: Family.direct, search: Search.binned },
  pdm: { family: Family.partial },
  spdm: { family: Family.partial, search: Search.sorting },
  'pssa-cr': { family: Family.partial, search: Search.binned },
  rssa: { family: Family.rejection, ifTimed: 'trssa' },
  trssa: { family: Family.rejection, timed: true },
  'modified-next-reaction': { family: Family.nextReaction, timed: true },
  'integrated-direct': { family: Family.integrated, timed: true },
} as const satisfies Record<string, ExactMethod>

export type ExactName = keyof typeof EXACT
export const EXACT_METHODS = Object.keys(EXACT) as ExactName[]
const SPATIAL = ['next-subvolume', 'psrd'] as const
const LEAPING = ['tau-leap', 'langevin'] as const
const DETERMINISTIC = ['ode', 'euler', 'leapfrog'] as const

export const METHODS = ['auto', ...EXACT_METHODS, ...SPATIAL, ...LEAPING, ...DETERMINISTIC] as const
export type Method = (typeof METHODS)[number]
export type Concrete = Exclude<Method, 'auto'>

export const isExact = (method: Method): method is ExactName => Object.hasOwn(EXACT, method)
export const isDeterministic = (method: Method): method is (typeof DETERMINISTIC)[number] =>
  DETERMINISTIC.includes(method as never)
export const isSpatial = (method: Method): method is (typeof SPATIAL)[number] => SPATIAL.includes(method as never)
export const exactMethod = (name: ExactName): ExactMethod => EXACT[name]
/** Whether the method moves whole molecules. */
export const countsWhole = (method: Method): boolean => !isDeterministic(method) && method !== 'langevin'

/** Up to this size, `direct` is compiled for the network. */
export const COMPILED = { channels: 64, species: 40 }

export function suitsCompiled({ channels, counted }: Kinetics): boolean {
  return (
    channels.length <= COMPILED.channels && counted.size <= COMPILED.species && !channels.some(({ delay }) => delay)
  )
}

export function rateRuleOf({ species, parameters }: Network): string | undefined {
  return [...species, ...parameters].find(({ rule }) => rule?.kind === 'rate')?.name
}

/** The exact method that should be fastest, judged by the network's size and by how many updates a firing causes. */
export function autoMethod(network: Network): ExactName {
  if (rateRuleOf(network)) return 'integrated-direct'
  const kinetics = kineticsOf(network)
  const { channels, counted } = kinetics
  if (channels.some(({ timed }) => timed)) return 'trssa'
  const laws = channels.filter(({ form }) => !form).length
  if (suitsCompiled(kinetics) && channels.length + counted.size + 2 * laws <= 64) return 'direct'

  const readers = new Map<string, number>()
  for (const { propensity } of channels)
    for (const name of namesIn(propensity)) readers.set(name, (readers.get(name) ?? 0) + 1)
  let updates = 0
  for (const channel of channels)
    for (const name of netChange(channel).keys()) updates += (readers.get(name) ?? 0) / channels.length
  const isStrong = updates > counted.size / 4
  if (isStrong && laws < channels.length / 2) return 'spdm'
  if (channels.length <= 64) return 'sorting-direct'
  return updates > 8 && laws < channels.length / 2 ? 'pssa-cr' : 'composition-rejection'
}

/** The method that serves when `method` is asked for, or an error that says why it cannot and what can. */
export function resolveMethod(network: Network, method: Method, compartments = 1): Concrete {
  const refuse = (why: string, instead: readonly string[]): never => {
    const remedy = instead.length > 0 ? `Use ${listed(instead, 'or')}.` : 'Leave out the one or the other.'
    throw new InputError(`${network.name}: the method ${method} cannot take ${why}. ${remedy}`)
  }
  const delayed = network.reactions.find(({ delay }) => delay)?.name
  const ruled = rateRuleOf(network)
  if (delayed && ruled) refuse(`both the delay of ${delayed} and the rate rule for ${ruled}, and no other can`, [])
  const inSpace = isSpatial(method) || compartments > 1
  if (inSpace && method !== 'auto' && !isSpatial(method))
    refuse('more than one compartment', ['auto', ...SPATIAL, 'a hybrid such as srcm'])
  if (inSpace && ruled) refuse(`the rate rule for ${ruled} in space`, ['one well-mixed compartment'])
  if (delayed && method !== 'auto' && !isExact(method) && !inSpace)
    refuse(`the delay of ${delayed}`, ['an exact method, such as auto'])
  if (isDeterministic(method)) return method

  const timed = kineticsOf(network).channels.find((channel) => channel.timed)?.name
  const problem = countsWhole(method) && initialCountProblem(network)
  if (problem) throw new InputError(problem)
  // The next subvolume method is ahead only in a few nearly empty compartments, and there by little.
  if (method === 'auto') return inSpace ? 'psrd' : autoMethod(network)
  const upgraded = isExact(method) && (timed || ruled) ? ((exactMethod(method).ifTimed as ExactName) ?? method) : method
  if (ruled && upgraded !== 'integrated-direct') refuse(`the rate rule for ${ruled}`, ['integrated-direct', 'ode'])
  if (timed && isExact(upgraded) && !exactMethod(upgraded).timed) {
    refuse(
      `the rate of ${timed}, which varies in time`,
      EXACT_METHODS.filter((name) => exactMethod(name).timed),
    )
  }
  return upgraded
}

/** Every method for one well-mixed compartment, with the reason if it cannot run the network. */
export function methodsFor(network: Network): { name: Concrete; exact: boolean; refusal?: string }[] {
  return METHODS.filter((name): name is Concrete => name !== 'auto' && !isSpatial(name)).map((name) => {
    try {
      resolveMethod(network, name)
      return { name, exact: isExact(name) }
    } catch (error) {
      if (!(error instanceof InputError)) throw error
      return { name, exact: isExact(name), refusal: error.message }
    }
  })
}
