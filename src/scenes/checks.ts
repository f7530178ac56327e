import { Position } from '../components/space.ts'
import { field } from '../core/component.ts'
import { callAt, type SpatialFunction } from '../model/expression/spatial.ts'
import type { Simulation } from '../simulation/simulation.ts'
import { brief } from '../support/words.ts'

/** A measured value beside what it should be. */
export interface Check {
  readonly label: string
  readonly value: number
  /** The value that the source gives, if it gives one. */
  readonly reference: number | undefined
  /** What passes, in words. */
  readonly bar: string
  /** Where the reference comes from: 'paper', 'analytic' for a closed form, or the name of an independent computation. */
  readonly source: string
  readonly passed: boolean
}

interface Source {
  source: string
  reference?: number
}

/** Passes within an absolute tolerance, or within a `relative` share of the reference. */
export function near(
  label: string,
  value: number,
  reference: number,
  options: Source & ({ within: number } | { relative: number }),
): Check {
  const tolerance = 'within' in options ? options.within : options.relative * Math.abs(reference)
  const bar =
    tolerance === 0 ? 'exactly' : 'within' in options ? `± ${brief(tolerance)}` : `± ${brief(100 * options.relative)}%`
  return { label, value, reference, bar, source: options.source, passed: Math.abs(value - reference) <= tolerance }
}

export function below(label: string, value: number, limit: number, { source, reference }: Source): Check {
  return { label, value, reference, bar: `≤ ${brief(limit)}`, source, passed: value <= limit }
}

export function above(label: string, value: number, limit: number, { source, reference }: Source): Check {
  return { label, value, reference, bar: `≥ ${brief(limit)}`, source, passed: value >= limit }
}

export function between(
  label: string,
  value: number,
  [low, high]: readonly [number, number],
  { source, reference }: Source,
): Check {
  return {
    label,
    value,
    reference,
    bar: `${brief(low)} to ${brief(high)}`,
    source,
    passed: value >= low && value <= high,
  }
}

/** How a field differs from an exact solution at the particles: its largest and its root-mean-square error. */
export function errorsOf(
  sim: Simulation,
  name: string,
  exact: SpatialFunction,
): { max: number; rms: number; rmsOfExact: number } {
  const [values, position] = [sim.particles.read(field(name)), sim.particles.read(Position)]
  const { count } = sim.particles
  let [max, squares, exactSquares] = [0, 0, 0]
  for (let p = 1; p <= count; p++) {
    const wanted = callAt(exact, sim.domain?.dimension ?? 1, position, p, sim.time)
    max = Math.max(max, Math.abs(values[p] - wanted))
    squares += (values[p] - wanted) ** 2
    exactSquares += wanted ** 2
  }
  return { max, rms: Math.sqrt(squares / count), rmsOfExact: Math.sqrt(exactSquares / count) }
}

/** The error of a field over the size of the exact solution, both in the L2 norm. */
export function relativeL2(sim: Simulation, name: string, exact: SpatialFunction): number {
  const { rms, rmsOfExact } = errorsOf(sim, name, exact)
  return rms / rmsOfExact
}
