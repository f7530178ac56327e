import type { Random } from './random.ts'

/**
 * Turns expected amounts into whole numbers, in place. Each is rounded up or down at random so that its mean is kept,
 * and so is their sum. This is systematic sampling, in a shuffled order so that no pattern shows.
 */
export function roundAtRandom(amounts: Float64Array, random: Random): Float64Array {
  const fractional: number[] = []
  for (let i = 0; i < amounts.length; i++) {
    if (Math.abs(amounts[i] - Math.round(amounts[i])) <= 1e-12 * Math.abs(amounts[i]))
      amounts[i] = Math.round(amounts[i])
    else fractional.push(i)
  }
  if (fractional.length === 0) return amounts
  // The offset stays clear of 0 and 1, so that rounding cannot change a sum that is whole.
  let carry = 1e-7 + (1 - 2e-7) * random.uniform()
  for (let left = fractional.length; left > 0; left--) {
    const pick = random.integer(left)
    const i = fractional[pick]
    fractional[pick] = fractional[left - 1]
    const whole = Math.floor(amounts[i])
    carry += amounts[i] - whole
    amounts[i] = whole + Math.floor(carry)
    carry -= Math.floor(carry)
  }
  return amounts
}
