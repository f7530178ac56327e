import { cloudOf, Position, Spacing } from '../components/space.ts'
import { spacingReader } from '../components/spacing.ts'
import type { EntitySet } from '../core/entity-set.ts'
import { cached } from '../core/resource.ts'
import { contains, type Domain, pointText } from '../geometry/box.ts'
import { type Memory, NO_FLOATS } from '../kernels/memory.ts'
import { Interpolator } from '../numerics/fit/interpolator.ts'
import { AXES, OwnCloud } from '../numerics/space.ts'
import { InputError } from '../support/errors.ts'
import { shown } from '../support/words.ts'

export type Point = readonly number[]

/** Reads the particles' fields at any points. It changes nothing that a system can see. */
export class Sampler {
  readonly #memory: Memory
  readonly #domain: Domain
  readonly #index: () => void
  readonly #interpolator: Interpolator
  readonly #targets: OwnCloud
  #values = NO_FLOATS

  constructor(memory: Memory, domain: Domain, particles: EntitySet, spacing: number) {
    this.#memory = memory
    this.#domain = domain
    const spacings = spacingReader(memory, domain, particles, spacing)
    this.#index = cached(
      () => particles.version(Position) + particles.version(Spacing),
      () => this.#interpolator.index(cloudOf(particles), spacings()),
    )
    this.#interpolator = new Interpolator(memory, domain)
    this.#targets = new OwnCloud(memory)
  }

  sample(f: Float64Array, points: readonly Point[]): number[] {
    const { dimension } = this.#domain
    const targets = this.#targets.resize(points.length)
    for (const [i, point] of points.entries()) {
      if (!Array.isArray(point) || point.length !== dimension || !point.every(Number.isFinite)) {
        throw new InputError(`sample: a point is a list of ${dimension} numbers, but got ${shown(point)}.`)
      }
      if (!contains(this.#domain, point)) throw new InputError(`sample: ${pointText(point)} lies outside the domain.`)
      for (const [axis, x] of point.entries()) targets[AXES[axis]][i + 1] = x
    }
    this.#index()
    const lost = this.#interpolator.build(targets)
    if (lost > 0) throw new InputError(`sample: there are no particles near ${pointText(points[lost - 1])}.`)
    this.#values = this.#memory.fit(this.#values, points.length + 1)
    this.#interpolator.apply(f, this.#values)
    return Array.from(this.#values.subarray(1, points.length + 1))
  }
}
