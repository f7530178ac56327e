import type { EntitySet } from '../core/entity-set.ts'
import type { Context } from '../core/system.ts'
import { NO_INTEGERS } from '../kernels/memory.ts'
import { CellList } from '../numerics/search/cell-list.ts'
import { volumeOf } from '../numerics/space.ts'
import { cloudOf, Position } from './space.ts'

/** Sort when the share of entities that lie far from the one before them has grown by this much. */
const DISORDER = 0.2

/**
 * Returns a function that sorts a set by cell if it has become disordered. It goes by the positions alone, never by
 * the clock, so runs repeat. With `isNewRun` it forgets what it has seen.
 */
export function cacheOrder(
  { memory, domain }: Context,
  set: EntitySet,
  radius: () => number,
): (isNewRun?: boolean) => void {
  const cells = new CellList(memory, domain)
  let order = NO_INTEGERS
  let seen = 0
  let jumpsWhenSorted = 0

  function jumps(distance: number): number {
    const { x, y, z } = set.read(Position)
    return memory.kernels.countJumps(x.byteOffset, y.byteOffset, z.byteOffset, distance, 2, set.count + 1) / set.count
  }

  return (isNewRun = false) => {
    if (isNewRun) seen = jumpsWhenSorted = 0
    if (set.version(Position) === seen || set.count < 2 || set.name === 'compartments') return
    const size = Math.max(radius(), 2 * (volumeOf(domain) / set.count) ** (1 / domain.dimension))
    if (jumps(2 * size) > jumpsWhenSorted + DISORDER) {
      order = memory.fit(order, set.count + 1)
      order.set(cells.index(cloudOf(set), size).order.subarray(0, set.count), 1)
      set.reorder(order)
      jumpsWhenSorted = jumps(2 * size)
    }
    seen = set.version(Position)
  }
}
