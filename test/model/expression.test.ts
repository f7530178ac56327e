import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { ColumnKernel } from '../../src/model/expression/column-kernel.ts'
import { partial } from '../../src/model/expression/differentiate.ts'
import { evaluate } from '../../src/model/expression/evaluate.ts'
import { format } from '../../src/model/expression/format.ts'
import { builtIn, FUNCTION_NAMES } from '../../src/model/expression/functions.ts'
import { parseExpression } from '../../src/model/expression/parse.ts'
import { call, constant, named } from '../../src/model/expression/tree.ts'
import { abs, range, testMemory } from '../particles.ts'

const parse = (text) => parseExpression(text, 'test')
const valueAt = (tree, values = {}) => evaluate(tree, (name) => values[name])

function accepts(name, args) {
  let accepted = true
  try {
    builtIn(name, args.map(named), () => {
      throw new Error()
    })
  } catch {
    accepted = false
  }
  return accepted
}

/** Every function with each number of arguments that it takes, and every operator. */
const CALLS = [
  ...FUNCTION_NAMES.flatMap((name) =>
    [['a'], ['a', 'b'], ['a', 'b', 'c']].filter((args) => accepts(name, args)).map((args) => `${name}(${args})`),
  ),
  ...'+ - * / % ^ < <= > >= == != && ||'.split(' ').map((operator) => `a ${operator} b`),
  ...['-a', '!a', 'a^0', 'a^1', 'a^2', 'a^7', 'a^-3', 'a^0.5', 'a^17', 'piecewise(a, b > 0, b, c > 0, c)'],
]

const { tree: trees } = fc.letrec((tie) => ({
  tree: fc.oneof(
    { maxDepth: 4, depthSize: 'max' },
    fc.oneof(fc.constantFrom('a', 'b', 'c').map(named), fc.constantFrom(0, 2, -3, 0.1, 1e21, -1e-7).map(constant)),
    fc.tuple(fc.constantFrom('neg', '!', 'abs', 'sin'), tie('tree')).map((parts) => call(...parts)),
    fc
      .tuple(fc.constantFrom(...'+ - * / ^ < == && || min'.split(' ')), tie('tree'), tie('tree'))
      .map((parts) => call(...parts)),
    fc
      .tuple(fc.constantFrom('+', '*', 'piecewise'), tie('tree'), tie('tree'), tie('tree'))
      .map((parts) => call(...parts)),
  ),
}))

describe('reading', () => {
  test.each([
    ['1 + 2 * 3', 7],
    ['8 - 3 - 2', 3],
    ['8 / 4 / 2', 1],
    ['8 / 4 * 2', 4],
    ['-2^2', -4],
    ['2^3^2', 512],
    ['2 ** -1', 0.5],
    ['1 < 2 < 3', 1],
    ['3 > 2 > 2', 0],
    ['1 || 0 && 0', 1],
    ['-7 % 3', -1],
    ['mod(-7, 3)', 2],
    ['log(2, 8)', 3],
    ['root(3, 27)', 3],
    ['xor(1, 2, 3)', 1],
    ['factorial(5)', 120],
    ['factorial(0.5)^2', Math.PI / 4],
    ['erf(1)', 0.8427007929497149],
    ['(1.5e1 +\n .5) # comment', 15.5],
    ['cos(pi)', -1],
  ])('%j is %d', (text, value) => expect(valueAt(parse(text))).toBeCloseTo(value, 12))

  test.each([
    ['1 +', /column 4: expected a number.*end of the text/],
    ['2 x', /column 3: expected an operator, but found 'x'/],
    ['(1 + 2', /column 7: expected an operator or '\)'/],
    ['1 + sine(x)', /column 5: unknown function 'sine'. Did you mean 'sin'/],
    ['constructor(1)', /unknown function/],
    ['atan2(1)', /takes 2 arguments, but got 1/],
    ['('.repeat(5000), /levels of nesting/],
  ])('mistake %# is pointed at', (text, message) => expect(() => parse(text)).toThrow(message))

  test('a formatted tree reads back with the same value', () => {
    const values = { a: 0.7, b: -1.3, c: 3 }
    const property = fc.property(trees, (tree) => {
      expect(valueAt(parse(format(tree)), values)).toBe(valueAt(tree, values))
    })
    fc.assert(property, { seed: 1, numRuns: 1000 })
  })
})

describe('compiled', () => {
  const NUMBERS = [0, 1, -1, 0.3, -0.6, 2.5, 4, Infinity, Number.NaN]
  const ROWS = NUMBERS.flatMap((a, i) => NUMBERS.map((b, j) => ({ a, b, c: NUMBERS[(i + 2 * j) % NUMBERS.length] })))

  function expectAsEvaluated(memory, tree) {
    const columnOf = (name) =>
      memory.from(
        Float64Array,
        ROWS.map((row) => row[name]),
      )
    const columns = { a: columnOf('a'), b: columnOf('b'), c: columnOf('c') }
    const out = memory.allocate(Float64Array, ROWS.length)
    const kernel = new ColumnKernel(memory, [tree], () => true)
    const expected = ROWS.map((row) => valueAt(tree, row))
    // Each row passes through the low lane, the high lane and the scalar tail.
    for (const starts of [[0], [0, 1], range(ROWS.length)]) {
      out.fill(123)
      for (const [i, first] of starts.entries())
        kernel.run(first, starts[i + 1] ?? ROWS.length, (name) => columns[name], [out])
      const wrong = expected.findIndex((x, i) => !(Object.is(x, out[i]) || abs(x - out[i]) <= 1e-14 * abs(x)))
      expect(wrong < 0 || `${format(tree)} is ${out[wrong]} at ${Object.values(ROWS[wrong])}`).toBe(true)
    }
  }

  test('every function and operator agrees with evaluate', () => {
    const memory = testMemory()
    expect(CALLS.length).toBeGreaterThan(100)
    for (const text of CALLS) expectAsEvaluated(memory, parse(text))
  })

  test('random trees agree with evaluate', () => {
    const memory = testMemory()
    // Whole powers are multiplied out, and so round differently.
    const exact = trees.filter((tree) => !format(tree).includes('^'))
    fc.assert(
      fc.property(exact, (tree) => expectAsEvaluated(memory, tree)),
      { seed: 2, numRuns: 150 },
    )
  })

  test('outputs may be inputs, scalars may change, and a range may be long', () => {
    const memory = testMemory()
    const [a, b] = [memory.from(Float64Array, range(5002)), memory.allocate(Float64Array, 5002)]
    const kernel = new ColumnKernel(memory, [parse('b + k'), parse('a')], (name) => name !== 'k')
    for (const k of [1, 10]) kernel.run(1, 5000, (name) => ({ a, b, k })[name], [a, b])
    const inside = (i) => i >= 1 && i < 5000
    expect([...a]).toEqual(range(5002).map((i) => (inside(i) ? i + 10 : i)))
    expect([...b]).toEqual(range(5002).map((i) => Number(inside(i))))
  })
})

test('derivatives agree with central differences', () => {
  const POINTS = [
    { a: 0.37, b: 0.81, c: 1.9 },
    { a: 2.3, b: 1.41, c: -0.4 },
    { a: -0.62, b: 3, c: 0.2 },
  ]
  for (const text of [...CALLS, 'a^a', 'sin(a * b)^2 / (1 + exp(-a / b))']) {
    const tree = parse(text)
    let compared = 0
    for (const point of POINTS) {
      for (const name of ['a', 'b']) {
        const at = (shift) => valueAt(tree, { ...point, [name]: point[name] + shift })
        const slope = (at(1e-6) - at(-1e-6)) / 2e-6
        if (!Number.isFinite(slope)) continue
        expect(abs(valueAt(partial(tree, name), point) - slope), `${text} by ${name}`).toBeLessThan(
          1e-5 * (1 + abs(slope)),
        )
        compared++
      }
    }
    expect(compared, text).toBeGreaterThan(0)
  }
})
