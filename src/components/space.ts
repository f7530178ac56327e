import { type Component, component, type Field } from '../core/component.ts'
import type { EntitySet } from '../core/entity-set.ts'
import type { Cloud } from '../numerics/space.ts'

/** Axes beyond the domain's dimension hold zeros. */
export const Position: Component<Record<'x' | 'y' | 'z', Float64ArrayConstructor>> = component(
  'position',
  { x: Float64Array, y: Float64Array, z: Float64Array },
  { carry: 'reset', finite: true },
)

/** The distance from a particle to its neighbors, which sets the size of its stencils. */
export const Spacing: Field = component('spacing', Float64Array, { carry: 'reset', finite: true })

/** What a particle or a compartment stands for in integrals: a length, an area or a volume. */
export const Volume: Field = component('volume', Float64Array, { carry: 'reset', finite: true })

export function cloudOf(set: EntitySet): Cloud {
  const { x, y, z } = set.read(Position)
  return { count: set.count, x, y, z }
}
