import fc from 'fast-check'
import { expect, test } from 'vitest'
import { csvLines } from '../../src/io/csv.ts'
import { InputError } from '../../src/support/errors.ts'

const lines = (columns) => [
  ...csvLines({ columns: Object.entries(columns).map(([name, values]) => ({ name, values })) }),
]

test('writes a header and then a line for each row', () => {
  const table = { time: new Float64Array([0, 0.1]), 'X-mean': new Int32Array([7, -3]) }
  expect(lines(table)).toEqual(['time,X-mean\n', '0,7\n', '0.1,-3\n'])
  expect(lines({ time: [] })).toEqual(['time\n'])
  expect(lines({})).toEqual([])
})

test('numbers take their shortest form', () => {
  const text = lines({ v: [0.1 + 0.2, 5e-324, 1e21, -0, NaN, -Infinity] }).join('')
  expect(text).toBe('v\n0.30000000000000004\n5e-324\n1e+21\n-0\nNaN\n-Infinity\n')
})

test('every double reads back as itself', () => {
  fc.assert(fc.property(fc.float64Array(), (v) => void expect(lines({ v }).slice(1).map(Number)).toEqual([...v])))
})

test.each([
  ['[Y]', '[Y]'],
  ['a,b', '"a,b"'],
  ['say "x"', '"say ""x"""'],
  ['two\nlines', '"two\nlines"'],
  ['', '""'],
  ['=1+1', "'=1+1"],
  ['+x', "'+x"],
  ['-x', "'-x"],
  ['@x', "'@x"],
  ['\tx', "'\tx"],
  ['\rx', `"'\rx"`],
  [' =x', "' =x"],
  ['=SUM(1,2)', `"'=SUM(1,2)"`],
])('the name %j is written as %j', (name, cell) => {
  expect(lines({ [name]: [] })).toEqual([`${cell}\n`])
})

test('rows are made only when they are asked for', () => {
  const [, first] = csvLines({ columns: [{ name: 'v', values: { length: 1e12, 0: 5 } }] })
  expect(first).toBe('5\n')
})

test('a ragged table is refused before the first line', () => {
  const columns = [
    { name: 'a', values: [1, 2] },
    { name: 'b', values: [1] },
  ]
  expect(() => csvLines({ columns })).toThrow(InputError)
  expect(() => csvLines({ columns })).toThrow("column 'b' has 1 values, but 'a' has 2")
})
