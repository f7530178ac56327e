import { Regime } from '../../components/counts.ts'
import type { Random } from '../../numerics/random.ts'
import { isContinuous } from './rules.ts'

/** One species' columns, by compartment, and what a conversion has moved each way. */
export interface Holdings {
  counts: Float64Array
  shares: Float64Array
  regime: Uint8Array
  /** The compartment whose share only holds what rounding has left, or 0. */
  waiting: number
  toContinuum: number
  toCounts: number
}

/**
 * Turns whole compartments into what their regime says. A share that becomes a count is rounded at random, and what
 * that leaves goes to the remaining continuum. With none remaining it waits, in a share of its own, and still counts.
 */
export function convertAtOnce(species: Holdings, random: Random): void {
  const { counts, shares, regime } = species
  let [left, size, last] = [0, 0, 0]
  for (let p = 1; p < counts.length; p++) {
    if (isContinuous(regime[p])) {
      species.toContinuum += counts[p]
      shares[p] += counts[p]
      counts[p] = 0
      size += Math.abs(shares[p])
    } else if (shares[p] !== 0) {
      const whole =
        p === species.waiting && Math.abs(shares[p]) < 1
          ? 0
          : Math.max(0, Math.floor(shares[p] + left + random.uniform()))
      species.toCounts += whole
      left += shares[p] - whole
      counts[p] += whole
      shares[p] = 0
      last = p
    }
  }
  species.waiting = size === 0 ? last : 0
  if (left === 0) return
  if (size === 0) shares[last] = left
  else
    for (let p = 1; p < counts.length; p++)
      if (isContinuous(regime[p])) shares[p] += (left * Math.abs(shares[p])) / size
}

/**
 * Cameron, Smith & Yates (2025): each molecule that is on the wrong side converts with the probability `chance`.
 * Less than one molecule of a continuum never does.
 */
export function convertGradually(species: Holdings, random: Random, chance: number): void {
  const { counts, shares, regime } = species
  for (let p = 1; p < counts.length; p++) {
    if (regime[p] === Regime.mixed) {
      const moved = counts[p] > 0 ? random.binomial(counts[p], chance) : 0
      species.toContinuum += moved
      counts[p] -= moved
      shares[p] += moved
    } else if (shares[p] >= 1) {
      const moved = random.binomial(Math.floor(shares[p]), chance)
      species.toCounts += moved
      counts[p] += moved
      shares[p] -= moved
    }
  }
}
