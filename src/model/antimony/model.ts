import {
  AVOGADRO,
  type Draft,
  type DraftFunction,
  type DraftQuantity,
  type DraftReaction,
  type DraftSpecies,
  RATE_OF,
  UNCHECKED_CONSTRAINTS,
} from '../draft/draft.ts'
import { FUNCTION_NAMES } from '../expression/functions.ts'
import { Tokens } from '../expression/tokens.ts'
import { constant, type Expression, named, namesIn, TIME } from '../expression/tree.ts'
import { type Entry, Module } from './module.ts'
import { atAnnotation, atKeyword, readStatement } from './statements.ts'
import { Units } from './units.ts'

const PREDEFINED = new Map<string, Expression>([
  ['time', named(TIME)],
  ['t', named(TIME)],
  ['pi', constant(Math.PI)],
  ['exponentiale', constant(Math.E)],
  ['avogadro', constant(AVOGADRO)],
  ['true', constant(1)],
  ['false', constant(0)],
  ...['inf', 'INF', 'infinity'].map((name) => [name, constant(Infinity)] as const),
  ...['nan', 'NaN', 'notanumber'].map((name) => [name, constant(Number.NaN)] as const),
])
const BUILT_INS = new Set([...FUNCTION_NAMES, RATE_OF])

/** Reads the core of the Antimony language (Smith, Bergmann, Chandran & Sauro, 2009), with mass action and delays. */
export function draftFromText(text: string, origin: string, name?: string): Draft {
  const tokens = new Tokens(text, origin)
  const { module, functions } = readFile(tokens)
  const reactions = finishReactions(module)
  const species: DraftSpecies[] = []
  const parameters: DraftQuantity[] = []
  for (const entry of module.entries.values()) {
    if (entry.role === 'compartment') entry.initial ??= constant(1)
    if (entry.role === 'species') species.push(finishSpecies(entry))
    else parameters.push(entry)
  }
  const eventName = namer('_E', module.events)
  return {
    name: name ?? module.name ?? 'model',
    species,
    parameters,
    functions,
    reactions,
    events: module.events.map((event) => ({ ...event, name: event.name ?? eventName() })),
    predefined: PREDEFINED,
    builtIns: BUILT_INS,
    molarUnit: module.units.molar,
    warnings: module.hasConstraints ? [UNCHECKED_CONSTRAINTS] : [],
    fail: (at, problem) => tokens.fail(at, problem),
  }
}

/** The file's functions and its main model: the one marked with `*`, or else the last. */
function readFile(tokens: Tokens): { module: Module; functions: DraftFunction[] } {
  const units = new Units()
  const outside = new Module(tokens, units)
  const functions: DraftFunction[] = []
  let starred: Module | undefined
  let last: Module | undefined
  let open: { module: Module; at: number } | undefined
  for (skipSeparators(tokens); tokens.peek().kind !== 'end'; skipSeparators(tokens)) {
    const { text, at } = tokens.peek()
    if (text === 'end') {
      if (!open) tokens.fail(at, "this 'end' closes no 'model'.")
      tokens.take()
      open = undefined
    } else if (text === 'function' && atKeyword(tokens) && !atAnnotation(tokens))
      functions.push(readFunction(new Module(tokens, units)))
    else if ((text === 'model' || text === 'module') && atKeyword(tokens) && !atAnnotation(tokens)) {
      if (open) tokens.fail(at, "a model cannot begin inside another. Close the first with 'end'.")
      last = new Module(tokens, units)
      open = { module: last, at }
      tokens.take()
      if (tokens.accept('*')) starred = last
      if (tokens.peek().kind === 'name') last.name = tokens.take().text
      if (tokens.peek().text === '(') readNames(last)
    } else readStatement(open?.module ?? outside)
  }
  if (open) tokens.fail(open.at, "this model is never closed. Add 'end' after its last line.")
  if (last && outside.start !== undefined) {
    tokens.fail(outside.start, "this stands outside 'model ... end', and would have no effect. Move it inside.")
  }
  const module = starred ?? last ?? outside
  if (module.start === undefined) tokens.fail(undefined, "the model is empty. Write reactions such as 'A -> B; k * A'.")
  units.check(tokens, (name) => module.entries.has(name) || PREDEFINED.has(name))
  return { module, functions }
}

function skipSeparators(tokens: Tokens): void {
  do tokens.skipNewlines()
  while (tokens.accept(';'))
}

function readFunction(inside: Module): DraftFunction {
  const { tokens } = inside
  tokens.take()
  const { text: name, at } = inside.takeName("the function's name")
  const parameters = readNames(inside)
  skipSeparators(tokens)
  const body = inside.takeFormula()
  skipSeparators(tokens)
  if (!tokens.accept('end')) tokens.unexpected("'end' after the function's one formula")
  return { name, at, parameters, body }
}

/** Reads `(a, b, c)`. */
function readNames(module: Module): string[] {
  const { tokens } = module
  const names: string[] = []
  tokens.expect('(')
  for (tokens.skipNewlines(); !tokens.accept(')'); tokens.skipNewlines()) {
    if (names.length > 0 && !tokens.accept(',')) tokens.unexpected("',' or ')'")
    tokens.skipNewlines()
    tokens.accept('$')
    const { text, at } = module.takeName('a name')
    if (names.includes(text)) tokens.fail(at, `'${text}' is in this list twice. Rename one of the two.`)
    names.push(text)
  }
  return names
}

function finishSpecies(entry: Entry): DraftSpecies {
  const { name, at, initial, rule } = entry
  const compartment = entry.compartment ?? entry.reactionCompartment
  const meansConcentration = compartment !== undefined && !entry.substanceOnly
  const boundary = entry.constant === true || rule?.kind === 'assignment'
  return {
    name,
    at,
    initial,
    rule,
    compartment,
    meansConcentration,
    startsAsConcentration: meansConcentration,
    boundary,
  }
}

/** Names the unnamed, takes in laws that were given apart as `J = law`, and adds the reverse reactions. */
function finishReactions(module: Module): DraftReaction[] {
  const { tokens, entries } = module
  const nextName = namer('_J', [...entries.values(), ...module.reactions])
  const isSpecies = (name: string): boolean => entries.get(name)?.role === 'species'
  const reactions: DraftReaction[] = []
  for (const written of module.reactions) {
    const { at, reactants, products, reverse, delay, name = nextName() } = written
    let { rate } = written
    const entry = entries.get(name)
    if (entry && !entry.role && entry.rule?.kind !== 'rate') {
      const law = entry.rule?.formula ?? entry.initial
      if (law && rate)
        tokens.fail(
          Math.max(at, entry.at),
          `'${name}' is a reaction that already has a rate. Rename or remove one of the two.`,
        )
      if (law) rate = { kind: 'law', formula: law }
      entries.delete(name)
    }
    if (!rate)
      return tokens.fail(at, "this reaction has no rate. Add '; law' for a rate law, or '@ k' for mass action.")

    for (const { stoichiometry: count } of [...reactants, ...products]) {
      if (count.kind === 'name' && isSpecies(count.name))
        tokens.fail(count.at, `expected '+' after the species '${count.name}'.`)
    }
    if (rate.kind === 'mass-action') {
      const species = [...namesIn(rate.formula, reverse && namesIn(reverse))].find(isSpecies)
      if (species) {
        tokens.fail(
          at,
          `the rate constant after '@' uses the species '${species}'. Mass action already multiplies by the reactants; for any other law, write ';' in place of '@'.`,
        )
      }
    }
    reactions.push({ name, at, reactants, products, rate, delay })
    if (reverse) {
      const back = { kind: 'mass-action', formula: reverse } as const
      reactions.push({ name: `${name}_reverse`, at, reactants: products, products: reactants, rate: back, delay })
    }
  }
  return reactions
}

/** Gives `_J0`, `_J1` and so on, as Antimony does, passing over those that are taken. */
function namer(prefix: string, rivals: readonly { name?: string }[]): () => string {
  const taken = new Set(rivals.filter(({ name }) => name?.startsWith(prefix)).map(({ name }) => name))
  let count = 0
  return () => {
    while (taken.has(prefix + count)) count++
    return prefix + count++
  }
}
