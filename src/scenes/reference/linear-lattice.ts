import { sumOver } from '../../numerics/sum.ts'

/** One species whose molecules never meet. Cells count from 0, and one number stands for all of them. */
export interface LinearLattice {
  /** The molecules in each cell at time 0. */
  readonly start: readonly number[]
  /** The rate per molecule of each jump. One number is that to either neighbor on a line with reflecting ends. */
  readonly jumps: number | readonly (readonly [from: number, to: number, rate: number])[]
  /** The rate at which a molecule is lost. */
  readonly decay?: number | readonly number[]
  /** New molecules per cell and time. */
  readonly source?: number | readonly number[]
}

type Matrix = Float64Array[]

/**
 * The exact mean and variance in each cell, where dm/dt = A m + b. With E = exp(A t), the molecules of the start are
 * multinomial and the newcomers Poisson, so var_k = m_k - Σ_j E_kj² start_j.
 */
export function linearMoments(
  { start, jumps, decay = 0, source = 0 }: LinearLattice,
  time: number,
): { mean: number[]; variance: number[] } {
  const n = start.length
  const at = (given: number | readonly number[], k: number): number => (typeof given === 'number' ? given : given[k])
  // The source is one more column, which acts on a constant 1.
  const rates = Array.from({ length: n + 1 }, () => new Float64Array(n + 1))
  function addJump(from: number, to: number, rate: number): void {
    rates[to][from] += rate
    rates[from][from] -= rate
  }
  if (typeof jumps !== 'number') for (const jump of jumps) addJump(...jump)
  for (let k = 0; k < n; k++) {
    rates[k][k] -= at(decay, k)
    rates[k][n] = at(source, k)
    if (typeof jumps !== 'number' || k === 0) continue
    addJump(k, k - 1, jumps)
    addJump(k - 1, k, jumps)
  }
  const rows = exponential(rates, time).slice(0, n)
  const mean = rows.map((row) => start.reduce((sum, count, j) => sum + row[j] * count, row[n]))
  return { mean, variance: rows.map((row, k) => start.reduce((rest, count, j) => rest - row[j] ** 2 * count, mean[k])) }
}

/** Half the sum of the differences between two profiles that are each scaled to a total of 1. */
export function histogramDistance(first: readonly number[], second: readonly number[]): number {
  const [a, b] = [first, second].map(sumOver)
  return first.reduce((sum, each, k) => sum + Math.abs(each / a - second[k] / b), 0) / 2
}

/** By the Taylor series over a short time, squared again and again. */
function exponential(rates: Matrix, time: number): Matrix {
  const norm = Math.max(...rates.map((row) => row.reduce((sum, rate) => sum + Math.abs(rate), 0)))
  const squarings = Math.max(0, Math.ceil(Math.log2(4 * norm * time)))
  const step = time / 2 ** squarings
  let result: Matrix = rates.map((row, i) => row.map((_, j) => Number(i === j)))
  for (let order = 12; order > 0; order--)
    result = product(rates, result).map((row, i) => row.map((each, j) => Number(i === j) + (each * step) / order))
  for (let k = 0; k < squarings; k++) result = product(result, result)
  return result
}

function product(left: Matrix, right: Matrix): Matrix {
  return left.map((row) => {
    const out = new Float64Array(row.length)
    for (const [k, factor] of row.entries())
      if (factor !== 0) for (let j = 0; j < out.length; j++) out[j] += factor * right[k][j]
    return out
  })
}
