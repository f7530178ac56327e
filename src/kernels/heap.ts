import { SimulationError } from '../support/errors.ts'
import type { Module } from './emitter/module.ts'
import { FIRING_KERNELS, type FiringKernels } from './generated/firing.ts'
import { FIXED_KERNELS, type FixedKernels } from './generated/fixed.ts'

const PAGE = 2 ** 16
export const MAX_BYTES = 2 ** 32
/** The fixed kernels keep their tables below this address. */
const FIRST_FREE = PAGE
/** Blocks are multiples of a cache line. */
const LINE = 64
/** Room after each block, so that a SIMD loop may read or write one step past the end of an array. */
const SLACK = 32

const POOL = { size: 4, largest: 2 ** 28 }
const CACHED_MODULES = 256

const pool: Heap[] = []
const modules = new Map<string, WebAssembly.Module>()
let fixedModule: WebAssembly.Module | undefined
let firingModule: WebAssembly.Module | undefined

export type Imports = Record<string, (...args: number[]) => unknown>

/**
 * One `WebAssembly.Memory`, its allocator and the kernels that work on it.
 *
 * The memory has its full size from the start and never grows, because growth would silently empty every typed
 * array that views it. Only pages that are touched take up room.
 */
export class Heap {
  readonly buffer: ArrayBuffer
  readonly kernels: FixedKernels
  readonly #memory: WebAssembly.Memory
  readonly #limit: number
  /** Free blocks below `#top`, by address. */
  #gaps: { start: number; end: number }[] = []
  #top = FIRST_FREE
  /** Everything from here up is still zero. */
  #touched = FIRST_FREE

  /** A heap of `limit` bytes, or of as many as the platform grants. */
  static open(limit = MAX_BYTES): Heap {
    const index = pool.findIndex((heap) => heap.#limit === limit)
    return index < 0 ? new Heap(limit) : pool.splice(index, 1)[0]
  }

  private constructor(limit: number) {
    this.#limit = limit
    this.#memory = reserve(Math.ceil(limit / PAGE))
    this.buffer = this.#memory.buffer
    fixedModule ??= compileText(FIXED_KERNELS)
    this.kernels = this.#link(fixedModule, {})
  }

  /** Frees everything. Making a memory costs a garbage collection, so a small one is kept for the next `open`. */
  close(): void {
    this.#gaps = []
    this.#top = FIRST_FREE
    if (pool.length < POOL.size && this.#touched <= POOL.largest) pool.push(this)
  }

  /** The address of `bytes` zeroed bytes. */
  allocate(bytes: number): number {
    const size = blockSize(bytes)
    const index = this.#gaps.findIndex((gap) => gap.end - gap.start >= size)
    const start = index < 0 ? this.#top : this.#gaps[index].start
    if (!(start + size <= this.buffer.byteLength)) throw outOfMemory(bytes, this.#top, this.buffer.byteLength)
    if (index < 0) this.#top += size
    else if (this.#gaps[index].end === start + size) this.#gaps.splice(index, 1)
    else this.#gaps[index].start += size
    if (start < this.#touched) this.kernels.clear(start, Math.min(size, this.#touched - start))
    this.#touched = Math.max(this.#touched, start + size)
    return start
  }

  free(address: number, bytes: number): void {
    const gaps = this.#gaps
    const gap = { start: address, end: address + blockSize(bytes) }
    let index = gaps.findLastIndex((other) => other.start < address) + 1
    if (gaps[index]?.start === gap.end) gap.end = gaps.splice(index, 1)[0].end
    if (index > 0 && gaps[index - 1].end === gap.start) gap.start = gaps.splice(--index, 1)[0].start
    if (gap.end === this.#top) this.#top = gap.start
    else gaps.splice(index, 0, gap)
  }

  /** The exports of a generated module. `emit` runs only if no module is cached under `key`. */
  generated<Exports>(key: string | undefined, emit: () => Module, imports: Imports): Exports {
    if (key === undefined) return this.#link(new WebAssembly.Module(emit().bytes()), imports)
    const module = modules.get(key) ?? new WebAssembly.Module(emit().bytes())
    modules.delete(key)
    modules.set(key, module)
    if (modules.size > CACHED_MODULES) modules.delete(modules.keys().next().value as string)
    return this.#link(module, imports)
  }

  /** A new instance of the firing engine. */
  firingEngine(imports: Imports): FiringKernels {
    firingModule ??= compileText(FIRING_KERNELS)
    return this.#link(firingModule, imports)
  }

  #link<Exports>(module: WebAssembly.Module, imports: Imports): Exports {
    return new WebAssembly.Instance(module, { env: { ...imports, memory: this.#memory } }).exports as Exports
  }
}

function compileText(base64: string): WebAssembly.Module {
  const text = atob(base64)
  const bytes = new Uint8Array(text.length)
  for (let i = 0; i < bytes.length; i++) bytes[i] = text.charCodeAt(i)
  return new WebAssembly.Module(bytes)
}

function blockSize(bytes: number): number {
  return Math.ceil((bytes + SLACK) / LINE) * LINE
}

function reserve(pages: number): WebAssembly.Memory {
  try {
    return new WebAssembly.Memory({ initial: pages, maximum: pages })
  } catch (cause) {
    if (pages > 256) return reserve(pages >> 1)
    throw new SimulationError('There is no room for another simulation. Call dispose() on finished ones.', { cause })
  }
}

function outOfMemory(wanted: number, used: number, size: number): SimulationError {
  const [more, inUse, all] = [wanted, used, size].map((bytes) => `${Math.ceil(bytes / 2 ** 20)} MiB`)
  const remedy = size < MAX_BYTES ? "raise the simulation's memory option" : 'a lower order'
  return new SimulationError(
    `Out of memory: ${more} more are needed, with ${inUse} of ${all} in use. Use fewer entities, a smaller radius or ${remedy}.`,
  )
}
