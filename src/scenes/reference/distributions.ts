import { logGamma } from '../../numerics/special.ts'
import { sumOver } from '../../numerics/sum.ts'

/** The probability of each whole number n ≥ 0. */
export type Distribution = (n: number) => number

export function poisson(mean: number): Distribution {
  return (n) => (n === 0 ? Math.exp(-mean) : Math.exp(n * Math.log(mean) - mean - logGamma(n + 1)))
}

export function binomial(trials: number, chance: number): Distribution {
  const logPower = (base: number, power: number): number => (power === 0 ? 0 : power * Math.log(base))
  return (n) => {
    if (n > trials) return 0
    const ways = logGamma(trials + 1) - logGamma(n + 1) - logGamma(trials - n + 1)
    return Math.exp(ways + logPower(chance, n) + logPower(1 - chance, trials - n))
  }
}

/** Of the sum of two independent counts. */
export function sumOf(first: Distribution, second: Distribution): Distribution {
  const [a, b]: number[][] = [[], []]
  return (n) => {
    for (let k = a.length; k <= n; k++) {
      a.push(first(k))
      b.push(second(k))
    }
    let sum = 0
    for (let k = 0; k <= n; k++) sum += a[k] * b[n - k]
    return sum
  }
}

/** A reaction of a network with one species. */
export interface Jump {
  /** At most +1. */
  readonly change: number
  propensity(n: number): number
}

/**
 * The stationary solution of the master equation of one species that is made one molecule at a time, for the counts
 * 0..`most`. As much probability flows up from n as flows down past it, which gives each value from those above.
 */
export function stationary(jumps: readonly Jump[], most: number): number[] {
  let weights = Array.from({ length: most + 1 }, (_, n) => Number(n === most))
  for (let n = most - 1; n >= 0; n--) {
    let [up, down] = [0, 0]
    for (const { change, propensity } of jumps) {
      if (change > 0) up += propensity(n)
      for (let from = n + 1; from <= Math.min(n - change, most); from++) down += propensity(from) * weights[from]
    }
    weights[n] = down / up
    if (weights[n] > 1e100) weights = weights.map((weight) => weight / 1e100)
  }
  const total = sumOver(weights)
  return weights.map((weight) => weight / total)
}

/** Of the probabilities of 0, 1, 2 ... */
export function momentsOf(probabilities: readonly number[]): { mean: number; variance: number } {
  const mean = probabilities.reduce((sum, p, n) => sum + p * n, 0)
  return { mean, variance: probabilities.reduce((sum, p, n) => sum + p * (n - mean) ** 2, 0) }
}

/**
 * Of a quantity averaged over a long time T, when one species comes and goes a molecule at a time with the stationary
 * `probabilities`: its mean, and T times its variance. That is 2 Σ excess(n)² / (p(n) birth(n)), where the excess is
 * the sum of p (quantity - mean) up to n.
 */
export function timeAverage(
  probabilities: readonly number[],
  birth: (n: number) => number,
  quantity: (n: number) => number,
): { mean: number; variance: number } {
  const mean = probabilities.reduce((sum, p, n) => sum + p * quantity(n), 0)
  let [excess, variance] = [0, 0]
  for (const [n, p] of probabilities.entries()) {
    excess += p * (quantity(n) - mean)
    // In the far tail, only rounding is left of the excess.
    if (p > 1e-15) variance += (2 * excess ** 2) / (p * birth(n))
  }
  return { mean, variance }
}
