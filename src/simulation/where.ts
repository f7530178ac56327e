import type { Params } from '../core/parameters.ts'
import { isInside, type Where } from '../geometry/shapes.ts'
import { evaluate } from '../model/expression/evaluate.ts'
import { parseExpression } from '../model/expression/parse.ts'
import { checkNames, isAxis } from '../model/expression/spatial.ts'
import { AXES } from '../numerics/space.ts'
import { InputError } from '../support/errors.ts'
import { shown } from '../support/words.ts'

/** Whether a point lies in a part of space. */
export function testFor(
  origin: string,
  where: Where,
  dimension: number,
  params: Params,
  time = 0,
): (point: readonly number[]) => boolean {
  if (dimension === 0)
    throw new InputError(
      `${origin}: there are no positions to test. Give the simulation a domain, or the graph positions.`,
    )
  if (typeof where === 'function') return (point) => Boolean(where(...point))
  if (typeof where === 'string') {
    const tree = parseExpression(where, origin)
    checkNames(origin, tree, dimension, Object.keys(params))
    return (point) =>
      evaluate(tree, (name) => (isAxis(name) ? point[AXES.indexOf(name)] : name === 't' ? time : params[name])) > 0
  }
  if (where?.kind !== 'box' && where?.kind !== 'ball') {
    throw new InputError(
      `${origin}: expected a shape, a condition such as 'x < 1' or a function, but got ${shown(where)}.`,
    )
  }
  if (where.dimension !== dimension)
    throw new InputError(`${origin}: the shape is ${where.dimension}D, but the domain is ${dimension}D.`)
  return (point) => isInside(where, point)
}
