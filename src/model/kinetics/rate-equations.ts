import { difference, ONE, power, product, sum } from '../expression/algebra.ts'
import { type Expression, named } from '../expression/tree.ts'
import { withoutAssignments } from '../initial-values.ts'
import type { Network, Reaction } from '../network.ts'
import { VOLUME } from './channels.ts'

/** A formula, and what it adds to the rates of change of some quantities. It uses no assigned quantity. */
export interface Flux {
  readonly formula: Expression
  readonly weights: ReadonlyMap<string, number>
}

export function rateRulesOf(network: Network): Flux[] {
  const inline = withoutAssignments(network)
  return [...network.species, ...network.parameters].flatMap(({ name, rule }) =>
    rule?.kind === 'rate' ? [{ formula: inline(rule.formula), weights: new Map([[name, 1]]) }] : [],
  )
}

/** The deterministic rate equations: the laws as written, and k V (n / V)^order for mass action. */
export function fluxesOf(network: Network): Flux[] {
  const inline = withoutAssignments(network)
  const fixed = new Set(network.species.filter((species) => species.fixed).map(({ name }) => name))
  const ofReactions = network.reactions.flatMap((reaction) => {
    const rate = inline(rateOf(reaction))
    const weights = new Map<string, number>()
    const varying: Flux[] = []
    for (const [sign, side] of [
      [-1, reaction.reactants],
      [1, reaction.products],
    ] as const) {
      for (const { species, stoichiometry } of side) {
        if (fixed.has(species)) continue
        if (stoichiometry.kind === 'constant')
          weights.set(species, (weights.get(species) ?? 0) + sign * stoichiometry.value)
        else varying.push({ formula: product([inline(stoichiometry), rate]), weights: new Map([[species, sign]]) })
      }
    }
    for (const [species, weight] of weights) if (weight === 0) weights.delete(species)
    return weights.size > 0 ? [{ formula: rate, weights }, ...varying] : varying
  })
  return [...ofReactions, ...rateRulesOf(network)]
}

function rateOf({ rate, reactants }: Reaction): Expression {
  if (rate.kind === 'law') return rate.formula
  const order = sum(reactants.map(({ stoichiometry }) => stoichiometry))
  const powers = reactants.map(({ species, stoichiometry }) => power(named(species), stoichiometry))
  return product([rate.formula, power(named(VOLUME), difference(ONE, order)), ...powers])
}
