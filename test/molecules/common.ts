import { box, createSimulation, Position, Species } from 'corpuscle'
import { expect, onTestFinished } from 'vitest'

export const unitBox = (dimension, periodic = false) =>
  box({ min: Array(dimension).fill(0), max: Array(dimension).fill(1), periodic })

/** A simulation that collects its warnings, and is disposed after the test. */
export function simulate(options) {
  const sim = createSimulation(options)
  const warnings = []
  sim.on('warning', ({ message }) => warnings.push(message))
  onTestFinished(() => sim.dispose())
  return Object.assign(sim, { warnings })
}

export function release(sim, name, count, position) {
  sim.molecules.spawn(count, [Position, position], [Species, sim.species.indexOf(name)])
  return sim
}

/** One coordinate of each molecule of a species. */
export function coordinates(sim, name, axis = 'x') {
  const [species, wanted] = [sim.molecules.read(Species), sim.species.indexOf(name)]
  return sim.molecules.read(Position)[axis].filter((_, p) => p > 0 && species[p] === wanted)
}

export const sum = (values) => values.reduce((a, b) => a + b, 0)
export const mean = (values) => sum(values) / values.length
export const variance = (values) => mean(values.map((x) => x * x)) - mean(values) ** 2

export function expectWithin(value, expected, tolerance) {
  expect(Math.abs(value - expected), `${value} should be ${expected}`).toBeLessThanOrEqual(tolerance)
}

/** Within 4.5 standard deviations of a Poisson count. */
export const expectCount = (seen, expected) => expectWithin(seen, expected, 4.5 * Math.sqrt(expected))

/** Each bin of the unit interval holds what `below`, the expected number up to a point, says. */
export function expectProfile(xs, below, bins = 10) {
  const seen = new Array(bins).fill(0)
  for (const x of xs) seen[Math.min(Math.floor(x * bins), bins - 1)]++
  for (const [i, count] of seen.entries()) expectCount(count, below((i + 1) / bins) - below(i / bins))
}

/** The mean of `observe` over the steps up to `until`. */
export function timeAverage(sim, until, observe) {
  const values = []
  while (sim.time < until) {
    sim.step()
    values.push(observe())
  }
  return mean(values)
}

export const snapshot = (sim) =>
  structuredClone(
    [sim.molecules, sim.compartments].map((set) =>
      set.components().map((each) => {
        const columns = set.read(each)
        return ArrayBuffer.isView(columns) ? [...columns] : Object.values(columns).map((column) => [...column])
      }),
    ),
  )
