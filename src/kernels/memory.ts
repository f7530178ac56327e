import type { Module } from './emitter/module.ts'
import type { FiringKernels } from './generated/firing.ts'
import type { FixedKernels } from './generated/fixed.ts'
import type { Heap, Imports } from './heap.ts'

export type NumberArray =
  Float64Array | Float32Array | Int32Array | Uint32Array | Int16Array | Uint16Array | Int8Array | Uint8Array

export interface ArrayType<Array extends NumberArray = NumberArray> {
  readonly prototype: Array
  new (buffer: ArrayBuffer, byteOffset: number, length: number): NumberArray
  readonly BYTES_PER_ELEMENT: number
}

/** The growth of an array that has run out of room, so that a slow increase seldom moves it. */
const HEADROOM = 1.2

/**
 * Typed arrays in a simulation's WebAssembly memory, which are freed together with their owner.
 * A kernel is given an array's `byteOffset`.
 */
export class Memory {
  /** The fixed WebAssembly kernels. */
  readonly kernels: FixedKernels
  readonly #heap: Heap
  /** Bytes by address. */
  readonly #blocks = new Map<number, number>()

  constructor(heap: Heap) {
    this.#heap = heap
    this.kernels = heap.kernels
  }

  /** A new array of zeros. */
  allocate<Array extends NumberArray>(type: ArrayType<Array>, length: number): Array {
    const bytes = length * type.BYTES_PER_ELEMENT
    const address = this.#heap.allocate(bytes)
    this.#blocks.set(address, bytes)
    return new type(this.#heap.buffer, address, length) as Array
  }

  /** A new array that holds `values`. */
  from<Array extends NumberArray>(type: ArrayType<Array>, values: ArrayLike<number>): Array {
    const array = this.allocate(type, values.length)
    array.set(values)
    return array
  }

  /** `array` if it is long enough, or else a replacement. Its contents are then lost, unless `keep` is set. */
  fit<Array extends NumberArray>(array: Array, length: number, keep = false): Array {
    if (array.length >= length) return array
    if (!keep) this.free(array)
    const larger = this.allocate(array.constructor as ArrayType<Array>, Math.ceil(length * HEADROOM))
    if (keep) {
      larger.set(array)
      this.free(array)
    }
    return larger
  }

  free(array: NumberArray): void {
    const bytes = this.#blocks.get(array.byteOffset)
    if (bytes === undefined || !this.holds(array)) return
    this.#blocks.delete(array.byteOffset)
    this.#heap.free(array.byteOffset, bytes)
  }

  freeAll(): void {
    // From the top down, each block joins the free space above it at no cost.
    for (const [address, bytes] of [...this.#blocks].sort((a, b) => b[0] - a[0])) this.#heap.free(address, bytes)
    this.#blocks.clear()
  }

  /** Whether kernels can reach `array`. */
  holds(array: ArrayLike<number>): boolean {
    return ArrayBuffer.isView(array) && array.buffer === this.#heap.buffer
  }

  /** The exports of a generated module. `emit` runs only if no module is cached under `key`. */
  generated<Exports>(key: string | undefined, emit: () => Module, imports: Imports = {}): Exports {
    return this.#heap.generated(key, emit, imports)
  }

  /** A new instance of the firing engine, which evaluates laws with `formula` and takes its arrays from this memory. */
  firingEngine(formula: (id: number, values: number, bounds: number) => number): FiringKernels {
    return this.#heap.firingEngine({ formula, allocate: (bytes) => this.allocate(Uint8Array, bytes >>> 0).byteOffset })
  }
}

// Placeholders for arrays that `fit` allocates on first use.
export const NO_FLOATS: Float64Array = new Float64Array(0)
export const NO_INTEGERS: Int32Array = new Int32Array(0)

/**
 * Items per call of a kernel. An engine optimizes a hot kernel between calls and never during one, so a long loop is
 * cut into chunks. The number is even, so that pairs of SIMD lanes stay together.
 */
export const CHUNK = 2048
