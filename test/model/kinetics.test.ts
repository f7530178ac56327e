import { reactions } from 'corpuscle'
import { expect, test } from 'vitest'
import { format } from '../../src/model/expression/format.ts'
import { kineticsOf, netChange } from '../../src/model/kinetics/channels.ts'
import { valueIn } from './inspect.ts'

const CONSTANTS = 'kf = 3; kr = 5; K = 7; Kp = 11; T = 100; n = 2.5; compartment V = 2'

/** An inflow and an outflow keep every name a species that is counted. */
function read(reaction) {
  const network = reactions(`${reaction}\n${CONSTANTS}; -> S + P + I; 1; S + P + I -> ; S * P * I`)
  return { network, channels: kineticsOf(network).channels.slice(0, -2) }
}

test.each([
  ['S -> P; kf * S - kr * P', (S) => 3 * S, (_, P) => 5 * P],
  ['S -> P; V * (kf * (S / V) - kr * (P / V))', (S) => 3 * S, (_, P) => 5 * P],
  ['S -> P; kf * S + -1 * kr * P', (S) => 3 * S, (_, P) => 5 * P],
  ['S -> P; -(kr * P) + kf * S', (S) => 3 * S, (_, P) => 5 * P],
  ['S -> P; -2 * (P - S)', (S) => 2 * S, (_, P) => 2 * P],
  ['S -> P; (P - S) / -2', (S) => S / 2, (_, P) => P / 2],
  ['S -> P; net; net := kf * S - kr * P', (S) => 3 * S, (_, P) => 5 * P],
  ['2 S -> P; kf * S * (S - 1) / 2 - kr * P', (S) => 1.5 * S * (S - 1), (_, P) => 5 * P],
  [
    'S -> P; (kf * S / K - kr * P / Kp) / (1 + S / K + P / Kp)',
    (S, P) => (3 * S) / 7 / (1 + S / 7 + P / 11),
    (S, P) => (5 * P) / 11 / (1 + S / 7 + P / 11),
  ],
  ['S -> P; kf * (S - P / K) / (Kp + S)', (S) => (3 * S) / (11 + S), (S, P) => (3 * P) / 7 / (11 + S)],
  [
    'S -> P; kf * (S / V) * (1 - (P / V) / ((S / V) * K)) / (1 + S)',
    (S) => (1.5 * S) / (1 + S),
    (S, P) => (1.5 * P) / 7 / (1 + S),
  ],
  ['S -> P; kf * S * (1 + -1 * P * S^-1 * K^-1)', (S) => 3 * S, (_, P) => (3 * P) / 7],
  ['S -> P; (S - P / K) * (1 - I / (Kp + I))', (S) => (S * 11) / 13, (_, P) => (P * 11) / 91],
  ['S -> P; kf * (S - P) + kr * (S - P / K) / (1 + I)', (S) => 3 * S + (5 * S) / 3, (_, P) => 3 * P + (5 * P) / 21],
  ['S -> P; kf * (S - P) - kr * P', (S) => 3 * S, (_, P) => 8 * P],
  ['3 S -> 2 S; kf * S^3 - kr * S^2', (S) => 3 * S ** 3, (S) => 5 * S ** 2],
  ['-> S; kf * (T - S)', () => 300, (S) => 3 * S],
  ['S -> ; kf * (S - T)', (S) => 3 * S, () => 300],
])('%s is split', (reaction, forward, backward) => {
  const { network, channels } = read(reaction)
  expect(channels.map(({ name }) => name)).toEqual(['_J0', '_J0 (reverse)'])
  expect(netChange(channels[1]).get('S')).toBe(-netChange(channels[0]).get('S'))
  // Haldane's form divides by S, so its backward rate is a number at S = 0 only if that has been canceled.
  for (const [S, P] of [
    [4, 9],
    [0, 3],
    [6, 0],
  ]) {
    const rates = channels.map(({ propensity }) => valueIn(network, propensity, { S, P, I: 2 }))
    expect(rates[0]).toBeCloseTo(forward(S, P), 10)
    expect(rates[1]).toBeCloseTo(backward(S, P), 10)
  }
})

test.each([
  'S -> P; kf * S * (T - P)',
  'S -> P; kf * S * (1 - I / (K + I))',
  'S -> ; kf * S^n * (1 - I / (K + I))',
  'S -> ; kf * (S / V)^n * (T - P)',
  'S -> P; (kf - kr / K) * S / (1 + S)',
  'S -> P; kf * (S - P)^2',
  '2 S -> P; kf * S * (S - 1) / (K + S)',
  '2 S -> S; kf * (S^2 - S)',
  '2 S -> S; kf * S * (T - P)',
  '-> P; kf * (T - I)',
  '-> P; kf * (T - 2 * P) * (T - 1 - 2 * P)',
  '-> P; kf * (T - P) * (K - I)',
  '-> P; kf * (1 - P) / (K + 1 - P)',
  '-> P; kf * (1 + -1 * P) * (K + -1 * P + 1)^-1',
  '-> P; max(0, kf * (T - P))',
  'S -> P; kf * S - kr * P after 1',
])('%s stays whole', (reaction) => {
  expect(read(reaction).channels).toHaveLength(1)
})

test.each([
  ['-> S; kf * V', [], 6],
  ['S + P -> ; V * kf * (S / V) * (P / V)', ['S', 'P'], 1.5],
  ['2 S -> ; kf * S * (S - 1) / 2', ['S', 'S-1'], 1.5],
  ['3 S -> ; (S - 2) * (-1 + S) * S', ['S-2', 'S-1', 'S'], 1],
  ['S -> ; S^2 * exp(-kf / 3)', ['S', 'S'], 1 / Math.E],
  ['2 S + P -> @ kf', ['S', 'S-1', 'P'], 3 / 16],
  ['$F + S -> ; kf * F * S; F = 2', ['S'], 6],
])('%s is mass action', (reaction, factors, coefficient) => {
  const { network, channels } = read(reaction)
  const { form } = channels[0]
  expect(form.factors.map(({ species, offset }) => (offset ? `${species}-${offset}` : species))).toEqual(factors)
  expect(valueIn(network, form.coefficient, { '<volume>': 4 })).toBeCloseTo(coefficient, 12)
})

test.each(['S / (K + S)', 'S^n', 'S * (S - 2)', 'S * (S + 1)', 'S / P'])('%s is no mass action', (law) => {
  expect(read(`S -> P; ${law}`).channels[0].form).toBeUndefined()
})

test('a placeholder is consumed, free to change and in no law', () => {
  const { placeholders, counted, channels } = kineticsOf(
    reactions('Pool + $Fixed -> A; 1; A -> Waste; rate; rate := A; Catalyst -> Catalyst + A; 1; Idle -> @ 0'),
  )
  expect(placeholders).toEqual(['Pool'])
  expect([...counted]).toEqual(['A', 'Waste', 'Catalyst', 'Idle'])
  expect([[...channels[0].reactants], format(channels[1].propensity)]).toEqual([[], 'A'])
})

test('a rate varies in time through a rule too', () => {
  const { channels } = kineticsOf(reactions('-> A; k; -> A @ 1; k := sin(time)^2'))
  expect(channels.map(({ timed }) => timed)).toEqual([true, false])
})
