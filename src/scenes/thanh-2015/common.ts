import type { Network } from '../../model/network.ts'
import { modelSimulation } from '../../simulation/model-simulation.ts'
import { type Param, param } from '../../simulation/params.ts'
import type { Simulation } from '../../simulation/simulation.ts'
import { type Method, resolveMethod } from '../../systems/reactions/methods.ts'

export const SOURCE = 'Thanh & Priami (2015)'

/** The two methods that the paper compares. */
export const featured = ['trssa', 'modified-next-reaction'] as const

export const slabParam = (length: number): Param<number> =>
  param.number(length, { min: 0, max: 100, about: "time for which trssa's rate bounds hold; 0 fits it to the rates" })

/** A network in a volume of 1. Only tRSSA has slabs. */
export function reactor(network: Network, { method, slab }: { method: Method; slab: number }): Simulation {
  const hasSlabs = slab > 0 && resolveMethod(network, method) === 'trssa'
  return modelSimulation(network, { method, step: hasSlabs ? slab : undefined })
}
