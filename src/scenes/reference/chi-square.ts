import type { Histogram } from '../../ensemble/statistics.ts'
import { erf, logGamma } from '../../numerics/special.ts'
import { sumOver } from '../../numerics/sum.ts'
import { InputError } from '../../support/errors.ts'
import { above, type Check } from '../checks.ts'
import type { Distribution } from './distributions.ts'

/** Classes are pooled until each expects this many samples. */
const LEAST_EXPECTED = 10
/** The share of seeds for which a correct method fails. */
const SIGNIFICANCE = 1e-4
/** How far past the least sample the rest of the probability is looked for. */
const LONGEST_TAIL = 1e7

/** The probability that a chi-square variable exceeds `statistic`: Abramowitz & Stegun (1964), Eqs. 26.4.4-5. */
export function chiSquareTail(statistic: number, freedom: number): number {
  if (statistic === 0) return 1
  const x = statistic / 2
  let tail = freedom % 2 === 1 ? 1 - erf(Math.sqrt(x)) : 0
  for (let a = freedom / 2 - 1; a >= 0; a--) tail += Math.exp(a * Math.log(x) - x - logGamma(a + 1))
  return tail
}

/**
 * Pearson's test of how often 0, 1, 2 ... were seen, or any numbered classes. The last class takes the whole upper
 * tail. One sample where the distribution allows none gives p = 0.
 */
export function chiSquare(
  { start, width, counts }: Histogram,
  probability: Distribution,
): { statistic: number; freedom: number; p: number } {
  if (!Number.isInteger(width)) throw new InputError('chiSquare: the samples must be whole numbers.')
  const samples = sumOver(counts)
  function expectedFrom(low: number): number {
    let sum = 0
    for (let n = Math.max(low, 0); n < low + width; n++) sum += probability(n)
    return samples * sum
  }

  // The pooling starts at 0, not at the least sample, so that the classes do not depend on the samples.
  const classes: { seen: number; expected: number }[] = []
  const tail = { seen: samples, expected: samples }
  let [seen, expected] = [0, 0]
  for (let bin = -Math.ceil(start / width); tail.expected - expected >= LEAST_EXPECTED; bin++) {
    if (bin * width > LONGEST_TAIL) throw new InputError('chiSquare: the probabilities do not add up to 1.')
    if (expected >= LEAST_EXPECTED) {
      classes.push({ seen, expected })
      tail.seen -= seen
      tail.expected -= expected
      seen = expected = 0
    }
    seen += counts[bin] ?? 0
    expected += expectedFrom(start + bin * width)
  }
  classes.push(tail)
  if (classes.length < 2) throw new InputError(`chiSquare: ${samples} samples fill only one class. Take more runs.`)

  const statistic = classes.reduce((sum, { seen, expected }) => sum + (seen - expected) ** 2 / expected, 0)
  const freedom = classes.length - 1
  const impossible = counts.some((count, bin) => count > 0 && expectedFrom(start + bin * width) === 0)
  return { statistic, freedom, p: impossible ? 0 : chiSquareTail(statistic, freedom) }
}

/** Passes unless the chi-square test rejects the distribution. */
export function follows(label: string, seen: Histogram, exact: Distribution, options: { source: string }): Check {
  return above(`${label}, chi-square p`, chiSquare(seen, exact).p, SIGNIFICANCE, options)
}
