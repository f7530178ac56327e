import type { Field } from '../../core/component.ts'
import { callAt, type Formula, parseFormula, type SpatialFunction } from '../../model/expression/spatial.ts'
import { type Expression, named } from '../../model/expression/tree.ts'
import { AXES, type Coordinates, extent, type Space } from '../../numerics/space.ts'
import { InputError } from '../../support/errors.ts'
import { shown } from '../../support/words.ts'

/** A formula or a field for each axis, or one function that returns all components. */
export type Velocity = readonly (Formula | Field)[] | SpatialFunction<ArrayLike<number>>

/** A velocity as trees, in which a component that is a function stands as undefined, and as those functions. */
export interface Flow {
  readonly trees: readonly (Expression | undefined)[]
  /** Writes the components that are functions, for the points 1..count. */
  evaluate(dimension: number, at: Coordinates, count: number, time: number, out: readonly Float64Array[]): void
  /** One of the components that are functions, at point 0 of `at`. */
  component(axis: number, dimension: number, at: Coordinates, time: number): number
}

export function readVelocity(velocity: Velocity, who: string): Flow {
  if (typeof velocity === 'function') {
    return {
      trees: [],
      evaluate(dimension, at, count, time, out) {
        for (let p = 1; p <= count; p++) {
          const vector = callAt(velocity, dimension, at, p, time)
          if (vector?.length !== dimension) {
            throw new InputError(
              `${who}: the velocity function must return ${dimension} numbers, but gave ${shown(vector)}.`,
            )
          }
          for (let axis = 0; axis < dimension; axis++) out[axis][p] = vector[axis]
        }
      },
      component: (axis, dimension, at, time) => callAt(velocity, dimension, at, 0, time)[axis],
    }
  }
  if (!Array.isArray(velocity)) {
    throw new InputError(
      `${who}: velocity must list a formula for each axis, as in ['-y', 'x'], but is ${shown(velocity)}.`,
    )
  }
  const parts = velocity.map((part, axis) =>
    part?.kind === 'component' ? named(part.name) : parseFormula(part, `${who}: velocity[${axis}]`),
  )
  return {
    trees: parts.map((part) => (typeof part === 'function' ? undefined : part)),
    evaluate(dimension, at, count, time, out) {
      for (let axis = 0; axis < dimension; axis++) {
        const part = parts[axis]
        if (typeof part === 'function')
          for (let p = 1; p <= count; p++) out[axis][p] = callAt(part, dimension, at, p, time)
      }
    },
    component: (axis, dimension, at, time) => callAt(parts[axis] as SpatialFunction, dimension, at, 0, time),
  }
}

const PROBE: Coordinates = { x: new Float64Array(1), y: new Float64Array(1), z: new Float64Array(1) }

/** Adds the divergence of the components that are functions to `out`, by central differences. */
export function addDivergence(
  flow: Flow,
  space: Space,
  at: Coordinates,
  count: number,
  time: number,
  out: Float64Array,
): void {
  for (let p = 1; p <= count; p++) {
    let size = Math.abs(out[p])
    for (let axis = 0; axis < space.dimension; axis++) {
      if (flow.trees[axis]) continue
      for (const name of AXES) PROBE[name][0] = at[name][p]
      const step = 1e-6 * extent(space, axis)
      PROBE[AXES[axis]][0] += step
      const ahead = flow.component(axis, space.dimension, PROBE, time)
      PROBE[AXES[axis]][0] -= 2 * step
      const behind = flow.component(axis, space.dimension, PROBE, time)
      // A probe may leave the region in which the function is defined.
      out[p] += (ahead - behind) / (2 * step) || 0
      size += (Math.abs(ahead - behind) + 1e-8 * Math.abs(ahead)) / step || 0
    }
    // What is left of terms that cancel is the error of the differences.
    if (Math.abs(out[p]) < 1e-7 * size) out[p] = 0
  }
}
