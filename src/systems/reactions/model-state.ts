import { count } from '../../components/counts.ts'
import { Volume } from '../../components/space.ts'
import type { Field } from '../../core/component.ts'
import type { Context } from '../../core/system.ts'
import { formulaList } from '../../model/expression/formulas.ts'
import { named, TIME } from '../../model/expression/tree.ts'
import { initialValues, withoutAssignments } from '../../model/initial-values.ts'
import { VOLUME } from '../../model/kinetics/channels.ts'
import type { Network } from '../../model/network.ts'

/** The name of the slot that holds 1. */
export const UNITY = '<one>'
/** The name of the slot that holds whether an event's trigger was true when last looked at. */
export const wasTrue = (event: number): string => `<trigger ${event}>`

/**
 * The values of a network's quantities in one compartment, side by side where kernels can read them: the species,
 * the parameters, then the time and a few more. Between steps, the species are the compartment's `count` components
 * and the parameters are the simulation's.
 */
export class ModelState {
  readonly network: Network
  readonly values: Float64Array
  readonly slots: ReadonlyMap<string, number>
  readonly #context: Context
  readonly #counts: Field[]
  readonly #time: number
  readonly #volume: number
  readonly #ruleSlots: number[]
  readonly #evaluateRules: () => Float64Array
  /** The parameters that rules or events change, and those that are derived from others. */
  readonly #variables: { name: string; slot: number }[]
  /** The values at time 0, for the parameters that the user had chosen at `#chosenVersion`. */
  #initial = new Float64Array(0)
  #chosenVersion = -1

  constructor(context: Context, network: Network) {
    const quantities = [...network.species, ...network.parameters]
    const names = [
      ...quantities.map(({ name }) => name),
      TIME,
      VOLUME,
      UNITY,
      ...network.events.map((_, i) => wasTrue(i)),
    ]
    this.#context = context
    this.network = network
    this.slots = new Map(names.map((name, slot) => [name, slot]))
    this.values = context.memory.allocate(Float64Array, names.length)
    this.#time = this.slot(TIME)
    this.#volume = this.slot(VOLUME)
    this.#counts = network.species.map(({ name }) => count(name))
    for (const each of this.#counts) context.compartments.attach(each)

    const assigned = quantities.filter(({ rule }) => rule?.kind === 'assignment').map(({ name }) => name)
    this.#ruleSlots = assigned.map((name) => this.slot(name))
    this.#evaluateRules = formulaList(
      context.memory,
      assigned.map(named).map(withoutAssignments(network)),
      this.slots,
      this.values,
    )
    const targets = new Set(network.events.flatMap(({ assignments }) => assignments.map(({ target }) => target)))
    this.#variables = network.parameters
      .filter(({ name, rule, initial }) => rule || targets.has(name) || initial.kind !== 'constant')
      .map(({ name }) => ({ name, slot: this.slot(name) }))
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
    this.values[this.#volume] = this.#context.compartments.read(Volume)[1]
    this.values[this.slot(UNITY)] = 1
    this.time = this.#context.time
  }

  /** Takes over what has been changed from outside since `publish`, and returns whether there was anything. */
  adopt(): boolean {
    const { values } = this
    const { compartments, chosen, time, params } = this.#context
    let changed = Math.abs(this.time - time) > 1e-9 * time
    if (changed) this.time = time
    for (let slot = 0; slot < this.#counts.length; slot++) {
      const amount = compartments.read(this.#counts[slot])[1]
      changed ||= !Object.is(amount, values[slot])
      values[slot] = amount
    }
    const volume = compartments.read(Volume)[1]
    changed ||= volume !== values[this.#volume]
    values[this.#volume] = volume
    if (chosen.version === this.#chosenVersion) return changed

    // What is derived from a parameter follows it. Before the run has begun, that goes for initial amounts too.
    const [before, earlier] = [this.#initial, values.slice()]
    this.#findInitial()
    for (let slot = time === 0 ? 0 : this.#counts.length; slot < before.length; slot++) {
      if (!Object.is(before[slot], this.#initial[slot])) values[slot] = this.#initial[slot]
    }
    for (const { name, slot } of this.#variables)
      if (!Object.is(params[name], earlier[slot])) values[slot] = params[name]
    return changed || values.some((value, slot) => !Object.is(value, earlier[slot]))
  }

  /** Brings the assigned quantities up to date, and hands the species and the parameters to the simulation. */
  publish(): void {
    const { values } = this
    const { compartments, setParam } = this.#context
    const assigned = this.#evaluateRules()
    for (let i = 0; i < assigned.length; i++) values[this.#ruleSlots[i]] = assigned[i]
    for (let slot = 0; slot < this.#counts.length; slot++) compartments.write(this.#counts[slot])[1] = values[slot]
    for (const { name, slot } of this.#variables) setParam(name, values[slot])
  }

  #findInitial(): void {
    const { chosen } = this.#context
    const isParameter = (name: string): boolean => (this.slots.get(name) ?? -1) >= this.#counts.length
    const overrides = new Map([...chosen.values].filter(([name]) => isParameter(name)))
    this.#initial = Float64Array.from(initialValues(this.network, overrides).values())
    this.#chosenVersion = chosen.version
  }
}
