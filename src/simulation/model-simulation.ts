import { wellMixed } from '../geometry/layouts.ts'
import type { Network } from '../model/network.ts'
import { InputError } from '../support/errors.ts'
import { FIRING_OPTIONS, type FireReactionsOptions, fireReactions } from '../systems/reactions/fire-reactions.ts'
import type { SimulationOptions } from './options.ts'
import { createSimulation, type Simulation } from './simulation.ts'

type Space = Pick<SimulationOptions, 'domain' | 'compartments' | 'regions' | 'species' | 'dt'>

/** Where a model runs, as `createSimulation` takes it, and how, as `fireReactions` does. */
export interface ModelOptions extends Omit<FireReactionsOptions, 'name'>, Space {
  /** Of one well-mixed compartment. It scales the rates written with `@`. Default: 1. */
  volume?: number
}

export const MODEL_OPTIONS = [
  'volume',
  'domain',
  'compartments',
  'regions',
  'species',
  'dt',
  ...FIRING_OPTIONS,
] as const

export function modelSimulation(network: Network, options: ModelOptions): Simulation {
  const { volume, domain, compartments = wellMixed({ volume }), regions, species, dt, ...firing } = options
  if (volume !== undefined && options.compartments)
    throw new InputError(`${network.name}: give a volume or compartments, not both.`)
  return createSimulation({ domain, compartments, regions, species, dt, systems: [fireReactions(network, firing)] })
}
