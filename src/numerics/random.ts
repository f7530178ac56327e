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

  /** One of 0..count - 1. */
  integer(count: number): number {
    return Math.floor(this.uniform() * count)
  }
}
