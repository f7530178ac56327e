import type { DraftParticipant, DraftQuantity, DraftReaction } from '../draft/draft.ts'
import { constant, type Expression } from '../expression/tree.ts'
import { isFluxBalance } from './document.ts'
import type { Element } from './elements.ts'
import { formulaOf, readMath } from './mathml.ts'
import type { Xml } from './xml.ts'

const REACTION_PARTS = ['listOfReactants', 'listOfProducts', 'listOfModifiers', 'kineticLaw'] as const
const LAW_PARTS = ['math', 'listOfParameters', 'listOfLocalParameters'] as const

/** Gives the stoichiometry for a species reference that has an id, which formulas may use and rules may set. */
type NamedStoichiometry = (name: string, at: number, value: Expression) => Expression

export function readReaction(element: Element, xml: Xml, onNamed: NamedStoichiometry): DraftReaction {
  const name = xml.id(element)
  const at = element.start
  if (xml.flag(element, 'fast', false)) {
    xml.fail(at, `'${name}' is a fast reaction, which is not supported. Set fast="false" and give it a large rate.`)
  }
  const { listOfReactants, listOfProducts, kineticLaw } = xml.parts(element, REACTION_PARTS)
  const law = kineticLaw && xml.parts(kineticLaw, LAW_PARTS)
  const formula = readMath(law?.math, xml)
  const localList = law?.listOfLocalParameters ?? law?.listOfParameters
  if (law?.listOfLocalParameters && law.listOfParameters)
    xml.fail(at, `reaction '${name}' has two lists of parameters. Merge them.`)
  const locals = xml.children(localList, ['parameter', 'localParameter']).map((local) => readParameter(local, xml))
  const localNames = locals.map((local) => local.name)
  const twice = locals.find((local, i) => localNames.indexOf(local.name) < i)
  if (twice) xml.fail(twice.at, `'${twice.name}' is defined twice in reaction '${name}'. Rename one of the two.`)

  if (!formula || (formula.kind === 'name' && formula.name === 'FLUX_VALUE')) {
    if (isFluxBalance(xml, localNames)) {
      xml.fail(
        at,
        `this is a flux-balance model: reaction '${name}' has bounds but no kinetic law, so it cannot be simulated in time.`,
      )
    }
  }
  if (!formula) return xml.fail(at, `reaction '${name}' has no kinetic law. Give it one, or remove the reaction.`)

  const side = (list: Element | undefined): DraftParticipant[] =>
    xml.children(list, ['speciesReference']).map((reference) => readParticipant(reference, xml, onNamed))
  return {
    name,
    at,
    reactants: side(listOfReactants),
    products: side(listOfProducts),
    rate: { kind: 'law', formula },
    locals: locals.length > 0 ? locals : undefined,
  }
}

export function readParameter(element: Element, xml: Xml): DraftQuantity {
  const value = xml.number(element, 'value')
  return { name: xml.id(element), at: element.start, initial: value === undefined ? undefined : constant(value) }
}

function readParticipant(reference: Element, xml: Xml, onNamed: NamedStoichiometry): DraftParticipant {
  const at = reference.start
  const { stoichiometryMath } = xml.parts(reference, ['stoichiometryMath'])
  const value = formulaOf(stoichiometryMath, xml) ?? constant(xml.number(reference, 'stoichiometry') ?? 1)
  const isNamed = reference.attribute('id') !== undefined && !stoichiometryMath
  return {
    species: xml.id(reference, 'species'),
    stoichiometry: isNamed ? onNamed(xml.id(reference), at, value) : value,
    at,
  }
}
