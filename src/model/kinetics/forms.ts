import { product, quotient, sum } from '../expression/algebra.ts'
import { format } from '../expression/format.ts'
import { constant, type Expression, namesIn } from '../expression/tree.ts'

/** A tree as a product over a product. */
interface Fraction {
  readonly above: Expression[]
  readonly below: Expression[]
}

/** Whole powers up to this one are written out as repeated factors. */
const HIGHEST_POWER = 8

function fractionOf(node: Expression, above: Expression[] = [], below: Expression[] = []): Fraction {
  const { name, args } = node.kind === 'call' ? node : { name: '', args: [] }
  const exponent = name === '^' && args[1].kind === 'constant' ? args[1].value : Number.NaN
  if (name === '*') for (const arg of args) fractionOf(arg, above, below)
  else if (name === '/') {
    fractionOf(args[0], above, below)
    fractionOf(args[1], below, above)
  } else if (name === 'neg') {
    above.push(constant(-1))
    fractionOf(args[0], above, below)
  } else if (Number.isInteger(exponent) && exponent >= 1 && exponent <= HIGHEST_POWER) {
    for (let i = 0; i < exponent; i++) fractionOf(args[0], above, below)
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

/** The terms of a sum, with every minus sign and negative constant drawn out. */
function signedTerms(node: Expression, sign = 1): { term: Expression; sign: number }[] {
  if (node.kind === 'call' && node.name === '+') return node.args.flatMap((arg) => signedTerms(arg, sign))
  if (node.kind === 'call' && node.name === '-')
    return [...signedTerms(node.args[0], sign), ...signedTerms(node.args[1], -sign)]
  if (node.kind === 'call' && node.name === 'neg') return signedTerms(node.args[0], -sign)
  const { above, below } = fractionOf(node)
  const negatives = [...above, ...below].filter((factor) => factor.kind === 'constant' && factor.value < 0).length
  if (negatives % 2 === 0) return [{ term: node, sign }]
  return [{ term: treeOf({ above: [constant(-1), ...above], below }), sign: -sign }]
}

/**
 * Splits a net rate, such as `V * (kf * A - kr * B) / (1 + A)`, into its forward and its backward rate.
 *
 * The law must have one factor that is a difference, and what is subtracted must be able to be the rate of the reverse
 * reaction: it depends on something that the reaction `makes`, if there is any, and is not proportional to what the
 * reaction `uses` up. So `k * A * (total - B)`, where a conserved species has been eliminated, stays whole.
 */
export function splitNetLaw(
  law: Expression,
  isSpecies: (name: string) => boolean,
  uses: readonly string[],
  makes: readonly string[],
): [Expression, Expression] | undefined {
  const { above, below } = fractionOf(law)
  const isDifference = (factor: Expression): boolean =>
    mentions(factor, isSpecies) && new Set(signedTerms(factor).map(({ sign }) => sign)).size === 2
  const [difference, ...others] = above.filter(isDifference)
  if (!difference || others.length > 0) return undefined
  const common = above.filter((factor) => factor !== difference)
  const [{ term: scale, sign: overall }] = signedTerms(product(common.filter((factor) => factor.kind === 'constant')))
  const rest = [scale, ...common.filter((factor) => factor.kind !== 'constant')]

  const terms = signedTerms(difference)
  const [added, subtracted] = [overall, -overall].map((wanted) =>
    sum(terms.filter(({ sign }) => sign === wanted).map(({ term }) => term)),
  )
  const [forward, backward] = [added, subtracted].map((part) => canceled(fractionOf(part, [...rest], [...below])))
  const reverses =
    (makes.length === 0 || mentions(subtracted, (name) => makes.includes(name))) &&
    !backward.above.some((factor) => uses.includes(format(factor)))
  return reverses ? [treeOf(forward), treeOf(backward)] : undefined
}
