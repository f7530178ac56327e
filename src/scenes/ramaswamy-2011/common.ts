import { Firings } from '../../components/counts.ts'
import type { Simulation } from '../../simulation/simulation.ts'

export const SOURCE = 'Ramaswamy & Sbalzarini (2011)'

/** A run's events so far: reactions, and jumps between compartments. */
export function eventsOf(sim: Simulation): { reactions: number; events: number } {
  const { firings, jumps } = sim.get(Firings)
  return { reactions: firings, events: firings + jumps }
}
