import { difference, product, quotient, ZERO } from '../../../model/expression/algebra.ts'
import { call, constant, type Expression, named, namesIn, transform } from '../../../model/expression/tree.ts'
import { type Channel, netChange, treeOfFactor } from '../../../model/kinetics/channels.ts'
import { type Factor, type ProductForm, productForm } from '../../../model/kinetics/forms.ts'
import { SHARE } from '../model-state.ts'

// How a channel's law, which is written for a well-mixed volume, is read in one of many compartments.

/** A law as mass action, and the parameters that had to be taken as 1 for that, as in `A / cell * (A / cell - 1)`. */
export function massActionOf(
  { form, propensity }: Channel,
  counted: ReadonlySet<string>,
  unitSizes: ReadonlySet<string>,
): { form: ProductForm | undefined; ones: string[] } {
  const ones = form ? [] : [...namesIn(propensity)].filter((name) => unitSizes.has(name))
  if (ones.length === 0) return { form, ones }
  const plain = transform(propensity, (node) =>
    node.kind === 'call' && node.name === '/' && node.args[1].kind === 'name' && unitSizes.has(node.args[1].name)
      ? node.args[0]
      : node,
  )
  const found = productForm(plain, (name) => counted.has(name))
  return { form: found, ones: found ? ones : [] }
}

/** Turns A² into A (A - 1). Otherwise a molecule would meet itself, and the more often the smaller its compartment. */
export function withoutSelfMeeting(factors: readonly Factor[]): Factor[] {
  return factors.map(({ species }, i) => ({
    species,
    offset: factors.slice(0, i).filter((earlier) => earlier.species === species).length,
  }))
}

/**
 * Mass action, whose coefficient may read boundary species. It stays a product if those are plain factors. Any other
 * is evaluated as a law, for counts / s, so the molecules that are already taken must be scaled too.
 */
export function localMassAction(
  { coefficient, factors }: ProductForm,
  isLocal: (name: string) => boolean,
): Pick<Channel, 'form' | 'propensity'> {
  const inner = productForm(coefficient, isLocal)
  // A boundary species' amount is not whole, so it may lie below an offset.
  const ofBoundary = inner
    ? [inner.coefficient, ...inner.factors.map((factor) => call('max', ZERO, treeOfFactor(factor)))]
    : [coefficient]
  const scaled = factors.map(({ species, offset }) =>
    difference(named(species), quotient(constant(offset), named(SHARE))),
  )
  return {
    form: inner?.factors.every(({ offset }) => offset === 0)
      ? { coefficient: inner.coefficient, factors: [...factors, ...inner.factors] }
      : undefined,
    propensity: product([...ofBoundary, ...scaled]),
  }
}

/** Any other law, made 0 in a compartment that lacks the molecules which a firing takes. */
export function whereReactantsAre(channel: Channel): Expression {
  const taken = channel.delay?.consuming
    ? [...channel.reactants]
    : [...netChange(channel)].flatMap(([name, change]) => (change < 0 ? [[name, -change] as const] : []))
  const present = taken.map(([name, amount]) => call('>', product([named(name), named(SHARE)]), constant(amount - 0.5)))
  return present.length > 0 ? call('piecewise', channel.propensity, call('&&', ...present), ZERO) : channel.propensity
}
