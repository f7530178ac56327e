import { count, Firings } from '../../components/counts.ts'
import { Volume } from '../../components/space.ts'
import { type Context, type System, system } from '../../core/system.ts'
import { evaluate } from '../../model/expression/evaluate.ts'
import { namesIn, TIME } from '../../model/expression/tree.ts'
import { initialValues } from '../../model/initial-values.ts'
import { type Kinetics, kineticsOf } from '../../model/kinetics/channels.ts'
import type { Network } from '../../model/network.ts'
import { InputError, SimulationError } from '../../support/errors.ts'
import { checkChoice, checkOptions } from '../../support/validate.ts'
import { brief } from '../../support/words.ts'
import { compiledDirect } from './compiled-direct.ts'
import { ModelState } from './model-state.ts'
import { Outcome } from './sampler.ts'

export const METHODS = ['auto', 'direct'] as const
export type Method = (typeof METHODS)[number]

export const FIRING_OPTIONS = ['method'] as const

export interface FireReactionsOptions {
  method?: Method
  name?: string
}

/** Fires the reactions of a network, one whole molecule at a time. */
export function fireReactions(network: Network, options: FireReactionsOptions = {}): System {
  checkOptions('fireReactions', options, ['method', 'name'])
  const { name = 'fireReactions', method = 'auto' } = options
  checkChoice(name, 'method', method, METHODS)
  const kinetics = kineticsOf(network)
  refuseUnsupported(kinetics)
  const initial = initialValues(network)
  return system({
    name,
    reads: [Volume],
    writes: [Firings, ...network.species.map((species) => count(species.name))],
    params: Object.fromEntries(
      network.parameters.map((parameter) => [parameter.name, initial.get(parameter.name) as number]),
    ),
    setup: (context) => engine(context, kinetics),
    reset: ({ state }) => state.restart(),
    run: ({ state, time }, dt) => state.advance(time + dt),
  })
}

function refuseUnsupported({ network, channels }: Kinetics): void {
  const found = [
    network.events.map(({ name }) => `event ${name}`),
    [...network.species, ...network.parameters]
      .filter(({ rule }) => rule?.kind === 'rate')
      .map(({ name }) => `the rate rule for ${name}`),
    channels.filter(({ delay }) => delay).map(({ name }) => `the delay of ${name}`),
    channels
      .filter(({ propensity }) => namesIn(propensity).has(TIME))
      .map(({ name }) => `the time in the rate of ${name}`),
  ].flat()
  if (found.length > 0) throw new InputError(`${network.name}: ${found[0]} is not supported.`)
}

function engine(
  context: Context,
  { network, channels, counted }: Kinetics,
): { restart(): void; advance(until: number): void } {
  const state = new ModelState(context, network)
  const coefficients = context.memory.allocate(Float64Array, channels.length)
  const sampler = compiledDirect(context, state, channels, coefficients)
  let [fresh, firingsBefore] = [true, 0]
  context.provide(Firings, () => ({ method: 'direct', firings: sampler.firings - firingsBefore }))

  function restart(): void {
    state.restart()
    state.publish()
    fresh = true
    firingsBefore = sampler.firings
  }

  function advance(until: number): void {
    if (state.adopt() || fresh) {
      for (const name of counted) {
        if (!Number.isSafeInteger(state.lookUp(name)))
          throw new InputError(`${network.name}: the amount of ${name} is no whole number.`)
      }
      for (const [j, { form }] of channels.entries())
        coefficients[j] = form ? evaluate(form.coefficient, state.lookUp) : 0
      sampler.restart()
      fresh = false
    }
    let outcome: number
    do outcome = sampler.advance(until, 2 ** 16)
    while (outcome === Outcome.paused)
    if (outcome !== Outcome.arrived) {
      throw new SimulationError(`${network.name}: at t = ${brief(state.time)}, a count or a propensity is negative.`)
    }
    state.publish()
  }

  restart()
  return { restart, advance }
}
