import fc from 'fast-check'
import { expect, test } from 'vitest'
import { evaluate } from '../../src/model/expression/evaluate.ts'
import { format } from '../../src/model/expression/format.ts'
import { PRIMITIVES } from '../../src/model/expression/functions.ts'
import { highOf, intervals, jumpsIn, lowOf } from '../../src/model/expression/interval.ts'
import { parseExpression } from '../../src/model/expression/parse.ts'
import { call, constant, named } from '../../src/model/expression/tree.ts'

const NAMES = ['x', 'y', 'z']

function boundsOf(tree, ranges) {
  const ends = new Map(
    NAMES.flatMap((name, i) => [lowOf(name), highOf(name)].map((key, side) => [key, ranges[i]?.[side]])),
  )
  return intervals((name) => NAMES.includes(name))(tree).map((bound) => evaluate(bound, (name) => ends.get(name)))
}

/** Whole numbers and halves come often, since poles, jumps and the powers of negative numbers lie there. */
const number = fc.oneof(
  fc.integer({ min: -6, max: 6 }).map((n) => n / 2),
  fc.integer({ min: -8000, max: 8000 }).map((n) => n / 997),
)
/** Three numbers in order: a range, and a point in it. */
const triple = fc.tuple(number, number, number).map((numbers) => numbers.sort((a, b) => a - b))
const leaf = fc.oneof(
  { weight: 3, arbitrary: fc.constantFrom(...NAMES.map(named)) },
  { weight: 1, arbitrary: number.map(constant) },
)
const callOf = (name, argument) => {
  const { fewest, most } = PRIMITIVES.get(name)
  return fc.array(argument, { minLength: fewest, maxLength: Math.min(most, 5) }).map((args) => call(name, ...args))
}
const anyCall = (argument) => fc.oneof(...[...PRIMITIVES.keys()].map((name) => callOf(name, argument)))
const partsOf = (node) => [node, ...(node.args ?? []).flatMap(partsOf)]

function expectEnclosed(trees, numRuns) {
  const property = fc.property(trees, fc.tuple(triple, triple, triple), (tree, triples) => {
    const valueAt = (node) => evaluate(node, (name) => triples[NAMES.indexOf(name)][1])
    if (partsOf(tree).some((part) => Number.isNaN(valueAt(part)))) return
    const [low, high] = boundsOf(
      tree,
      triples.map(([from, , to]) => [from, to]),
    )
    const value = valueAt(tree)
    const slack = Number.isFinite(value) ? 1e-12 * Math.abs(value) : 0
    if (value < low - slack || value > high + slack)
      throw new Error(`${format(tree)} is ${value}, outside ${low} to ${high}`)
  })
  fc.assert(property, { seed: 1, numRuns })
}

test.each([...PRIMITIVES.keys()])('the bounds of %s enclose its values', (name) => {
  expectEnclosed(callOf(name, leaf), 400)
})

test('the bounds of nested calls enclose their values', () => {
  expectEnclosed(anyCall(fc.oneof(leaf, anyCall(fc.oneof(leaf, anyCall(leaf))))), 6000)
})

test.each([
  ['2 * x - y', [1, 2], [-2, 1]],
  ['x^2', [-1, 2], [0, 4]],
  ['sin(x)', [1, 4], [Math.sin(4), 1]],
  ['1 / x', [-1, 1], [-Infinity, Infinity]],
  ['1 / (1 + (2 / x)^3)', [0, 2], [0, 0.5]],
  ['piecewise(1, x > 2, 5)', [3, 4], [1, 1]],
  ['piecewise(1, x > 2, 5)', [2, 4], [1, 5]],
  ['x == 2', [2, 2], [1, 1]],
  ['(x - 5)^0.5 > 1', [0, 10], [0, 1]],
])('%s over %j has the bounds %j', (text, range, expected) => {
  expect(boundsOf(parseExpression(text, 'test'), [range, [3, 4]])).toEqual(expected)
})

test('jumps are comparisons, roundings and bare conditions', () => {
  const jumps = jumpsIn([parseExpression('piecewise(floor(x), y, abs(z) * (z < 1))', 'test')])
  expect(jumps.map(format)).toEqual(['floor(x)', 'y != 0', 'z < 1'])
})
