import { type Memory, NO_FLOATS, NO_INTEGERS } from '../../kernels/memory.ts'
import { type Cloud, distanceBetween, type Space } from '../space.ts'
import { CellList } from './cell-list.ts'

/** Finds the point nearest to each target, by searches whose radius doubles. */
export class NearestPoints {
  readonly cells: CellList
  readonly #memory: Memory
  readonly #space: Space
  #points: Cloud | undefined
  #spacing = 0
  #nearest = NO_INTEGERS
  #pending = NO_INTEGERS
  #ones = NO_FLOATS

  constructor(memory: Memory, space: Space) {
    this.#memory = memory
    this.#space = space
    this.cells = new CellList(memory, space)
  }

  /** Takes the points to look among, which lie about `spacing` apart. */
  index(points: Cloud, spacing: number): this {
    this.#points = points
    this.#spacing = spacing
    this.cells.index(points, spacing)
    return this
  }

  /** The nearest point by target, or 0 where there is none. The array stays valid until the next call. */
  find(targets: Cloud): Int32Array {
    const memory = this.#memory
    const points = this.#points
    const nearest = memory.fit(this.#nearest, targets.count + 1).fill(0)
    const pending = memory.fit(this.#pending, targets.count + 1)
    this.#nearest = nearest
    this.#pending = pending
    this.#ones = memory.fit(this.#ones, targets.count + 1).fill(1)
    for (let p = 1; p <= targets.count; p++) pending[p] = p

    let left = points?.count ? targets.count : 0
    for (let scale = this.#spacing; points && left > 0 && scale > 0 && scale < Infinity; scale *= 2) {
      const list = this.cells.search({ targets, radius: this.#ones, scale, subset: pending, subsetCount: left })
      left = 0
      for (let row = 1; row <= list.count; row++) {
        const p = pending[row]
        let least = Infinity
        for (let k = list.rowStart[row]; k < list.rowStart[row + 1]; k++) {
          const distance = distanceBetween(this.#space, targets, p, points, list.neighbor[k])
          if (distance >= least) continue
          least = distance
          nearest[p] = list.neighbor[k]
        }
        if (nearest[p] === 0) pending[++left] = p
      }
    }
    return nearest
  }
}
