import type { DraftEvent, DraftParticipant, DraftQuantity } from '../draft/draft.ts'
import { readExpression } from '../expression/parse.ts'
import type { Token, Tokens } from '../expression/tokens.ts'
import type { Expression } from '../expression/tree.ts'
import type { Reaction } from '../network.ts'
import type { Units } from './units.ts'

/** What the statements say about one name. They may come in any order, and a later value replaces an earlier one. */
export interface Entry extends DraftQuantity {
  role?: 'species' | 'compartment' | 'formula'
  compartment?: string
  /** The compartment of the last reaction that names one and has this species. */
  reactionCompartment?: string
  /** Marked with `$` or `const`. */
  constant?: boolean
  substanceOnly?: boolean
}

export interface WrittenReaction {
  readonly name?: string
  readonly at: number
  readonly reactants: readonly DraftParticipant[]
  readonly products: readonly DraftParticipant[]
  /** Missing if a statement of its own gives the law. */
  rate?: Reaction['rate']
  /** The mass-action constant of the reverse reaction. */
  reverse?: Expression
  delay?: Reaction['delay']
}

/** Words that may follow a formula or a species, and so are never a unit or a species there. */
export const FOLLOWERS: ReadonlySet<string> = new Set(['after', 'consuming', 'in', 'has', 'end', 'and', 'or'])

/** One `model ... end`, or the statements outside any, as far as it has been read. */
export class Module {
  readonly tokens: Tokens
  readonly entries = new Map<string, Entry>()
  readonly reactions: WrittenReaction[] = []
  readonly events: (Omit<DraftEvent, 'name'> & { name?: string })[] = []
  /** Shared by the whole file. */
  readonly units: Units
  name?: string
  hasConstraints = false

  constructor(tokens: Tokens, units: Units) {
    this.units = units
    this.tokens = tokens
  }

  /** Where the first statement with a meaning stands, if there is one. */
  get start(): number | undefined {
    return (this.reactions[0] ?? this.events[0] ?? this.entries.values().next().value)?.at
  }

  entry({ text: name, at }: Token, role?: Entry['role']): Entry {
    let entry = this.entries.get(name)
    if (!entry) {
      if (name === 'time')
        this.tokens.fail(at, "'time' is the simulation's time, and cannot be defined. Use another name.")
      entry = { name, at, initial: undefined, role }
      this.entries.set(name, entry)
    }
    if (role && entry.role && role !== entry.role) {
      this.tokens.fail(at, `'${name}' is a ${entry.role}, so it cannot also be a ${role}. Rename one of the two.`)
    }
    entry.role ??= role
    return entry
  }

  /** Takes a name. `wanted` says what for. */
  takeName(wanted: string): Token {
    return this.tokens.peek().kind === 'name' ? this.tokens.take() : this.tokens.unexpected(wanted)
  }

  /** Takes `in compartment`, if that comes next. */
  takeCompartment(): string | undefined {
    return this.tokens.accept('in') ? this.entry(this.takeName('a compartment'), 'compartment').name : undefined
  }

  /** Unless a comma must follow, one between digits is refused as a decimal comma. */
  takeFormula(beforeComma = false): Expression {
    const { tokens } = this
    const formula = readExpression(tokens, this.#takeUnit)
    const { text, at } = tokens.peek()
    if (!beforeComma && text === ',' && /[^\w.]\d+,\d$/.test(tokens.text.slice(Math.max(0, at - 20), at + 2))) {
      tokens.fail(at, 'write numbers with a decimal point and no commas, like 1500.25.')
    }
    return formula
  }

  atStatementEnd(): boolean {
    const { kind, text } = this.tokens.peek()
    return kind === 'newline' || kind === 'end' || text === ';' || text === 'end'
  }

  readonly #takeUnit = (number: Token): void => {
    const { kind, text, at } = this.tokens.peek()
    if (kind !== 'name' || FOLLOWERS.has(text)) return
    if (at === number.at + number.text.length) this.tokens.fail(at, `to multiply, write '${number.text} * ${text}'.`)
    this.units.use(this.tokens.take())
  }
}
