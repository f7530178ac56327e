import { graph } from 'corpuscle'
import { describe, expect, test } from 'vitest'
import { linearMoments } from '../../src/scenes/reference/linear-lattice.ts'
import { expectClose, expectMean, meanOf, samples, varianceOf } from '../reactions/common.ts'
import { grid, sharesOf, simulate, sum } from './setups.ts'

const line = grid([8])
const halves = { ...line, regions: { near: 'x < 4', far: 'x > 4' } }
/** Dense at one end and empty at the other. */
const slope = { counts: [200, 200, 150, 150, 100, 60, 5, 0], diffusivity: 0.5 }
const sparse = { density: 2, diffusivity: 0.5 }
const both = { ...line, species: { A: slope, B: sparse } }
const alone = (options, space = line) => ({ ...space, species: { A: { ...slope, ...options } } })
const uneven = graph({
  volumes: [2, 1, 0.5, 3, 1, 1, 0.3, 2],
  edges: [0, 1, 2, 3, 4, 5, 6].map((i) => [i, i + 1, 0.5 + (i % 2)]).concat([[0, 3, 1]]),
})

const CASES = {
  'a dense and a sparse reactant': ['A + B -> C @ 0.005\n C -> A + B @ 0.5', both],
  'a sparse catalyst': ['A + B -> B @ 0.2', both],
  'a dense catalyst': ['A + B -> A + 2 B @ 0.004\n A -> A + C @ 0.02', both],
  'two dense reactants and a sparse one': ['2 A + B -> 3 B @ 2e-5', both],
  'two sparse reactants and a dense one': ['A + 2 B -> C @ 0.001', both],
  'three of a kind': ['3 A -> A + B @ 1e-5', both],
  'four of a kind': ['4 A -> B @ 3e-8\n 3 A + B -> @ 1e-7', both],
  'a boundary species': ['$S + A -> B @ 0.05\n $S -> A @ 3\n S = 80', both],
  'sources and an influx': ['A -> @ 0.5', alone({ source: '20 * x', boundary: { left: { influx: 100 } } })],
  'absorbing walls': [undefined, alone({ boundary: { all: 'absorb' } })],
  regions: [
    'J: A -> B @ 1\n A -> C @ 0.5',
    { ...halves, species: { A: slope, C: { within: 'far', diffusivity: 1 } } },
    { within: { J: 'near' } },
  ],
  'a membrane': [undefined, alone({ membranes: [{ between: ['near', 'far'], permeability: [1, 0.1] }] }, halves)],
  drift: [undefined, alone({ velocity: [0.9] })],
  'a drift that turns': [undefined, alone({ velocity: ['0.9 * cos(3 * t)'] })],
  'rates that vary in time': ['A -> B @ 1 + sin(9 * time)\n -> A @ 100 * time\n A + B -> @ 0.002 * time', both],
  'events on parameters': ['A -> B @ k\n k = 0\n at time > 0.33: k = 3\n at time > 0.5: k = 0.1', both],
  'an assigned species': ['species T; T := A + 2 * B\n A -> B @ 0.5', both],
  'unequal volumes': ['2 A -> B @ 0.002\n -> A @ 10', { ...both, domain: undefined, compartments: uneven }],
  'one compartment': ['A + B -> 2 B @ 0.005\n B -> @ 1\n -> A @ 50\n A = 300; B = 3', {}],
}

test.each(Object.keys(CASES))('srcm and spill have the means of the exact simulation with %s', (name) => {
  const [model, space, options] = CASES[name]
  const observe = (sim) => sim.species.flatMap((each) => [sim.total(each), ...sim.amounts(each).slice(1)])
  const wanted = samples(simulate(model, { ...space, dt: 0.02 }, options), 150, 1, observe)
  const steps = /reactant$|events|one compartment|in time/.test(name) ? [0.02, undefined] : [0.02]
  for (const method of ['srcm', 'spill'])
    for (const dt of steps) {
      const sim = simulate(model, { ...space, dt }, { ...options, method })
      const found = samples(sim, 50, 1, observe)
      for (const i of found[0].keys()) {
        const [a, b] = [found, wanted].map((all) => all.map((values) => values[i]))
        const bar = 4.5 * Math.sqrt(Math.max(varianceOf(a), varianceOf(b)) / a.length + varianceOf(b) / b.length)
        const label = `${method}, dt ${dt}, quantity ${i}: ${meanOf(a)} against ${meanOf(b)}`
        // Taking turns costs an error of the order of the step.
        expect.soft(Math.abs(meanOf(a) - meanOf(b)), label).toBeLessThanOrEqual(bar + 0.01 * meanOf(b))
      }
      sim.reset()
      sim.runUntil(0.1)
      expect(sum(sharesOf(sim, 'A'))).toBeGreaterThan(sim.total('A') / 2)
    }
})

describe.each(['srcm', 'spill'])('%s', (method) => {
  const ranTo = (until, model, space, options) => {
    const sim = simulate(model, space, { method, ...options })
    sim.runUntil(until)
    return sim
  }

  test.each([0.25, 0.3, undefined])('events switch the continuum at their own times, with dt = %s', (dt) => {
    const model = 'A -> @ k\n A = 1e4; k = 0.2\n at time >= 0.5: k = 0\n at time >= 0.8: k = 0.4'
    expectClose(ranTo(1, model, { dt }).total('A'), 1e4 * Math.exp(-0.18), 1e-6)
  })

  test('the continuum follows a reaction that is faster than a step', () => {
    expectClose(ranTo(1, 'A -> @ 2.4; A = 1e4', { dt: 1 }).total('A'), 1e4 * Math.exp(-2.4), 0.005)
  })

  test('an event switches a diffusivity at its own time', () => {
    const start = [900, 100, 100, 100, 100]
    const space = { ...grid([5]), species: { A: { counts: start, diffusivity: 'D' } }, dt: 0.25 }
    const sim = ranTo(1, 'A -> @ 0\n D = 0.2\n at time >= 0.6: D = 0', space)
    expectClose(sim.amounts('A')[1], linearMoments({ start, jumps: 0.2 }, 0.6).mean[0], 1e-5)
  })

  test.each([
    ['a rate that starts at 0', 'A -> @ 0.01 * time^2\n A = 1e5', 1e5 * Math.exp(-10 / 3)],
    [
      'a rate that swings',
      'A -> @ 0.01 * (1 + sin(20 * time))\n A = 1e5',
      1e5 * Math.exp(-0.1 - 5e-4 * (1 - Math.cos(200))),
    ],
    ['a source that swings', '-> A @ 1000 * (1 + sin(5 * time))\n A = 1000', 11000 + 200 * (1 - Math.cos(50))],
    ['a pulse', 'A -> @ piecewise(1, time > 4 && time < 5, 0)\n A = 1e4', 1e4 / Math.E],
  ])('with no dt, the continuum follows %s', (_, model, exact) => {
    expectMean(samples(simulate(model, {}, { method }), 3, 10, 'A'), exact, 0.005)
  })

  test('with no dt, a sparse species feels a dense one grow', () => {
    const sim = simulate('S -> S + A @ 1\n A + B -> A @ 2e-5\n S = 1000; A = 100; B = 20', {}, { method })
    expectMean(samples(sim, 60, 10, 'B'), 20 * Math.exp(-2e-5 * (1000 + 5e4)), 0.03)
  })

  test('set changes rates and diffusivities under way', () => {
    const start = [900, 100, 100, 100, 100]
    const space = { ...grid([5]), params: { D: 0 }, species: { A: { counts: start, diffusivity: 'D' } }, dt: 0.05 }
    const sim = ranTo(1, 'A -> @ k; k = 0', space)
    sim.set('k', 0.3)
    sim.set('D', 0.5)
    sim.runUntil(2)
    const { mean } = linearMoments({ start, jumps: 0.5, decay: 0.3 }, 1)
    for (const [k, exact] of mean.entries()) expectClose(sim.amounts('A')[k + 1], exact, 1e-5)
  })

  test.each([
    ['in 2D', grid([6, 3])],
    ['with a mask', grid([6, 5], { within: 'y > 1 && y < 4' })],
  ])('subcells %s follow the finer lattice', (_, space) => {
    const species = { A: { density: (x) => (x < 2 ? 900 : 300), diffusivity: 0.4, boundary: { right: 'absorb' } } }
    const sim = ranTo(1, 'A -> @ 0.2', { ...space, species, dt: 0.02 }, { subcells: 3 })
    const start = Array.from({ length: 18 }, (_, k) => (k < 6 ? 300 : 100))
    const { mean } = linearMoments({ start, jumps: 3.6, decay: start.map((_, k) => 0.2 + (k === 17 ? 7.2 : 0)) }, 1)
    for (let p = 0; p < 18; p++)
      expectClose(sim.amounts('A')[p + 1], sum(mean.slice(3 * (p % 6), 3 * (p % 6) + 3)), 1e-5)
  })

  test('subcells keep second-order rates, and the mass within a round mask', () => {
    const space = { ...grid([6, 6], { within: '(x - 3)^2 + (y - 3)^2 < 7' }), dt: 0.02 }
    const even = ranTo(1, '2 A -> A @ 0.001', { ...space, species: { A: { density: 1000 } } }, { subcells: 2 })
    expectClose(even.total('A'), 500 * even.graph.count, 1e-5)
    const species = { A: { density: (x) => (x < 3 ? 200 : 0), diffusivity: 1 } }
    expectClose(ranTo(2, undefined, { ...space, species }, { subcells: 2 }).total('A'), 100 * even.graph.count, 1e-9)
  })
})
