import type { Context } from '../../core/system.ts'
import { volumeIn } from '../../geometry/graph.ts'
import { evaluate } from '../../model/expression/evaluate.ts'
import { namesIn, TIME } from '../../model/expression/tree.ts'
import { initialValues } from '../../model/initial-values.ts'
import { VOLUME } from '../../model/kinetics/channels.ts'
import type { Network } from '../../model/network.ts'
import { InputError } from '../../support/errors.ts'
import { brief } from '../../support/words.ts'
import type { Rule } from './rules.ts'

/** The macroscopic constants of a network's rules, and its initial amounts, for the parameters as they are now. */
export class Constants {
  /** By rule. */
  values: readonly number[] = []
  /** By the name of a species or a parameter. */
  initial: ReadonlyMap<string, number> = new Map()
  readonly #context: Context
  readonly #network: Network
  readonly #rules: readonly Rule[]
  readonly #parameters: string[]
  readonly #seen: Float64Array
  readonly #isTimed: boolean
  readonly #volume: number

  constructor(context: Context, network: Network, rules: readonly Rule[]) {
    this.#context = context
    this.#network = network
    this.#rules = rules
    this.#parameters = network.parameters.filter(({ rule }) => !rule).map(({ name }) => name)
    this.#seen = new Float64Array(this.#parameters.length)
    this.#isTimed = rules.some(({ coefficient }) => namesIn(coefficient).has(TIME))
    this.#volume = volumeIn(context.graph)
  }

  /** Returns whether the values may have changed. With `anew`, they are worked out in any case. */
  update(time: number, anew: boolean): boolean {
    const { params, name: who } = this.#context
    const changed = anew || this.#parameters.some((name, i) => !Object.is(params[name], this.#seen[i]))
    if (changed) this.#derive()
    else if (!this.#isTimed) return false
    const lookUp = (name: string): number =>
      name === TIME ? time : name === VOLUME ? this.#volume : (this.initial.get(name) as number)
    this.values = this.#rules.map(({ name, coefficient, scale }) => {
      const k = evaluate(coefficient, lookUp) * scale
      if (k >= 0 && k < Infinity) return k
      throw new InputError(`${who}: the rate constant of ${name} is ${brief(k)}. Make it 0 or more.`)
    })
    for (const [i, name] of this.#parameters.entries()) this.#seen[i] = params[name]
    return true
  }

  /** A parameter that is derived from others follows them, unless it has been set itself. */
  #derive(): void {
    const { params, chosen, setParam } = this.#context
    const given = this.#network.parameters.filter(
      ({ name, rule, initial }) => !rule && (initial.kind === 'constant' || chosen.values.has(name)),
    )
    this.initial = initialValues(this.#network, new Map(given.map(({ name }) => [name, params[name]])))
    for (const name of this.#parameters) {
      const value = this.initial.get(name) as number
      if (!Object.is(params[name], value)) setParam(name, value)
    }
  }
}
