import { expect, test } from 'vitest'
import { readSbml } from '../../src/model/read.ts'
import { refusal, start } from './inspect.ts'
import { always, mathml, parameter, sbml } from './sbml-text.ts'

const value = (formula) => start(readSbml(sbml({ Parameters: parameter('p'), Rules: always('p', formula) }))).p
const piece = (result, condition) => `<piece>${mathml(`${result} ${condition}`)}</piece>`

test.each([
  ['<cn type="e-notation"> 1.1 <sep/> -3 </cn>', 0.0011],
  ['<cn type="rational"> -3 <sep/> 4 </cn>', -0.75],
  ['<cn type="integer"> <!-- seven --> 7 </cn>', 7],
  ['(plus <true/> <false/> <pi/> <exponentiale/>)', 1 + Math.PI + Math.E],
  ['(minus <infinity/>)', -Infinity],
  ['<notanumber/>', Number.NaN],
  ['AVOGADRO', 6.02214179e23],
  ['(plus (plus) (times) (times 5))', 6],
  ['(minus (minus 5 3) (divide 1 2))', 1.5],
  ['(log 1000)', 3],
  ['(log <logbase><cn>2</cn></logbase> 8)', 3],
  ['(ln <exponentiale/>)', 1],
  ['(root 9)', 3],
  ['(root <degree><cn>4</cn></degree> 16)', 2],
  ['(plus (floor -1.5) (ceiling 2.1) (abs -10) (factorial 4))', 35],
  ['(quotient -7 2)', -3],
  ['(rem -7 2)', -1],
  ['(minus (max 1 5 3) (min 4))', 1],
  ['(lt 1 2 3)', 1],
  ['(lt 1 3 2)', 0],
  ['(eq 2 2 2)', 1],
  ['(xor <true/> <true/> <true/>)', 1],
  ['(implies <true/> <false/>)', 0],
  ['(and (and) (not (or)) (neq 1 2) (geq 2 2 1))', 1],
  [`<piecewise>${piece(1, '(gt 0 1)')}${piece(2, '<true/>')}${piece(3, '<true/>')}</piecewise>`, 2],
  [`<piecewise><otherwise><cn>9</cn></otherwise>${piece(1, '<false/>')}</piecewise>`, 9],
  [`<piecewise>${piece(1, '<false/>')}</piecewise>`, Number.NaN],
  ['<semantics><cn>4</cn><annotation-xml><ci>other</ci></annotation-xml></semantics>', 4],
])('%s is %s', (formula, expected) => {
  expect(value(formula)).toBe(expected)
})

test.each(
  Object.entries({
    sin: Math.sin(0.5),
    cos: Math.cos(0.5),
    tan: Math.tan(0.5),
    sec: 1 / Math.cos(0.5),
    csc: 1 / Math.sin(0.5),
    cot: 1 / Math.tan(0.5),
    sinh: Math.sinh(0.5),
    cosh: Math.cosh(0.5),
    tanh: Math.tanh(0.5),
    sech: 1 / Math.cosh(0.5),
    csch: 1 / Math.sinh(0.5),
    coth: 1 / Math.tanh(0.5),
  }),
)('%s and its inverse', (name, expected) => {
  expect(value(`(${name} 0.5)`)).toBeCloseTo(expected, 12)
  expect(value(`(arc${name} ${expected})`)).toBeCloseTo(0.5, 12)
})

test('a long sum written as nested pairs is flattened', () => {
  expect(value(`${'(plus '.repeat(1500)} 0 ${'1) '.repeat(1500)}`)).toBe(1500)
})

test.each(
  [
    ['(divide 1)', 'takes 2 arguments, but got 1'],
    ['(diff 1)', '<diff> is not an operator'],
    ['<cn type="rational">1</cn>', 'two parts'],
    ['<cn base="2">10</cn>', 'base 2'],
    ['1 2', 'more than one formula'],
    [`${'(minus '.repeat(1200)} 1 ${')'.repeat(1200)}`, 'more than 1000 levels'],
    [`${'(minus '.repeat(50_000)} 1 ${')'.repeat(50_000)}`, 'nested too deeply'],
  ].map(([formula, message]) => [message, formula]),
)('refuses with: %s', (message, formula) => {
  expect(refusal(() => value(formula))).toMatch(message)
})
