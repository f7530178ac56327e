import { formulaList } from '../../model/expression/formulas.ts'
import { call, constant } from '../../model/expression/tree.ts'
import { type Channel, netChange } from '../../model/kinetics/channels.ts'
import type { Flux } from '../../model/kinetics/rate-equations.ts'
import { Integrator } from '../../numerics/ode/integrator.ts'
import { brief } from '../../support/words.ts'
import type { Setting } from './engine-samplers.ts'
import { failure } from './failures.ts'
import { Flow } from './flow.ts'
import { Outcome, type Sampler, Tally } from './sampler.ts'
import { TimeSwitches } from './time-switches.ts'

const TOLERANCE = 1e-8
/** A quantity is followed to the tolerance down to this share of the largest value that it has had. */
const DEPTH = 1e-4
/** The name of the unknown that integrates the total propensity. */
const HAZARD = '<hazard>'
/** Triggers are looked at this many times within a step, in case one is true only briefly. */
const LOOKS = 4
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
  const switches = new TimeSwitches(memory, state, [...fluxes.map(({ formula }) => formula), ...propensities], (name) =>
    unknowns.has(name),
  )
  const [watched, rates] = [interrupt ? [interrupt] : [], propensities].map((trees) =>
    formulaList(memory, trees, state.slots, state.values),
  )
  const changes = channels.map((channel) =>
    [...netChange(channel)].map(([name, amount]) => ({ slot: state.slot(name), amount })),
  )
  const [y, absolute] = [0, 1].map(() => new Float64Array(flow.size))
  const integrator = new Integrator(flow, { relative, absolute })
  const tallies = new Float64Array(Tally.length)
  let budget = Infinity

  function start(keepStep: boolean): void {
    flow.take(y)
    followPeaks(y)
    const { time } = state
    integrator.start(time, y, keepStep)
    flow.put(time, y)
  }

  function followPeaks(values: Float64Array): void {
    for (let i = 0; i < absolute.length; i++)
      absolute[i] = Math.max(absolute[i], relative * DEPTH * Math.abs(values[i]))
  }

  /** Models come in any units, so a quantity that starts at 0 is measured by the smallest amount that does not. */
  function startTolerances(): void {
    const { species } = state.network
    const least = (sizes: number[], otherwise: number): number =>
      sizes.reduce((a, b) => (b > 0 && (a === 0 || b < a) ? b : a), 0) || otherwise
    const sizes = species.map(({ compartment }) => (compartment === undefined ? 1 : state.lookUp(compartment)))
    const amount = least(
      species.map(({ name }) => Math.abs(state.lookUp(name))),
      1e-6 * least(sizes, 1),
    )
    for (const [i, name] of flow.names.entries()) {
      const scale =
        i === hazard ? 1 / DEPTH : state.slot(name) < species.length ? amount : Math.abs(state.lookUp(name)) || 1e-6
      absolute[i] = relative * DEPTH * scale
    }
  }

  /** Moves the model to a time within the last step, and returns whether it must stop by then. */
  function stopsBy(time: number): boolean {
    if (time === integrator.time) y.set(integrator.y)
    else integrator.interpolate(time, y)
    flow.put(time, y)
    return y[hazard] >= budget || (interrupt !== undefined && watched()[0] !== 0)
  }

  /** Leaves the model at the first time in the last step at which it must stop, or else at the step's end. */
  function findStop(): boolean {
    const { previousTime: from, time: to } = integrator
    let low = from
    for (let look = interrupt ? 1 : LOOKS; look <= LOOKS; look++) {
      let high = look === LOOKS ? to : from + ((to - from) * look) / LOOKS
      if (!stopsBy(high)) {
        low = high
        continue
      }
      for (
        let middle = (low + high) / 2;
        middle > low && middle < high && high - low > 1e-16 * (to - from);
        middle = (low + high) / 2
      ) {
        if (stopsBy(middle)) high = middle
        else low = middle
      }
      return stopsBy(high)
    }
    return false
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

  /** Takes a step, which ends before any jump in the equations. Returns whether the model must stop within it. */
  function step(until: number): boolean {
    const jump = switches.next(state.time, until)
    if (jump < Infinity && switches.before <= state.time) {
      budget -= integrator.y[hazard] ?? 0
      state.time = jump
      start(true)
      return false
    }
    if (!integrator.step(jump < Infinity ? switches.before : until)) {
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
    followPeaks(integrator.y)
    return findStop()
  }

  return {
    channels,
    tallies,
    restart(newRun) {
      if (newRun) startTolerances()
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
