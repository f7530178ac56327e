import { type Memory, NO_FLOATS, NO_INTEGERS } from '../../kernels/memory.ts'
import { typical } from '../search/cell-list.ts'
import { NearestPoints } from '../search/nearest.ts'
import { type Cloud, distanceBetween, type Space } from '../space.ts'
import { reachFor, widthFor } from './basis.ts'
import { Stencils } from './stencils.ts'

const DEGREE = 3
/** A target with no point within this many spacings lies outside the cloud. */
const FARTHEST = 3

/** Interpolates from a cloud to any targets by a local cubic fit, or a lower one where the points allow no cubic. */
export class Interpolator {
  readonly #memory: Memory
  readonly #space: Space
  readonly #search: NearestPoints
  readonly #byDegree: Stencils[] = []
  #source: { points: Cloud; spacing: Float64Array } | undefined
  #degree = DEGREE
  #count = 0
  /** By target: the point that it coincides with, or 0. */
  #coincident = NO_INTEGERS
  #spacing = NO_FLOATS
  #radius = NO_FLOATS

  constructor(memory: Memory, space: Space) {
    this.#memory = memory
    this.#space = space
    this.#search = new NearestPoints(memory, space)
  }

  /** Takes the cloud to interpolate from, which must stay as it is while it is used. */
  index(points: Cloud, spacing: Float64Array): void {
    this.#source = { points, spacing }
    this.#search.index(points, typical(spacing, points.count))
  }

  /** After `index`: builds the weights. Returns a target that lies outside the cloud, or 0. */
  build(targets: Cloud): number {
    if (!this.#source) throw new Error('the interpolator has no cloud')
    const { points, spacing } = this.#source
    const memory = this.#memory
    const space = this.#space
    this.#count = targets.count
    this.#spacing = memory.fit(this.#spacing, targets.count + 1)
    this.#radius = memory.fit(this.#radius, targets.count + 1)
    this.#coincident = memory.fit(this.#coincident, targets.count + 1)
    const nearest = this.#search.find(targets)
    for (let p = 1; p <= targets.count; p++) {
      const h = spacing[nearest[p]]
      const distance = distanceBetween(space, targets, p, points, nearest[p])
      if (nearest[p] === 0 || !(distance <= FARTHEST * h)) return p
      this.#coincident[p] = distance < 1e-12 * h ? nearest[p] : 0
      this.#spacing[p] = h
      this.#radius[p] = h * reachFor(DEGREE, space.dimension)
    }

    const width = 0.7 * widthFor(DEGREE, space.dimension)
    for (this.#degree = DEGREE; ; this.#degree--) {
      const functionals = [{ terms: [{ powers: [0, 0, 0], coefficient: 1 }], degree: this.#degree }] as const
      this.#byDegree[this.#degree] ??= new Stencils(memory, space, { functionals, centered: false })
      const job = { targets, points, radius: this.#radius, spacing: this.#spacing, width, cells: this.#search.cells }
      const hopeless = this.#byDegree[this.#degree].build(job)
      if (!hopeless || this.#degree === 0) return hopeless?.target ?? 0
    }
  }

  /** out[target] = f there. Both arrays are in the simulation's memory. */
  apply(f: Float64Array, out: Float64Array): void {
    this.#byDegree[this.#degree].apply(0, f, out)
    for (let p = 1; p <= this.#count; p++) if (this.#coincident[p] > 0) out[p] = f[this.#coincident[p]]
  }
}
