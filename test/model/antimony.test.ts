import { describe, expect, test } from 'vitest'
import { reactions, readModel } from '../../src/model/read.ts'
import { equations, rates, refusal, ruleOf, start, valueIn } from './inspect.ts'

describe('reactions', () => {
  test('mass action', () => {
    const fisher = reactions(`
      A -> 2 A  @ birth
      2 A -> A  @ crowding
      birth = 10; crowding = 0.01
    `)
    expect(equations(fisher)).toEqual(['1 A -> 2 A', '2 A -> 1 A'])
    expect(fisher.reactions.map(({ name, rate }) => [name, rate.kind])).toEqual([
      ['_J0', 'mass-action'],
      ['_J1', 'mass-action'],
    ])
    expect(rates(fisher)).toEqual([10, 0.01])
    expect(start(fisher)).toEqual({ A: 0, birth: 10, crowding: 0.01 })
  })

  test.each([
    ['-> A', '-> 1 A'],
    ['0 -> A', '-> 1 A'],
    ['A => ', '1 A ->'],
    ['A -> 0', '1 A ->'],
    ['∅ → A', '-> 1 A'],
    ['A->∅', '1 A ->'],
    ['2A+B+A->0.5 C', '3 A + 1 B -> 0.5 C'],
    ['2E + 2 E1 -> 3*S', '2 E + 2 E1 -> 3 S'],
    ['J in cell: A +\n 2 $B -> n C', '1 A + 2 B -> 4 C'],
    ['gene -> gene + species', '1 gene -> 1 gene + 1 species'],
    ['model + at -> unit', '1 model + 1 at -> 1 unit'],
    ['constructor -> __proto__', '1 constructor -> 1 __proto__'],
  ])('%j', (text, expected) => {
    for (const rate of ['; n', '@ n']) expect(equations(reactions(`${text} ${rate}; n = 4`))).toEqual([expected])
  })

  test('two constants give two reactions, and a net law stays one', () => {
    const network = reactions('bind: A + B <-> C @ k * 2,3; _J0: C <-> D; k * C - D\nD -> @ 1; k = 5; C = 2; D = 1')
    expect(equations(network)).toEqual(['1 A + 1 B -> 1 C', '1 C -> 1 A + 1 B', '1 C -> 1 D', '1 D ->'])
    expect(network.reactions.map(({ name }) => name)).toEqual(['bind', 'bind_reverse', '_J0', '_J1'])
    expect(rates(network)).toEqual([10, 3, 9, 1])
  })

  test('delays', () => {
    const network = reactions('A -> B @ 1 after 0.1\nA -> ; 2 * A after 2 * d consuming\nB -> @ 1\nd = 3')
    const delays = network.reactions.map(({ delay }) => delay && [valueIn(network, delay.duration), delay.consuming])
    expect(delays).toEqual([[0.1, false], [6, true], undefined])
  })

  test("a law may be given apart, and a reaction's name means its rate", () => {
    const network = reactions('J = 2 * A\nJ: A -> B;\nA = 3; flux := J + rateOf(B)')
    expect(start(network)).toEqual({ A: 3, B: 0, flux: 12 })
  })
})

describe('values', () => {
  test('order does not matter, and the last value counts', () => {
    expect(start(reactions('a = 1; b = 2 * a + c; a = 5; c := a + time'))).toEqual({ a: 5, b: 15, c: 5 })
  })

  test('t is time unless the model defines it', () => {
    expect(rates(reactions('-> A @ t + time'), { time: 3 })).toEqual([6])
    expect(rates(reactions('-> A @ t + time; t = 10'), { time: 3 })).toEqual([13])
  })

  test.each([
    ['log(exponentiale)', 1],
    ['log10(1000) + log(2, 8)', 6],
    ['-2^2', -4],
    ['piecewise(1, 2 > 3 or false, 5, true and 1 < 2, 7)', 5],
    ['3.5 mM', 3.5],
    ['40 foo / 2 seconds; unit foo = 100 mole', 20],
    ['-inf', -Infinity],
  ])('%s is %s', (formula, expected) => {
    expect(start(reactions(`x = ${formula}`)).x).toBe(expected)
  })

  test('boundary species and rules', () => {
    const network = reactions(`
      $A + B + C + D -> E; 1
      const B; var E; species $F = 2, G = 1
      C := 2 * F
      G' = -k * G; k = 3; k' = time
    `)
    expect(network.species.filter(({ fixed }) => fixed).map(({ name }) => name)).toEqual(['A', 'B', 'C', 'F', 'G'])
    expect([ruleOf(network, 'C'), ruleOf(network, 'G'), ruleOf(network, 'k', { time: 7 })]).toEqual([4, -3, 7])
  })

  test('in a compartment a species is a concentration, unless it is substanceOnly', () => {
    const network = reactions(`
      compartment cell = 2, nucleus = 5
      species A in cell = 3
      substanceOnly species N in cell
      A -> B; A + B + N in nucleus
      B = 1; N = 10; species F = 7, G in elsewhere = 4
    `)
    expect(start(network)).toEqual({ A: 6, N: 10, B: 5, F: 7, G: 4, cell: 2, nucleus: 5, elsewhere: 1 })
    expect(network.species.map(({ compartment }) => compartment)).toEqual([
      'cell',
      'cell',
      'nucleus',
      undefined,
      'elsewhere',
    ])
    expect(rates(network)).toEqual([14])
  })
})

test('events', () => {
  const network = reactions(`
    species A in cell = 1; cell = 2; k = 4
    at time > 5:
      A = A + 1,
      k = 0
    E: at k / 2 after (A > 3 && k > 0), priority = k + 1, t0 = false, persistent = false, fromTrigger = false: k = 1
  `)
  const [plain, full] = network.events
  expect(plain).toMatchObject({ name: '_E0', initiallyTrue: true, persistent: true, valuesFromTriggerTime: true })
  expect(plain.assignments.map(({ target, formula, times }) => [target, valueIn(network, formula), times])).toEqual([
    ['A', 2, 'cell'],
    ['k', 0, undefined],
  ])
  expect(full).toMatchObject({ name: 'E', initiallyTrue: false, persistent: false, valuesFromTriggerTime: false })
  expect([valueIn(network, full.delay), valueIn(network, full.priority)]).toEqual([2, 5])
  expect([5, 7].map((A) => valueIn(network, full.trigger, { A }))).toEqual([0, 1])
})

describe('files', () => {
  const exported = `// Created by a converter
function hill(x, K, n)
  x^n/(K^n + x^n);
end

hill is "Hill's function"

model *switch()

  /* Compartments
     and species */
  compartment cell;
  species $Source in cell, X in cell;

  make: $Source => X; cell*v*hill(X, 1 dimensionless, 2);
  i1: X -o make;
  _E0: at time >= 10: v = 0;

  Source = 0;
  X = 6/cell;
  cell = 2;
  v = 10;  # per hour
  v has per_hour;
  spare = ;
  var v;
  const cell, spare;

  unit substance = 1e-9 mole;
  unit per_hour = 1 / (3600 second);

  X is "protein; active // form";
  X identity "http://example.org/a",
             "http://example.org/b"
  make.sboTerm = SBO:0000176
  X.position = {10, 20}
  model creator1.givenName "A"
  model notes \`\`\`
    It's "quoted"; A -> B
    end
  \`\`\`
end

switch is "A switch"
`

  test.each(['\n', '\r\n', '\r'])('an export with annotations, with lines ending in %j', (ending) => {
    const network = readModel(exported.replaceAll('\n', ending))
    expect(network).toMatchObject({ name: 'switch', molarUnit: { name: 'nanomole' } })
    expect(start(network)).toEqual({ Source: 0, X: 6, cell: 2, v: 10 })
    expect(rates(network)).toEqual([18])
    expect(network.events).toHaveLength(1)
  })

  test('the main model is the starred one, or else the last', () => {
    expect(start(reactions('model a; x = 1; end\nmodel b(x); x = 2; end')).x).toBe(2)
    expect(start(reactions('model *a; x = 1; end\nmodel b(x); x = 2; end')).x).toBe(1)
  })

  test.each(['x > 0', 'constraint: x > 0', 'constraint c1: 2 * x < 3', 'c1: x <= 3'])('%s gives a warning', (text) => {
    expect(reactions(`x = 1; ${text}`).warnings).toEqual([expect.stringContaining('constraints are not checked')])
  })

  test('an error gives the file, line and column', () => {
    expect(refusal(() => reactions('decay = 1\nA -> ; dekay * A', { name: 'a.ant' }))).toBe(
      "a.ant: line 2, column 8: 'dekay' is used, but is never given a value. Did you mean 'decay'?\n" +
        '  A -> ; dekay * A\n' +
        '         ^',
    )
  })

  const doubling = Array.from({ length: 60 }, (_, i) => `function f${i + 1}(x) f${i}(x) + f${i}(x) end`).join('\n')
  test.each([
    ['is empty', '# nothing'],
    ['has no rate', 'A -> B'],
    ['has no rate', 'A -> B;\nA = 1'],
    ["'A <-> B @ forward, reverse'", 'A <-> B @ 1'],
    ["'A <-> B @ forward, reverse'", 'A -> B @ 1, 2'],
    ["uses the species 'A'", 'A -> B @ 2 * A'],
    ['a delay needs a direction', 'A <-> B @ 1, 2 after 1'],
    ["write it as a law after ';'", 'J: A -> B @ 1; x := J'],
    ['reads as one number', '2E+2S -> X @ 1'],
    ["expected '+' after the species 'A'", 'A B -> A @ 1'],
    ["write '2 * k'", 'k = 1; x = 2k'],
    ["operator before 'k'", 'k = 1; x = 2 k'],
    ["operator before 'k'", 'A -> B @ 2 k'],
    ["write 'k * (...)'", 'k = 1; x = k(1 + 2)'],
    ['decimal point', 'k = 0,5'],
    ['decimal point', 'A -> B @ 0,5'],
    ['decimal point', 'species A = 0,5'],
    ["expected '='", 'A -> B @ 1; A == 5'],
    ["Did you mean 'exp'?", 'x = exq(1)'],
    ['f(x) takes 1 argument, but got 2', 'function f(x) x end; y = f(1, 2)'],
    ['(a -> b -> a)', 'a = b; b := a'],
    ["'J' is defined twice", 'J: A -> @ 1\nJ: B -> @ 1'],
    ["'A' is defined twice", 'A: A -> @ 1'],
    ['already has a rate', 'k: A -> @ k; k = 1'],
    ['no initial value', "x' = 1"],
    ["a rule and a reaction both change 'A'", "A -> @ 1; A' = 1"],
    ["an event cannot set 'x'", 'x := 1; at time > 1: x = 2'],
    ["Did you mean 'rate'?", 'rate = 1; at time > 1: rte = 2'],
    ["Did you mean 'priority'?", 'x = 1; at time > 1, priorty = 1: x = 2'],
    ['cannot also be a species', 'compartment A; A -> @ 1'],
    ["'time' is the simulation's time", 'time = 1'],
    ['never closed', 'model m\nx = 1'],
    ["outside 'model ... end'", 'model m; x = 1; end; x = 2'],
    ['quotation is not closed', 'x = 1; x is "a\ny = 2\ny is "b"'],
    ['submodels are not supported', 'model a; x = 1; end; model b; A: a(); end'],
    ['part of a submodel', 'A.k = 1'],
    ["'import' is not supported", 'import "a.ant"'],
    ['algebraic rules', 'x = 1; 0 = x - 1'],
    ['DNA strands', 'P1--G1'],
    ["'is' between two names", 'A is B'],
    ['delay()', 'x := delay(time, 1)'],
    ['2000000 terms', `function f0(x) x end\n${doubling}\ny = f60(time)`],
    ['readSbml()', '<sbml/>'],
  ])('refuses with: %s', (message, text) => {
    expect(refusal(() => reactions(text))).toMatch(message)
  })

  test('wrong arguments', () => {
    expect(refusal(() => reactions(undefined))).toMatch("expected a model's text")
    expect(refusal(() => reactions('x = 1', { nam: 'a' }))).toMatch("Did you mean 'name'?")
  })
})
