import { SimulationError } from 'corpuscle'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { Heap } from '../../src/kernels/heap.ts'
import { Memory } from '../../src/kernels/memory.ts'
import { range, sum, testMemory } from '../particles.ts'

test('arrays start zeroed, never overlap, and give all their room back', () => {
  const step = fc.tuple(fc.constantFrom('allocate', 'free', 'grow', 'replace'), fc.nat(), fc.nat(3000))
  const property = fc.property(fc.array(step, { maxLength: 60, size: 'max' }), (steps) => {
    const heap = Heap.open(2 ** 22)
    const memory = new Memory(heap)
    const start = memory.allocate(Uint8Array, 1).byteOffset
    const live: { array: Float64Array; mark: number }[] = []
    for (const [i, [action, which, length]] of steps.entries()) {
      const [old] = action === 'allocate' ? [] : live.splice(which % live.length, 1)
      if (old && action === 'free') {
        memory.free(old.array)
        continue
      }
      const array = old ? memory.fit(old.array, length, action === 'grow') : memory.allocate(Float64Array, length)
      const kept = old && (action === 'grow' || array === old.array) ? old.array.length : 0
      expect(array.length).toBeGreaterThanOrEqual(length)
      expect(array.every((value, k) => value === (k < kept ? old.mark : 0))).toBe(true)
      // A SIMD loop may write one step past the end.
      new Float64Array(heap.buffer, array.byteOffset, array.length + 4).fill(i + 1)
      live.push({ array, mark: i + 1 })
    }
    expect(live.every(({ array, mark }) => array.every((value) => value === mark))).toBe(true)
    memory.freeAll()
    expect(memory.allocate(Uint8Array, 2 ** 21).byteOffset).toBe(start)
    heap.close()
  })
  fc.assert(property, { seed: 1, numRuns: 60 })
})

test('neighboring gaps merge and are used again', () => {
  const memory = testMemory()
  const arrays = range(4).map(() => memory.allocate(Float64Array, 1000))
  for (const i of [0, 2, 1]) memory.free(arrays[i])
  expect(memory.allocate(Float64Array, 3000).byteOffset).toBe(arrays[0].byteOffset)
})

test('a full memory says so, and stays usable', () => {
  const memory = testMemory(2 ** 20)
  const kept = memory.from(Float64Array, [1, 2, 3])
  expect(() => memory.fit(kept, 1e6, true)).toThrow(SimulationError)
  expect(() => memory.allocate(Float64Array, 1e6)).toThrow(/Out of memory: 8 MiB more .* memory option/)
  memory.allocate(Float64Array, 100).fill(9)
  expect([...kept]).toEqual([1, 2, 3])
})

test('kernels reach addresses past 2 GiB', () => {
  const memory = testMemory(2 ** 32)
  memory.allocate(Uint8Array, 2 ** 31)
  const a = memory.from(Float64Array, [1, 2, 3])
  expect(a.byteOffset).toBeGreaterThan(2 ** 31)
  expect(memory.kernels.dot(a.byteOffset, a.byteOffset, 0, 3)).toBe(14)
})

test('the column kernels keep to their range, whether it is odd or even', () => {
  const memory = testMemory()
  const { addScaled, dot, firstNotFinite } = memory.kernels
  for (const end of range(7, 1)) {
    const a = memory.from(Float64Array, range(8, 1))
    const out = memory.allocate(Float64Array, 8)
    addScaled(out.byteOffset, a.byteOffset, 2, a.byteOffset, 1, end)
    expect([...out]).toEqual(range(8).map((i) => (i >= 1 && i < end ? 3 * (i + 1) : 0)))
    expect(dot(a.byteOffset, a.byteOffset, 1, end)).toBe(sum(range(end - 1, 2).map((v) => v * v)))
    for (const bad of [Number.NaN, Infinity, -Infinity]) {
      a[end] = bad
      expect([end, 8].map((stop) => firstNotFinite(a.byteOffset, 1, stop))).toEqual([end, end])
    }
  }
})

test('coordinates wrap into a period and reflect between walls', () => {
  const memory = testMemory()
  const values = [-1e-20, 2, -0.5, 4.5, 7, 1]
  const [wrapped, reflected] = [0, 1].map(() => memory.from(Float64Array, values))
  memory.kernels.wrap(wrapped.byteOffset, 0, 2, 0, 6)
  expect([...wrapped]).toEqual([0, 0, 1.5, 0.5, 1, 1])
  expect(memory.kernels.reflect(reflected.byteOffset, 0, 2, 0, 6)).toBe(5)
  expect([...reflected]).toEqual([1e-20, 2, 0.5, 0.5, 1, 1])
})
