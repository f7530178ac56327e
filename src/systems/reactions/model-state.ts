import { count } from '../../components/counts.ts'
import { Volume } from '../../components/space.ts'
import type { Context } from '../../core/system.ts'
import { formulaList } from '../../model/expression/formulas.ts'
import { named, TIME } from '../../model/expression/tree.ts'
import { initialValues, withoutAssignments } from '../../model/initial-values.ts'
import { VOLUME } from '../../model/kinetics/channels.ts'
import type { Network } from '../../model/network.ts'
import { isShare } from './continuum/coupled-kinetics.ts'
import { hasOwnStart, initialCounts } from './initial-counts.ts'

/** The name of the slot that holds 1. */
export const UNITY = '<one>'
/** The name of the slot that holds a compartment's share of the whole volume, while a law is evaluated there. */
export const SHARE = '<share>'
/** The name of the slot that holds whether an event's trigger was true when last looked at. */
export const wasTrue = (event: number): string => `<trigger ${event}>`

/** Keeps the species of a `ModelState` in step with the compartments' `count` components. */
export interface SpeciesStore {
  /** Of all compartments. */
  readonly volume: number
  /** At time 0: puts the amounts, which the state has from the model, into the compartments. */
  place(): void
  /** Takes over what has been changed from outside, and returns whether there was anything. */
  adopt(): boolean
  publish(): void
  /** An event is about to set an amount. */
  assign?(name: string, total: number): void
}

/**
 * The values of a network's quantities, side by side where kernels can read them: the species,
 * the parameters, then the time and a few more. Between steps, the species are the compartment's `count` components
 * and the parameters are the simulation's.
 */
export class ModelState {
  readonly network: Network
  readonly values: Float64Array
  readonly slots: ReadonlyMap<string, number>
  store: SpeciesStore
  readonly #context: Context
  readonly #time: number
  readonly #volume: number
  readonly #ruleSlots: number[]
  readonly #evaluateRules: () => Float64Array
  /** The parameters that rules or events change, and those that are derived from others. */
  readonly #variables: { name: string; slot: number }[]
  /** The slots whose values have a history, so that their initial value no longer tells what they are. */
  readonly #evolving: ReadonlySet<number>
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
      SHARE,
      ...network.events.map((_, i) => wasTrue(i)),
    ]
    this.#context = context
    this.network = network
    this.slots = new Map(names.map((name, slot) => [name, slot]))
    this.values = context.memory.allocate(Float64Array, names.length)
    this.#time = this.slot(TIME)
    this.#volume = this.slot(VOLUME)
    for (const { name } of network.species) {
      if (isShare(name)) continue
      context.species.indexOf(name)
      context.compartments.attach(count(name))
    }
    this.store = singleStore(context, this)

    const assigned = quantities.filter(({ rule }) => rule?.kind === 'assignment').map(({ name }) => name)
    this.#ruleSlots = assigned.map((name) => this.slot(name))
    this.#evaluateRules = formulaList(
      context.memory,
      assigned.map(named).map(withoutAssignments(network)),
      this.slots,
      this.values,
    )
    const targets = new Set(network.events.flatMap(({ assignments }) => assignments.map(({ target }) => target)))
    this.#evolving = new Set(
      quantities.flatMap(({ name, rule }, slot) =>
        slot < network.species.length || rule || targets.has(name) ? [slot] : [],
      ),
    )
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

  /** Takes the model's values at time 0. */
  takeInitial(): void {
    if (this.#chosenVersion !== this.#context.chosen.version) this.#findInitial()
    this.values.set(this.#initial)
    this.values[this.#volume] = this.store.volume
    this.values[this.slot(UNITY)] = this.values[this.slot(SHARE)] = 1
    this.time = this.#context.time
  }

  restart(): void {
    this.takeInitial()
    this.store.place()
  }

  /** Takes over what has been changed from outside since `publish`, and returns whether there was anything. */
  adopt(): boolean {
    const { values } = this
    const { chosen, time, params } = this.#context
    let changed = Math.abs(this.time - time) > 1e-9 * time
    if (changed) this.time = time
    changed = this.store.adopt() || changed || this.store.volume !== values[this.#volume]
    values[this.#volume] = this.store.volume
    const { species, parameters } = this.network
    for (let i = 0, slot = species.length; i < parameters.length; i++, slot++) {
      const value = params[parameters[i].name]
      changed ||= !Object.is(value, values[slot])
      values[slot] = value
    }
    if (chosen.version === this.#chosenVersion) return changed

    // What is derived from a parameter follows it. Before the run has begun, that goes for initial values too.
    const before = this.#initial
    this.#findInitial()
    for (const [slot, value] of this.#initial.entries()) {
      if (Object.is(value, before[slot]) || (time > 0 && this.#evolving.has(slot))) continue
      if (slot < species.length && hasOwnStart(this.#context, species[slot].name)) continue
      if (slot < species.length) this.store.assign?.(species[slot].name, value)
      changed ||= !Object.is(value, values[slot])
      values[slot] = value
    }
    return changed
  }

  /** Brings the assigned quantities up to date, and hands the species and the parameters to the simulation. */
  publish(): void {
    const { values } = this
    const assigned = this.#evaluateRules()
    for (let i = 0; i < assigned.length; i++) values[this.#ruleSlots[i]] = assigned[i]
    this.store.publish()
    this.publishParameters()
  }

  publishParameters(): void {
    for (const { name, slot } of this.#variables) this.#context.setParam(name, this.values[slot])
  }

  #findInitial(): void {
    const { chosen } = this.#context
    const isParameter = (name: string): boolean => (this.slots.get(name) ?? -1) >= this.network.species.length
    const overrides = new Map([...chosen.values].filter(([name]) => isParameter(name)))
    this.#initial = Float64Array.from(initialValues(this.network, overrides).values())
    this.#chosenVersion = chosen.version
  }
}

/** In one compartment, the species' values are its counts. */
function singleStore(context: Context, { network, values }: ModelState): SpeciesStore {
  const { compartments } = context
  const counts = network.species.map(({ name }) => count(name))
  const given = [...network.species.entries()].filter(([, { name }]) => hasOwnStart(context, name))
  return {
    get volume() {
      return compartments.read(Volume)[1]
    },
    place() {
      for (const [slot, { name, fixed }] of given) values[slot] = initialCounts(context, name, 0, !fixed)[1]
    },
    adopt() {
      let changed = false
      for (let slot = 0; slot < counts.length; slot++) {
        const amount = compartments.read(counts[slot])[1]
        changed ||= !Object.is(amount, values[slot])
        values[slot] = amount
      }
      return changed
    },
    publish() {
      for (let slot = 0; slot < counts.length; slot++) compartments.write(counts[slot])[1] = values[slot]
    },
  }
}
