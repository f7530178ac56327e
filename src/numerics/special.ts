/** The error function, to rounding: Abramowitz & Stegun (1964), Eq. 7.1.6, whose terms are all positive. */
export function erf(x: number): number {
  if (!(Math.abs(x) < 6)) return Math.sign(x)
  let term = x
  let sum = x
  for (let n = 1; Math.abs(term) > 1e-17 * Math.abs(sum); n++) {
    term *= (2 * x * x) / (2 * n + 1)
    sum += term
  }
  return (2 / Math.sqrt(Math.PI)) * Math.exp(-x * x) * sum
}

/** ln Γ(x) for x > 0, by Stirling's series after shifting x past 15. */
export function logGamma(x: number): number {
  let shift = 1
  let z = x
  for (; z < 15; z++) shift *= z
  const w = 1 / (z * z)
  const series = (1 / 12 - w * (1 / 360 - w * (1 / 1260 - w * (1 / 1680 - w / 1188)))) / z
  return (z - 0.5) * Math.log(z) - z + 0.5 * Math.log(2 * Math.PI) + series - Math.log(shift)
}

/** n!, continued as Γ(n + 1) between the whole numbers. NaN below 0. */
export function factorial(n: number): number {
  if (!(n >= 0)) return Number.NaN
  if (n > 171) return Infinity
  if (!Number.isInteger(n)) return Math.exp(logGamma(n + 1))
  let product = 1
  for (let k = 2; k <= n; k++) product *= k
  return product
}

/** The value that a standard normal variate stays below with this probability, by bisection. */
export function normalQuantile(probability: number): number {
  let [low, high] = [-8, 8]
  for (let round = 0; round < 60; round++) {
    const middle = (low + high) / 2
    if ((1 + erf(middle / Math.SQRT2)) / 2 < probability) low = middle
    else high = middle
  }
  return low
}
