import type { System } from '../core/system.ts'
import { wellMixed } from '../geometry/layouts.ts'
import type { Network } from '../model/network.ts'
import { InputError } from '../support/errors.ts'
import { checkChoice } from '../support/validate.ts'
import { listed } from '../support/words.ts'
import { FIRING_OPTIONS, type FireReactionsOptions, fireReactions } from '../systems/reactions/fire-reactions.ts'
import { METHODS, type Method } from '../systems/reactions/methods.ts'
import { HYBRID_OPTIONS, HYBRIDS, type HybridMethod, type HybridOptions, hybrid } from './hybrid.ts'
import type { SimulationOptions } from './options.ts'
import { createSimulation, type Simulation } from './simulation.ts'

type Space = Pick<SimulationOptions, 'domain' | 'compartments' | 'regions' | 'species' | 'dt'>

/** Where a model runs, as `createSimulation` takes it, and how, as `fireReactions` or `hybrid` does. */
export interface ModelOptions
  extends Omit<FireReactionsOptions, 'name' | 'method'>,
    Omit<HybridOptions, 'method'>,
    Space {
  method?: Method | HybridMethod
  /** Of one well-mixed compartment. It scales the rates written with `@`. Default: 1. */
  volume?: number
}

export const MODEL_METHODS = [...METHODS, ...HYBRIDS]
export const MODEL_OPTIONS = [
  ...new Set([
    'volume',
    'domain',
    'compartments',
    'regions',
    'species',
    'dt',
    ...FIRING_OPTIONS,
    ...HYBRID_OPTIONS,
  ] as const),
]

export function modelSimulation(network: Network, options: ModelOptions): Simulation {
  const { volume, domain, compartments = wellMixed({ volume }), regions, species, dt, ...rest } = options
  if (volume !== undefined && options.compartments)
    throw new InputError(`${network.name}: give a volume or compartments, not both.`)
  return createSimulation({ domain, compartments, regions, species, dt, systems: systemsFor(network, rest) })
}

function systemsFor(network: Network, options: ModelOptions): System[] {
  const method = checkChoice(network.name, 'method', options.method ?? 'auto', MODEL_METHODS)
  const isHybrid = HYBRIDS.includes(method as HybridMethod)
  const given = Object.entries(options).filter(([, value]) => value !== undefined)
  const idle = given.find(
    ([name]) => !((isHybrid ? HYBRID_OPTIONS : FIRING_OPTIONS) as readonly string[]).includes(name),
  )?.[0]
  if (idle) {
    throw new InputError(
      `${network.name}: the method ${method} has no use for ${idle}. Leave it out${isHybrid ? '' : `, or use ${listed(HYBRIDS, 'or')}`}.`,
    )
  }
  const chosen = Object.fromEntries(given)
  return isHybrid ? hybrid(network, chosen as HybridOptions) : [fireReactions(network, chosen)]
}
