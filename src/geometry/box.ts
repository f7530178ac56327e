import type { Space } from '../numerics/space.ts'
import { InputError } from '../support/errors.ts'
import { checkNumber, checkOptions } from '../support/validate.ts'
import { brief, shown } from '../support/words.ts'

/** Where a simulation takes place. */
export interface Domain extends Space {
  readonly kind: 'box'
}

export interface BoxOptions {
  /** The low corner: 1, 2 or 3 coordinates. */
  min: readonly number[]
  max: readonly number[]
  /** For all axes or for each. An axis that is not periodic has a wall at either end. Default: false. */
  periodic?: boolean | readonly boolean[]
}

/** The names of the low and the high side of each axis in turn. */
export const SIDES = ['left', 'right', 'bottom', 'top', 'back', 'front'] as const

/** A line segment, rectangle or cuboid. */
export function box(options: BoxOptions): Domain {
  checkOptions('box', options, ['min', 'max', 'periodic'])
  const { min, max, periodic = false } = options
  if (!Array.isArray(min) || !Array.isArray(max) || min.length !== max.length || min.length < 1 || min.length > 3) {
    throw new InputError(`box: min and max must both list 1, 2 or 3 numbers, but are ${shown(min)} and ${shown(max)}.`)
  }
  for (const axis of min.keys()) {
    checkNumber('box', `max[${axis}]`, max[axis], { above: checkNumber('box', `min[${axis}]`, min[axis]) })
  }
  const flags = Array.isArray(periodic) ? [...periodic] : min.map(() => periodic)
  if (flags.length !== min.length || flags.some((flag) => typeof flag !== 'boolean')) {
    throw new InputError(`box: periodic must be true, false or ${min.length} of them, but is ${shown(periodic)}.`)
  }
  return { kind: 'box', dimension: min.length, min: [...min], max: [...max], periodic: flags }
}

/** Whether a point lies between the walls, give or take rounding. */
export function contains({ min, max, periodic }: Space, point: readonly number[]): boolean {
  return point.every((x, axis) => {
    const margin = 1e-9 * (max[axis] - min[axis])
    return periodic[axis] ? Number.isFinite(x) : x >= min[axis] - margin && x <= max[axis] + margin
  })
}

export function pointText(point: readonly number[]): string {
  return `(${point.map(brief).join(', ')})`
}
