import type { Ensemble } from '../../ensemble/run-ensemble.ts'

// Statistics over the compartments, from ensembles that report `A@*`.

/** By compartment, counted from 0. */
export interface Profile {
  readonly mean: readonly number[]
  readonly variance: readonly number[]
}

/** A species at the ensemble's last time. */
export function lastProfile({ names, times, mean, sd }: Ensemble, species: string): Profile {
  const own = names.filter((name) => name.startsWith(`${species}@`))
  const last = times.length - 1
  return { mean: own.map((name) => mean[name][last]), variance: own.map((name) => sd[name][last] ** 2) }
}

/** The largest relative errors of the mean and the standard deviation, where the exact mean is above `least`. */
export function worstErrors(found: Profile, exact: Profile, least: number): { mean: number; sd: number } {
  const worst = (ratio: (k: number) => number): number =>
    Math.max(...exact.mean.flatMap((mean, k) => (mean > least ? Math.abs(ratio(k) - 1) : [])))
  return {
    mean: worst((k) => found.mean[k] / exact.mean[k]),
    sd: worst((k) => Math.sqrt(found.variance[k] / exact.variance[k])),
  }
}
