import { InputError } from '../support/errors.ts'
import { checkNumber, checkOptions } from '../support/validate.ts'
import { shown } from '../support/words.ts'
import type { Domain } from './box.ts'

export interface Ball {
  readonly kind: 'ball'
  readonly dimension: number
  readonly center: readonly number[]
  readonly radius: number
}

export type Shape = Domain | Ball

/** A part of space: a shape, a condition on x, y and z as text, or a function of them. */
export type Where = Shape | string | ((...coordinates: number[]) => boolean)

/** The points within `radius` of `center`, which has 1, 2 or 3 coordinates. */
export function ball(options: { center: readonly number[]; radius: number }): Ball {
  checkOptions('ball', options, ['center', 'radius'])
  const { center, radius } = options
  if (!Array.isArray(center) || center.length < 1 || center.length > 3 || !center.every(Number.isFinite)) {
    throw new InputError(`ball: center must list 1, 2 or 3 numbers, but is ${shown(center)}.`)
  }
  return {
    kind: 'ball',
    dimension: center.length,
    center: [...center],
    radius: checkNumber('ball', 'radius', radius, { above: 0 }),
  }
}

export function isInside(shape: Shape, point: readonly number[]): boolean {
  if (shape.kind === 'box') return point.every((x, axis) => x >= shape.min[axis] && x <= shape.max[axis])
  return point.reduce((sum, x, axis) => sum + (x - shape.center[axis]) ** 2, 0) <= shape.radius ** 2
}
