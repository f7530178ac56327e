import { product } from '../model/expression/algebra.ts'
import { format } from '../model/expression/format.ts'
import { constant, type Expression, isConstant, named } from '../model/expression/tree.ts'
import { initialValues } from '../model/initial-values.ts'
import { analyzeNetwork, kineticsIfAny } from '../model/kinetics/analysis.ts'
import { type Amounts, type Channel, treeOfFactor } from '../model/kinetics/channels.ts'
import type { ModelEvent, Network, Participant, Reaction } from '../model/network.ts'
import { InputError } from '../support/errors.ts'
import { autoMethod, methodsFor } from '../systems/reactions/methods.ts'

/** The most edges, and the most entries of flux modes, that are listed. Both can grow as the square of a network. */
const MOST_ENTRIES = 1e6

export type Inspection = ReturnType<typeof inspection>

/** All that `inspect` says of a network, as plain data. A `brief` one lists that many flux modes and no edges. */
export function inspection(network: Network, brief?: number) {
  const analysis = analyzeNetwork(network)
  const kinetics = kineticsIfAny(network)
  const values = initialValues(network)
  const exceptions = exceptionsOf(network, kinetics?.placeholders ?? [])
  const notes = [...(network.warnings ?? [])]
  if (network.molarUnit) notes.push(`The model declares its amounts in ${network.molarUnit.name}, not as counts.`)
  for (const name of kinetics?.placeholders ?? []) {
    notes.push(`${name} is consumed but stands in no rate law, so a stochastic method takes it to be unlimited.`)
  }
  const unlessOutOfReach = <Result>(work: () => Result): Result | null => {
    try {
      return work()
    } catch (error) {
      if (!(error instanceof InputError)) throw error
      notes.push(error.message)
      return null
    }
  }

  const conservationLaws = unlessOutOfReach(() => analysis.conservationLaws)
  const count = conservationLaws && unlessOutOfReach(() => analysis.fluxModeCount)
  const basis: [string, number][][] = []
  unlessOutOfReach(() => {
    let entries = 0
    for (const mode of count ? analysis.fluxModes() : []) {
      basis.push([...mode])
      entries += mode.size
      if (basis.length === count || basis.length === brief) break
      if (entries > MOST_ENTRIES) throw new InputError(`Only ${basis.length} of the ${count} flux modes are listed.`)
    }
  })
  const graph = analysis.dependencyGraph
  const listsEdges = brief === undefined && graph.edges <= MOST_ENTRIES
  if (brief === undefined && !listsEdges) notes.push('The dependency graph has too many edges to list.')
  const methods = methodsFor(network)

  return {
    name: network.name,
    species: network.species.map(({ name, compartment, fixed }) => ({
      name,
      initial: values.get(name) as number,
      compartment,
      fixed,
    })),
    parameters: network.parameters.map(({ name }) => ({ name, initial: values.get(name) as number })),
    rules: [...network.species, ...network.parameters].flatMap(({ name, rule }) =>
      rule ? [{ name, kind: rule.kind, formula: format(rule.formula) }] : [],
    ),
    events: network.events.map(eventOf),
    reactions: network.reactions.map((reaction, j) => ({
      name: reaction.name,
      equation: equationOf(reaction.reactants.map(termOf), reaction.products.map(termOf)),
      rate: (reaction.rate.kind === 'law' ? '' : '@ ') + format(reaction.rate.formula),
      delay: delayOf(reaction.delay),
      change: Object.fromEntries(analysis.stoichiometry[j]),
    })),
    propensities: kinetics?.channels.map(propensityOf) ?? null,
    conservationLaws:
      conservationLaws?.map(({ weights, total }) => ({
        weights: Object.fromEntries(weights),
        total,
        exceptions: [...new Set([...weights.keys()].flatMap((name) => exceptions.get(name) ?? []))],
      })) ?? null,
    fluxModes: { count, basis: basis.map((mode) => Object.fromEntries(mode)) },
    dependencyGraph: {
      degreeOfCoupling: graph.degreeOfCoupling,
      edges: graph.edges,
      dependents: listsEdges ? graph.names.map((_, j) => graph.dependents(j)) : null,
    },
    methods,
    auto: methods.some(({ exact, refusal }) => exact && !refusal) ? autoMethod(network) : null,
    notes,
  }
}

/** By species, what changes it other than as the stoichiometry says, and so breaks a law that it stands in. */
function exceptionsOf({ events, reactions }: Network, placeholders: readonly string[]): Map<string, string[]> {
  const exceptions = new Map(placeholders.map((name) => [name, [`in a stochastic run, where ${name} is unlimited`]]))
  const add = (species: string, reason: string): void => {
    if (!exceptions.has(species)) exceptions.set(species, [])
    exceptions.get(species)?.push(reason)
  }
  for (const { name, assignments } of events) for (const { target } of assignments) add(target, `at event ${name}`)
  for (const { name, reactants, delay } of reactions) {
    if (delay?.consuming) for (const { species } of reactants) add(species, `while ${name} is under way`)
  }
  return exceptions
}

function eventOf({ name, trigger, delay, priority, assignments, ...options }: ModelEvent) {
  return {
    name,
    trigger: format(trigger),
    delay: delay && format(delay),
    priority: priority && format(priority),
    ...options,
    assignments: assignments.map(({ target, formula, times }) => ({
      target,
      formula: format(times ? product([formula, named(times)]) : formula),
    })),
  }
}

function propensityOf({ name, reactants, products, propensity, form, delay }: Channel) {
  const termsOf = (side: Amounts): string[] =>
    [...side].map(([species, amount]) => termOf({ species, stoichiometry: constant(amount) }))
  return {
    name,
    equation: equationOf(termsOf(reactants), termsOf(products)),
    propensity: format(
      form ? product([...factorsOf(form.coefficient), ...form.factors.map(treeOfFactor)]) : propensity,
    ),
    massAction: form !== undefined,
    delay: delayOf(delay),
  }
}

function factorsOf(node: Expression): readonly Expression[] {
  return node.kind === 'call' && node.name === '*' ? node.args : [node]
}

function delayOf(delay: Reaction['delay']) {
  return delay && { duration: format(delay.duration), consuming: delay.consuming }
}

function termOf({ species, stoichiometry }: Participant): string {
  if (isConstant(stoichiometry, 1)) return species
  return `${stoichiometry.kind === 'call' ? `(${format(stoichiometry)})` : format(stoichiometry)} ${species}`
}

function equationOf(reactants: readonly string[], products: readonly string[]): string {
  return `${reactants.join(' + ') || 0} -> ${products.join(' + ') || 0}`
}
