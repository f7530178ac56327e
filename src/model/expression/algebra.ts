import { call, constant, type Expression, isConstant } from './tree.ts'

// Arithmetic on trees that drops zeros and ones and folds constants, so that derived formulas stay small.

export const ZERO = constant(0)
export const ONE = constant(1)

export function sum(terms: readonly Expression[]): Expression {
  const total = terms.reduce((value, term) => (term.kind === 'constant' ? value + term.value : value), 0)
  const args: Expression[] = terms.filter((term) => term.kind !== 'constant')
  if (total !== 0) args.push(constant(total))
  return args.length > 1 ? { kind: 'call', name: '+', args } : (args[0] ?? ZERO)
}

export function product(factors: readonly Expression[]): Expression {
  const scale = factors.reduce((value, factor) => (factor.kind === 'constant' ? value * factor.value : value), 1)
  if (scale === 0) return ZERO
  const args: Expression[] = factors.filter((factor) => factor.kind !== 'constant')
  if (scale !== 1) args.unshift(constant(scale))
  return args.length > 1 ? { kind: 'call', name: '*', args } : (args[0] ?? ONE)
}

export function negate(a: Expression): Expression {
  if (a.kind === 'constant') return constant(0 - a.value)
  return a.kind === 'call' && a.name === 'neg' ? a.args[0] : call('neg', a)
}

export function difference(a: Expression, b: Expression): Expression {
  if (a.kind === 'constant' && b.kind === 'constant') return constant(a.value - b.value)
  return isConstant(b, 0) ? a : isConstant(a, 0) ? negate(b) : call('-', a, b)
}

export function quotient(a: Expression, b: Expression): Expression {
  if (a.kind === 'constant' && b.kind === 'constant') return constant(a.value / b.value)
  return isConstant(a, 0) || isConstant(b, 1) ? a : call('/', a, b)
}

export function power(base: Expression, exponent: Expression): Expression {
  return isConstant(exponent, 0) ? ONE : isConstant(exponent, 1) ? base : call('^', base, exponent)
}
