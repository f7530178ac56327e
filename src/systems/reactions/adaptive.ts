import { formulaList } from '../../model/expression/formulas.ts'
import { call, constant } from '../../model/expression/tree.ts'
import { type Channel, netChange } from '../../model/kinetics/channels.ts'
import type { Flux } from '../../model/kinetics/rate-equations.ts'
import { Integrator } from '../../numerics/ode/integrator.ts'
import { brief } from '../../support/words.ts'
import type { Setting } from './engine-samplers.ts'
import { ErrorFloors } from './error-floors.ts'
import { failure } from './failures.ts'
import { Flow } from './flow.ts'
import { Pulses } from './pulses.ts'
import { Outcome, type Sampler, Tally } from './sampler.ts'
import { stopFinder } from './stop-finder.ts'
import { TimeSwitches } from './time-switches.ts'

const TOLERANCE = 1e-8
/** The name of the unknown that integrates the total propensity. */
const HAZARD = '<hazard>'
/** A step counts as so many tries. */
const TRIES_PER_STEP = 32

/**
 * Integrates `fluxes` with error control, and stops exactly where a trigger flips. The `channels`, if there are any,
 * fire on the way by the direct method, whenever the integral of their total propensity reaches an exponential variate.
 */
export function adaptiveSampler(setting: Setting, fluxes: readonly Flux[], channels: readonly Channel[]): Sampler {
  const { context, state, interrupt, tolerance: relative = TOLERANCE } = setting
  const { memory, random } = context
  const propensities = channels.map(({ propensity }) => propensity)
  // A trial step may look where the run never gets, so a bad propensity is a fault only at the end of a step.
  const hazards = propensities.map((each) => ({
    formula: call('max', each, constant(0)),
    weights: new Map([[HAZARD, 1]]),
  }))
  const flow = new Flow(memory, state, [...fluxes, ...hazards])
  const hazard = flow.names.indexOf(HAZARD)
  const unknowns = new Set(flow.names)
  const formulas = [...fluxes.map(({ formula }) => formula), ...propensities]
  const switches = new TimeSwitches(memory, state, formulas, (name) => unknowns.has(name))
  const counted = new Set(channels.flatMap((channel) => [...netChange(channel).keys()]))
  const pulses = new Pulses(memory, state, formulas, (name) => unknowns.has(name) || counted.has(name))
  const [watched, rates] = [interrupt ? [interrupt] : [], propensities].map((trees) =>
    formulaList(memory, trees, state.slots, state.values),
  )
  const changes = channels.map((channel) =>
    [...netChange(channel)].map(([name, amount]) => ({ slot: state.slot(name), amount })),
  )
  const y = new Float64Array(flow.size)
  const floors = new ErrorFloors(state, flow.names, relative)
  const integrator = new Integrator(flow, { relative, absolute: floors.absolute })
  const findStop = stopFinder(memory, state, { integrator, names: flow.names, interrupt, stopsAt })
  const tallies = new Float64Array(Tally.length)
  let budget = Infinity

  function start(keepStep: boolean): void {
    floors.follow(flow.take(y))
    integrator.start(state.time, y, keepStep && !floors.isGuess)
  }

  function stopsAt(time: number): boolean {
    integrator.interpolate(time, y)
    flow.put(time, y)
    return y[hazard] >= budget || (interrupt !== undefined && watched()[0] !== 0)
  }

  /** The total propensity, or NaN if one is bad. */
  function totalRate(): number {
    let total = 0
    for (const rate of rates()) total += rate >= 0 && rate < Infinity ? rate : Number.NaN
    return total
  }

  /** Returns whether there were enough reactants. */
  function fire(): boolean {
    let left = random.uniform() * totalRate()
    const chosen = rates().findIndex((rate) => {
      left -= rate
      return left < 0
    })
    budget = random.exponential()
    if (chosen < 0) return true
    tallies[Tally.culprit] = chosen
    if (changes[chosen].some(({ slot, amount }) => state.values[slot] + amount < 0)) return false
    for (const { slot, amount } of changes[chosen]) state.values[slot] += amount
    tallies[Tally.firings]++
    return true
  }

  /** Takes a step, which passes no jump or pulse in the equations. Returns whether the model must stop within it. */
  function step(until: number): boolean {
    const jump = switches.next(state.time, until)
    if (jump < Infinity && switches.before <= state.time) {
      budget -= integrator.y[hazard] ?? 0
      state.time = jump
      start(true)
      return false
    }
    if (!integrator.step(pulses.next(state.time, jump < Infinity ? switches.before : until))) {
      flow.put(integrator.time, integrator.y)
      const name = flow.names[integrator.worst]
      const what = name === HAZARD ? 'a propensity' : `${name}, now ${brief(integrator.y[integrator.worst])},`
      throw failure(
        context,
        state,
        `the equations cannot be integrated further: the rate of change of ${what} is NaN, grows without bound, or flips back and forth at a threshold. Check its laws.`,
      )
    }
    tallies[Tally.trials]++
    floors.follow(integrator.y)
    return findStop()
  }

  return {
    channels,
    tallies,
    restart(newRun) {
      if (newRun) floors.restart()
      pulses.restart()
      if (hazard >= 0) budget = random.exponential()
      start(!newRun)
    },
    advance(until, tries) {
      for (let left = tries; !Number.isNaN(totalRate()); left -= TRIES_PER_STEP) {
        if (state.time >= until) return Outcome.arrived
        if (left <= 0) return Outcome.paused
        if (!step(until)) continue
        if (!(y[hazard] >= budget)) budget -= y[hazard] ?? 0
        else if (Number.isNaN(totalRate())) break
        else if (!fire()) return Outcome.negativeCount
        start(true)
        if (interrupt && watched()[0] !== 0) return Outcome.interrupted
      }
      return Outcome.badPropensity
    },
  }
}
