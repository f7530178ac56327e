import type { Token, Tokens } from '../expression/tokens.ts'
import { readEvent } from './events.ts'
import type { Entry, Module } from './module.ts'
import { ARROWS, readReaction } from './reactions.ts'

const DECLARERS = new Set(['species', 'compartment', 'formula', 'reaction', 'const', 'var', 'substanceOnly'])
const PRIMES = new Set(["'", '’', '′'])
const SETTERS = new Set(['=', ':=', ...PRIMES])
const COMPARISONS = new Set(['<', '<=', '>', '>=', '!='])

const NO_SUBMODELS = 'submodels are not supported. Flatten the model first.'
const NO_STRANDS = "DNA strands ('--') are not supported. A reaction's arrow is '->'."
const NO_OBJECTIVES = 'flux-balance objectives are not supported.'
const REFUSED = new Map([
  ['import', "'import' is not supported. Put the whole model in one file."],
  ['delete', `'delete' acts on a submodel, and ${NO_SUBMODELS}`],
  ['maximize', NO_OBJECTIVES],
  ['minimize', NO_OBJECTIVES],
  ...['DNA', 'dna', 'gene', 'operator'].map(
    (word) => [word, `'${word}' declares part of a DNA strand, which is not supported.`] as const,
  ),
])

/** What `name.property = ...` may set without changing the mathematics: ontology terms, uncertainty and drawing. */
const DESCRIPTIVE = new RegExp(
  `^(${[
    'sboTerm|mean|stdev|standard(Deviation|Error)|coefficientOfVariation|kurtosis|median|mode|sampleSize|skewness',
    'variance|(confidence|credible)Interval|(interquartile)?Range|distribution|externalParameter',
    '(auto)?layout|pos(ition)?|x|y|size|width|height|shape|style|background|(font|line|stroke|align_)\\w*|\\w*color',
  ].join('|')})$`,
  'i',
)

/** Whether the next token is a keyword. Before `=`, `+`, `:` or an arrow, the same word is a name. */
export function atKeyword(tokens: Tokens): boolean {
  const { text } = tokens.peek(1)
  return !SETTERS.has(text) && !ARROWS.has(text) && text !== '+' && text !== ':' && text !== '.'
}

/** Whether the next tokens are `name keyword "text"`: a display name, notes or an annotation. */
export function atAnnotation(tokens: Tokens): boolean {
  if (tokens.peek(1).kind !== 'name') return false
  const third = tokens.peek(2)
  return third.kind === 'string' || (third.text === '.' && tokens.peek(1).text.startsWith('creator'))
}

/** Reads one statement of a model, up to the `;` or line break that ends it. */
export function readStatement(module: Module): void {
  const { tokens } = module
  const first = tokens.peek()
  if (first.kind !== 'name') readBody(module)
  else if (atAnnotation(tokens)) skipStatement(module)
  else if (DECLARERS.has(first.text) && atKeyword(tokens)) readDeclaration(module)
  else if (first.text === 'unit' && atKeyword(tokens)) readUnit(module)
  else if (
    first.text === 'constraint' &&
    tokens.peek(1).text !== '=' &&
    (atKeyword(tokens) || tokens.peek(1).text === ':')
  )
    skipConstraint(module)
  else if (REFUSED.has(first.text) && atKeyword(tokens)) tokens.fail(first.at, REFUSED.get(first.text) as string)
  else readLabeled(module)
  if (module.atStatementEnd()) return
  tokens.unexpected("an operator, ';' or the end of the line")
}

function readLabeled(module: Module): void {
  const { tokens } = module
  const second = tokens.peek(1).text
  if (second === ':' || (second === 'in' && tokens.peek(3).text === ':')) {
    const label = tokens.take()
    const compartment = module.takeCompartment()
    tokens.expect(':')
    tokens.skipNewlines()
    readBody(module, label, compartment)
  } else readBody(module)
}

/** Reads what may follow a label: mostly a reaction or an event. */
function readBody(module: Module, label?: Token, compartment?: string): void {
  const { tokens } = module
  const first = tokens.peek()
  const skip = first.text === '$' ? 1 : 0
  const next = tokens.peek(skip + 1)
  const isName = first.kind === 'name' || skip > 0
  if (first.text === 'at' && atKeyword(tokens)) readEvent(module, label)
  else if (isName && !label && (SETTERS.has(next.text) || next.text === 'in' || next.text === 'has'))
    readItem(module, [])
  else if (isName && next.text === '.') skipProperty(module)
  else if (isName && next.text === '(')
    tokens.fail(first.at, `'${first.text}(...)' reads as a submodel, and ${NO_SUBMODELS}`)
  else if (isName && next.text === 'is') {
    tokens.fail(next.at, "'is' between two names is not supported. Use one name throughout, or quote a display name.")
  } else if (first.text === '0' && next.text === '=') {
    tokens.fail(first.at, "algebraic rules are not supported. Solve this one for a variable, and write it with ':='.")
  } else if (first.text === '-' && next.text === '-') tokens.fail(first.at, NO_STRANDS)
  else if (isName && next.text === '-') skipInteraction(module, skip)
  else if (COMPARISONS.has(next.text) && tokens.peek(skip + 2).text !== '-') skipConstraint(module)
  else if (isName || first.kind === 'number' || first.text === '∅' || ARROWS.has(first.text))
    readReaction(module, label, compartment)
  else tokens.unexpected("a reaction such as 'A -> B; k * A', or a value such as 'k = 1'")
}

function readDeclaration(module: Module): void {
  const { tokens } = module
  const words: string[] = []
  do words.push(tokens.take().text)
  while (DECLARERS.has(tokens.peek().text) && (tokens.peek(1).kind === 'name' || tokens.peek(1).text === '$'))
  do {
    tokens.skipNewlines()
    readItem(module, words)
  } while (tokens.accept(','))
}

/** Reads `$X in cell = 5` or any part of it that has the name. `words` are the keywords that declare it. */
function readItem(module: Module, words: readonly string[]): void {
  const { tokens } = module
  const isBoundary = tokens.accept('$')
  const isSpecies = isBoundary || words.includes('species') || words.includes('substanceOnly')
  const role = isSpecies ? 'species' : (['compartment', 'formula'] as const).find((word) => words.includes(word))
  const entry = module.entry(module.takeName('a name'), role)
  if (isBoundary || words.includes('const')) entry.constant = true
  else if (words.includes('var')) entry.constant = false
  if (words.includes('substanceOnly')) entry.substanceOnly = true
  readPlace(module, entry)

  const { text, at } = tokens.peek()
  if (!SETTERS.has(text)) return
  tokens.take()
  if (PRIMES.has(text)) tokens.expect('=')
  // Exports write `k = ;` for a name that has no value.
  const formula = tokens.peek().text === ';' ? undefined : module.takeFormula()
  if (formula?.kind === 'constant') module.units.allowSince(at)
  if (text === '=') entry.initial = formula
  else entry.rule = formula && { kind: text === ':=' ? 'assignment' : 'rate', formula }
  readPlace(module, entry)
}

function readPlace(module: Module, entry: Entry): void {
  entry.compartment = module.takeCompartment() ?? entry.compartment
  if (module.tokens.accept('has')) module.takeFormula()
}

function readUnit(module: Module): void {
  const { tokens } = module
  tokens.take()
  const { text, at } = module.takeName("the unit's name")
  skipStatement(module)
  module.units.declare(text, tokens.text.slice(at + text.length, tokens.peek().at))
}

function skipProperty(module: Module): void {
  const { tokens } = module
  const { at } = tokens.peek()
  const path = [tokens.take().text]
  while (tokens.accept('.')) path.push(module.takeName('a name').text)
  const isSet = tokens.peek().text === '=' || tokens.peek(1).kind === 'string'
  if (!isSet || !path.slice(1).some((part) => DESCRIPTIVE.test(part))) {
    tokens.fail(
      at,
      `'${path.join('.')}' is not supported: a name with a dot is part of a submodel, or a property that is not read.`,
    )
  }
  skipStatement(module)
}

/** `S -| J`, `S -o J` and `S -( J` only describe what the law of J already says. */
function skipInteraction(module: Module, skip: number): void {
  const { tokens } = module
  const dash = tokens.peek(skip + 1)
  const { text, at } = tokens.peek(skip + 2)
  if (text === '-' || text === '->') tokens.fail(dash.at, NO_STRANDS)
  if (at !== dash.at + 1 || !['|', 'o', '('].includes(text)) {
    tokens.fail(
      dash.at,
      "expected '=', '+' or an arrow such as '->', but found '-'. A name holds only letters, digits and _.",
    )
  }
  for (let i = 0; i < skip + 3; i++) tokens.take()
  module.takeName('a reaction')
}

/** Reads `constraint name: x > 0`, where all but the comparison may be missing. */
function skipConstraint(module: Module): void {
  const { tokens } = module
  if (tokens.accept('constraint')) {
    if (tokens.peek(1).text === ':') tokens.take()
    tokens.accept(':')
  }
  module.takeFormula()
  module.hasConstraints = true
}

/** A list may go on after a comma and a line break. */
function skipStatement(module: Module): void {
  const { tokens } = module
  while (!module.atStatementEnd()) {
    const { kind, text, at } = tokens.take()
    if (text === ',') tokens.skipNewlines()
    // Left open, a quotation would swallow statements up to the next one.
    const isOpen =
      text === '"' ||
      (kind === 'string' && /[\r\n]/.test(text) && !module.atStatementEnd() && tokens.peek().text !== ',')
    if (isOpen) tokens.fail(at, 'this quotation is not closed.')
  }
}
