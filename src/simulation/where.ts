import type { Params } from '../core/parameters.ts'
import { isInside, type Where } from '../geometry/shapes.ts'
import { evaluate } from '../model/expression/evaluate.ts'
import { parseExpression } from '../model/expression/parse.ts'
import { checkNames, isAxis } from '../model/expression/spatial.ts'
import { namesIn } from '../model/expression/tree.ts'
import { AXES } from '../numerics/space.ts'
import { InputError } from '../support/errors.ts'
import { shown } from '../support/words.ts'

/** Whether a point lies in a part of space. With no `time`, that part must not move. */
export function testFor(
  origin: string,
  where: Where,
  dimension: number,
  params: Params,
  time?: number,
): (point: readonly number[]) => boolean {
  if (dimension === 0)
    throw new InputError(
      `${origin}: there are no positions to test. Give the simulation a domain, or the graph positions.`,
    )
  if (typeof where === 'function') return (point) => Boolean(where(...point))
  if (typeof where === 'string') {
    const tree = parseExpression(where, origin)
    checkNames(origin, tree, dimension, Object.keys(params))
    if (time === undefined && namesIn(tree).has('t'))
      throw new InputError(`${origin}: this part of space is laid out once, so it cannot depend on t.`)
    const scalar = (name: string): number => (name === 't' ? (time as number) : params[name])
    return (point) => evaluate(tree, (name) => (isAxis(name) ? point[AXES.indexOf(name)] : scalar(name))) > 0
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
