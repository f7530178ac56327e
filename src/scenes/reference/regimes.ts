import { continuum, Firings } from '../../components/counts.ts'
import type { Ensemble } from '../../ensemble/run-ensemble.ts'
import { sumOver } from '../../numerics/sum.ts'
import type { Simulation } from '../../simulation/simulation.ts'

// What the scenes of the hybrid methods measure.

/** The continuous part of a species, in all compartments or in the one with this eid. */
export function continuousAmount({ compartments }: Simulation, species: string, eid?: number): number {
  if (!compartments.has(continuum(species))) return 0
  const shares = compartments.read(continuum(species))
  return eid === undefined ? sumOver(shares) : shares[eid]
}

/** The mean number of reactions and jumps in a run and, if molecules convert `singly`, of those. It resets `sim`. */
export function eventsPerRun(sim: Simulation, until: number, runs: number, { singly = false } = {}): number {
  let events = 0
  if (singly)
    sim.on('convert', ({ time, amount }) => {
      if (time > 0) events += amount
    })
  for (let run = 0; run < runs; run++) {
    sim.reset(sim.seed, run)
    sim.runUntil(until)
    events += sim.get(Firings).firings + sim.get(Firings).jumps
  }
  return events / runs
}

/** The mean in each compartment at the k-th time, from a report of `species@*`. */
export function profileOf({ names, mean }: Ensemble, species: string, k: number): number[] {
  return names.filter((name) => name.startsWith(`${species}@`)).map((name) => mean[name][k])
}
