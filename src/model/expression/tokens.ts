import { InputError } from '../../support/errors.ts'

export interface Token {
  readonly kind: 'number' | 'name' | 'string' | 'symbol' | 'newline' | 'end'
  readonly text: string
  /** Offset in the text. */
  readonly at: number
}

const SKIPPED = /(?:[^\S\r\n]+|(?:#|\/\/)[^\r\n]*|\/\*[\s\S]*?\*\/|\\[^\S\r\n]*(?:\r\n?|\n))*/y
const PATTERNS = [
  ['name', /[\p{L}_][\p{L}\p{N}_]*/uy],
  ['number', /(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?/y],
  ['newline', /\r\n?|\n/y],
  ['string', /"[^"]*"|```[\s\S]*?```/y],
  ['symbol', /<=>|<->|->|=>|:=|<=|>=|==|!=|&&|\|\||\*\*|./suy],
] as const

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

  constructor(text: string, origin: string) {
    this.text = text
    this.origin = origin
    this.#next = this.#scan(0)
  }

  /** The next token, or the one `ahead` places after it, without moving on. */
  peek(ahead = 0): Token {
    let token = this.#next
    for (let i = 0; i < ahead; i++) token = this.#scan(token.at + token.text.length)
    return token
  }

  take(): Token {
    const token = this.#next
    this.#next = this.peek(1)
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
    SKIPPED.lastIndex = from
    SKIPPED.test(this.text)
    const at = SKIPPED.lastIndex
    for (const [kind, pattern] of PATTERNS) {
      pattern.lastIndex = at
      if (pattern.test(this.text)) return { kind, text: this.text.slice(at, pattern.lastIndex), at }
    }
    return { kind: 'end', text: '', at }
  }
}
