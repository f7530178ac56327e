import type { Memory } from '../../kernels/memory.ts'
import { formulaList } from '../../model/expression/formulas.ts'
import { namesIn } from '../../model/expression/tree.ts'
import type { Flux } from '../../model/kinetics/rate-equations.ts'
import type { OdeProblem } from '../../numerics/ode/integrator.ts'
import type { ModelState } from './model-state.ts'

/** The differential equations that some fluxes make. The unknowns are the quantities that they change. */
export class Flow implements OdeProblem {
  readonly names: readonly string[]
  readonly size: number
  readonly pattern: number[][]
  readonly #state: ModelState
  /** By unknown, or -1 for one that is not among the model's values. */
  readonly #slots: Int32Array
  readonly #evaluate: () => Float64Array
  /** Term k adds `weight[k]` times flux `source[k]` to the slope of unknown `target[k]`. */
  readonly #source: Int32Array
  readonly #target: Int32Array
  readonly #weight: Float64Array

  constructor(memory: Memory, state: ModelState, fluxes: readonly Flux[]) {
    this.names = [...new Set(fluxes.flatMap(({ weights }) => [...weights.keys()]))]
    this.size = this.names.length
    this.#state = state
    this.#slots = Int32Array.from(this.names, (name) => state.slots.get(name) ?? -1)
    this.#evaluate = formulaList(
      memory,
      fluxes.map(({ formula }) => formula),
      state.slots,
      state.values,
    )

    const indexOf = new Map(this.names.map((name, index) => [name, index]))
    const terms = fluxes.flatMap(({ weights }, source) =>
      [...weights].map(([name, weight]) => ({ source, target: indexOf.get(name) as number, weight })),
    )
    this.#source = Int32Array.from(terms, ({ source }) => source)
    this.#target = Int32Array.from(terms, ({ target }) => target)
    this.#weight = Float64Array.from(terms, ({ weight }) => weight)
    const inputs = fluxes.map(({ formula }) => [...namesIn(formula)].flatMap((name) => indexOf.get(name) ?? []))
    const pattern = this.names.map(() => new Set<number>())
    for (const { source, target } of terms) for (const input of inputs[source]) pattern[target].add(input)
    this.pattern = pattern.map((row) => [...row])
  }

  /** Copies the unknowns out of the model's values. One that is not among them starts at 0. */
  take(y: Float64Array): Float64Array {
    for (let i = 0; i < this.size; i++) y[i] = this.#slots[i] < 0 ? 0 : this.#state.values[this.#slots[i]]
    return y
  }

  put(time: number, y: Float64Array): void {
    this.#state.time = time
    for (let i = 0; i < this.size; i++) if (this.#slots[i] >= 0) this.#state.values[this.#slots[i]] = y[i]
  }

  slopes(time: number, y: Float64Array, out: Float64Array): void {
    this.put(time, y)
    const fluxes = this.#evaluate()
    out.fill(0)
    for (let k = 0; k < this.#weight.length; k++) out[this.#target[k]] += this.#weight[k] * fluxes[this.#source[k]]
  }
}
