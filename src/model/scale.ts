import { checkChoice, checkNumber } from '../support/validate.ts'
import { AVOGADRO } from './draft/draft.ts'
import { power, product, quotient, sum } from './expression/algebra.ts'
import { call, constant, type Expression, named, substitute } from './expression/tree.ts'
import type { Network, Quantity } from './network.ts'

/** Molecules per unit of amount. 'avogadro' takes the model's molar unit into account, or else means a mole. */
export type Scale = number | 'avogadro'

/** The same network with its amounts in molecules. With `whole`, those that reactions change start rounded. */
export function inMolecules(network: Network, scale: Scale, whole: boolean): Network {
  if (typeof scale === 'string') checkChoice(network.name, 'scale', scale, ['avogadro'])
  else checkNumber(network.name, 'scale', scale, { above: 0 })
  const factor = constant(scale === 'avogadro' ? AVOGADRO * (network.molarUnit?.moles ?? 1) : scale)
  const species = new Set(network.species.map(({ name }) => name))
  const inUnits = (node: Expression): Expression =>
    substitute(node, (name) => (species.has(name) ? quotient(named(name), factor) : undefined))
  const valueFor = (target: string, node: Expression): Expression =>
    species.has(target) ? product([factor, inUnits(node)]) : inUnits(node)
  const scaled = <Each extends Quantity>(quantity: Each): Each => ({
    ...quantity,
    initial: valueFor(quantity.name, quantity.initial),
    rule: quantity.rule && { ...quantity.rule, formula: valueFor(quantity.name, quantity.rule.formula) },
  })

  return {
    ...network,
    molarUnit: undefined,
    species: network.species
      .map(scaled)
      .map((each) =>
        whole && !each.fixed ? { ...each, initial: call('floor', call('+', each.initial, constant(0.5))) } : each,
      ),
    parameters: network.parameters.map(scaled),
    reactions: network.reactions.map(({ rate, delay, ...reaction }) => {
      const [reactants, products] = [reaction.reactants, reaction.products].map((side) =>
        side.map((each) => ({ ...each, stoichiometry: inUnits(each.stoichiometry) })),
      )
      // A macroscopic constant has the unit amount^(1 - order).
      const order = rate.kind === 'law' ? constant(0) : sum(reactants.map(({ stoichiometry }) => stoichiometry))
      const formula = quotient(product([factor, inUnits(rate.formula)]), power(factor, order))
      return {
        ...reaction,
        reactants,
        products,
        rate: { ...rate, formula },
        delay: delay && { ...delay, duration: inUnits(delay.duration) },
      }
    }),
    events: network.events.map((event) => ({
      ...event,
      trigger: inUnits(event.trigger),
      delay: event.delay && inUnits(event.delay),
      priority: event.priority && inUnits(event.priority),
      assignments: event.assignments.map((each) => ({ ...each, formula: valueFor(each.target, each.formula) })),
    })),
  }
}
