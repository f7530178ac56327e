import { InputError } from '../../support/errors.ts'
import { brief } from '../../support/words.ts'
import { difference, power, product, quotient } from '../expression/algebra.ts'
import { evaluate } from '../expression/evaluate.ts'
import { constant, type Expression, named, namesIn, TIME } from '../expression/tree.ts'
import { initialValues, withoutAssignments } from '../initial-values.ts'
import type { Network, Participant, Reaction } from '../network.ts'
import { type Factor, hasFactor, type ProductForm, productForm, splitNetLaw } from './forms.ts'

/** The name that stands for the volume of the simulation's compartment. */
export const VOLUME = '<volume>'

/** By species, how many molecules. */
export type Amounts = ReadonlyMap<string, number>

/** One way in which whole molecules react: a reaction, or one direction of a reversible one. */
export interface Channel {
  readonly name: string
  /** Without the species that reactions do not change. */
  readonly reactants: Amounts
  readonly products: Amounts
  /** Firings per time. It uses no assigned quantity. */
  readonly propensity: Expression
  /** The same as a product, if it is mass action. */
  readonly form: ProductForm | undefined
  /** The propensity depends on the time. */
  readonly timed: boolean
  readonly delay: Reaction['delay']
}

/** A network as the stochastic methods see it. */
export interface Kinetics {
  readonly network: Network
  /** The species that firings change. */
  readonly counted: ReadonlySet<string>
  readonly channels: readonly Channel[]
  /** Species that are consumed but stand in no rate law, and are therefore taken to be unlimited. */
  readonly placeholders: readonly string[]
  /** The parameters that stoichiometries read, with the values that the channels were made for. */
  readonly builtIn: ReadonlyMap<string, number>
}

const known = new WeakMap<Network, Kinetics>()

export function kineticsOf(network: Network): Kinetics {
  const kinetics = known.get(network) ?? analyze(network)
  known.set(network, kinetics)
  return kinetics
}

function analyze(network: Network): Kinetics {
  const inline = withoutAssignments(network)
  const changing = new Set(network.species.filter(({ fixed }) => !fixed).map(({ name }) => name))
  const builtIn = new Map<string, number>()
  const amountsOf = stoichiometryReader(network, inline, builtIn)
  const sides = network.reactions.map((reaction) =>
    [reaction.reactants, reaction.products].map((side) => amountsOf(reaction, side)),
  )
  const laws = network.reactions.map(({ rate }, j) =>
    inline(rate.kind === 'law' ? rate.formula : massAction(rate.formula, sides[j][0])),
  )

  const used = laws.reduce((names, law) => namesIn(law, names), new Set<string>())
  // Mass action reads its reactants, even where a constant of 0 has wiped them from its law.
  for (const { rate, reactants } of network.reactions)
    if (rate.kind === 'mass-action') for (const { species } of reactants) used.add(species)
  const consumed = new Set(sides.flatMap(([reactants, products]) => surplus(reactants, products)))
  const placeholders = [...changing].filter((name) => consumed.has(name) && !used.has(name))
  for (const name of placeholders) changing.delete(name)
  const isCounted = (name: string): boolean => changing.has(name)

  const channels = network.reactions.flatMap(({ name, delay: written }, j): Channel[] => {
    const [reactants, products] = sides[j].map((side) => new Map([...side].filter(([species]) => isCounted(species))))
    const delay = written && { ...written, duration: inline(written.duration) }
    const form = productForm(laws[j], isCounted)
    const parts =
      form || delay
        ? undefined
        : splitNetLaw(laws[j], isCounted, {
            uses: surplus(reactants, products),
            makes: surplus(products, reactants),
            products: [...products.keys()],
          })
    const rate = (propensity: Expression, shape = productForm(propensity, isCounted)) => ({
      propensity,
      form: shape,
      timed: namesIn(propensity).has(TIME),
      delay,
    })
    if (!parts) return [{ name, reactants, products, ...rate(laws[j], form) }]
    const [forward, backward] = parts.map((part) => rate(part))
    return [
      { name, reactants, products, ...forward },
      { name: `${name} (reverse)`, reactants: products, products: reactants, ...backward },
    ]
  })
  return { network, counted: changing, channels, placeholders, builtIn }
}

/** The species of which `side` has more than `other`. */
function surplus(side: Amounts, other: Amounts): string[] {
  return [...side].filter(([species, amount]) => amount > (other.get(species) ?? 0)).map(([species]) => species)
}

/** k V^(1 - order) Π n (n - 1) ... (n - m + 1), over the reactants with m molecules each. */
function massAction(k: Expression, reactants: Amounts): Expression {
  const factors = [...reactants].flatMap(([species, amount]) =>
    Array.from({ length: amount }, (_, offset) => treeOfFactor({ species, offset })),
  )
  if (factors.length === 0) return product([k, named(VOLUME)])
  return quotient(product([k, ...factors]), power(named(VOLUME), constant(factors.length - 1)))
}

export function treeOfFactor({ species, offset }: Factor): Expression {
  return difference(named(species), constant(offset))
}

function stoichiometryReader(
  network: Network,
  inline: (node: Expression) => Expression,
  builtIn: Map<string, number>,
): (reaction: Reaction, side: readonly Participant[]) => Amounts {
  const fixed = new Set(network.species.filter((species) => species.fixed).map(({ name }) => name))
  const varying = new Set([
    TIME,
    ...network.species.map(({ name }) => name),
    ...network.parameters.filter(({ rule }) => rule).map(({ name }) => name),
    ...network.events.flatMap(({ assignments }) => assignments.map(({ target }) => target)),
  ])
  let values: Map<string, number> | undefined
  const lookUp = (name: string): number => {
    values ??= initialValues(network)
    if (varying.has(name)) return Number.NaN
    builtIn.set(name, values.get(name) as number)
    return values.get(name) as number
  }
  return (reaction, side) =>
    new Map(
      side.map(({ species, stoichiometry }) => {
        const amount = evaluate(inline(stoichiometry), lookUp)
        if ((Number.isInteger(amount) && amount >= 0) || (fixed.has(species) && reaction.rate.kind === 'law'))
          return [species, amount]
        const problem = Number.isNaN(amount) ? 'changes during a run' : `is ${brief(amount)}`
        throw new InputError(
          `${network.name}: in reaction ${reaction.name}, the stoichiometry of ${species} ${problem}. A stochastic method needs a fixed whole number${network.reactions.some(({ delay }) => delay) ? ', and the delays need a stochastic method' : ': use the method ode'}.`,
        )
      }),
    )
}

/** What a firing changes, by species, without the zeros. */
export function netChange({ reactants, products }: Pick<Channel, 'reactants' | 'products'>): Amounts {
  const change = new Map(products)
  for (const [species, amount] of reactants) change.set(species, (change.get(species) ?? 0) - amount)
  for (const [species, amount] of change) if (amount === 0) change.delete(species)
  return change
}

/** Whether the propensity is sure to be 0 when there are too few molecules for a change. */
export function isSelfLimiting({ form }: Channel, change: Amounts): boolean {
  return [...change].every(([species, amount]) => amount > 0 || hasFactor(form?.factors ?? [], species, -amount - 1))
}
