import { suggestion } from '../../support/words.ts'
import { AVOGADRO, type DraftFunction, RATE_OF } from '../draft/draft.ts'
import { builtIn } from '../expression/functions.ts'
import { call, constant, type Expression, named, TIME } from '../expression/tree.ts'
import type { Element } from './elements.ts'
import type { Xml } from './xml.ts'

const CONSTANTS = new Map(
  Object.entries({ true: 1, false: 0, pi: Math.PI, exponentiale: Math.E, infinity: Infinity, notanumber: Number.NaN }),
)

const TRIGONOMETRY = ['sin', 'cos', 'tan', 'sec', 'csc', 'cot'].flatMap((f) => [f, `${f}h`, `arc${f}`, `arc${f}h`])
const OPERATORS = new Set([
  ...['plus', 'minus', 'times', 'divide', 'power', 'root', 'abs', 'exp', 'ln', 'log', 'floor', 'ceiling', 'factorial'],
  ...['quotient', 'rem', 'min', 'max', 'eq', 'neq', 'gt', 'lt', 'geq', 'leq', 'and', 'or', 'xor', 'not', 'implies'],
  ...TRIGONOMETRY,
])
const MATH = ['math']

/** The formula of an element whose only child is <math>. Level 3 Version 2 lets that be missing or empty. */
export function formulaOf(owner: Element | undefined, xml: Xml): Expression | undefined {
  return owner && readMath(xml.parts(owner, MATH).math, xml)
}

export function readMath(math: Element | undefined, xml: Xml): Expression | undefined {
  const [formula, extra] = math?.elements() ?? []
  if (extra) xml.fail(extra.start, '<math> holds more than one formula.')
  return formula && read(formula, xml)
}

/** A <functionDefinition>, or undefined if it has no formula. */
export function readFunction(definition: Element, xml: Xml): DraftFunction | undefined {
  const name = xml.id(definition)
  const at = definition.start
  // Before SBML had rateOf and random numbers, tools wrote a dummy function, and its meaning in an annotation.
  const annotations = definition.elements().filter((child) => child.tag === 'annotation')
  for (const note of annotations.flatMap((annotation) => annotation.elements())) {
    if (note.attribute('xmlns')?.endsWith('/annotations/distribution')) {
      xml.fail(at, `the function '${name}' draws from a random distribution, which is not supported.`)
    }
    if (
      note.attribute('xmlns')?.endsWith('/annotations/symbols') &&
      note.attribute('definition')?.endsWith('/Derivative')
    ) {
      return { name, at, parameters: ['x'], body: call(RATE_OF, named('x')) }
    }
  }

  const { math } = xml.parts(definition, MATH)
  if (!math || math.elements().length === 0) return undefined
  const lambda = unwrapped(onlyChild(math, xml), xml)
  if (lambda.tag !== 'lambda') xml.fail(lambda.start, `the function '${name}' must be a <lambda>.`)
  const children = lambda.elements()
  const parameters = children.filter((child) => child.tag === 'bvar').map((bvar) => onlyChild(bvar, xml).texts()[0])
  const bodies = children.filter((child) => child.tag !== 'bvar')
  if (bodies.length > 1) xml.fail(bodies[1].start, `the function '${name}' has more than one formula.`)
  return bodies[0] && { name, at, parameters, body: read(bodies[0], xml) }
}

function read(element: Element, xml: Xml): Expression {
  const tag = element.tag
  if (tag === 'ci') return { kind: 'name', name: element.texts()[0], at: element.start }
  if (tag === 'apply') return application(element, xml)
  if (tag === 'cn') return constant(number(element, xml))
  if (tag === 'piecewise') return piecewise(element, xml)
  if (tag === 'semantics') return read(unwrapped(element, xml), xml)
  if (tag === 'csymbol') {
    const symbol = symbolOf(element)
    if (symbol === 'time') return named(TIME)
    return symbol === 'avogadro' ? constant(AVOGADRO) : refuseSymbol(element, xml)
  }
  const value = CONSTANTS.get(tag)
  if (value !== undefined) return constant(value)
  const problem = OPERATORS.has(tag) ? 'must be the first child of an <apply>' : 'is not a value in the MathML of SBML'
  return xml.fail(element.start, `<${tag}> ${problem}.`)
}

function application(element: Element, xml: Xml): Expression {
  const fail = (problem: string): never => xml.fail(element.start, problem)
  const children = element.elements()
  const head = unwrapped(children[0] ?? fail('<apply> is empty.'), xml)
  const operator = head.tag
  const qualifierTag = operator === 'log' ? 'logbase' : operator === 'root' ? 'degree' : undefined
  let qualifier: Expression | undefined
  const args: Expression[] = []
  for (let i = 1; i < children.length; i++) {
    if (qualifierTag && children[i].tag === qualifierTag) qualifier = read(onlyChild(children[i], xml), xml)
    else args.push(read(children[i], xml))
  }

  if (operator === 'ci') return { kind: 'call', name: head.texts()[0], args, at: head.start }
  if (operator === 'csymbol') {
    if (symbolOf(head) !== RATE_OF) refuseSymbol(head, xml)
    return args.length === 1 ? call(RATE_OF, args[0]) : fail(`${RATE_OF} takes 1 argument, but got ${args.length}.`)
  }
  if (!OPERATORS.has(operator)) {
    fail(`<${operator}> is not an operator in the MathML of SBML. ${suggestion(operator, OPERATORS)}`)
  }
  if (qualifierTag) {
    if (args.length !== 1) fail(`<${operator}> takes 1 argument beside its <${qualifierTag}>, but got ${args.length}.`)
    const [usual, shortcut] = operator === 'log' ? [10, 'log10'] : [2, 'sqrt']
    if (!qualifier || (qualifier.kind === 'constant' && qualifier.value === usual)) return call(shortcut, args[0])
    args.unshift(qualifier)
  }
  return flattened(builtIn(operator, args, fail) as Expression)
}

/** Tools write a long sum as ((a + b) + c) + ..., which is as deep as it is long. The order of adding is kept. */
function flattened(node: Expression): Expression {
  if (node.kind !== 'call' || (node.name !== '+' && node.name !== '*')) return node
  const [first] = node.args
  if (first.kind !== 'call' || first.name !== node.name) return node
  return { kind: 'call', name: node.name, args: first.args.concat(node.args.slice(1)) }
}

function piecewise(element: Element, xml: Xml): Expression {
  const args: Expression[] = []
  let otherwise: Expression | undefined
  for (const child of element.elements()) {
    const parts = child.elements().map((part) => read(part, xml))
    if (child.tag === 'piece' && parts.length === 2) args.push(...parts)
    else if (child.tag === 'otherwise' && parts.length === 1 && !otherwise) otherwise = parts[0]
    else xml.fail(child.start, 'expected a <piece> with a value and a condition, or one <otherwise> with a value.')
  }
  if (args.length === 0) return otherwise ?? constant(Number.NaN)
  return { kind: 'call', name: 'piecewise', args: otherwise ? [...args, otherwise] : args }
}

function number(element: Element, xml: Xml): number {
  const base = element.attribute('base') ?? '10'
  if (Number(base) !== 10)
    xml.fail(element.start, `numbers in base ${base} are not supported. Write this one in base 10.`)
  const parts = element.texts()
  const [first, second] = parts
  const kind = element.attribute('type')
  if (parts.length === 2 && kind === 'rational')
    return xml.parseNumber(first, element) / xml.parseNumber(second, element)
  if (parts.length === 2 && kind === 'e-notation') {
    // Joined as text, the number is rounded only once.
    const [digits, shift = 0] = first.split(/e/i)
    return xml.parseNumber(`${digits}e${xml.parseNumber(second, element) + Number(shift)}`, element)
  }
  if (parts.length === 1 && kind !== 'rational') return xml.parseNumber(first, element)
  return xml.fail(
    element.start,
    'a <cn> has two parts around a <sep/> if its type is e-notation or rational, and else one.',
  )
}

function symbolOf(csymbol: Element): string | undefined {
  return /\/symbols\/(\w+)$/.exec(csymbol.attribute('definitionURL') ?? '')?.[1]
}

function refuseSymbol(csymbol: Element, xml: Xml): never {
  const problem =
    symbolOf(csymbol) === 'delay'
      ? 'the csymbol delay(), the value of a formula at an earlier time, is not supported.'
      : `the csymbol '${csymbol.attribute('definitionURL') ?? ''}' is not supported here. Known: time, avogadro and rateOf().`
  return xml.fail(csymbol.start, problem)
}

/** What a <semantics> annotates. Any other element is returned as it is. */
function unwrapped(element: Element, xml: Xml): Element {
  if (element.tag !== 'semantics') return element
  return unwrapped(element.elements()[0] ?? xml.fail(element.start, '<semantics> is empty.'), xml)
}

function onlyChild(parent: Element, xml: Xml): Element {
  const children = parent.elements()
  if (children.length === 1) return children[0]
  return xml.fail(parent.start, `<${parent.name}> must hold one element, but holds ${children.length}.`)
}
