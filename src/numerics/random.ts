import seedrandom from 'seedrandom'
import type { Memory } from '../kernels/memory.ts'

export type Seed = number | string

const BATCH = 256

/** One stream of random numbers, fixed by a seed, a run and a name. Kernels draw from the same state. */
export class Random {
  /** The 256 bits of xoshiro256++. */
  readonly state: Int32Array
  readonly #memory: Memory
  readonly #name: string
  readonly #key: Int32Array
  readonly #uniforms: Float64Array
  readonly #normals: Float64Array
  #seed: Seed | undefined
  #nextUniform = BATCH
  #nextNormal = BATCH

  constructor(memory: Memory, name: string) {
    this.#memory = memory
    this.#name = name
    this.state = memory.allocate(Int32Array, 8)
    this.#key = memory.allocate(Int32Array, 8)
    this.#uniforms = memory.allocate(Float64Array, BATCH)
    this.#normals = memory.allocate(Float64Array, BATCH)
  }

  /** Goes to the start of the stream for `seed` and `run`. The seeds 7 and '7' are the same. */
  restart(seed: Seed, run: number): this {
    if (seed !== this.#seed) {
      const source = seedrandom(JSON.stringify([String(seed), this.#name]))
      for (let i = 0; i < this.#key.length; i++) this.#key[i] = source.int32()
      this.#seed = seed
    }
    this.#memory.kernels.seedStream(this.state.byteOffset, this.#key.byteOffset, run)
    this.#nextUniform = this.#nextNormal = BATCH
    return this
  }

  /** In [0, 1), with 53 bits. */
  uniform(): number {
    if (this.#nextUniform === BATCH) {
      this.#memory.kernels.fillUniform(this.state.byteOffset, this.#uniforms.byteOffset, BATCH)
      this.#nextUniform = 0
    }
    return this.#uniforms[this.#nextUniform++]
  }

  /** Mean 0, variance 1. */
  normal(): number {
    if (this.#nextNormal === BATCH) {
      this.#memory.kernels.fillNormal(this.state.byteOffset, this.#normals.byteOffset, BATCH)
      this.#nextNormal = 0
    }
    return this.#normals[this.#nextNormal++]
  }

  /** Mean 1. */
  exponential(): number {
    return this.#memory.kernels.drawExponential(this.state.byteOffset)
  }

  /** The successes in `trials` tries, each of which succeeds with the probability `chance`. */
  binomial(trials: number, chance: number): number {
    if (chance > 0.5) return trials - this.binomial(trials, 1 - chance)
    if (trials * chance > 30) {
      // The median of the tries' uniform variates settles half of them: Knuth (1997), section 3.4.1.
      const rank = 1 + Math.floor(trials / 2)
      const below = this.#gamma(rank)
      const median = below / (below + this.#gamma(trials + 1 - rank))
      return median >= chance
        ? this.binomial(rank - 1, chance / median)
        : rank + this.binomial(trials - rank, (chance - median) / (1 - median))
    }
    let left = this.uniform()
    if (left < 1 - trials * chance) return 0
    let successes = 0
    for (
      let mass = Math.exp(trials * Math.log1p(-chance));
      left >= mass && successes < trials && mass > 0;
      successes++
    ) {
      left -= mass
      mass *= ((trials - successes) * chance) / ((successes + 1) * (1 - chance))
    }
    return successes
  }

  /** For a shape of 1 or more: Marsaglia & Tsang (2000). */
  #gamma(shape: number): number {
    const d = shape - 1 / 3
    for (;;) {
      const z = this.normal()
      const w = z / Math.sqrt(9 * d)
      const cube = (1 + w) ** 3
      if (w > -1 && -this.exponential() < (z * z) / 2 + d * (3 * Math.log1p(w) - w * (3 + w * (3 + w)))) return d * cube
    }
  }

  /** One of 0..count - 1. */
  integer(count: number): number {
    return Math.floor(this.uniform() * count)
  }
}
