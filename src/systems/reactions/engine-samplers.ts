import type { Context } from '../../core/system.ts'
import { type Expression, namesIn } from '../../model/expression/tree.ts'
import type { Kinetics } from '../../model/kinetics/channels.ts'
import { type FiringEngine, loadEngine } from './firing-engine.ts'
import { type ExactName, exactMethod, Family } from './methods.ts'
import type { ModelState } from './model-state.ts'
import { Outcome, type Sampler, Tally } from './sampler.ts'

/** What every sampler is made from. */
export interface Setting {
  readonly context: Context
  readonly state: ModelState
  /** The sampler returns as soon as this is not 0. */
  readonly interrupt: Expression | undefined
  /** The options of the same names. */
  readonly step?: number
  readonly tolerance?: number
}

/** The share by which a propensity may change in one leap. */
const LEAP_TOLERANCE = 0.03
/** The order that is assumed for a law that is not mass action. */
const ASSUMED_ORDER = 2

/** Any exact method, on tables. For tRSSA, `step` is the length of its slabs. */
export function exactSampler(
  { context, state, interrupt, step }: Setting,
  kinetics: Kinetics,
  method: ExactName,
): Sampler {
  const { family, search = 0 } = exactMethod(method)
  const needs = { interrupt, grouped: family === Family.partial, countBounds: family === Family.rejection }
  const engine = loadEngine(context, state, kinetics, needs)
  const { kernels, channels, delays } = engine
  kernels.openExact(family, search, delays?.byteOffset ?? 0, step ?? 0)
  const restart = (newRun: boolean): void => {
    if (newRun) kernels.clearDelays()
    kernels.restartExact(state.time)
  }
  return {
    ...samplerOn(engine, state, restart, kernels.advanceExact),
    underway: () => Array.from({ length: kernels.delaysUnderway() }, (_, i) => channels[kernels.channelUnderway(i)]),
  }
}

export function leapSampler(
  { context, state, interrupt, step, tolerance }: Setting,
  kinetics: Kinetics,
  langevin: boolean,
): Sampler {
  const engine = loadEngine(context, state, kinetics, { interrupt })
  const orders = context.memory.allocate(Float64Array, state.network.species.length)
  const note = (formula: Expression, order: number): void => {
    for (const name of namesIn(formula))
      if (kinetics.counted.has(name)) orders[state.slot(name)] = Math.max(orders[state.slot(name)], order)
  }
  for (const { propensity, form } of kinetics.channels) note(propensity, form?.factors.length ?? ASSUMED_ORDER)
  // A trigger is looked at only between leaps, so what it reads must move in small steps too.
  if (interrupt) note(interrupt, 1)
  engine.kernels.openLeap(langevin, step ?? 0, tolerance ?? LEAP_TOLERANCE, orders.byteOffset)
  // A leap passes over all channels, so fewer of them make a call's worth of work.
  const advance = (until: number, tries: number): number =>
    engine.kernels.advanceLeap(until, Math.ceil(tries / (1 + kinetics.channels.length / 16)))
  return samplerOn(engine, state, () => engine.kernels.restartLeap(state.time), advance)
}

function samplerOn(
  engine: FiringEngine,
  state: ModelState,
  restart: Sampler['restart'],
  advance: Sampler['advance'],
): Sampler {
  const { channels, tallies, kernels } = engine
  let badCoefficient = -1
  return {
    channels,
    tallies,
    restart(newRun) {
      badCoefficient = engine.refresh()
      if (badCoefficient < 0) restart(newRun)
      else tallies[Tally.culprit] = badCoefficient
    },
    advance(until, tries) {
      if (badCoefficient >= 0) return Outcome.badPropensity
      const outcome = advance(until, tries)
      state.time = outcome === Outcome.arrived ? until : kernels.currentTime()
      return outcome
    },
  }
}
