import type { Context } from '../../core/system.ts'
import { CHUNK } from '../../kernels/memory.ts'
import { evaluator, type Formula, isAxis, parseFormula } from '../../model/expression/spatial.ts'
import { namesIn } from '../../model/expression/tree.ts'
import { AXES, confine, OwnCloud } from '../../numerics/space.ts'
import { createStepper, type Stepper } from '../../numerics/steppers.ts'
import { InputError } from '../../support/errors.ts'
import type { Batch } from './population.ts'

/** How far a species' velocity carries its molecules in a step, by RK4. */
export class Drift {
  /** It is the same everywhere, so `shift` gives it for all. */
  readonly isUniform: boolean
  readonly #species: number
  readonly #stepper: Stepper
  /** The molecules of one chunk, and their eids. */
  readonly #state: Float64Array[]
  readonly #chosen: Int32Array

  constructor({ domain, memory, params, species }: Context, name: string, velocity: readonly Formula[]) {
    const { dimension } = domain
    if (velocity.length !== dimension) {
      throw new InputError(
        `species ${name}: the velocity has ${velocity.length} components, but the domain is ${dimension}D.`,
      )
    }
    const origin = (axis: number): string => `species ${name}: velocity[${axis}]`
    const parts = velocity.map((formula, axis) => parseFormula(formula, origin(axis)))
    const components = parts.map((part, axis) => evaluator(memory, dimension, origin(axis), part, params))
    this.isUniform = parts.every((part) => typeof part === 'object' && ![...namesIn(part)].some(isAxis))
    this.#species = species.indexOf(name)
    const size = this.isUniform ? 1 : CHUNK
    this.#state = parts.map(() => memory.allocate(Float64Array, size + 1))
    this.#chosen = new Int32Array(size + 1)

    const at = new OwnCloud(memory)
    this.#stepper = createStepper('rk4', memory, dimension, (trial, time, slopes, stage) => {
      for (let axis = 0; axis < dimension; axis++) at[AXES[axis]] = trial[axis]
      at.count = this.#chosen[0]
      // A velocity need be defined only within the domain.
      if (stage > 0) confine(memory, domain, at)
      for (let axis = 0; axis < dimension; axis++) components[axis](at, at.count, time, slopes[axis])
    })
  }

  /** Writes a uniform drift, by axis. */
  shift(time: number, h: number, out: Float64Array): void {
    for (const column of this.#state) column[1] = 0
    this.#chosen[0] = 1
    this.#stepper.step(this.#state, 1, time, h)
    for (let axis = 0; axis < this.#state.length; axis++) out[axis] = this.#state[axis][1]
  }

  /** Writes the drift of this species' molecules in one chunk to `out`, by axis and from index 0. */
  carry(batch: Batch, first: number, end: number, time: number, h: number, out: readonly Float64Array[]): void {
    const [chosen, state, wanted, { species }] = [this.#chosen, this.#state, this.#species, batch]
    let count = 0
    for (let p = first; p < end; p++) if (species[p] === wanted) chosen[++count] = p
    chosen[0] = count
    if (count === 0) return
    for (let axis = 0; axis < state.length; axis++) {
      const [from, moving] = [batch[AXES[axis]], state[axis]]
      for (let i = 1; i <= count; i++) moving[i] = from[chosen[i]]
    }
    this.#stepper.step(state, count, time, h)
    for (let axis = 0; axis < state.length; axis++) {
      const [from, moved, drift] = [batch[AXES[axis]], state[axis], out[axis]]
      for (let i = 1; i <= count; i++) drift[chosen[i] - first] = moved[i] - from[chosen[i]]
    }
  }
}
