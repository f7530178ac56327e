import type { Context } from '../../../core/system.ts'
import type { FiringKernels } from '../../../kernels/generated/firing.ts'
import { NO_FLOATS } from '../../../kernels/memory.ts'
import { evaluate } from '../../../model/expression/evaluate.ts'
import { type Expression, named, TIME } from '../../../model/expression/tree.ts'
import { withoutAssignments } from '../../../model/initial-values.ts'
import { kineticsOf } from '../../../model/kinetics/channels.ts'
import { InputError } from '../../../support/errors.ts'
import type { ModelState } from '../model-state.ts'
import { CompartmentFormulas } from './formulas.ts'
import { kindsOf } from './kinds.ts'
import { type Transport, transportOf } from './transport.ts'

/**
 * Gives the kernels the rates of jumps and sources, and knows when they are out of date. Those that vary in time are
 * held at their values in the middle of each whole step.
 */
export class TransportTable {
  readonly #context: Context
  readonly #state: ModelState
  readonly #kernels: FiringKernels
  readonly #factors: readonly Float64Array[]
  readonly #inline: (node: Expression) => Expression
  /** By species, an index into the transports. */
  readonly #transportOf: Int32Array
  /** The parameters that the rates have read, with the values that they had. */
  #read = new Map<string, number>()
  #varies = false
  #time = 0
  #kinds = NO_FLOATS

  /** `factors` scale the channels, and are stored with the rates. */
  constructor(context: Context, state: ModelState, kernels: FiringKernels, factors: readonly Float64Array[]) {
    this.#context = context
    this.#state = state
    this.#kernels = kernels
    this.#factors = factors
    this.#inline = withoutAssignments(state.network)
    this.#transportOf = context.memory.allocate(Int32Array, state.network.species.length)
    this.load()
  }

  isOutdated(newRun = false): boolean {
    if (this.#varies && (newRun || this.#time !== this.#middleOfStep())) return true
    for (const [name, value] of this.#read) if (!Object.is(value, this.#current(name))) return true
    return false
  }

  /** Species that move alike share one transport. If a formula is refused, the table stays out of date. */
  load(): void {
    const context = this.#context
    const { graph, memory } = context
    const { network } = this.#state
    const time = this.#middleOfStep()
    const read = new Map<string, number>()
    let varies = false
    // A parameter that a rule assigns may follow the time, or a species' total.
    const lookUp = (name: string): number => {
      if (name !== TIME && !context.species.has(name)) read.set(name, this.#current(name))
      else varies = true
      return name === TIME ? time : this.#current(name)
    }
    const formulas = new CompartmentFormulas(context, (name) => evaluate(this.#inline(named(name)), lookUp))

    const transports: Transport[] = []
    const uses: number[] = []
    const known = new Map<string, number>()
    for (const [slot, { name }] of network.species.entries()) {
      const moves = kineticsOf(network).counted.has(name)
      const { density: _, counts: __, ...options } = (moves && context.species.options.get(name)) || {}
      const key = JSON.stringify(options, (_key, value) => (typeof value === 'function' ? `${name} alone` : value))
      if (!known.has(key)) known.set(key, transports.push(transportOf(context, formulas, name, options, time)) - 1)
      this.#transportOf[slot] = known.get(key) as number
      uses[this.#transportOf[slot]] = (uses[this.#transportOf[slot]] ?? 0) + 1
      varies ||= formulas.usesTime
      if (varies && context.dt === undefined) {
        throw new InputError(
          `species ${name}: its motion or its source varies in time, and is renewed at every step. Give the simulation a dt (--dt).`,
        )
      }
    }

    const { records, start } = kindsOf(graph, this.#factors, transports, uses)
    this.#kinds = memory.fit(this.#kinds, records.length)
    this.#kinds.set(records)
    this.#kernels.setTransports(this.#transportOf.byteOffset, transports.length, this.#factors.length)
    for (let p = 1; p <= graph.count; p++) this.#kernels.setKind(p, this.#kinds.byteOffset + 8 * start[p])
    this.#read = read
    this.#varies = varies
    this.#time = time
  }

  #middleOfStep(): number {
    const { dt } = this.#context
    return dt === undefined ? 0 : (Math.floor(this.#state.time / dt + 1e-6) + 0.5) * dt
  }

  #current(name: string): number {
    return this.#state.slots.has(name) ? this.#state.lookUp(name) : this.#context.params[name]
  }
}
