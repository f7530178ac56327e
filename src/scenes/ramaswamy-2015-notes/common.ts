import { type FiringReport, Firings } from '../../components/counts.ts'
import type { Simulation } from '../../simulation/simulation.ts'

export const SOURCE = 'Ramaswamy & Sbalzarini (2015)'

/** Operations per firing: the weights looked at to choose it, and those computed anew after it. */
export interface Cost {
  readonly search: number
  readonly updates: number
}

export function costOf(reports: readonly FiringReport[]): Cost {
  const total = (key: 'firings' | 'searchSteps' | 'updates'): number =>
    reports.reduce((sum, each) => sum + each[key], 0)
  return { search: total('searchSteps') / total('firings'), updates: total('updates') / total('firings') }
}

/** What each of several runs has done by `time`. */
export function reportsOf(sim: Simulation, { runs, time }: { runs: number; time: number }): FiringReport[] {
  return Array.from({ length: runs }, (_, run) => {
    sim.reset(sim.seed, run)
    sim.runUntil(time)
    return sim.get(Firings)
  })
}

/** Runs on until there have been so many firings, or a few more. The network must never come to rest. */
export function fireAtLeast(sim: Simulation, firings: number): FiringReport {
  while (sim.get(Firings).firings < firings) sim.runUntil(1.1 * sim.time + 1e-6)
  return sim.get(Firings)
}
