import { describe, expect, it } from 'vitest'
import { DenseLu } from '../../src/numerics/linear/dense-lu.ts'
import { sparsityOf } from '../../src/numerics/linear/lu.ts'
import { SparseLu } from '../../src/numerics/linear/sparse-lu.ts'

const range = (n) => Array.from({ length: n }, (_, i) => i)
const scattered = (n, each) => range(n).map((i) => range(each).map((k) => (i * i * 7 + k * k * 31 + i * k + 3) % n))
const star = (n) => range(n).map((i) => (i === 0 ? range(n) : [0]))
const grid = (n) => range(n * n).map((i) => [i - n, i % n ? i - 1 : -1].filter((j) => j >= 0))

/** Multiplies a known vector by a matrix with a dominant diagonal, and returns how far solving lands from it. */
function roundTrip(lu, { size, rowStart, column }, phase) {
  const values = Float64Array.from(column, (_, k) => Math.sin(k + phase))
  const x = new Float64Array(size)
  for (const i of range(size)) {
    values[rowStart[i]] = rowStart[i + 1] - rowStart[i]
    for (let k = rowStart[i]; k < rowStart[i + 1]; k++) x[i] += values[k] * Math.cos(column[k])
  }
  expect(lu.factor(values)).toBe(true)
  lu.solve(x)
  return x.reduce((worst, value, i) => Math.max(worst, Math.abs(value - Math.cos(i))), 0)
}

describe.each([DenseLu, SparseLu])('$name', (Solver) => {
  it.each([
    ['empty', []],
    ['diagonal', [[], [], []]],
    ['scattered', scattered(150, 3)],
    ['full', range(9).map(() => range(9))],
    ['star', star(60)],
    ['grid', grid(12)],
  ])('solves one %s matrix after another', (_, rows) => {
    const sparsity = sparsityOf(rows)
    const lu = new Solver(sparsity)
    for (const phase of [0, 1]) expect(roundTrip(lu, sparsity, phase)).toBeLessThan(1e-13)
  })

  it('reports a singular or undefined matrix, and recovers', () => {
    const sparsity = sparsityOf([[1], [0]])
    const lu = new Solver(sparsity)
    expect(lu.factor(Float64Array.of(1, 2, 4, 2))).toBe(false)
    expect(lu.factor(Float64Array.of(1, Number.NaN, 4, 2))).toBe(false)
    expect(roundTrip(lu, sparsity, 0)).toBeLessThan(1e-14)
  })
})

it('exchanges rows of a dense matrix whose diagonal is zero', () => {
  const lu = new DenseLu(sparsityOf([[1, 2], [2], [0, 1]]))
  expect(lu.factor(Float64Array.of(0, 2, 1, 0, 3, 0, 4, 1))).toBe(true)
  const x = Float64Array.of(7, 9, 6)
  lu.solve(x)
  expect([...x]).toEqual([1, 2, 3])
})

it('orders a star to fill nothing, and a grid to fill far less than its band', () => {
  expect(new SparseLu(sparsityOf(star(10_000))).fill).toBeLessThan(30_010)
  expect(new SparseLu(sparsityOf(grid(60))).fill).toBeLessThan((2 * 60 ** 3) / 2.5)
})
