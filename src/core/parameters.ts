import { InputError } from '../support/errors.ts'
import { checkNumber } from '../support/validate.ts'
import { brief, suggestion } from '../support/words.ts'

export type Params = Readonly<Record<string, number>>

/** The named numbers of one simulation. Its systems share them. */
export class Parameters {
  readonly values: Record<string, number> = Object.create(null)
  /** Those that the user has given values. They outlast a reset. */
  readonly chosen = new Map<string, number>()
  /** Changes whenever one is chosen. */
  version = 0
  readonly #own: Params
  #defaults = new Map<string, { value: number; owner: string }>()
  /** Those that a system has changed since the last reset. */
  readonly #moved = new Set<string>()

  /** `own` are the simulation's, which win over the values that systems declare. */
  constructor(own: Params) {
    this.#own = own
    for (const [name, value] of Object.entries(own)) this.chosen.set(name, checkNumber('params', name, value))
    this.declare([])
  }

  /** Takes the defaults from all systems. A name in `renewed` loses the value that it was given earlier. */
  declare(systems: readonly { name: string; params?: Params }[], renewed: Params = {}): void {
    const defaults = new Map<string, { value: number; owner: string }>()
    for (const { name: owner, params = {} } of systems) {
      for (const [name, value] of Object.entries(params)) {
        const other = defaults.get(name)
        if (other && !Object.is(other.value, value) && !Object.hasOwn(this.#own, name)) {
          throw new InputError(
            `Parameter '${name}' is ${brief(other.value)} in ${other.owner} but ${brief(value)} in ${owner}. Systems share their parameters: give it one value, or rename one.`,
          )
        }
        defaults.set(name, { value, owner })
      }
    }
    for (const [name, value] of Object.entries(this.#own)) defaults.set(name, { value, owner: 'params' })
    for (const name of this.#defaults.keys()) if (!defaults.has(name)) this.#forget(name)
    for (const [name, value] of Object.entries(renewed)) {
      if (!Object.hasOwn(this.#own, name) && !Object.is(this.#defaults.get(name)?.value, value)) this.#forget(name)
    }
    for (const [name, { value }] of defaults) this.values[name] ??= value
    this.#defaults = defaults
    this.version++
  }

  choose(name: string, value: number): void {
    this.#checkKnown('set', name)
    this.chosen.set(name, checkNumber('set', name, value))
    this.values[name] = value
    this.version++
  }

  /** A change that a system makes, which a reset undoes. */
  move(who: string, name: string, value: number): void {
    this.#checkKnown(who, name)
    this.values[name] = value
    this.#moved.add(name)
  }

  restart(): void {
    for (const name of this.#moved) {
      const value = this.chosen.get(name) ?? this.#defaults.get(name)?.value
      if (value !== undefined) this.values[name] = value
    }
    this.#moved.clear()
  }

  #checkKnown(who: string, name: string): void {
    if (this.#defaults.has(name)) return
    throw new InputError(`${who}: unknown parameter '${name}'. ${suggestion(String(name), this.#defaults.keys())}`)
  }

  #forget(name: string): void {
    delete this.values[name]
    this.chosen.delete(name)
  }
}
