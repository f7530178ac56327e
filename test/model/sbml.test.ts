import { describe, expect, test } from 'vitest'
import { readModel, readSbml } from '../../src/model/read.ts'
import { equations, rates, refusal, ruleOf, start, valueIn } from './inspect.ts'
import {
  always,
  assigning,
  changing,
  initially,
  lambda,
  math,
  parameter,
  reaction,
  sbml,
  species,
} from './sbml-text.ts'

const read = (lists, options?) => readSbml(sbml(lists, options))
const A = species('A', 'initialAmount="10"')
const decay = { Species: A, Parameters: parameter('k', 3), Reactions: reaction('J', ['A'], [], '(times k A)') }
const uses = (name, required) =>
  `xmlns:p="http://www.sbml.org/sbml/level3/version1/${name}/version1" p:required="${required}"`

describe('amounts and concentrations', () => {
  test('a name means a concentration unless the species has only substance units', () => {
    const network = read({
      Species: [
        A,
        species('B', 'initialConcentration="10"'),
        species('C', 'initialAmount="10" hasOnlySubstanceUnits="true"'),
        species('D', 'initialConcentration="10" hasOnlySubstanceUnits="1"'),
        species('E'),
      ],
      Reactions: ['A', 'B', 'C', 'D'].map((name) => reaction(`J${name}`, [name], [], name)),
    })
    expect(start(network)).toEqual({ A: 10, B: 20, C: 10, D: 20, E: 0, V: 2 })
    expect(network.warnings).toEqual(['no initial value is given for E, so 0 is used.'])
    expect(rates(network)).toEqual([5, 10, 10, 20])
    expect(start(network, { V: 3 })).toMatchObject({ A: 10, B: 30, C: 10, D: 30 })
  })

  test.each([
    ['', 3, 30],
    ['spatialDimensions="0"', 3, 30],
    ['spatialDimensions="0" size="5"', 2, 30],
    ['spatialDimensions="2" size="5"', 2, 6],
  ])('a compartment with %j in Level %i', (attributes, level, rate) => {
    expect(rates(read({ ...decay, Compartments: `<compartment id="V" ${attributes}/>` }, { level }))).toEqual([rate])
  })

  test('initial assignments replace attributes, in any order, and see rules', () => {
    const network = read({
      Species: [A, species('B', 'initialConcentration="1" hasOnlySubstanceUnits="true"'), species('C')],
      Parameters: [parameter('p'), parameter('unused')],
      InitialAssignments: [initially('B', '(plus A C)'), initially('A', 'p'), initially('V', '4')],
      Rules: [always('C', '(times 2 A)'), always('p', '(plus 7 TIME)')],
    })
    expect(start(network)).toEqual({ A: 28, B: 21, C: 56, V: 4, p: 7 })
    expect(network.species.map(({ fixed }) => fixed)).toEqual([false, false, true])
  })

  test('a size may depend on a concentration that is given outright', () => {
    const given = { Species: species('A', 'initialConcentration="3"'), Parameters: parameter('p') }
    const initial = read({ ...given, InitialAssignments: [initially('V', '(times 2 p)'), initially('p', 'A')] })
    expect(start(initial)).toEqual({ A: 18, V: 6, p: 3 })
    const ruled = read({ ...given, Rules: [always('V', '(times 2 A)'), always('A', '(plus 1 TIME)')] })
    expect([ruleOf(ruled, 'V', { time: 2 }), ruleOf(ruled, 'A', { time: 2 })]).toEqual([6, 18])
    expect(refusal(() => read({ ...given, Rules: always('V', 'A') }))).toMatch("'V' depends on itself")
  })

  test.each([changing('V', '(times 4 TIME)'), always('V', '(times 2 (power TIME 2))')])(
    'a rate rule on a concentration follows the product rule',
    (growth) => {
      // With [A] = 5t and V = 2t², the amount is 10t³.
      const network = read({ Species: A, Rules: [growth, changing('A', '5')] })
      expect(ruleOf(network, 'A', { time: 3, V: 18, A: 270 })).toBeCloseTo(270, 10)
    },
  )

  test('boundary and constant species keep their amounts as the compartment grows', () => {
    const network = read({
      Species: [species('A', 'initialConcentration="3" constant="true"'), species('B', 'boundaryCondition="true"')],
      Rules: changing('V', '1'),
      Reactions: reaction('J', [], ['B'], 'A'),
    })
    expect(network.species.map(({ fixed, rule }) => [fixed, rule])).toEqual([
      [true, undefined],
      [true, undefined],
    ])
    expect(rates(network, { V: 6 })).toEqual([1])
  })
})

describe('reactions', () => {
  test.each([
    [2, '<listOfParameters><parameter id="k" value="7"/><parameter id="V" value="100"/></listOfParameters>'],
    [
      3,
      '<listOfLocalParameters><localParameter id="k" value="7"/><localParameter id="V" value="100"/></listOfLocalParameters>',
    ],
  ])('local parameters hide global ones in Level %i, but not the size behind a concentration', (level, locals) => {
    const Reactions = [
      reaction('L', ['A'], [], '(times k A V)', locals),
      decay.Reactions,
      reaction('M', [], [], '(plus L k)'),
    ]
    const network = read({ ...decay, Reactions }, { level })
    expect(rates(network)).toEqual([3500, 15, 3503])
    expect(rates(network, { 'L.k': 1 })).toEqual([500, 15, 503])
  })

  test('functions nest, and their arguments capture nothing', () => {
    const FunctionDefinitions = [lambda('g', ['k', 'A'], '(f A k)'), lambda('f', ['k', 'A'], '(minus k A)')]
    expect(rates(read({ ...decay, FunctionDefinitions, Reactions: reaction('J', [], [], '(g k A)') }))).toEqual([2])
  })

  test('a model may have its own max beside that of MathML', () => {
    const law = '(plus <apply><ci>max</ci><cn>1</cn><cn>5</cn></apply> (max 10 50))'
    const FunctionDefinitions = lambda('max', ['a', 'b'], 'a')
    expect(rates(read({ FunctionDefinitions, Reactions: reaction('J', [], [], law) }))).toEqual([51])
  })

  test('stoichiometries: repeated, computed, named and converted', () => {
    const B = (attributes, inside = '') => `<speciesReference species="B" ${attributes}>${inside}</speciesReference>`
    const network = read({
      Species: [A, species('B')],
      Rules: always('n', '(plus 1 TIME)'),
      Reactions: [
        reaction('J1', ['A', 'B', 'A', 'A'], [B('stoichiometry="0.5"')], '1'),
        reaction('J2', [], [B('', `<stoichiometryMath>${math('A')}</stoichiometryMath>`)], '1'),
        reaction('J3', [B('id="q" stoichiometry="4"')], [B('id="n"')], '(times q n)'),
      ],
    })
    expect(equations(network, { time: 2 })).toEqual(['3 A + 1 B -> 0.5 B', '-> 5 B', '4 B -> 3 B'])
    expect(network.reactions[2].reactants[0].stoichiometry).toEqual({ kind: 'constant', value: 4 })
    expect(rates(network, { time: 2 })[2]).toBe(12)

    const converted = {
      Species: [A, species('B', 'conversionFactor="b"')],
      Parameters: [parameter('a', 3), parameter('b', 5)],
      Reactions: reaction('J', ['A', 'A'], ['B'], '1'),
    }
    expect(equations(read(converted, { model: 'conversionFactor="a"' }))).toEqual(['6 A -> 5 B'])
  })

  test('rateOf gives the derivative of what a name means', () => {
    const network = read({
      Species: [A, species('B', 'hasOnlySubstanceUnits="true"')],
      Parameters: [parameter('k', 3), ...['a', 'b', 'c', 'd'].map((name) => parameter(name))],
      Rules: [
        changing('V', '4'),
        always('a', '(rateOf A)'),
        always('b', '(rateOf B)'),
        always('c', '(rateOf V)'),
        always('d', '(rateOf k)'),
      ],
      Reactions: reaction('J', ['A'], ['B', 'B'], '(times k A)'),
    })
    // d(n/V)/dt = -15/2 - 10 * 4/2²
    expect(start(network)).toMatchObject({ a: -17.5, b: 30, c: 4, d: 0 })
  })
})

describe('events', () => {
  const assignments = `<listOfEventAssignments>${assigning('A', '(plus A 1)')}${assigning('k', '0')}</listOfEventAssignments>`

  test("Level 2's defaults, and an assignment to a concentration", () => {
    const network = read(
      { ...decay, Events: `<event><trigger>${math('(lt A 4)')}</trigger>${assignments}</event>` },
      { level: 2 },
    )
    const [event] = network.events
    expect(event).toMatchObject({ initiallyTrue: true, persistent: true, valuesFromTriggerTime: true })
    expect([7, 9].map((amount) => valueIn(network, event.trigger, { A: amount }))).toEqual([1, 0])
    expect(event.assignments.map(({ target, formula, times }) => [target, valueIn(network, formula), times])).toEqual([
      ['A', 6, 'V'],
      ['k', 0, undefined],
    ])
  })

  test("Level 3's attributes, delay and priority", () => {
    const Events = `<event id="E" useValuesFromTriggerTime="false">
      <trigger initialValue="false" persistent="false">${math('(gt TIME 1)')}</trigger>
      <delay>${math('k')}</delay><priority>${math('A')}</priority>${assignments}</event>`
    const network = read({ ...decay, Events })
    const [event] = network.events
    expect(event).toMatchObject({ name: 'E', initiallyTrue: false, persistent: false, valuesFromTriggerTime: false })
    expect([valueIn(network, event.delay), valueIn(network, event.priority)]).toEqual([3, 5])
  })

  test('whatever lacks its math has no effect', () => {
    const network = read({
      ...decay,
      InitialAssignments: '<initialAssignment symbol="k"/>',
      Rules: '<rateRule variable="k"><math/></rateRule><algebraicRule/>',
      Constraints: '<constraint/>',
      Events: `<event>${assignments}</event><event><trigger/></event>`,
    })
    expect(network).toEqual(read(decay))
  })
})

describe('documents', () => {
  const unit = (attributes) =>
    `<unitDefinition id="substance"><listOfUnits><unit ${attributes}/></listOfUnits></unitDefinition>`

  test.each([
    [2, '', '', undefined],
    [2, unit('kind="mole" scale="-9"'), '', 'nanomole'],
    [2, unit('kind="item"'), '', undefined],
    [2, unit('kind="mole" multiplier="1.66054e-24"'), '', undefined],
    [3, unit('kind="mole"'), '', undefined],
    [3, unit('kind="mole" multiplier="0.001" scale="-3"'), 'substanceUnits="substance"', 'micromole'],
    [3, '', 'substanceUnits="mole"', 'mole'],
  ])('the unit of substance in Level %i with %j %j is %s', (level, UnitDefinitions, model, expected) => {
    expect(read({ ...decay, UnitDefinitions }, { level, model }).molarUnit?.name).toBe(expected)
  })

  test('prefixes, notes, comments, line ends and packages that are not required change nothing', () => {
    const plain = sbml(decay)
    const extras = `<notes><p>&nbsp; <![CDATA[ <reaction> ]]></p></notes><!-- <listOfRules> -->
      <annotation><listOfSpecies><species id="X"/></listOfSpecies></annotation><p:listOfLayouts/>`
    for (const text of [
      `\ufeff\n  ${plain.replaceAll('\n', '\r\n').replaceAll('"', "'")}`,
      plain.replace(/<(\/?)(?=\w)/g, '<$1s:').replaceAll('xmlns=', 'xmlns:s='),
      sbml(decay, { root: uses('layout', false) }).replace('</model>', `${extras}</model>`),
      sbml(decay, { root: uses('comp', true) }),
    ]) {
      expect(readModel(text)).toEqual(readSbml(plain))
    }
  })

  test('constraints give a warning', () => {
    const network = read({ ...decay, Constraints: `<constraint>${math('(gt A 0)')}<message/></constraint>` })
    expect(network.warnings).toEqual([expect.stringContaining('constraints are not checked')])
    expect(read(decay).warnings).toBeUndefined()
  })

  test('an error gives the file, line and column', () => {
    const text = sbml({ ...decay, Parameters: parameter('K', 3) })
    const lines = text.slice(0, text.indexOf('<ci> k')).split('\n')
    expect(refusal(() => readSbml(text, { name: 'decay.xml' }))).toMatch(
      `decay.xml: line ${lines.length}, column ${lines.at(-1).length + 1}: 'k' is used, but is never given a value. Did you mean 'K'?`,
    )
  })

  const changed = (lists, options?) => sbml({ ...decay, ...lists }, options)
  const law = (text) => ({ Reactions: reaction('J', ['A'], [], text) })
  test.each([
    ['algebraic rules', changed({ Rules: `<algebraicRule>${math('k')}</algebraicRule>` })],
    ["'J' is a fast reaction", sbml(decay).replace('id="J"', 'id="J" fast="true"')],
    ["package 'qual'", changed({}, { root: uses('qual', true) })],
    [
      "package 'comp'",
      changed({}, { root: uses('comp', true) }).replace(
        '</model>',
        '<p:listOfSubmodels><p:submodel/></p:listOfSubmodels></model>',
      ),
    ],
    ['csymbol delay()', changed(law('(delay A 1)'))],
    ['Level 1', changed({}, { level: 1 })],
    ["reaction 'J' has no kinetic law", changed({ Reactions: '<reaction id="J"/>' })],
    ['flux-balance model', changed({ Reactions: '<reaction id="J"/>' }, { root: uses('fbc', false) })],
    [
      'flux-balance model',
      changed({
        Reactions: reaction(
          'J',
          [],
          [],
          'FLUX_VALUE',
          `<listOfParameters>${parameter('LOWER_BOUND', 0)}</listOfParameters>`,
        ),
      }),
    ],
    [
      'random distribution',
      changed({
        FunctionDefinitions:
          '<functionDefinition id="f"><annotation><distribution xmlns="http://sbml.org/annotations/distribution"/></annotation></functionDefinition>',
      }),
    ],
    ["'k' is used, but is never given a value", changed({ Parameters: parameter('k') })],
    ["'A' is defined twice", changed({ Parameters: [parameter('k', 1), parameter('A', 1)] })],
    ["'k' has two rules", changed({ Rules: [always('k', '1'), changing('k', '1')] })],
    ["a rule and a reaction both change 'A'", changed({ Rules: changing('A', '1') })],
    ['(J -> J)', changed(law('J'))],
    ['depends on itself', changed(law('(rateOf A)'))],
    ['(f() -> f())', changed({ ...law('(f 1)'), FunctionDefinitions: lambda('f', ['x'], '(f x)') })],
    ["unknown function 'f'", changed(law('(f 1)'))],
    ["'a' is not a species. Did you mean 'A'?", changed({ Reactions: reaction('J', ['a'], [], '1') })],
    ["'V' is not a compartment", changed({ Compartments: '' })],
    ["'0,5' in <parameter> is not a number", changed({ Parameters: parameter('k', '0,5') })],
    ["Did you mean 'listOfRules'?", changed({ Rule: '' })],
    ['not an identifier', changed({ Parameters: parameter('a,b', 1) })],
    ['cut short', sbml(decay).slice(0, -30)],
    ['outermost element is <html>', '<html></html>'],
    ['this is not SBML', 'A -> B; 1'],
  ])('refuses with: %s', (message, text) => {
    expect(refusal(() => readSbml(text))).toMatch(message)
  })
})
