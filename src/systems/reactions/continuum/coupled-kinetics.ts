import type { Coupling } from '../../../components/coupling.ts'
import { constant, isConstant, namesIn } from '../../../model/expression/tree.ts'
import { withoutAssignments } from '../../../model/initial-values.ts'
import { type Amounts, type Channel, kineticsOf, netChange } from '../../../model/kinetics/channels.ts'
import type { Factor } from '../../../model/kinetics/forms.ts'
import type { Network } from '../../../model/network.ts'

/** How the exact engine shares a network with a continuum. */
export interface Sharing {
  readonly coupling: Coupling
  /** The species that may be continuous. */
  readonly carried: ReadonlySet<string>
  /** When they coexist: what is only produced, by one molecule, is made continuously wherever it is dense. */
  readonly adaptiveProduction: boolean
  /** At an interface: the continuum lets molecules cross it, and the engine does not. */
  readonly sealed: boolean
}

/** The name under which the engine holds the continuous share of a species, when it coexists with the counts. */
export const shareOf = (species: string): string => `<continuous>${species}`
export const isShare = (name: string): boolean => name.startsWith(shareOf(''))
export const speciesBehind = (name: string): string => (isShare(name) ? name.slice(shareOf('').length) : name)

/** The network with a slot for each share that coexists with counts. Events change them, but they never jump. */
export function withShares(network: Network, { coupling, carried }: Sharing): Network {
  const shares =
    coupling === 'coexist'
      ? [...carried].map((name) => ({ name: shareOf(name), initial: constant(0), fixed: true }))
      : []
  return { ...network, species: [...network.species, ...shares] }
}

/** Why a species must stay discrete, by species. */
export function reasonsToStayDiscrete(network: Network, coupling: Coupling): Map<string, string> {
  const { channels, counted } = kineticsOf(network)
  const inline = withoutAssignments(network)
  const reasons = new Map<string, string>()
  const bar = (names: Iterable<string>, reason: string): void => {
    for (const name of names) if (counted.has(name) && !reasons.has(name)) reasons.set(name, reason)
  }
  for (const { name, reactants, products, propensity, form, delay } of channels) {
    if (isConstant(propensity, 0)) continue
    const involved = namesIn(propensity, new Set([...reactants.keys(), ...products.keys()]))
    if (delay) bar(namesIn(delay.duration, involved), `reaction ${name} has a delay`)
    const change = netChange({ reactants, products })
    const isLimited = [...change].every(
      ([species, amount]) =>
        amount > 0 || (form?.factors.filter((each) => each.species === species).length ?? 0) >= -amount,
    )
    if (coupling === 'coexist' && !(form && isLimited))
      bar(form ? change.keys() : involved, `the law of ${name} is not mass action`)
  }
  for (const { name, trigger, delay, priority, assignments } of network.events) {
    const trees = [trigger, delay, priority, ...assignments.map(({ formula }) => formula)]
    for (const tree of trees) if (tree) bar(namesIn(inline(tree)), `event ${name} reads it`)
    bar(
      assignments.map(({ target }) => target),
      `event ${name} sets it`,
    )
  }
  return reasons
}

/** The reactants of a mass-action channel that firings change. Boundary species only scale its rate. */
export const reactingFactors = ({ form }: Channel, counted: ReadonlySet<string>): Factor[] =>
  form?.factors.filter(({ species }) => counted.has(species)) ?? []

/** Whether a channel only produces, from one molecule, and all that it makes can be continuous. */
export function isProduction(
  channel: Channel,
  counted: ReadonlySet<string>,
  { carried, adaptiveProduction }: Sharing,
): boolean {
  const change = [...netChange(channel)]
  return (
    adaptiveProduction &&
    reactingFactors(channel, counted).length === 1 &&
    change.length > 0 &&
    change.every(([name, amount]) => amount > 0 && carried.has(name))
  )
}

/** Whether the continuum takes the part of a channel in which every reactant is continuous. */
export function hasContinuousPart(channel: Channel, counted: ReadonlySet<string>, { carried }: Sharing): boolean {
  const reacting = reactingFactors(channel, counted).map(({ species }) => species)
  return reacting.length > 0 && [...reacting, ...netChange(channel).keys()].every((name) => carried.has(name))
}

/** A choice of which reactants are counts and which are shares. */
interface Mixture {
  readonly factors: Factor[]
  readonly ways: number
  readonly reactants: Map<string, number>
  /** No reactant is a count. */
  readonly continuous: boolean
}

/**
 * The exact events of a channel where counts and continuum coexist: Cameron, Smith & Yates (2025), here for any order.
 * Each reactant is a count or a share, and every mixture is a channel of its own. A species is used up in the form in
 * which it reacted, counts first, and all that is made is discrete.
 */
export function mixedChannels(
  channel: Channel,
  counted: ReadonlySet<string>,
  sharing: Sharing,
): (Pick<Channel, 'reactants' | 'products'> & { factors: Factor[]; ways: number })[] {
  const factors = channel.form?.factors ?? []
  const change = netChange(channel)
  const part = (sign: number): Amounts =>
    new Map([...change].flatMap(([name, amount]) => (sign * amount > 0 ? [[name, sign * amount] as const] : [])))
  let mixtures: Mixture[] = [
    {
      factors: factors.filter(({ species }) => !sharing.carried.has(species)),
      ways: 1,
      reactants: new Map(part(-1)),
      continuous: true,
    },
  ]
  for (const name of new Set(factors.map(({ species }) => species).filter((species) => sharing.carried.has(species)))) {
    const own = factors.filter(({ species }) => species === name).sort((a, b) => a.offset - b.offset)
    const used = Math.max(0, -(change.get(name) ?? 0))
    mixtures = mixtures.flatMap((mixture) =>
      Array.from({ length: own.length + 1 }, (_, counts): Mixture => {
        const reactants = new Map(mixture.reactants)
          .set(name, Math.min(used, counts))
          .set(shareOf(name), Math.max(0, used - counts))
        const shares = own.slice(counts).map(() => ({ species: shareOf(name), offset: 0 }))
        const ways = own
          .slice(0, counts)
          .reduce((choices, _factor, i) => (choices * (own.length - i)) / (i + 1), mixture.ways)
        return {
          factors: [...mixture.factors, ...own.slice(0, counts), ...shares],
          ways,
          reactants,
          continuous: mixture.continuous && counts === 0,
        }
      }),
    )
  }
  const isLeftOut = hasContinuousPart(channel, counted, sharing) && !isProduction(channel, counted, sharing)
  return mixtures
    .filter(({ continuous }) => !(continuous && isLeftOut))
    .map(({ factors: chosen, ways, reactants }) => ({
      factors: chosen,
      ways,
      reactants: new Map([...reactants].filter(([, amount]) => amount > 0)),
      products: part(1),
    }))
}
