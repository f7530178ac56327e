import { createSimulation, Firings, hybrid, Regime, reactions, regime, runEnsemble } from 'corpuscle'
import { expect, test } from 'vitest'
import { CASES, cubes, expectMoments, kept, linearCase } from './linear-cases.ts'

test.each(Object.entries(CASES))('has the exact moments on %s', (_, given) =>
  expectMoments(linearCase(given, { method: 'lo' }), 300),
)

test('has them too when synchronized, with about one crossing in a step', async () => {
  const problem = linearCase({ space: cubes([6]) }, { method: 'lo', region: 'dense', synchronized: true })
  await expectMoments(problem, 300)
  const sim = kept(
    linearCase({ space: cubes([4]), density: 2000 }, { method: 'lo', region: 'dense', synchronized: true }).build(),
  )
  sim.runUntil(1)
  expect(sim.get(Firings).jumps / sim.steps).toBeCloseTo(1, 0.7)
})

test.each([
  ['its drift', 1e4, 0.1, 0.1 / 2],
  ['its drift', 1e4, 0.02, 0.02 / 2],
  ['its noise', 40, 0.1, 4 ** 2 / 80],
  ['one molecule', 20, 0.01, 1 / 40],
])('the step follows from %s: %d molecules, tolerance %d', (cause, start, tolerance, step) => {
  // Birth and death at equal rates have no drift.
  const text = cause === 'its noise' ? 'A -> 2 A @ 1; A -> @ 1' : 'A -> @ 2'
  const systems = hybrid(reactions(`${text}; A = ${start}`), { method: 'lo', tolerance })
  const sim = kept(createSimulation({ dt: 100, systems }))
  const first = new Promise((resolve) => sim.once('step', ({ time }) => resolve(time)))
  sim.step()
  return expect(first).resolves.toBeCloseTo(step, 4)
})

test('a compartment is continuous only if every species could last for the threshold of firings', () => {
  const sim = kept(
    createSimulation({
      ...cubes([3]),
      species: { A: { counts: [100, 100, 15] }, B: { counts: [15, 5, 100] } },
      systems: hybrid(reactions('2 A -> B @ 1e-9; A = 0; B = 0'), { method: 'lo' }),
    }),
  )
  sim.runUntil(1e-3)
  for (const name of ['A', 'B'])
    expect([...sim.compartments.read(regime(name))].slice(1)).toEqual([Regime.continuum, Regime.counts, Regime.counts])
})

test('a continuum that starts partly empty has the exact means', () =>
  expectMoments(
    linearCase({ space: cubes([6]), density: 10, time: 2 }, { method: 'lo', partition: () => true }, { dense: 30 }),
    200,
  ))

test('pairs bind as the rate equation says, with the noise of an exact run', async () => {
  const model = reactions('A + B -> C @ 1e-3; A = 1000; B = 1000; C = 0')
  const plan = { runs: 1000, times: [2], report: ['A'] }
  const found = await runEnsemble(() => createSimulation({ systems: hybrid(model, { method: 'lo' }) }), plan)
  const exact = await runEnsemble(model, plan)
  expect(Math.abs(found.mean.A[0] / (1000 / 3) - 1)).toBeLessThan(0.01)
  expect(Math.abs(found.sd.A[0] / exact.sd.A[0] - 1)).toBeLessThan(0.14)
})
