import { Regime, regime } from '../../components/counts.ts'
import type { Simulation } from '../../simulation/simulation.ts'

export const SOURCE = 'Ferm, Hellander & Lötstedt (2010)'

export type Level = 'counts' | 'leap' | 'macroscopic'

/** The share of the compartments, or of those in a region, whose diffusion is at a level. */
export function shareAt({ compartments, graph }: Simulation, species: string, level: Level, region?: string): number {
  const mask = region === undefined ? undefined : graph.regions.get(region)
  const levels = compartments.read(regime(species)).filter((_, p) => p > 0 && (mask?.[p] ?? true))
  return levels.filter((each) => each === Regime[level]).length / levels.length
}
