import { listed, suggestion } from '../../support/words.ts'
import {
  type Draft,
  type DraftEvent,
  type DraftQuantity,
  type DraftSpecies,
  isSpecies,
  UNCHECKED_CONSTRAINTS,
} from '../draft/draft.ts'
import { constant, type Expression, named, TIME } from '../expression/tree.ts'
import { modelOf, molarUnitOf } from './document.ts'
import type { Element } from './elements.ts'
import { formulaOf, readFunction } from './mathml.ts'
import { readParameter, readReaction } from './reactions.ts'
import { Xml } from './xml.ts'

const LISTS = [
  'listOfFunctionDefinitions',
  'listOfUnitDefinitions',
  'listOfCompartmentTypes',
  'listOfSpeciesTypes',
  'listOfCompartments',
  'listOfSpecies',
  'listOfParameters',
  'listOfInitialAssignments',
  'listOfRules',
  'listOfConstraints',
  'listOfReactions',
  'listOfEvents',
] as const

/** An initial assignment or a rule. */
interface Setting {
  readonly kind: 'initial' | 'assignment' | 'rate'
  readonly target: string
  readonly formula: Expression
  readonly at: number
}

/** Reads the core of SBML Level 2 or 3. An attribute that Level 3 requires takes Level 2's default if it is missing. */
export function draftFromSbml(text: string, origin: string, name?: string): Draft {
  const xml = new Xml(text, origin)
  const { model, level } = modelOf(xml)
  const lists = xml.parts(model, LISTS)
  const settings = [
    ...xml.children(lists.listOfInitialAssignments, ['initialAssignment']),
    ...xml.children(lists.listOfRules, ['assignmentRule', 'rateRule', 'algebraicRule']),
  ].flatMap((element) => readSetting(element, xml) ?? [])
  const events = xml.children(lists.listOfEvents, ['event']).flatMap((element, i) => readEvent(element, i, xml) ?? [])

  const compartments = new Map<string, Element>()
  const parameters: DraftQuantity[] = xml.children(lists.listOfCompartments, ['compartment']).map((element) => {
    compartments.set(xml.id(element), element)
    return { name: xml.id(element), at: element.start, initial: constant(xml.number(element, 'size') ?? 1) }
  })
  for (const element of xml.children(lists.listOfParameters, ['parameter']))
    parameters.push(readParameter(element, xml))
  const speciesElements = xml.children(lists.listOfSpecies, ['species'])
  const species = speciesElements.map((element) => readSpecies(element, xml, { model, level, compartments }))

  // A stoichiometry with an id is a parameter only if something sets it. Otherwise it stays a number.
  const targets = new Set([...settings, ...events.flatMap((event) => event.assignments)].map(({ target }) => target))
  const predefined = new Map<string, Expression>([[TIME, named(TIME)]])
  const nameStoichiometry = (id: string, at: number, value: Expression): Expression => {
    if (!targets.has(id)) {
      predefined.set(id, value)
      return value
    }
    parameters.push({ name: id, at, initial: value })
    return named(id)
  }
  const reactions = xml
    .children(lists.listOfReactions, ['reaction'])
    .map((element) => readReaction(element, xml, nameStoichiometry))
  applySettings(settings, [...parameters, ...species], xml)

  const units = xml.children(lists.listOfUnitDefinitions, ['unitDefinition'])
  const warnings = xml.children(lists.listOfConstraints, ['constraint']).some(hasMath) ? [UNCHECKED_CONSTRAINTS] : []
  const unset = species.filter(({ initial, rule }) => !initial && rule?.kind !== 'assignment').map((each) => each.name)
  if (unset.length > 0) warnings.push(`no initial value is given for ${listed(unset)}, so 0 is used.`)
  return {
    name: name ?? model.attribute('id') ?? model.attribute('name') ?? 'model',
    species,
    parameters,
    functions: xml
      .children(lists.listOfFunctionDefinitions, ['functionDefinition'])
      .flatMap((element) => readFunction(element, xml) ?? []),
    reactions,
    events,
    predefined,
    builtIns: new Set(),
    molarUnit: molarUnitOf(xml, model, level, units, speciesElements),
    warnings,
    fail: xml.fail,
  }
}

function hasMath(element: Element): boolean {
  return element.elements().some((child) => child.tag === 'math' && child.elements().length > 0)
}

interface Surroundings {
  readonly model: Element
  readonly level: number
  readonly compartments: ReadonlyMap<string, Element>
}

function readSpecies(element: Element, xml: Xml, { model, level, compartments }: Surroundings): DraftSpecies {
  const name = xml.id(element)
  const at = element.start
  const compartment = xml.id(element, 'compartment')
  const home =
    compartments.get(compartment) ??
    xml.fail(at, `'${compartment}' is not a compartment. ${suggestion(compartment, compartments.keys())}`)
  const amount = xml.number(element, 'initialAmount')
  const concentration = xml.number(element, 'initialConcentration')
  if (amount !== undefined && concentration !== undefined) {
    xml.fail(at, `'${name}' has both an initialAmount and an initialConcentration. Remove one of the two.`)
  }
  const value = amount ?? concentration
  // A point has no size to divide by, unless Level 3 gives it one.
  const isPoint = xml.number(home, 'spatialDimensions') === 0 && (level === 2 || home.attribute('size') === undefined)
  const converter = [element, model].find((each) => each.attribute('conversionFactor') !== undefined)
  return {
    name,
    at,
    initial: value === undefined ? undefined : constant(value),
    compartment,
    meansConcentration: !isPoint && !xml.flag(element, 'hasOnlySubstanceUnits', false),
    startsAsConcentration: concentration !== undefined,
    // What a constant species keeps when its compartment changes is its amount, as does any that nothing acts on.
    boundary: xml.flag(element, 'boundaryCondition', false) || xml.flag(element, 'constant', false),
    conversionFactor: converter && { kind: 'name', name: xml.id(converter, 'conversionFactor'), at: converter.start },
  }
}

/** Undefined for one with no formula, which has no effect. */
function readSetting(element: Element, xml: Xml): Setting | undefined {
  const formula = formulaOf(element, xml)
  if (!formula) return undefined
  const at = element.start
  const tag = element.tag
  if (tag === 'algebraicRule') {
    xml.fail(at, 'algebraic rules are not supported. Solve this one for a variable, and write an assignment rule.')
  }
  if (tag === 'initialAssignment') return { kind: 'initial', target: xml.id(element, 'symbol'), formula, at }
  return { kind: tag === 'rateRule' ? 'rate' : 'assignment', target: xml.id(element, 'variable'), formula, at }
}

function applySettings(settings: readonly Setting[], quantities: readonly DraftQuantity[], xml: Xml): void {
  if (settings.length === 0) return
  const byName = new Map(quantities.map((quantity) => [quantity.name, quantity]))
  const initialized = new Set<string>()
  for (const { kind, target, formula, at } of settings) {
    const quantity =
      byName.get(target) ??
      xml.fail(at, `'${target}' is not a species, compartment or parameter. ${suggestion(target, byName.keys())}`)
    if (kind === 'initial') {
      if (initialized.has(target)) xml.fail(at, `'${target}' has two initial assignments. Remove one of the two.`)
      initialized.add(target)
      quantity.initial = formula
      if (isSpecies(quantity)) quantity.startsAsConcentration = quantity.meansConcentration
    } else {
      if (quantity.rule) xml.fail(at, `'${target}' has two rules. Remove one of the two.`)
      quantity.rule = { kind, formula }
    }
  }
}

/** Undefined for an event with no trigger, which never happens. */
function readEvent(element: Element, index: number, xml: Xml): DraftEvent | undefined {
  const parts = xml.parts(element, ['trigger', 'delay', 'priority', 'listOfEventAssignments'])
  const trigger = formulaOf(parts.trigger, xml)
  if (!parts.trigger || !trigger) return undefined
  return {
    name: element.attribute('id') ?? `_E${index}`,
    at: element.start,
    trigger,
    initiallyTrue: xml.flag(parts.trigger, 'initialValue', true),
    persistent: xml.flag(parts.trigger, 'persistent', true),
    valuesFromTriggerTime: xml.flag(element, 'useValuesFromTriggerTime', true),
    delay: formulaOf(parts.delay, xml),
    priority: formulaOf(parts.priority, xml),
    assignments: xml.children(parts.listOfEventAssignments, ['eventAssignment']).flatMap((assignment) => {
      const formula = formulaOf(assignment, xml)
      return formula ? { target: xml.id(assignment, 'variable'), formula, at: assignment.start } : []
    }),
  }
}
