import { count } from '../../components/counts.ts'
import { Volume } from '../../components/space.ts'
import type { Field } from '../../core/component.ts'
import type { Context } from '../../core/system.ts'
import { evaluate } from '../../model/expression/evaluate.ts'
import { type Expression, TIME } from '../../model/expression/tree.ts'
import { assignmentsOf, dependencyOrder, initialValues } from '../../model/initial-values.ts'
import { VOLUME } from '../../model/kinetics/channels.ts'
import type { Network } from '../../model/network.ts'

/**
 * The values of a network's quantities in one compartment, side by side where kernels can read them: the species,
 * the parameters, the time and the volume. Between steps, the species are the compartment's `count` components and
 * the parameters are the simulation's.
 */
export class ModelState {
  readonly values: Float64Array
  readonly slots: ReadonlyMap<string, number>
  /** Changes whenever something other than a species has been changed from outside. */
  constantsVersion = 0
  readonly #context: Context
  readonly #network: Network
  readonly #counts: Field[]
  readonly #time: number
  readonly #rules: [string, Expression][]
  /** The values at time 0, for the parameters that the user had chosen at `#chosenVersion`. */
  #initial = new Float64Array(0)
  #chosenVersion = -1

  constructor(context: Context, network: Network) {
    const quantities = [...network.species, ...network.parameters]
    const names = [...quantities.map(({ name }) => name), TIME, VOLUME]
    const formulas = assignmentsOf(quantities)
    this.#context = context
    this.#network = network
    this.slots = new Map(names.map((name, slot) => [name, slot]))
    this.values = context.memory.allocate(Float64Array, names.length)
    this.#time = this.slot(TIME)
    this.#counts = network.species.map(({ name }) => count(name))
    this.#rules = dependencyOrder(formulas).map((name) => [name, formulas.get(name) as Expression])
    for (const each of this.#counts) context.compartments.attach(each)
  }

  get time(): number {
    return this.values[this.#time]
  }

  set time(time: number) {
    this.values[this.#time] = time
  }

  slot(name: string): number {
    return this.slots.get(name) as number
  }

  readonly lookUp = (name: string): number => this.values[this.slot(name)]

  /** Takes the values at time 0. */
  restart(): void {
    if (this.#chosenVersion !== this.#context.chosen.version) this.#findInitial()
    this.values.set(this.#initial)
    this.values[this.slot(VOLUME)] = this.#context.compartments.read(Volume)[1]
    this.time = this.#context.time
  }

  /** Takes over what has been changed from outside since `publish`, and returns whether there was anything. */
  adopt(): boolean {
    const { values } = this
    const { compartments, chosen, time } = this.#context
    let changed = Math.abs(this.time - time) > 1e-9 * time
    if (changed) this.time = time
    for (let slot = 0; slot < this.#counts.length; slot++) {
      const amount = compartments.read(this.#counts[slot])[1]
      changed ||= amount !== values[slot]
      values[slot] = amount
    }
    const volume = compartments.read(Volume)[1]
    if (chosen.version === this.#chosenVersion && volume === this.lookUp(VOLUME)) return changed
    const before = this.#initial
    this.#findInitial()
    for (let slot = this.#counts.length; slot < before.length; slot++) {
      if (before[slot] !== this.#initial[slot]) values[slot] = this.#initial[slot]
    }
    values[this.slot(VOLUME)] = volume
    return true
  }

  /** Brings the assigned quantities up to date, and hands the species and the parameters to the simulation. */
  publish(): void {
    const { values } = this
    const { compartments, setParam } = this.#context
    for (const [name, formula] of this.#rules) values[this.slot(name)] = evaluate(formula, this.lookUp)
    for (let slot = 0; slot < this.#counts.length; slot++) compartments.write(this.#counts[slot])[1] = values[slot]
    for (const [name] of this.#rules) if (this.slot(name) >= this.#counts.length) setParam(name, this.lookUp(name))
  }

  #findInitial(): void {
    const { chosen } = this.#context
    const isParameter = (name: string): boolean => (this.slots.get(name) ?? -1) >= this.#counts.length
    const overrides = new Map([...chosen.values].filter(([name]) => isParameter(name)))
    this.#initial = Float64Array.from(initialValues(this.#network, overrides).values())
    this.#chosenVersion = chosen.version
    this.constantsVersion++
  }
}
