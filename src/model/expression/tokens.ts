import { InputError } from '../../support/errors.ts'

export interface Token {
  readonly kind: 'number' | 'name' | 'string' | 'symbol' | 'newline' | 'end'
  readonly text: string
  /** Offset in the text. */
  readonly at: number
}

const SKIPPED = /(?:[^\S\r\n]+|(?:#|\/\/)[^\r\n]*|\/\*[\s\S]*?\*\/|\\[^\S\r\n]*(?:\r\n?|\n))*/y
const PATTERNS = [
  { kind: 'name', pattern: /[\p{L}_][\p{L}\p{N}_]*/uy },
  { kind: 'number', pattern: /(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?/y },
  { kind: 'newline', pattern: /\r\n?|\n/y },
  { kind: 'string', pattern: /"[^"]*"|```[\s\S]*?```/y },
  { kind: 'symbol', pattern: /<=>|<->|->|=>|:=|<=|>=|==|!=|&&|\|\||\*\*|./suy },
] as const
const SINGLE = new Set('+;,()^@')

/** Throws an error that gives the line and column of offset `at` in `text`, and points there. */
export function failAt(text: string, origin: string, at: number | undefined, problem: string): never {
  if (at === undefined) throw new InputError(`${origin}: ${problem}`)
  const before = text.slice(0, at).split(/\r\n?|\n/)
  const head = before[before.length - 1]
  const tail = /[^\r\n]{0,60}/.exec(text.slice(at))?.[0]
  const lead = head.slice(-60).trimStart().replaceAll('\t', ' ')
  const where = `${origin}: line ${before.length}, column ${head.length + 1}`
  throw new InputError(`${where}: ${problem}\n  ${lead}${tail}\n  ${' '.repeat(lead.length)}^`)
}

/** A cursor over the tokens of equations or reactions. Blanks and comments (`#`, `//`, block) are passed over. */
export class Tokens {
  readonly text: string
  /** What messages call the text: a function's or a file's name. */
  readonly origin: string
  #next: Token
  /** Tokens after the next that have been looked at. */
  readonly #ahead: Token[] = []

  constructor(text: string, origin: string) {
    this.text = text
    this.origin = origin
    this.#next = this.#scan(0)
  }

  /** The next token, or the one `ahead` places after it, without moving on. */
  peek(ahead = 0): Token {
    if (ahead === 0) return this.#next
    while (this.#ahead.length < ahead) {
      const { at, text } = this.#ahead.at(-1) ?? this.#next
      this.#ahead.push(this.#scan(at + text.length))
    }
    return this.#ahead[ahead - 1]
  }

  take(): Token {
    const token = this.#next
    this.#next = this.#ahead.shift() ?? this.#scan(token.at + token.text.length)
    return token
  }

  /** Moves past the next token if it is `text`. */
  accept(text: string): boolean {
    if (this.#next.text !== text) return false
    this.take()
    return true
  }

  expect(text: string): void {
    if (!this.accept(text)) this.unexpected(`'${text}'`)
  }

  skipNewlines(): void {
    while (this.#next.kind === 'newline') this.take()
  }

  /** Fails at the next token, saying what should have come instead. */
  unexpected(wanted: string): never {
    const { kind, text, at } = this.#next
    const found = kind === 'end' ? 'the end of the text' : kind === 'newline' ? 'the end of the line' : `'${text}'`
    return this.fail(at, `expected ${wanted}, but found ${found}.`)
  }

  fail(at: number | undefined, problem: string): never {
    return failAt(this.text, this.origin, at, problem)
  }

  #scan(from: number): Token {
    const { text } = this
    let at = from
    while (text[at] === ' ') at++
    const first = text[at]
    // Most tokens are known by their first character, which spares a large model most of the patterns.
    if (SINGLE.has(first)) return { kind: 'symbol', text: first, at }
    if (!(first >= 'A' && first <= 'Z') && !(first >= 'a' && first <= 'z')) {
      SKIPPED.lastIndex = at
      SKIPPED.test(text)
      at = SKIPPED.lastIndex
    }
    for (const { kind, pattern } of PATTERNS) {
      pattern.lastIndex = at
      if (pattern.test(text)) return { kind, text: text.slice(at, pattern.lastIndex), at }
    }
    return { kind: 'end', text: '', at }
  }
}
