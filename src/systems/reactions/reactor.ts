import type { FiringReport } from '../../components/counts.ts'
import { count } from '../../components/counts.ts'
import type { Context } from '../../core/system.ts'
import { kineticsOf } from '../../model/kinetics/channels.ts'
import { fluxesOf, rateRulesOf } from '../../model/kinetics/rate-equations.ts'
import type { Network } from '../../model/network.ts'
import { InputError } from '../../support/errors.ts'
import { adaptiveSampler } from './adaptive.ts'
import { compiledDirect } from './compiled-direct.ts'
import type { Sharing } from './continuum/coupled-kinetics.ts'
import { Phases } from './continuum/phases.ts'
import { countProblem, isNearWhole } from './counts.ts'
import { exactSampler, leapSampler, type Setting } from './engine-samplers.ts'
import { Events } from './events.ts'
import { explain, failure } from './failures.ts'
import { fixedStepSampler } from './fixed-step.ts'
import { type Concrete, countsWhole, isDeterministic, isExact, isSpatial, suitsCompiled } from './methods.ts'
import { ModelState } from './model-state.ts'
import { Outcome, type Sampler, Tally } from './sampler.ts'
import type { SpaceOptions } from './space/local-kinetics.ts'
import { Subvolumes } from './space/subvolumes.ts'
import { Watchdog } from './watchdog.ts'

/** Tries in one call of a sampler. Engines optimize a kernel between calls, and the watchdog looks in then. */
const TRIES = 2 ** 16
/** What a stop to look at the triggers, and one at which an event happens, count for in tries. */
const [PER_STOP, PER_EVENT] = [8, 256]

/** A network in a simulation: its state, its events, and the sampler that moves it on between them. */
export class Reactor {
  /** Kept where a continuum shares a network that has events. */
  readonly phases: Phases | undefined
  readonly #context: Context
  readonly #method: Concrete
  readonly #state: ModelState
  readonly #events: Events | undefined
  readonly #sampler: Sampler
  readonly #watchdog: Watchdog
  /** The species that must be whole numbers, and their slots. */
  readonly #whole: ReadonlySet<string>
  readonly #wholeSlots: number[]
  readonly #builtIn: ReadonlyMap<string, number>
  #isNewRun = true

  constructor(
    context: Context,
    network: Network,
    method: Concrete,
    options: Pick<Setting, 'step' | 'tolerance'> & SpaceOptions,
    sharing?: Sharing,
  ) {
    const state = new ModelState(context, network)
    const fluxes = isDeterministic(method) ? fluxesOf(network) : rateRulesOf(network)
    const flowing = new Set(fluxes.flatMap(({ weights }) => [...weights.keys()]))
    const counted = isDeterministic(method) ? new Set<string>() : kineticsOf(network).counted
    this.#context = context
    this.#method = method
    this.#state = state
    this.#whole = countsWhole(method) ? counted : new Set()
    this.#wholeSlots = [...this.#whole].filter((name) => !sharing?.carried.has(name)).map((name) => state.slot(name))
    this.#builtIn = isDeterministic(method) ? new Map() : kineticsOf(network).builtIn
    const motion = {
      flows: (name: string) => flowing.has(name),
      jumps: (name: string) => counted.has(name),
      accept: this.#accept,
    }
    this.#events = network.events.length > 0 ? new Events(context, state, motion) : undefined
    this.phases = sharing && this.#events && new Phases(state, this.#events)

    const setting = { context, state, interrupt: this.#events?.interrupt, ...options }
    if (isSpatial(method)) this.#sampler = new Subvolumes(setting, method === 'next-subvolume', options, sharing)
    else if (method === 'ode') this.#sampler = adaptiveSampler(setting, fluxes, [])
    else if (isDeterministic(method)) this.#sampler = fixedStepSampler(setting, fluxes, method)
    else {
      const kinetics = kineticsOf(network)
      if (fluxes.length > 0) this.#sampler = adaptiveSampler(setting, fluxes, kinetics.channels)
      else if (method === 'direct' && suitsCompiled(kinetics))
        this.#sampler = compiledDirect(setting, kinetics.channels)
      else if (isExact(method)) this.#sampler = exactSampler(setting, kinetics, method)
      else this.#sampler = leapSampler(setting, kinetics, method === 'langevin')
    }
    this.#watchdog = new Watchdog(context, state, this.#sampler)
  }

  get state(): ModelState {
    return this.#state
  }

  /** Goes on from where another reactor of the same network stands, with the compartments as they are. */
  takeOver(other: Reactor): void {
    this.#state.takeInitial()
    for (const [name, slot] of other.#state.slots)
      this.#state.values[this.#state.slot(name)] = other.#state.values[slot]
    if (other.#events) this.#events?.takeOver(other.#events)
  }

  /** Brings what rules assign up to date with amounts that another system has changed. */
  refresh(): void {
    this.#state.store.adopt()
    this.#state.publish()
  }

  /** Starts from the model's values or, in a run that is under way, from the parameters and the `held` counts. */
  restart(held?: ReadonlyMap<string, Float64Array>): void {
    this.#state.restart()
    if (held) {
      this.#state.store.publish()
      for (const [name, counts] of held) this.#context.compartments.write(count(name)).set(counts)
      this.#state.adopt()
    }
    this.#roundCounts()
    this.#sampler.tallies.fill(0)
    this.#watchdog.restart()
    this.#events?.restart()
    if (held) this.#events?.skipPast()
    this.#events?.process()
    this.#state.publish()
    this.#isNewRun = true
  }

  advance(dt: number): void {
    const state = this.#state
    const sampler = this.#sampler
    const events = this.#events
    // An event at t = 0.3 must be reached by a step from 0.2, whatever the rounding of the sum.
    const until = events ? Number((this.#context.time + dt).toPrecision(15)) : this.#context.time + dt
    if (state.adopt() || this.#isNewRun) {
      this.#refuseNewStoichiometry()
      this.#roundCounts()
      events?.process()
      sampler.restart(this.#isNewRun)
      this.#isNewRun = false
    }

    this.phases?.clear()
    const tries = events?.afterEveryFiring ? 1 : TRIES
    for (let arrived = false, spent = 0; !arrived; ) {
      const stop = events?.nextStop(until) ?? until
      const outcome = sampler.advance(stop, tries)
      if (outcome !== Outcome.arrived && outcome !== Outcome.paused && outcome !== Outcome.interrupted) {
        // A count that has outgrown the whole numbers is the cause of whatever followed.
        this.#roundCounts()
        throw explain(this.#context, state, sampler, outcome)
      }
      spent += outcome === Outcome.paused && tries > 1 ? TRIES : PER_STOP
      if ((this.phases ?? events)?.process()) {
        sampler.restart(false)
        spent += PER_EVENT
      }
      for (; spent >= TRIES; spent -= TRIES) this.#watchdog.paused(until)
      arrived = outcome === Outcome.arrived && stop === until
    }
    this.#roundCounts()
    state.publish()
  }

  report(): FiringReport {
    const sampler = this.#sampler
    const { tallies } = sampler
    return {
      method: this.#method,
      firings: tallies[Tally.firings],
      jumps: tallies[Tally.jumps],
      searchSteps: tallies[Tally.searchSteps],
      updates: tallies[Tally.updates],
      trials: tallies[Tally.trials],
      dropped: tallies[Tally.dropped],
      underway: () => {
        const running: Record<string, number> = Object.create(null)
        for (const { name } of (!this.#isNewRun && sampler.underway?.()) || []) running[name] = (running[name] ?? 0) + 1
        return running
      },
    }
  }

  #refuseNewStoichiometry(): void {
    for (const [name, value] of this.#builtIn) {
      if (this.#state.lookUp(name) === value) continue
      throw new InputError(
        `${this.#state.network.name}: ${name} sets a stoichiometry, which the method ${this.#method} has fixed with ${name} = ${value}. Change it in the model, or use the method ode.`,
      )
    }
  }

  /** Rounds what is nearly whole, and refuses any other amount that is no count. */
  #roundCounts(): void {
    const { values, network } = this.#state
    for (const slot of this.#wholeSlots) {
      if (Number.isSafeInteger(values[slot]) && values[slot] >= 0) continue
      const problem = countProblem(values[slot])
      if (problem) throw failure(this.#context, this.#state, `the amount of ${network.species[slot].name} ${problem}`)
      values[slot] = Math.round(values[slot])
    }
  }

  readonly #accept = (name: string, value: number, event: string): number => {
    const accepted = this.#whole.has(name) ? this.#rounded(name, value, event) : value
    this.#state.store.assign?.(name, accepted)
    return accepted
  }

  #rounded(name: string, value: number, event: string): number {
    const problem = countProblem(Math.round(value))
    if (problem) throw failure(this.#context, this.#state, `the amount that event ${event} gives ${name} ${problem}`)
    if (!isNearWhole(value))
      this.#context.warn(
        `${this.#state.network.name}: event ${event} gives ${name} a fractional amount, which is rounded.`,
      )
    return Math.round(value)
  }
}
