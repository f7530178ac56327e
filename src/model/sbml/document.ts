import { molarUnit } from '../draft/draft.ts'
import type { MolarUnit } from '../network.ts'
import type { Element } from './elements.ts'
import type { Xml } from './xml.ts'

const PACKAGES = new Map(
  Object.entries({
    comp: 'submodels. Flatten the model first',
    qual: 'qualitative models',
    multi: 'multistate species. Expand the rules into reactions first',
    spatial: 'spatial geometry',
    distrib: 'random distributions',
    arrays: 'arrays. Flatten the model first',
  }),
)

/** The <model> of a document of a supported level that requires no package. */
export function modelOf(xml: Xml): { model: Element; level: number } {
  const { root } = xml
  if (root.tag !== 'sbml')
    xml.fail(root.start, `this is not SBML: its outermost element is <${root.name}>, not <sbml>.`)
  const level = xml.number(root, 'level') ?? xml.fail(root.start, "<sbml> needs the attribute 'level'.")
  if (level !== 2 && level !== 3) {
    xml.fail(root.start, `SBML Level ${level} is not supported. Convert the model to Level 2 or 3.`)
  }
  const model = xml.parts(root, ['model']).model ?? xml.fail(root.start, 'this SBML document has no <model>.')

  for (const attribute of root.attributeNames()) {
    if (!attribute.endsWith(':required') || !xml.flag(root, attribute, false)) continue
    const prefix = attribute.slice(0, attribute.indexOf(':'))
    const name = packageName(root.attribute(`xmlns:${prefix}`)) ?? prefix
    // The first only brings Version 2's MathML to Version 1. Exporters declare the second even for a flat model.
    if (name === 'l3v2extendedmath' || (name === 'comp' && !hasSubmodels(model))) continue
    const purpose = PACKAGES.has(name) ? `: it is for ${PACKAGES.get(name)}` : ''
    xml.fail(root.start, `this model requires the SBML package '${name}', which is not supported${purpose}.`)
  }
  if (hasSubmodels(model))
    xml.fail(model.start, "submodels (the SBML package 'comp') are not supported. Flatten the model first.")
  return { model, level }
}

/** Whether the document is meant for flux-balance analysis, by its package or by the older COBRA convention. */
export function isFluxBalance(xml: Xml, localNames: readonly string[]): boolean {
  return (
    localNames.includes('LOWER_BOUND') ||
    xml.root.attributeNames().some((name) => packageName(xml.root.attribute(name)) === 'fbc')
  )
}

function packageName(namespace: string | undefined): string | undefined {
  return /\/level3\/version\d+\/(\w+)\/version\d+/.exec(namespace ?? '')?.[1]
}

function hasSubmodels(model: Element): boolean {
  return model.elements().some((list) => list.tag === 'listOfSubmodels' && list.elements().length > 0)
}

/** The first unit based on the mole that the model declares for a species. Level 2's unstated default is no declaration. */
export function molarUnitOf(
  xml: Xml,
  model: Element,
  level: number,
  definitions: Element[],
  species: Element[],
): MolarUnit | undefined {
  const fallback = level === 2 ? 'substance' : model.attribute('substanceUnits')
  for (const id of new Set(species.map((each) => each.attribute('substanceUnits') ?? fallback))) {
    const definition = definitions.find((each) => each.attribute('id') === id)
    if (!definition) {
      if (id === 'mole' || id === 'avogadro') return molarUnit(1)
      continue
    }
    let moles = 1
    let power = 0
    for (const unit of xml.children(xml.parts(definition, ['listOfUnits']).listOfUnits, ['unit'])) {
      const exponent = xml.number(unit, 'exponent') ?? 1
      moles *= ((xml.number(unit, 'multiplier') ?? 1) * 10 ** (xml.number(unit, 'scale') ?? 0)) ** exponent
      if (unit.attribute('kind') === 'mole' || unit.attribute('kind') === 'avogadro') power += exponent
    }
    const unit = power === 1 ? molarUnit(moles) : undefined
    if (unit) return unit
  }
  return undefined
}
