import { box, fireReactions, lattice, reactions } from 'corpuscle'
import { expect } from 'vitest'
import { chiSquare } from '../../src/scenes/reference/chi-square.ts'
import { range, simulate, sum } from '../particles.ts'

export const METHODS = ['next-subvolume', 'psrd']

/** A simulation of a model, or of none, with the options of `createSimulation` and `fireReactions` side by side. */
export function inSpace({ model = undefined, method = undefined, within, corrected, after = [], ...options }) {
  const network = typeof model === 'string' ? reactions(model) : model
  return simulate({ ...options, systems: [fireReactions(network, { method, within, corrected }), ...after] })
}

/** A box from the origin with so many cells along each axis. */
export function grid(shape, { size = shape.map(() => 1), periodic = false, within = undefined } = {}) {
  return {
    domain: box({ min: shape.map(() => 0), max: size, periodic }),
    compartments: lattice({ spacing: shape.map((cells, axis) => size[axis] / cells), within }),
  }
}

/** The counts of all compartments, from index 0. */
export const countsOf = (sim, name = 'A') => [...sim.amounts(name).subarray(1)]

export const allIn = (cell, cells, molecules) => range(cells).map((i) => (i === cell ? molecules : 0))

/**
 * The mean counts of molecules that move independently. `jumps` are [from, to, rate], where `to` is -1 for a loss, and
 * `births` are molecules per time. Either may be a function of the time. It integrates by the classical Runge-Kutta rule.
 */
export function meanCounts(jumps, start, time, births = [], steps = 400) {
  const at = (given, t) => (typeof given === 'function' ? given(t) : given)
  function slope(m, t) {
    const change = m.map((_, i) => at(births, t)[i] ?? 0)
    for (const [from, to, rate] of at(jumps, t)) {
      change[from] -= rate * m[from]
      if (to >= 0) change[to] += rate * m[from]
    }
    return change
  }
  const h = time / steps
  let m = start
  for (const t of range(steps).map((step) => step * h)) {
    const moved = (k, share) => m.map((value, i) => value + share * h * k[i])
    const k1 = slope(m, t)
    const k2 = slope(moved(k1, 0.5), t + h / 2)
    const k3 = slope(moved(k2, 0.5), t + h / 2)
    const k4 = slope(moved(k3, 1), t + h)
    m = m.map((value, i) => value + (h / 6) * (k1[i] + 2 * k2[i] + 2 * k3[i] + k4[i]))
  }
  return m
}

/** Jumps both ways along a row of cells. `rate(i, j)` is that from i to its neighbor j. */
export const alongRow = (cells, rate) =>
  range(cells - 1).flatMap((i) => [
    [i, i + 1, rate(i, i + 1)],
    [i + 1, i, rate(i + 1, i)],
  ])

/** Independent molecules fall on the cells multinomially, and their number varies at most as a Poisson count does. */
export function expectCounts(seen, means) {
  const total = sum(means)
  expect(Math.abs(sum(seen) - total)).toBeLessThan(4 * Math.sqrt(total))
  expectDistribution({ start: 0, width: 1, counts: seen }, (i) => (means[i] ?? 0) / total)
}

export function expectDistribution(histogram, exact) {
  const probability = typeof exact === 'function' ? exact : (n) => exact[n] ?? 0
  expect(chiSquare(histogram, probability).p).toBeGreaterThan(1e-4)
}

/** Within four standard deviations. */
export function expectNear(value, mean, variance = mean) {
  expect(Math.abs(value - mean)).toBeLessThan(4 * Math.sqrt(variance))
}

/** A histogram of what `observe` gives at `time`, over many runs. */
export function histogramOf(sim, runs, time, observe) {
  const counts = []
  for (let run = 0; run < runs; run++) {
    sim.reset(1, run)
    sim.runUntil(time)
    const n = observe(sim)
    counts[n] = (counts[n] ?? 0) + 1
  }
  return { start: 0, width: 1, counts: Array.from(counts, (count) => count ?? 0) }
}
