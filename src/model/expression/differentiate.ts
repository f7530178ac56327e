import { InputError } from '../../support/errors.ts'
import { difference, negate, ONE, power, product, quotient, sum, ZERO } from './algebra.ts'
import { STEPWISE } from './functions.ts'
import { parseExpression } from './parse.ts'
import { type Call, call, type Expression, isConstant, substitute } from './tree.ts'

/** f'(u) for the smooth functions of one argument. */
const SLOPES: Readonly<Record<string, string>> = {
  abs: 'sign(u)',
  sqrt: '0.5 / sqrt(u)',
  exp: 'exp(u)',
  ln: '1 / u',
  log10: '1 / (u * ln(10))',
  sin: 'cos(u)',
  cos: '-sin(u)',
  tan: '1 + tan(u)^2',
  asin: '1 / sqrt(1 - u^2)',
  acos: '-1 / sqrt(1 - u^2)',
  atan: '1 / (1 + u^2)',
  sinh: 'cosh(u)',
  cosh: 'sinh(u)',
  tanh: '1 - tanh(u)^2',
  asinh: '1 / sqrt(u^2 + 1)',
  acosh: '1 / sqrt(u^2 - 1)',
  atanh: '1 / (1 - u^2)',
  erf: '2 / sqrt(pi) * exp(-u^2)',
  // A difference quotient, since the language has no digamma function.
  factorial: '(factorial(u + 2e-6) - factorial(u)) / 2e-6',
}

/** The derivative of a tree by the chain rule. `slopeOf` gives the derivative of each name. Jumps count as flat. */
export function differentiate(node: Expression, slopeOf: (name: string) => Expression): Expression {
  const known = new Map<Expression, Expression>()
  const slope = (part: Expression): Expression => {
    if (part.kind === 'name') return slopeOf(part.name)
    if (part.kind === 'constant' || STEPWISE.has(part.name)) return ZERO
    let result = known.get(part)
    if (!result) {
      const slopes = part.args.map(slope)
      result = slopes.every((each) => isConstant(each, 0)) ? ZERO : chainRule(part, slopes)
      known.set(part, result)
    }
    return result
  }
  return slope(node)
}

/** The partial derivative with respect to one name. */
export function partial(node: Expression, name: string): Expression {
  return differentiate(node, (other) => (other === name ? ONE : ZERO))
}

function chainRule(node: Call, slopes: Expression[]): Expression {
  const { name, args } = node
  const [[u, v], [du, dv]] = [args, slopes]
  switch (name) {
    case '+':
      return sum(slopes)
    case '-':
      return difference(du, dv)
    case 'neg':
      return negate(du)
    case '*':
      return sum(slopes.map((slope, i) => product(args.with(i, slope))))
    case '/':
      return quotient(difference(du, product([node, dv])), v)
    case '^':
      return sum([product([v, power(u, difference(v, ONE)), du]), product([node, call('ln', u), dv])])
    case 'atan2':
      return quotient(difference(product([v, du]), product([u, dv])), sum([product([u, u]), product([v, v])]))
    case 'piecewise':
      return call(name, ...args.map((arg, i) => (i % 2 === 0 ? slopes[i] : arg)))
    case 'min':
    case 'max':
      return call('piecewise', ...args.flatMap((arg, i) => [slopes[i], call('==', arg, node)]), ZERO)
    default:
      if (!Object.hasOwn(SLOPES, name)) throw new InputError(`${name}() has no derivative.`)
      return product([substitute(parseExpression(SLOPES[name], name), () => u), du])
  }
}
