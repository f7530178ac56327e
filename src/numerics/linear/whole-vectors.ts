/** A sparse vector of whole numbers, by index and without its zeros. */
export type WholeVector = Map<number, bigint>

/** Exact elimination can outgrow any machine, so it gives up instead. */
export class TooMuchWork extends Error {}

const ONE_WORD = 2n ** 63n

export const magnitude = (a: bigint): bigint => (a < 0n ? -a : a)

export function gcd(a: bigint, b: bigint): bigint {
  while (b !== 0n) [a, b] = [b, a % b]
  return magnitude(a)
}

/** The first convergent of the continued fraction that is `value` but for rounding: 0.1 gives 1 and 10. */
export function asFraction(value: number): [above: bigint, below: bigint] {
  if (Number.isInteger(value)) return [BigInt(value), 1n]
  let [top, bottom] = [Math.abs(value), 1n]
  for (; !Number.isInteger(top); top *= 2) bottom *= 2n
  let rest = [BigInt(top), bottom]
  let [above, below, lastAbove, lastBelow] = [1n, 0n, 0n, 1n]
  while (rest[1] !== 0n && !(Math.abs(Number(above) / Number(below) / Math.abs(value) - 1) < 4 * Number.EPSILON)) {
    const whole = rest[0] / rest[1]
    rest = [rest[1], rest[0] % rest[1]]
    ;[above, below, lastAbove, lastBelow] = [whole * above + lastAbove, whole * below + lastBelow, above, below]
  }
  return [value < 0 ? -above : above, below]
}

/** Arithmetic on whole vectors that counts its work, in entries touched, and throws `TooMuchWork` past an allowance. */
export class Arithmetic {
  constructor(private allowance: number) {}

  /** Long numbers count for more, if one is given as `typical`. */
  spend(entries: number, typical = 0n): void {
    this.allowance -= magnitude(typical) < ONE_WORD ? entries : (entries * typical.toString(16).length) / 8
    if (this.allowance < 0) throw new TooMuchWork()
  }

  /**
   * Some linear function is `own` on `target` and `theirs` on `source`. Adds a multiple of the source to a positive
   * multiple of the target, in place, so that it is zero there.
   */
  cancel(target: WholeVector, own: bigint, source: WholeVector, theirs: bigint): void {
    const divisor = theirs < 0n ? -gcd(own, theirs) : gcd(own, theirs)
    const [scale, multiple] = [theirs / divisor, own / divisor]
    this.spend(source.size + (scale === 1n ? 0 : 3 * target.size), magnitude(own) + magnitude(theirs))
    if (scale !== 1n) for (const [i, value] of target) target.set(i, value * scale)
    for (const [i, value] of source) {
      const result = (target.get(i) ?? 0n) - multiple * value
      if (result === 0n) target.delete(i)
      else target.set(i, result)
    }
    if (scale !== 1n) inLowestTerms(target)
  }
}

/** Divides a vector by its entries' common factor, in place. */
export function inLowestTerms(vector: WholeVector): WholeVector {
  let common = 0n
  for (const value of vector.values()) {
    common = gcd(value, common)
    if (common === 1n) return vector
  }
  for (const [i, value] of vector) vector.set(i, value / common)
  return vector
}

/** Vectors, with a look-up of those that have an entry at an index. */
export class VectorSet {
  readonly all = new Set<WholeVector>()
  private readonly holders: Set<WholeVector>[]

  constructor(size: number) {
    this.holders = Array.from({ length: size }, () => new Set())
  }

  at(index: number): ReadonlySet<WholeVector> {
    return this.holders[index]
  }

  add(vector: WholeVector): void {
    this.all.add(vector)
    this.refresh(vector, vector.keys())
  }

  delete(vector: WholeVector): void {
    this.all.delete(vector)
    for (const i of vector.keys()) this.holders[i].delete(vector)
  }

  /** To be called with the indices at which a member has changed. */
  refresh(vector: WholeVector, indices: Iterable<number>): void {
    for (const i of indices) {
      if (vector.has(i)) this.holders[i].add(vector)
      else this.holders[i].delete(vector)
    }
  }
}
