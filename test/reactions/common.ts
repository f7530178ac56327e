import { createSimulation, fireReactions, reactions, runEnsemble, wellMixed } from 'corpuscle'
import { expect, onTestFinished } from 'vitest'
import { chiSquare } from '../../src/scenes/reference/chi-square.ts'

export { EXACT_METHODS as EXACT } from '../../src/systems/reactions/methods.ts'
export const TIMED = ['trssa', 'modified-next-reaction', 'integrated-direct']
export const LEAPING = ['tau-leap', 'langevin']

const networkOf = (model) => (typeof model === 'string' ? reactions(model) : model)

/** A simulation that lasts as long as the test. Its warnings gather in `warnings`. */
export function simulate(model, { seed, dt, volume, params, before = [], ...firing } = {}) {
  const systems = [...before, fireReactions(networkOf(model), firing)]
  const sim = createSimulation({ compartments: wellMixed({ volume }), seed, dt, params, systems })
  const warnings = []
  sim.on('warning', ({ message }) => warnings.push(message))
  onTestFinished(() => sim.dispose())
  return Object.assign(sim, { warnings })
}

/** One run, at the time `until`. */
export function ranTo(until, model, options = {}) {
  const sim = simulate(model, options)
  sim.runUntil(until)
  return sim
}

/** What `observe` sees at the time `until` in each of many runs. */
export function samples(sim, runs, until, observe) {
  return Array.from({ length: runs }, (_, run) => {
    sim.reset(sim.seed, run)
    sim.runUntil(until)
    return typeof observe === 'string' ? sim.total(observe) : observe(sim)
  })
}

export const ensemble = (model, options) =>
  runEnsemble(networkOf(model), { steps: 1, threads: 1, onWarning() {}, ...options })

export const meanOf = (values) => values.reduce((sum, value) => sum + value) / values.length

export function varianceOf(values) {
  const mean = meanOf(values)
  return values.reduce((sum, value) => sum + (value - mean) ** 2, 0) / (values.length - 1)
}

/** Within 4 standard errors, and a share `bias` of the value. */
export function expectMean(values, exact, bias = 0) {
  const bar = 4 * Math.sqrt(varianceOf(values) / values.length) + bias * Math.abs(exact)
  expect(Math.abs(meanOf(values) - exact), `the mean ${meanOf(values)} against ${exact}`).toBeLessThanOrEqual(bar)
}

/** Pearson's test of whole numbers, which a correct method fails for one seed in 10,000. */
export function expectDistribution(values, probability) {
  const counts = Array(Math.max(...values) + 1).fill(0)
  for (const value of values) counts[value]++
  expect(chiSquare({ start: 0, width: 1, counts }, probability).p).toBeGreaterThan(1e-4)
}

export function expectClose(value, exact, relative = 1e-6) {
  expect(Math.abs(value - exact), `${value} against ${exact}`).toBeLessThanOrEqual(relative * Math.abs(exact))
}

/** By the midpoint rule. */
export function integral(f, from, to, steps = 1e5) {
  let sum = 0
  for (let k = 0.5; k < steps; k++) sum += f(from + (k * (to - from)) / steps)
  return (sum * (to - from)) / steps
}
