import type { Memory } from '../../kernels/memory.ts'
import { AXES, type Coordinates } from '../../numerics/space.ts'
import { InputError } from '../../support/errors.ts'
import { checkNumber } from '../../support/validate.ts'
import { shown, suggestion } from '../../support/words.ts'
import { type Binding, ColumnKernel } from './column-kernel.ts'
import { parseExpression } from './parse.ts'
import { constant, type Expression, namesIn } from './tree.ts'

/** A function of the coordinates, one for each axis of the domain, and then of time. */
export type SpatialFunction<Result = number> = (...coordinatesThenTime: number[]) => Result

/** A quantity that may vary in space and time: a number, an expression in x, y, z and t, or a function of them. */
export type Formula = number | string | SpatialFunction

/** A formula as a tree, unless it is a function. */
export function parseFormula(formula: Formula, origin: string): Expression | SpatialFunction {
  if (typeof formula === 'function') return formula
  if (typeof formula === 'string') return parseExpression(formula, origin)
  if (typeof formula === 'number' && Number.isFinite(formula)) return constant(formula)
  throw new InputError(`${origin}: expected a finite number, an expression or a function, but got ${shown(formula)}.`)
}

export function isAxis(name: string): name is (typeof AXES)[number] {
  return name === 'x' || name === 'y' || name === 'z'
}

/** Refuses parameters that are not finite numbers, or whose names mean something else in a formula. */
export function checkParams(who: string, params: Readonly<Record<string, number>>): void {
  for (const [name, value] of Object.entries(params)) {
    checkNumber(who, `params.${name}`, value)
    if (isAxis(name) || name === 't' || name === 'pi')
      throw new InputError(`${who}: '${name}' has a meaning in formulas. Rename that parameter.`)
  }
}

/** Refuses a name in `node` that is neither t, a coordinate of the domain, nor in `known`. */
export function checkNames(origin: string, node: Expression, dimension: number, known: readonly string[]): void {
  const all = [...AXES.slice(0, dimension), 't', ...known]
  for (const name of namesIn(node)) {
    if (all.includes(name)) continue
    const hint = isAxis(name) ? `The domain is ${dimension}D.` : suggestion(name, all)
    throw new InputError(`${origin}: unknown name '${name}'. ${hint}`)
  }
}

export function callAt<Result>(
  f: SpatialFunction<Result>,
  dimension: number,
  at: Coordinates,
  p: number,
  t: number,
): Result {
  if (dimension === 1) return f(at.x[p], t)
  return dimension === 2 ? f(at.x[p], at.y[p], t) : f(at.x[p], at.y[p], at.z[p], t)
}

/** Evaluates a formula at the points 1..count. */
export type Evaluator = (at: Coordinates, count: number, time: number, out: Float64Array) => void

/** Prepares a formula for evaluation. Besides the coordinates and t, it may use the names in `scope`. */
export function evaluator(
  memory: Memory,
  dimension: number,
  origin: string,
  formula: Expression | SpatialFunction,
  scope: Readonly<Record<string, Binding>>,
): Evaluator {
  if (typeof formula === 'function') {
    return (at, count, time, out) => {
      for (let p = 1; p <= count; p++) out[p] = callAt(formula, dimension, at, p, time)
    }
  }
  checkNames(origin, formula, dimension, Object.keys(scope))
  const kernel = new ColumnKernel(memory, [formula], (name) => isAxis(name) || typeof scope[name] === 'object')
  return (at, count, time, out) =>
    kernel.run(1, count + 1, (name) => (isAxis(name) ? at[name] : name === 't' ? time : scope[name]), [out])
}
