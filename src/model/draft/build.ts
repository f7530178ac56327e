import { call, constant, type Expression, named, namesIn, transform } from '../expression/tree.ts'
import { assignmentsOf, circular, dependencyOrder } from '../initial-values.ts'
import type { EventAssignment, ModelEvent, Network, Quantity, Reaction, Species } from '../network.ts'
import { type Draft, type DraftEvent, type DraftQuantity, type DraftReaction, isSpecies } from './draft.ts'
import { Formulas, hasValue, sizeFor } from './formulas.ts'

type Editable<T> = { -readonly [Key in keyof T]: T[Key] }

/** Checks a draft for undefined names, duplicates and cycles, and turns it into a network. */
export function buildNetwork(draft: Draft): Network {
  const formulas = new Formulas(draft)
  const reactions = draft.reactions.map((reaction) => buildReaction(reaction, formulas))
  const events = draft.events.map((event) => buildEvent(event, formulas, draft))
  const species = draft.species.map((given): Editable<Species> => {
    const built: Editable<Species> = Object.assign(buildQuantity(given, formulas), {
      fixed: given.boundary || given.rule !== undefined,
    })
    if (given.compartment !== undefined) built.compartment = given.compartment
    return built
  })
  const parameters: Editable<Quantity>[] = []
  for (const given of draft.parameters) {
    if (hasValue(given)) parameters.push(buildQuantity(given, formulas))
    else if (given.rule) draft.fail(given.at, `'${given.name}' has a rate rule, but no initial value. Give it one.`)
  }

  const quantities = [...species, ...parameters]
  bypassSizes(quantities, draft)
  const onCycle = (cycle: string[]): never => draft.fail(formulas.quantities.get(cycle[0])?.at, circular(cycle))
  dependencyOrder(assignmentsOf(quantities), onCycle)
  const computed = quantities.filter(({ initial }) => initial.kind !== 'constant')
  dependencyOrder(new Map(computed.map(({ name, initial }) => [name, initial])), onCycle)

  for (const reaction of draft.reactions) {
    for (const { name, initial } of reaction.locals ?? []) {
      if (initial) parameters.push({ name: `${reaction.name}.${name}`, initial })
    }
  }
  const { name, molarUnit, warnings } = draft
  return {
    name,
    species,
    parameters,
    reactions,
    events,
    ...(molarUnit && { molarUnit }),
    ...(warnings[0] && { warnings }),
  }
}

function buildQuantity(given: DraftQuantity, formulas: Formulas): Editable<Quantity> {
  const { name } = given
  const rule = given.rule && { kind: given.rule.kind, formula: formulas.rule(given, given.rule) }
  if (rule?.kind === 'assignment') return { name, initial: rule.formula, rule }
  const value = formulas.translate(given.initial ?? constant(0), given)
  const size = isSpecies(given) && given.startsAsConcentration ? given.compartment : undefined
  const initial = size === undefined ? value : call('*', value, named(size))
  return rule ? { name, initial, rule } : { name, initial }
}

function buildReaction(given: DraftReaction, formulas: Formulas): Reaction {
  const { name, rate, delay } = given
  const reaction: Editable<Reaction> = {
    name,
    reactants: formulas.side(given.reactants, given),
    products: formulas.side(given.products, given),
    rate: { kind: rate.kind, formula: formulas.rate(given) },
  }
  if (delay) reaction.delay = { duration: formulas.translate(delay.duration, given), consuming: delay.consuming }
  return reaction
}

function buildEvent(given: DraftEvent, formulas: Formulas, draft: Draft): ModelEvent {
  const { name, initiallyTrue, persistent, valuesFromTriggerTime, delay, priority } = given
  const targets = new Set<string>()
  const assignments = given.assignments.map(({ target, formula, at }): EventAssignment => {
    const quantity = formulas.quantities.get(target)
    if (!quantity || !hasValue(quantity)) return formulas.missing(target, at)
    if (quantity.rule?.kind === 'assignment') {
      draft.fail(at, `an event cannot set '${target}', since a rule gives its value. Set what the rule uses.`)
    }
    if (targets.has(target)) draft.fail(at, `this event sets '${target}' twice. Remove one of the two.`)
    targets.add(target)
    const times = sizeFor(quantity)
    return { target, formula: formulas.translate(formula, given), ...(times && { times }) }
  })
  return {
    name,
    trigger: formulas.translate(given.trigger, given),
    initiallyTrue,
    persistent,
    valuesFromTriggerTime,
    ...(delay && { delay: formulas.translate(delay, given) }),
    ...(priority && { priority: formulas.translate(priority, given) }),
    assignments,
  }
}

/**
 * A compartment's size may depend on a concentration c that is given outright. Written with the amount, as (c V) / V,
 * the size would depend on itself. So in whatever the sizes depend on, c takes the place of that quotient.
 */
function bypassSizes(quantities: Editable<Quantity>[], draft: Draft): void {
  const compartments = new Set(draft.species.flatMap(({ compartment }) => compartment ?? []))
  if (!quantities.some(({ name, initial }) => initial.kind !== 'constant' && compartments.has(name))) return

  const initials = new Map(quantities.map(({ name, initial }) => [name, initial]))
  const rules = assignmentsOf(quantities)
  for (const formulas of [initials, rules]) {
    const open = new Set<string>()
    const direct = (formula: Expression): Expression =>
      transform(formula, (node) => {
        if (node.kind !== 'call' || node.name !== '/') return node
        const [amount, size] = node.args
        if (amount.kind !== 'name' || size.kind !== 'name' || open.has(amount.name)) return node
        const concentration = compartments.has(size.name) && factorOf(formulas.get(amount.name), size.name)
        if (!concentration) return node
        open.add(amount.name)
        const result = direct(concentration)
        open.delete(amount.name)
        return result
      })
    const needed = new Set(compartments)
    for (const name of needed) {
      const formula = formulas.get(name)
      if (!formula) continue
      const rewritten = direct(formula)
      formulas.set(name, rewritten)
      namesIn(rewritten, needed)
    }
  }
  for (const quantity of quantities) {
    const formula = rules.get(quantity.name)
    quantity.initial = initials.get(quantity.name) as Expression
    if (formula) quantity.rule = { kind: 'assignment', formula }
  }
}

/** The c of `c * size`. */
function factorOf(node: Expression | undefined, size: string): Expression | undefined {
  if (node?.kind !== 'call' || node.name !== '*' || node.args.length !== 2) return undefined
  const [factor, last] = node.args
  return last.kind === 'name' && last.name === size ? factor : undefined
}
