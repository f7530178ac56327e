import { Firings, readSbml } from 'corpuscle'
import { expect, test } from 'vitest'
import { changing, parameter, reaction, sbml, species } from '../model/sbml-text.ts'
import { ensemble, expectClose, ranTo } from './common.ts'

const ode = (until, model, options = {}) => ranTo(until, model, { method: 'ode', ...options })

test('mass action scales with the volume, without falling factors', () => {
  // n' = -2 k n² / V
  expectClose(ode(3, '2 A -> @ 0.5; A = 4', { volume: 2 }).total('A'), 4 / (1 + 2 * 3))
})

test.each([1e-20, 1, 1e20])('amounts of the size %d are followed alike', (unit) => {
  expectClose(ode(2, `A -> B @ 1; B -> @ 3; A = ${unit}`).total('B'), (unit * (Math.exp(-2) - Math.exp(-6))) / 2)
  expectClose(ode(30, `-> A; ${unit}; A -> ; A`).total('A'), unit)
  expectClose(ode(3, `A -> ; A; at time > 1: A = ${unit}`).total('A'), unit * Math.exp(-2))
  expectClose(ode(12, `-> A; piecewise(${unit}, time > 10, 0); A -> ; A`).total('A'), unit * (1 - Math.exp(-2)))
})

test('the stiff problem of Robertson takes few steps', () => {
  const sim = ode(40, 'A -> B @ 0.04; 2 B -> B + C @ 3e7; B + C -> A + C @ 1e4; A = 1')
  // Hairer & Wanner (1996).
  expectClose(sim.total('A'), 0.7158270687)
  expectClose(sim.total('B'), 9.185534765e-6)
  sim.runUntil(1e11)
  expectClose(sim.total('A'), 2.083340149e-8, 1e-3)
  expect(sim.get(Firings).trials).toBeLessThan(3000)
})

test('a tighter tolerance gives a smaller error', () => {
  const error = (tolerance) => Math.abs(ode(20, "x = 1; v = 0; x' = v; v' = -x", { tolerance }).params.x - Math.cos(20))
  expect(error(1e-4)).toBeGreaterThan(1e-7)
  expect(error(1e-11)).toBeLessThan(1e-9)
})

test('species keep their amounts in a compartment that grows fast', async () => {
  // n' = -2 n² / V with V = exp(5 t).
  const model = "compartment V = 1; V' = 5 * V; species A in V = 3; 2 A -> ; V * A^2"
  const { mean } = await ensemble(model, { method: 'ode', until: 2, report: ['A', '[A]', 'V'] })
  const amount = 1 / (1 / 3 + 0.4 * (1 - Math.exp(-10)))
  expectClose(mean.A[1], amount)
  expectClose(mean['[A]'][1], amount * Math.exp(-10))
})

test('a stoichiometry may vary, under a conversion factor', () => {
  const made = '<speciesReference id="n" species="A" stoichiometry="1"/>'
  const lists = {
    Species: species('A', 'initialAmount="0" conversionFactor="c"'),
    Parameters: parameter('c', 3),
    Rules: changing('n', '2'),
    Reactions: reaction('J', [], [made], '0.5'),
  }
  expectClose(ode(2, readSbml(sbml(lists))).total('A'), 3 * 0.5 * (2 + 4))
})

test('a scale changes only the unit', () => {
  const model = 'A + B -> C @ 2; C -> A; C / (0.5 + C); A = 0.3; B = 0.7'
  expectClose(ode(1, model, { scale: 1e6 }).total('C'), 1e6 * ode(1, model).total('C'))
})

test.each([
  ['euler', 1],
  ['leapfrog', 2],
])('%s converges with the order %d', (method, order) => {
  const error = (step) =>
    ranTo(1, '-> A; cos(time); A -> ; A; A = 0.5', { method, step }).total('A') - (Math.cos(1) + Math.sin(1)) / 2
  expect(Math.log2(error(0.002) / error(0.001))).toBeCloseTo(order, 1)
})
