import { product, quotient, sum, ZERO } from '../expression/algebra.ts'
import { constant, type Expression, isConstant, namesIn } from '../expression/tree.ts'

/** A tree as a product over a product. */
interface Fraction {
  readonly above: Expression[]
  readonly below: Expression[]
}

/** Whole powers up to this one are written out as repeated factors. */
const HIGHEST_POWER = 8

/** The value of a constant, with or without a minus sign before it, and NaN for anything else. */
function numberOf(node: Expression): number {
  if (node.kind === 'call' && node.name === 'neg') return -numberOf(node.args[0])
  return node.kind === 'constant' ? node.value : Number.NaN
}

function fractionOf(node: Expression, above: Expression[] = [], below: Expression[] = []): Fraction {
  const { name, args } = node.kind === 'call' ? node : { name: '', args: [] }
  const exponent = name === '^' ? numberOf(args[1]) : Number.NaN
  if (name === '*') for (const arg of args) fractionOf(arg, above, below)
  else if (name === '/') {
    fractionOf(args[0], above, below)
    fractionOf(args[1], below, above)
  } else if (name === 'neg') {
    above.push(constant(-1))
    fractionOf(args[0], above, below)
  } else if (Number.isInteger(exponent) && Math.abs(exponent) <= HIGHEST_POWER) {
    for (let i = 0; i < exponent; i++) fractionOf(args[0], above, below)
    for (let i = 0; i > exponent; i--) fractionOf(args[0], below, above)
  } else above.push(node)
  return { above, below }
}

/** The same fraction without the names that stand both above and below. */
function canceled({ above, below }: Fraction): Fraction {
  const rest = [...above]
  const kept = below.filter((factor) => {
    const twin =
      factor.kind === 'name' ? rest.findIndex((each) => each.kind === 'name' && each.name === factor.name) : -1
    if (twin >= 0) rest.splice(twin, 1)
    return twin < 0
  })
  return { above: rest, below: kept }
}

const treeOf = ({ above, below }: Fraction): Expression => quotient(product(above), product(below))

function mentions(node: Expression, isAmong: (name: string) => boolean): boolean {
  return [...namesIn(node)].some(isAmong)
}

/** A species' count less a whole number. */
export interface Factor {
  readonly species: string
  readonly offset: number
}

/** A rate as a coefficient without species, times factors. */
export interface ProductForm {
  readonly coefficient: Expression
  readonly factors: readonly Factor[]
}

/**
 * Recognizes mass action from the form of a law, such as `cell * k * (A / cell) * B` or `k * A * (A - 1) / 2`.
 * A factor `A - 2` must come with `A - 1` and `A`, so that the product is never negative.
 */
export function productForm(law: Expression, isSpecies: (name: string) => boolean): ProductForm | undefined {
  const { above, below } = canceled(fractionOf(law))
  if (below.some((factor) => mentions(factor, isSpecies))) return undefined
  const factors: Factor[] = []
  const constants: Expression[] = []
  for (const part of above) {
    const factor = factorOf(part, isSpecies)
    if (factor) factors.push(factor)
    else if (mentions(part, isSpecies)) return undefined
    else constants.push(part)
  }
  const falls = factors.every(({ species, offset }) => offset === 0 || hasFactor(factors, species, offset - 1))
  return falls ? { coefficient: treeOf({ above: constants, below }), factors } : undefined
}

export function hasFactor(factors: readonly Factor[], species: string, offset: number): boolean {
  return factors.some((factor) => factor.species === species && factor.offset === offset)
}

function factorOf(node: Expression, isSpecies: (name: string) => boolean): Factor | undefined {
  const terms = signedTerms(node)
  const [first, ...others] = terms.filter(({ term }) => term.kind !== 'constant')
  if (first?.term.kind !== 'name' || first.sign < 0 || others.length > 0 || !isSpecies(first.term.name))
    return undefined
  const offset = terms.reduce(
    (total, { term, sign }) => (term.kind === 'constant' ? total - sign * term.value : total),
    0,
  )
  return Number.isInteger(offset) && offset >= 0 ? { species: first.term.name, offset } : undefined
}

/** The sign of a fraction's constants. */
function signOf({ above, below }: Fraction): number {
  return (-1) ** [...above, ...below].filter((factor) => factor.kind === 'constant' && factor.value < 0).length
}

/** The terms of a sum, with every minus sign and negative constant drawn out. */
function signedTerms(node: Expression, sign = 1): { term: Expression; sign: number }[] {
  if (node.kind === 'call' && node.name === '+') return node.args.flatMap((arg) => signedTerms(arg, sign))
  if (node.kind === 'call' && node.name === '-')
    return [...signedTerms(node.args[0], sign), ...signedTerms(node.args[1], -sign)]
  if (node.kind === 'call' && node.name === 'neg') return signedTerms(node.args[0], -sign)
  const { above, below } = fractionOf(node)
  if (signOf({ above, below }) > 0) return [{ term: node, sign }]
  return [{ term: treeOf({ above: [constant(-1), ...above], below }), sign: -sign }]
}

/** The species of which a reaction leaves fewer, those of which it leaves more, and all its products. */
export interface Roles {
  readonly uses: readonly string[]
  readonly makes: readonly string[]
  readonly products: readonly string[]
}

const baseOf = (node: Expression): Expression => (node.kind === 'call' && node.name === '^' ? node.args[0] : node)

/**
 * Splits a net rate, such as `V * (kf * A - kr * B) / (1 + A)` or a sum of such, into its forward and its backward rate.
 *
 * Just one factor must be a difference in which what is subtracted can be the rate of the reverse reaction: it depends
 * on something that the reaction makes, if there is any, and does not need what the reaction uses up. So
 * `k * A * (total - B)`, where a conserved species has been eliminated, stays whole. Beside other differences, or as
 * one term of several, what is added must also depend on a reactant, so `(1 - M) / (K + 1 - M)` stays whole too.
 */
export function splitNetLaw(
  law: Expression,
  isSpecies: (name: string) => boolean,
  roles: Roles,
  isTerm = false,
): [Expression, Expression] | undefined {
  const { uses, makes, products } = roles
  const fraction = fractionOf(law)
  const overall = signOf(fraction)
  const [above, below] = [fraction.above, fraction.below].map((factors) =>
    factors.map((factor) => (factor.kind === 'constant' ? constant(Math.abs(factor.value)) : factor)),
  )
  const isDifference = (factor: Expression): boolean =>
    new Set(signedTerms(factor).map(({ sign }) => sign)).size === 2 && mentions(factor, isSpecies)

  const splits = above.flatMap((factor, i): [Expression, Expression][] => {
    const terms = signedTerms(factor, overall)
    if (terms.length < 2 || !mentions(factor, isSpecies)) return []
    const parts = terms.map(
      ({ term, sign }) =>
        splitNetLaw(product([constant(sign), term]), isSpecies, roles, true) ??
        (sign > 0 ? [term, ZERO] : [ZERO, term]),
    )
    const [added, subtracted] = [0, 1].map((side) => sum(parts.map((part) => part[side])))
    if (isConstant(added, 0) || isConstant(subtracted, 0)) return []
    if (makes.length > 0 && !mentions(subtracted, (name) => makes.includes(name))) return []
    const rest = above.toSpliced(i, 1)
    const addsReactant = mentions(added, (name) => uses.includes(name))
    if (!addsReactant && (isTerm || [...rest, ...below].map(baseOf).some(isDifference))) return []

    const [forward, backward] = [added, subtracted].map((part) => canceled(fractionOf(part, [...rest], [...below])))
    // The reverse of 3 X -> 2 X does need X. It differs from the - 1 in X (X - 1) by having a constant of its own.
    const inAdded = namesIn(added)
    const isOwnRate = addsReactant && mentions(subtracted, (name) => !inAdded.has(name))
    const needsReactant = backward.above
      .flatMap((each) => fractionOf(baseOf(each)).above)
      .some((each) => each.kind === 'name' && uses.includes(each.name) && !(isOwnRate && products.includes(each.name)))
    return needsReactant ? [] : [[treeOf(forward), treeOf(backward)]]
  })
  return splits.length === 1 ? splits[0] : undefined
}
