import { expect, test } from 'vitest'
import { box, createSimulation, fireReactions, hybrid, lattice, reactions } from '../../src/index.ts'

const MODEL = 'A -> B @ k; k = 1; A = 10000; C = 0; at (time > 0.5): C = C + 16, k = 2'
const SPACE = { domain: box({ min: [0], max: [1] }), compartments: lattice({ spacing: 0.25 }) }

test.each([
  ['direct', 'ode', {}],
  ['direct', 'pdm', {}],
  ['psrd', 'next-subvolume', SPACE],
])('a run goes on when %s gives way to %s', (first, second, space) => {
  const sim = createSimulation({ ...space, systems: [fireReactions(reactions(MODEL), { method: first })] })
  sim.runUntil(1)
  const before = [...sim.amounts('A')]
  sim.pipeline.replace('fireReactions', fireReactions(reactions(`${MODEL}; D -> @ 0; D = 8`), { method: second }))
  expect([...sim.amounts('A')]).toEqual(before)
  sim.runUntil(1.5)
  // 821 are left, with a deviation of 27.
  expect(Math.abs(sim.total('A') - 10000 * Math.exp(-2.5))).toBeLessThan(120)
  expect([sim.params.C, sim.total('D'), sim.params.k]).toEqual([16, 8, 2])
  sim.reset()
  expect([sim.total('A'), sim.params.C, sim.params.k]).toEqual([10000, 0, 1])
})

test.each(['srcm', 'spill'])('the hybrid %s keeps its mass when the firing system is replaced', (method) => {
  const network = reactions('A -> B @ 1; A = 10000')
  const sim = createSimulation({ ...SPACE, dt: 0.01, systems: [...hybrid(network, { method })] })
  sim.runUntil(1)
  sim.pipeline.replace('fireReactions', fireReactions(network))
  sim.runUntil(2)
  expect(sim.total('A') + sim.total('B')).toBeCloseTo(10000, 6)
  expect(Math.abs(sim.total('A') - 10000 * Math.exp(-2))).toBeLessThan(50)
})
