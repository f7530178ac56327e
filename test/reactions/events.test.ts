import { describe, expect, test } from 'vitest'
import { binomial } from '../../src/scenes/reference/distributions.ts'
import { EXACT, expectClose, expectDistribution, expectMean, ranTo, samples, simulate } from './common.ts'

describe.each(['ode', 'euler', 'direct', 'spdm', 'tau-leap'])('events of time, by %s', (method) => {
  /** `x` at t = 10. A reaction runs alongside. */
  const x = (events) => ranTo(10, `A -> @ 0.1; A = 100; x = 0; y = 0; ${events}`, { method }).params.x

  test.each([
    ['at time > 2.5: x = time', 2.5],
    ['at time == 5: x = time', 5],
    ['at time >= 10: x = time', 10],
    ['at time > 3 && time < 3 + 1e-9: x = time', 3],
    ['at sin(7 * time) > 0.99999: x = x + 1', 11],
    ['at (time - 5)^0.5 > 1: x = time', 6],
    ['at time - y >= 0.75: y = time, x = x + 1', 13],
    ['at mod(time, y) < 1: x = 1', 0],
    ['at time >= 0: x = 1', 0],
    ['at time >= 0, t0 = false: x = 1', 1],
    ['at 2 after time > 1: x = time', 1],
    ['at 2 after time > 1, fromTrigger = false: x = time', 3],
    ['at 2 after time > 1 && time < 2: x = 1', 1],
    ['at 2 after time > 1 && time < 2, persistent = false: x = 1', 0],
    ['at 5 after mod(time, 1) > 0.5, fromTrigger = false: x = x + 1', 5],
    ['at time > 1: y = 1; at y > 0: y = 2; at y > 1: x = time', 1],
    ['at time > 1: y = 4; at time > 2: x = y, y = x', 4],
  ])('%s', (events, expected) => {
    expect(x(events)).toBeCloseTo(expected, 9)
  })

  test('those at one time go by their priorities, which are taken anew after each', () => {
    const digit = (d, priority, more = '') =>
      `at time > 1, priority = ${priority}, fromTrigger = false: x = 10 * x + ${d}${more}`
    expect(x([digit(1, 2), digit(2, 9, ', y = 5'), digit(3, 'y'), digit(4, -1)].join('; '))).toBe(2314)
    expect(x('at time > 1 && y == 0, priority = 1, persistent = false: x = 1; at time > 1, priority = 2: y = 1')).toBe(
      0,
    )
  })
})

test('events of equal priority go in random order', () => {
  const sim = simulate(`x = 0; ${[1, 2, 0].map((d) => `at time > 1, priority = 1: x = ${d}`).join('; ')}`, {
    method: 'ode',
  })
  expectDistribution(
    samples(sim, 900, 2, () => sim.params.x),
    (n) => (n < 3 ? 1 / 3 : 0),
  )
})

test('an event at an output time has happened by then, whatever the rounding of the steps', () => {
  const sim = simulate('x = 0; at time >= 0.8: x = 1', { dt: 0.1 })
  for (let step = 0; step < 8; step++) sim.step()
  expect(sim.params.x).toBe(1)
})

describe('ode locates', () => {
  const ode = (until, model) => ranTo(until, `x = 0; ${model}`, { method: 'ode' }).params.x

  test.each([
    ['a threshold', 'A -> ; A; A = 1; at A < 0.1: x = time', Math.LN10],
    ['each of many resets', 'A -> ; A; A = 1; at A < 0.5: A = 1, x = time', 144 * Math.LN2],
    ['a delayed event', 'A -> ; A; A = 1; at 1.5 after A < 0.1, fromTrigger = false: x = time', Math.LN10 + 1.5],
    ['a narrow window within one step', '-> A; 1; at A > 4.999 && A < 5.001: x = time', 4.999],
    ['the top of a parabola within one step', "h = 0; h' = 7 - time; at h > 24.5 - 5e-5: x = time", 6.99],
    ['a trigger that varies faster than the solution', '-> A; 1e-6; at sin(time) > 0.9 + A: x = x + 1', 16],
    ['a threshold in a stiff model', 'A <-> B @ 1e7, 1e7; B -> @ 0.2; A = 2; at A + B < 1: x = time', 10 * Math.LN2],
    ['a threshold of 1e-21', 'A -> ; A; A = 1e-20; at A < 1e-21: x = time', Math.LN10],
  ])('%s', (_, model, expected) => {
    expectClose(ode(100, model), expected)
  })

  test('the bounces of a ball', () => {
    // It falls for a time of 1, and each flight lasts half as long as the one before.
    expectClose(ode(2.8, "h = 1; v = 0; h' = v; v' = -2; at h < 0: v = -v / 2, x = time"), 2.75)
  })
})

describe.each(EXACT)('%s', (method) => {
  test('stops at the very firing that sets off a trigger', () => {
    const sim = simulate('-> A @ 5; when = 0; seen = 0; at A >= 10: when = time, seen = A', { method })
    expectMean(
      samples(sim, 500, 10, () => sim.params.when),
      2,
    )
    expect(sim.params.seen).toBe(10)
  })

  test('meets a time that a count sets', () => {
    const sim = simulate('2 A -> @ 1000; A = 5; when = 0; at time > A: when = time', { method })
    for (const when of samples(sim, 10, 10, () => sim.params.when)) expect(when).toBeCloseTo(1, 12)
  })

  test('goes on with the new counts and rates', () => {
    const sim = simulate('A -> @ k; k = 0; at time > 1: A = 10; at time > 2: k = 1', { method })
    expectDistribution(samples(sim, 800, 3, 'A'), binomial(10, 1 / Math.E))
  })
})

test('a fractional count from an event is rounded, with a warning', () => {
  const sim = ranTo(2, 'A -> @ 0; A = 7; at time > 1: A = A / 3')
  expect([sim.total('A'), sim.warnings]).toEqual([2, [expect.stringMatching(/gives A a fractional amount/)]])
})
