import type { DraftParticipant } from '../draft/draft.ts'
import type { Token } from '../expression/tokens.ts'
import { constant, type Expression } from '../expression/tree.ts'
import { type Entry, FOLLOWERS, type Module, type WrittenReaction } from './module.ts'

const TWO_WAY = new Set(['<->', '<=>', '⇌', '⇄', '↔'])
export const ARROWS: ReadonlySet<string> = new Set(['->', '=>', '→', '⟶', ...TWO_WAY])
const NOTHING = new Set(['∅', 'Ø'])
const ONE = constant(1)

/** Reads `A + 2 B -> C`, then `; law` or `@ k`, then a delay. `label` and `compartment` stood before its colon. */
export function readReaction(module: Module, label?: Token, compartment?: string): void {
  const { tokens } = module
  const { at } = label ?? tokens.peek()
  const reactants = readSide(module)
  const arrow = tokens.peek()
  if (!ARROWS.has(arrow.text)) {
    const mayBeValue = !label && reactants.length === 1
    tokens.unexpected(mayBeValue ? "'=', '+' or an arrow such as '->'" : "'+' or an arrow such as '->'")
  }
  tokens.take()
  const products = readSide(module)
  const reaction: WrittenReaction = { name: label?.text, at, reactants, products, rate: undefined }

  if (tokens.accept('@')) {
    reaction.rate = { kind: 'mass-action', formula: module.takeFormula(TWO_WAY.has(arrow.text)) }
    if (tokens.accept(',')) reaction.reverse = module.takeFormula()
    if (TWO_WAY.has(arrow.text) !== (reaction.reverse !== undefined)) {
      tokens.fail(arrow.at, "write 'A -> B @ k' with one rate constant, or 'A <-> B @ forward, reverse' with two.")
    }
  } else if (tokens.peek().text === ';') {
    const next = tokens.peek(1)
    if (next.kind !== 'newline' && next.kind !== 'end' && next.text !== ';' && next.text !== 'end') {
      tokens.take()
      reaction.rate = { kind: 'law', formula: module.takeFormula() }
    }
  } else if (!module.atStatementEnd()) tokens.unexpected("'+', or ';' and a rate law, or '@' and a rate constant")

  if (tokens.accept('after')) {
    if (TWO_WAY.has(arrow.text)) tokens.fail(arrow.at, 'a delay needs a direction. Write this as two reactions.')
    reaction.delay = { duration: module.takeFormula(), consuming: tokens.accept('consuming') }
  }
  const home = module.takeCompartment() ?? compartment
  if (home !== undefined) {
    for (const { species } of [...reactants, ...products])
      (module.entries.get(species) as Entry).reactionCompartment = home
  }
  module.reactions.push(reaction)
}

function readSide(module: Module): DraftParticipant[] {
  const { tokens } = module
  const { kind, text } = tokens.peek()
  if (NOTHING.has(text) || (text === '0' && !beginsSpecies(tokens.peek(1)))) {
    tokens.take()
    return []
  }
  if (kind !== 'number' && !beginsSpecies(tokens.peek())) return []
  const side = [readParticipant(module)]
  while (tokens.accept('+')) {
    tokens.skipNewlines()
    side.push(readParticipant(module))
  }
  // A copy has no spare room, which adds up in a large network.
  return side.length > 1 ? side.slice() : side
}

function beginsSpecies({ kind, text }: Token): boolean {
  return text === '$' || (kind === 'name' && !FOLLOWERS.has(text))
}

function readParticipant(module: Module): DraftParticipant {
  const { tokens } = module
  let stoichiometry: Expression = ONE
  let name: Token | undefined
  if (tokens.peek().kind === 'number') {
    const { text, at } = tokens.take()
    if (/e/i.test(text) && (tokens.peek().at === at + text.length || !beginsSpecies(tokens.peek()))) {
      tokens.fail(at, `'${text}' reads as one number. Put a space between a stoichiometry and its species.`)
    }
    stoichiometry = constant(Number(text))
    tokens.accept('*')
  } else if (tokens.peek().kind === 'name') {
    name = tokens.take()
    if (beginsSpecies(tokens.peek())) {
      // A parameter may stand for the number.
      stoichiometry = { kind: 'name', name: name.text, at: name.at }
      name = undefined
    }
  }
  const isBoundary = !name && tokens.accept('$')
  name ??= module.takeName('a species')
  const entry = module.entry(name, 'species')
  if (isBoundary) entry.constant = true
  return { species: entry.name, stoichiometry, at: name.at }
}
