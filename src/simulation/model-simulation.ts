import { wellMixed } from '../geometry/layouts.ts'
import type { Network } from '../model/network.ts'
import { type FireReactionsOptions, fireReactions } from '../systems/reactions/fire-reactions.ts'
import { createSimulation, type Simulation } from './simulation.ts'

export interface ModelOptions extends Omit<FireReactionsOptions, 'name'> {
  /** The volume that scales the rates written with `@`. Default: 1. */
  volume?: number
}

/** A network in one well-mixed compartment. */
export function modelSimulation(network: Network, { volume, ...firing }: ModelOptions): Simulation {
  return createSimulation({ compartments: wellMixed({ volume }), systems: [fireReactions(network, firing)] })
}
