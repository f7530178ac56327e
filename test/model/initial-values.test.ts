import { expect, test } from 'vitest'
import { format } from '../../src/model/expression/format.ts'
import { parseExpression } from '../../src/model/expression/parse.ts'
import { named } from '../../src/model/expression/tree.ts'
import { dependencyOrder, initialValues, withoutAssignments } from '../../src/model/initial-values.ts'
import { reactions } from '../../src/model/read.ts'
import { refusal, start } from './inspect.ts'

const network = reactions('species A in V = 2 * p; V = 3; p = 5; total := A * V + time')

test('dependants follow an override', () => {
  expect(start(network)).toEqual({ A: 30, V: 3, p: 5, total: 30 })
  expect(start(network, { V: 4 })).toEqual({ A: 40, V: 4, p: 5, total: 40 })
  expect(start(network, { A: 0, p: 1 })).toEqual({ A: 0, V: 3, p: 1, total: 0 })
})

test('an override needs a quantity that no rule sets', () => {
  expect(refusal(() => start(network, { v: 1 }))).toMatch("Did you mean 'V'?")
  expect(refusal(() => start(network, { total: 1 }))).toMatch('a rule gives its value')
})

test('a chain of any length needs no stack', () => {
  const length = 30_000
  const chain = reactions(`${Array.from({ length }, (_, i) => `x${i} := x${i + 1} + 1`).join('\n')}; x${length} = 0`)
  expect(initialValues(chain).get('x0')).toBe(length)
  const inline = withoutAssignments(chain)
  expect(inline(named('x0')).args[0]).toBe(inline(named('x1')))
})

test('only assignment rules are inlined', () => {
  const inline = withoutAssignments(reactions("a := b * c; b := d + 1; c = 2 * d; d = 1; d' = 1"))
  expect(format(inline(parseExpression('a - b', 'test')))).toBe('(d + 1) * c - (d + 1)')
})

test('dependencyOrder', () => {
  const formulas = (table) => new Map(Object.entries(table).map(([name, text]) => [name, parseExpression(text, name)]))
  expect(dependencyOrder(formulas({ a: 'b + c + other', b: 'c', c: '1' }))).toEqual(['c', 'b', 'a'])
  expect(refusal(() => dependencyOrder(formulas({ a: 'b', b: 'c', c: 'b' })))).toMatch('(b -> c -> b)')
})
