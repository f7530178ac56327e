import { count, InputError, methodsFor, reactions, SimulationError } from 'corpuscle'
import { describe, expect, test } from 'vitest'
import { EXACT, LEAPING, ranTo, simulate, TIMED } from './common.ts'

/** The message with which run 3 of seed 7 must fail. */
function failure(model, options = {}, until = 100) {
  const sim = simulate(model, options)
  sim.reset(7, 3)
  try {
    sim.runUntil(until)
  } catch (error) {
    expect(error).toBeInstanceOf(SimulationError)
    expect(error.message).toMatch(/^model: at t = \d\S* \(seed 7, run 3\), /)
    return error.message
  }
  throw new Error('the run did not fail')
}

describe.each([...EXACT, 'tau-leap'])('%s names the reaction', (method) => {
  const other = 'X <-> Y @ 1, 1; X = 3'
  test.each([
    ['J: 2 A -> B; A^2; A = 5', /reaction J fired with too little A, so a count would go negative/],
    [
      'J: A -> B; A * (2.5 - B); A = 5',
      /reaction J, A \* \(2.5 - B\), is negative for A = 2 and B = 3. It cannot be split/,
    ],
    ['J: A -> B; A / A^0.5; A = 2', /reaction J, .* is NaN for A = 0/],
    ['J: A -> B @ k; k = 1; A = 500; at time > 2: k = -1', /t = 2 .* reaction J, .* is negative for k = -1.* Mend/],
  ])('%s', (model, message) => {
    expect(failure(`${other}; ${model}`, { method })).toMatch(message)
  })
})

test.each([...TIMED, 'tau-leap'])('%s names a rate that turns negative in time', (method) => {
  expect(failure('J: -> A; 1 - time', { method })).toMatch(/t = 1.* reaction J, 1 - time, is negative/)
})

test.each([
  ['J: A -> B @ 1 after -1; A = 1', {}, /the delay of reaction J is negative/],
  ['J: 2 A -> B; A after 1 consuming; A = 1', {}, /reaction J fired with too little A/],
  ["J: 2 A -> B; x * A; A = 1; x = 1; x' = 1", {}, /reaction J fired with too little A/],
  ["J: -> A; x; x = 1; x' = -1", {}, /reaction J, x, is negative/],
  ['A -> @ 1; E: at time > 1: A = -2', {}, /the amount that event E gives A is -2/],
  ['x = 0; E: at -1 after time > 1: x = 1', {}, /event E has the delay -1/],
  ['x = 0; at time > 1: x = 1; E: at x > 0: x = -1; F: at x < 0: x = 1', {}, /event [EF] happens again and again/],
  ['A -> 2 A @ 10; A = 100', { method: 'tau-leap' }, /amount of A .* past 2\^53 .* ode/],
  ['-> A @ 1; A = 2^53 - 5', {}, /amount of A .* past 2\^53 .* ode/],
  ['J: A -> 2 A @ 10; A = 100', { method: 'langevin' }, /reaction J, .* is Infinity/],
  ['-> A; A^2; A = 1', { method: 'ode' }, /t = 1 .* the rate of change of A/],
  ['A -> @ 1e6; A = 1', { method: 'euler' }, /A is -?Infinity. Take a smaller step/],
])('%s fails with %o', (model, options, message) => {
  expect(failure(model, options)).toMatch(message)
})

describe('the watchdog', () => {
  test('stops an explosion', () => {
    expect(failure('J: A -> 2 A @ 1; A = 1')).toMatch(/the run explodes: reaction J fires/)
  })

  test('stops a run whose time stands still', () => {
    expect(failure('J: A <-> B @ k, k; A = 5; k = 1; at time > 1: k = 1e30')).toMatch(/t = 1 .* stalled: reaction J/)
  })

  test('warns while a step that will take hours is still under way', () => {
    const sim = simulate('A <-> B @ 1e10, 1e10; A = 10')
    sim.on('warning', ({ message }) => {
      throw new Error(message)
    })
    expect(() => sim.runUntil(10)).toThrow(/advances so slowly/)
  })

  test('lets a burst use up its reactants', () => {
    expect(ranTo(100, 'A -> B @ 1e9; A = 4e7').total('B')).toBe(4e7)
    expect(ranTo(1000, 'S + I -> 2 I @ 1e-8; S = 5e7; I = 1').total('S')).toBe(0)
  })
})

test.each([
  ['A -> @ 1; A = 2.5', {}, /initial amount of A is 2.5, .*--scale N/],
  ['A -> @ 1; A = -1', {}, /initial amount of A is -1/],
  ['A -> @ 1; A = 1', { scale: 'avogadro' }, /past 2\^53 .* ode/],
  ['A -> @ 1', { scale: 0 }, /scale must be a finite number above 0/],
  ['J: 0.5 A -> ; A', {}, /in reaction J, the stoichiometry of A is 0.5/],
  ['A -> @ 1', { method: 'pmd' }, /unknown method 'pmd'. Did you mean 'pdm'/],
  ['A -> @ 1', { method: 'pdm', step: 1 }, /pdm has no use for step/],
  ...['ode', ...LEAPING].map((method) => ['J: A -> @ 1 after 1', { method }, /cannot take the delay of J/]),
  ["A -> @ 1; x = 0; x' = 1", { method: 'spdm' }, /cannot take the rate rule for x. Use integrated-direct or ode/],
])('%s is refused with %o', (model, options, message) => {
  expect(() => simulate(model, options)).toThrow(InputError)
  expect(() => simulate(model, options)).toThrow(message)
})

test('a count that is nearly whole is rounded, and one that a system makes fractional is refused', () => {
  const sim = simulate('A -> @ 0; A = 0.1 * 3 * 10')
  expect(sim.total('A')).toBe(3)
  sim.compartments.write(count('A'))[1] = 0.5
  expect(() => sim.runUntil(1)).toThrow(/the amount of A is 0.5/)
})

test('a stoichiometry that is set too late is refused, not ignored', () => {
  const sim = simulate('-> n A; 1; n = 2')
  sim.set('n', 3)
  expect(() => sim.runUntil(1)).toThrow(/n sets a stoichiometry/)
})

test('methodsFor lists just the methods that run', () => {
  for (const model of ['-> A; time', 'A -> @ 1 after 1', "A -> @ 1; x = 0; x' = 1", 'A -> @ 1; A = 0.5']) {
    for (const { name, refusal } of methodsFor(reactions(model))) {
      const run = () => ranTo(1, model, { method: name })
      if (refusal) expect(run).toThrow(refusal)
      else {
        const sim = run()
        expect(sim.time).toBe(1)
        sim.dispose()
      }
    }
  }
})
