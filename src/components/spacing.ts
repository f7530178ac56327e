import type { EntitySet } from '../core/entity-set.ts'
import { type Memory, NO_FLOATS } from '../kernels/memory.ts'
import { type Space, volumeOf } from '../numerics/space.ts'
import { Spacing } from './space.ts'

/**
 * Reads the spacings of a set. An entity that has none, as after a bare `spawn`, counts as having the `usual` one or,
 * if that is 0, its even share of the domain. The array stays valid until the next call.
 */
export function spacingReader(memory: Memory, domain: Space, set: EntitySet, usual: number): () => Float64Array {
  let filled = NO_FLOATS
  return () => {
    const own = set.has(Spacing) ? set.read(Spacing) : undefined
    if (own && memory.kernels.smallest(own.byteOffset, 1, 1, set.count + 1) > 0) return own
    const fallback = usual || (volumeOf(domain) / set.count) ** (1 / domain.dimension)
    filled = memory.fit(filled, set.count + 1)
    for (let p = 1; p <= set.count; p++) filled[p] = own && own[p] > 0 ? own[p] : fallback
    return filled
  }
}
