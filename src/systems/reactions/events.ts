import type { Context } from '../../core/system.ts'
import { evaluate } from '../../model/expression/evaluate.ts'
import { formulaList } from '../../model/expression/formulas.ts'
import { isStepwise } from '../../model/expression/interval.ts'
import { type Call, call, constant, type Expression, named, namesIn } from '../../model/expression/tree.ts'
import { withoutAssignments } from '../../model/initial-values.ts'
import type { ModelEvent } from '../../model/network.ts'
import { brief } from '../../support/words.ts'
import { failure } from './failures.ts'
import { type ModelState, wasTrue } from './model-state.ts'
import { TimeSwitches } from './time-switches.ts'

/** More events than this at one time, or within rounding of it, are taken to go on for ever. */
const LONGEST_CASCADE = 1e5

interface Scheduled {
  readonly event: ModelEvent
  readonly time: number
  /** What to assign, if that was fixed when it was triggered. */
  readonly values: number[] | undefined
}

/** How the quantities move between events. */
export interface Motion {
  /** It changes continuously. */
  flows(name: string): boolean
  /** It changes when a reaction fires. */
  jumps(name: string): boolean
  /** Returns the value that a quantity takes when an event assigns this one. */
  accept(name: string, value: number, event: string): number
}

/** A network's events, with the meaning of SBML Level 3 Version 2, section 4.12. */
export class Events {
  /** Not 0 when a sampler must stop so that `process` can look at the triggers. */
  readonly interrupt: Expression | undefined
  /** A count is compared with the time, so each firing moves the time of the next stop. */
  readonly afterEveryFiring: boolean
  readonly #context: Context
  readonly #state: ModelState
  readonly #motion: Motion
  readonly #inline: (node: Expression) => Expression
  readonly #events: ModelEvent[]
  readonly #triggers: () => Float64Array
  readonly #switches: TimeSwitches
  #queue: Scheduled[] = []
  #cascade = 0
  #cascadeStart = 0

  constructor(context: Context, state: ModelState, motion: Motion) {
    const inline = withoutAssignments(state.network)
    this.#context = context
    this.#state = state
    this.#motion = motion
    this.#inline = inline
    this.#events = state.network.events.map((event) => ({
      ...event,
      trigger: call('!=', inline(event.trigger), constant(0)),
      delay: event.delay && inline(event.delay),
      priority: event.priority && inline(event.priority),
      assignments: event.assignments.map((each) => ({ ...each, formula: inline(each.formula) })),
    }))
    const triggers = this.#events.map(({ trigger }) => trigger)
    this.#triggers = formulaList(context.memory, triggers, state.slots, state.values)
    this.#switches = new TimeSwitches(context.memory, state, triggers, motion.flows)

    const reads = (tree: Expression, test: (name: string) => boolean): boolean => [...namesIn(tree)].some(test)
    const flips = triggers.flatMap((trigger, i) =>
      reads(trigger, (name) => motion.jumps(name) || motion.flows(name))
        ? [call('!=', trigger, named(wasTrue(i)))]
        : [],
    )
    this.interrupt = flips.length > 0 ? call('||', constant(0), ...flips) : undefined
    const isMovable = (jump: Call): boolean =>
      reads(jump, motion.jumps) && !jump.args.every((arg) => isStepwise(arg) || arg.kind === 'constant')
    this.afterEveryFiring = this.#switches.jumps.some(isMovable)
  }

  restart(): void {
    this.#queue = []
    this.#cascade = this.#cascadeStart = 0
    for (const [i, { initiallyTrue }] of this.#events.entries())
      this.#state.values[this.#state.slot(wasTrue(i))] = Number(initiallyTrue)
  }

  /** In a run that is under way, a trigger that is true already has had its turn. */
  skipPast(): void {
    this.#state.values.set(this.#triggers(), this.#state.slot(wasTrue(0)))
  }

  /** Takes the events that another instance for the same network has scheduled. */
  takeOver(other: Events): void {
    this.#queue = other.#queue.map((each) => ({ ...each, event: this.#events[other.#events.indexOf(each.event)] }))
  }

  /** The first time, up to `limit`, at which an event is due or the time alone can switch a trigger. */
  nextStop(limit: number): number {
    let stop = limit
    for (const { time } of this.#queue) stop = Math.min(stop, time)
    return Math.min(stop, this.#switches.next(this.#state.time, stop))
  }

  /** Looks at the triggers, and carries out whatever is due. Returns whether anything was. */
  process(): boolean {
    for (let carriedOut = false; ; carriedOut = true) {
      this.#lookAtTriggers()
      const due = this.#mostUrgent()
      if (!due) return carriedOut
      this.#queue.splice(this.#queue.indexOf(due), 1)
      this.#carryOut(due)
    }
  }

  #valueOf(formula: Expression): number {
    return evaluate(formula, this.#state.lookUp)
  }

  #lookAtTriggers(): void {
    const state = this.#state
    const triggers = this.#triggers()
    const first = state.slot(wasTrue(0))
    for (let i = 0; i < triggers.length; i++) {
      if (triggers[i] === state.values[first + i]) continue
      state.values[first + i] = triggers[i]
      const event = this.#events[i]
      if (triggers[i]) this.#schedule(event)
      else if (!event.persistent) this.#queue = this.#queue.filter((each) => each.event !== event)
    }
  }

  #schedule(event: ModelEvent): void {
    const delay = event.delay ? this.#valueOf(event.delay) : 0
    if (!(delay >= 0))
      throw failure(this.#context, this.#state, `event ${event.name} has the delay ${brief(delay)}. Make it 0 or more.`)
    const values = event.valuesFromTriggerTime
      ? event.assignments.map(({ formula }) => this.#valueOf(formula))
      : undefined
    // Rounding to 15 digits lets delays that add up to the same decimal end together.
    const time =
      delay > 0 ? Math.max(this.#state.time, Number((this.#state.time + delay).toPrecision(15))) : this.#state.time
    this.#queue.push({ event, time, values })
  }

  /** The due event of the highest priority. Ties are drawn at random, and those without a priority come last, in turn. */
  #mostUrgent(): Scheduled | undefined {
    let best: Scheduled | undefined
    let [highest, ties] = [-Infinity, 0]
    for (const each of this.#queue) {
      if (each.time > this.#state.time) continue
      best ??= each
      const priority = each.event.priority ? this.#valueOf(each.event.priority) : Number.NaN
      if (!(priority >= highest)) continue
      ties = priority > highest ? 1 : ties + 1
      highest = priority
      if (ties === 1 || this.#context.random.integer(ties) === 0) best = each
    }
    return best
  }

  #carryOut({ event, values }: Scheduled): void {
    const state = this.#state
    if (state.time - this.#cascadeStart > 1e-9 * state.time) [this.#cascade, this.#cascadeStart] = [0, state.time]
    if (++this.#cascade > LONGEST_CASCADE) {
      throw failure(
        this.#context,
        state,
        `event ${event.name} happens again and again while time stands still. Give it a delay, or a trigger that its assignments do not set off.`,
      )
    }
    const size = (name: string | undefined): number =>
      name === undefined ? 1 : this.#valueOf(this.#inline(named(name)))
    const results = event.assignments.map(
      ({ formula, times }, i) => (values?.[i] ?? this.#valueOf(formula)) * size(times),
    )
    for (const [i, { target }] of event.assignments.entries())
      state.values[state.slot(target)] = this.#motion.accept(target, results[i], event.name)
  }
}
