import { erf, factorial } from '../../numerics/special.ts'
import { call, constant, type Expression } from './tree.ts'

interface Arity {
  readonly fewest: number
  readonly most: number
}

interface Primitive extends Arity {
  readonly evaluate: (...args: number[]) => number
}

const unary = (evaluate: (a: number) => number): Primitive => ({ fewest: 1, most: 1, evaluate })
const binary = (evaluate: (a: number, b: number) => number): Primitive => ({ fewest: 2, most: 2, evaluate })
const folded = (combine: (a: number, b: number) => number): Primitive => ({
  fewest: 2,
  most: Infinity,
  evaluate: (...args) => args.reduce((a, b) => combine(a, b)),
})

/** `piecewise(value, condition, ..., otherwise)`: the first value whose condition holds, and NaN if there is none. */
function piecewise(...args: number[]): number {
  for (let i = 0; i + 1 < args.length; i += 2) if (args[i + 1] !== 0) return args[i]
  return args.length % 2 === 1 ? args[args.length - 1] : Number.NaN
}

/** The calls that a finished tree holds. Every back end (compiler, derivative, bounds) knows exactly these. */
export const PRIMITIVES: ReadonlyMap<string, Primitive> = new Map(
  Object.entries({
    '+': folded((a, b) => a + b),
    '*': folded((a, b) => a * b),
    '-': binary((a, b) => a - b),
    '/': binary((a, b) => a / b),
    '^': binary(Math.pow),
    neg: unary((a) => -a),
    '<': binary((a, b) => Number(a < b)),
    '<=': binary((a, b) => Number(a <= b)),
    '>': binary((a, b) => Number(a > b)),
    '>=': binary((a, b) => Number(a >= b)),
    '==': binary((a, b) => Number(a === b)),
    '!=': binary((a, b) => Number(a !== b)),
    '&&': folded((a, b) => Number(a !== 0 && b !== 0)),
    '||': folded((a, b) => Number(a !== 0 || b !== 0)),
    '!': unary((a) => Number(a === 0)),
    piecewise: { fewest: 1, most: Infinity, evaluate: piecewise },
    min: folded(Math.min),
    max: folded(Math.max),
    abs: unary(Math.abs),
    floor: unary(Math.floor),
    ceil: unary(Math.ceil),
    trunc: unary(Math.trunc),
    sqrt: unary(Math.sqrt),
    exp: unary(Math.exp),
    ln: unary(Math.log),
    log10: unary(Math.log10),
    sin: unary(Math.sin),
    cos: unary(Math.cos),
    tan: unary(Math.tan),
    asin: unary(Math.asin),
    acos: unary(Math.acos),
    atan: unary(Math.atan),
    atan2: binary(Math.atan2),
    sinh: unary(Math.sinh),
    cosh: unary(Math.cosh),
    tanh: unary(Math.tanh),
    asinh: unary(Math.asinh),
    acosh: unary(Math.acosh),
    atanh: unary(Math.atanh),
    erf: unary(erf),
    factorial: unary(factorial),
  }),
)

/** The primitives that are constant between jumps. */
export const STEPWISE: ReadonlySet<string> = new Set('< <= > >= == != && || ! floor ceil trunc'.split(' '))

interface Shorthand extends Arity {
  readonly expand: (...args: Expression[]) => Expression
}

const shorthand = (count: number, expand: Shorthand['expand']): Shorthand => ({ fewest: count, most: count, expand })
const inverse = (a: Expression): Expression => call('/', constant(1), a)
const oneOver = (name: string): Shorthand => shorthand(1, (a) => inverse(call(name, a)))
const ofInverse = (name: string): Shorthand => shorthand(1, (a) => call(name, inverse(a)))
const alias = (name: string, count = 1): Shorthand => shorthand(count, (...args) => call(name, ...args))

/** An operator over any number of arguments, with its value for none. */
const nary = (name: string, empty: number): Shorthand => ({
  fewest: 0,
  most: Infinity,
  expand: (...args) => (args.length > 1 ? { kind: 'call', name, args } : (args[0] ?? constant(empty))),
})

/** `lt(a, b, c)` is `a < b && b < c`. */
const chain = (name: string): Shorthand => ({
  fewest: 1,
  most: Infinity,
  expand: (...args) => nary('&&', 1).expand(...args.slice(1).map((b, i) => call(name, args[i], b))),
})

/** Functions that stand for a combination of primitives. MathML's operators are here under their own names. */
const SHORTHANDS: ReadonlyMap<string, Shorthand> = new Map(
  Object.entries({
    plus: nary('+', 0),
    times: nary('*', 1),
    and: nary('&&', 1),
    or: nary('||', 0),
    min: { ...nary('min', Number.NaN), fewest: 1 },
    max: { ...nary('max', Number.NaN), fewest: 1 },
    minus: { fewest: 1, most: 2, expand: (a, b) => (b ? call('-', a, b) : call('neg', a)) },
    divide: alias('/', 2),
    power: alias('^', 2),
    pow: alias('^', 2),
    root: shorthand(2, (degree, a) => call('^', a, inverse(degree))),
    log: { fewest: 1, most: 2, expand: (a, b) => (b ? call('/', call('ln', b), call('ln', a)) : call('ln', a)) },
    ceiling: alias('ceil'),
    round: shorthand(1, (a) => call('floor', call('+', a, constant(0.5)))),
    sign: shorthand(1, (a) => call('-', call('>', a, constant(0)), call('<', a, constant(0)))),
    quotient: shorthand(2, (a, b) => call('trunc', call('/', a, b))),
    rem: shorthand(2, (a, b) => call('-', a, call('*', b, call('trunc', call('/', a, b))))),
    mod: shorthand(2, (a, b) => call('-', a, call('*', b, call('floor', call('/', a, b))))),
    lt: chain('<'),
    leq: chain('<='),
    gt: chain('>'),
    geq: chain('>='),
    eq: chain('=='),
    neq: alias('!=', 2),
    not: alias('!'),
    implies: shorthand(2, (a, b) => call('||', call('!', a), b)),
    xor: {
      fewest: 0,
      most: Infinity,
      expand: (...args) => args.reduce((odd, a) => call('==', odd, call('!', a)), constant(0)),
    },
    sec: oneOver('cos'),
    csc: oneOver('sin'),
    cot: oneOver('tan'),
    sech: oneOver('cosh'),
    csch: oneOver('sinh'),
    coth: oneOver('tanh'),
    arcsin: alias('asin'),
    arccos: alias('acos'),
    arctan: alias('atan'),
    arcsinh: alias('asinh'),
    arccosh: alias('acosh'),
    arctanh: alias('atanh'),
    arcsec: ofInverse('acos'),
    arccsc: ofInverse('asin'),
    arccot: ofInverse('atan'),
    arcsech: ofInverse('acosh'),
    arccsch: ofInverse('asinh'),
    arccoth: ofInverse('atanh'),
  } satisfies Record<string, Shorthand>),
)

/** The names of the functions that text may call. */
export const FUNCTION_NAMES: readonly string[] = [...new Set([...PRIMITIVES.keys(), ...SHORTHANDS.keys()])].filter(
  (name) => /^[a-z]/.test(name) && name !== 'neg',
)

/**
 * A call of a built-in function, written in primitives, or undefined if there is none of that name.
 * `fail` gets the complaint about a wrong number of arguments.
 */
export function builtIn(name: string, args: Expression[], fail: (problem: string) => never): Expression | undefined {
  const definition = SHORTHANDS.get(name) ?? PRIMITIVES.get(name)
  if (!definition) return undefined
  const { fewest, most } = definition
  if (args.length < fewest || args.length > most) {
    const count = fewest === most ? fewest : most === Infinity ? `${fewest} or more` : `${fewest} or ${most}`
    fail(`${name}() takes ${count} argument${count === 1 ? '' : 's'}, but got ${args.length}.`)
  }
  return 'expand' in definition ? definition.expand(...args) : { kind: 'call', name, args }
}
