import { suggestion } from '../../support/words.ts'
import { builtIn, FUNCTION_NAMES } from './functions.ts'
import { type Token, Tokens } from './tokens.ts'
import { call, constant, type Expression, transform } from './tree.ts'

/** Binary operators from the loosest to the tightest. Signs and `^` bind tighter still. */
const LEVELS = [['||'], ['&&'], ['<', '<=', '>', '>=', '==', '!='], ['+', '-'], ['*', '/', '%']]
const COMPARISONS = 2
const NARY = new Set(['||', '&&', '+', '*'])
export const MAX_NESTING = 200

/**
 * Reads one expression and stops at the first token that cannot continue it. A line may break inside brackets and
 * after an operator. Calls and names stay as written: `resolve` gives them their meaning.
 * `afterNumber` may take what follows a number, such as its unit.
 */
export function readExpression(tokens: Tokens, afterNumber?: (number: Token) => void): Expression {
  return new Parser(tokens, afterNumber).operation(0)
}

class Parser {
  readonly tokens: Tokens
  readonly afterNumber?: (number: Token) => void
  brackets = 0
  nesting = 0

  constructor(tokens: Tokens, afterNumber?: (number: Token) => void) {
    this.tokens = tokens
    this.afterNumber = afterNumber
  }

  upcoming(): string {
    if (this.brackets > 0) this.tokens.skipNewlines()
    const { text } = this.tokens.peek()
    return text === 'and' ? '&&' : text === 'or' ? '||' : text
  }

  operation(level: number): Expression {
    if (level === LEVELS.length) return this.signed()
    let left = this.operation(level + 1)
    let previous = left
    let open: { name: string; args: Expression[] } | undefined
    while (LEVELS[level].includes(this.upcoming())) {
      const name = this.upcoming()
      this.tokens.take()
      this.tokens.skipNewlines()
      const right = this.operation(level + 1)
      if (open && level === COMPARISONS) left = call('&&', left, call(name, previous, right))
      else if (open?.name === name && NARY.has(name)) open.args.push(right)
      else {
        open = { name: name === '%' ? 'rem' : name, args: [left, right] }
        left = { kind: 'call', ...open }
      }
      previous = right
    }
    return left
  }

  signed(): Expression {
    if (++this.nesting > MAX_NESTING)
      this.tokens.fail(this.tokens.peek().at, `more than ${MAX_NESTING} levels of nesting.`)
    const node = this.unsigned()
    this.nesting--
    return node
  }

  unsigned(): Expression {
    this.upcoming()
    if (this.tokens.accept('-')) return call('neg', this.signed())
    if (this.tokens.accept('!')) return call('!', this.signed())
    if (this.tokens.accept('+')) return this.signed()
    const base = this.atom()
    this.upcoming()
    return this.tokens.accept('^') || this.tokens.accept('**') ? call('^', base, this.signed()) : base
  }

  atom(): Expression {
    const { kind, text, at } = this.tokens.peek()
    if (text === '(') return this.bracketed(() => this.operation(0))
    if (kind !== 'number' && kind !== 'name') this.tokens.unexpected("a number, a name or '('")
    this.tokens.take()
    if (kind === 'number') {
      this.afterNumber?.({ kind, text, at })
      return constant(Number(text))
    }
    if (this.tokens.peek().text !== '(') return { kind: 'name', name: text, at }
    return { kind: 'call', name: text, args: this.bracketed(() => this.argumentList()), at }
  }

  argumentList(): Expression[] {
    const args: Expression[] = []
    if (this.upcoming() === ')') return args
    do args.push(this.operation(0))
    while (this.tokens.accept(','))
    return args
  }

  bracketed<T>(inside: () => T): T {
    this.tokens.expect('(')
    this.brackets++
    const result = inside()
    this.brackets--
    if (!this.tokens.accept(')')) this.tokens.unexpected("an operator or ')'")
    return result
  }
}

/**
 * Rewrites built-in functions as primitives and `pi` as its value. Calls of the functions named in `own` are left
 * for the caller, and any other call is an error.
 */
export function resolve(node: Expression, tokens: Tokens, own: readonly string[] = []): Expression {
  return transform(node, (part) => {
    if (part.kind === 'name') return part.name === 'pi' ? constant(Math.PI) : part
    if (part.kind === 'constant' || own.includes(part.name)) return part
    const fail = (problem: string): never => tokens.fail(part.at, problem)
    return (
      builtIn(part.name, [...part.args], fail) ??
      fail(`unknown function '${part.name}'. ${suggestion(part.name, [...own, ...FUNCTION_NAMES])}`)
    )
  })
}

/** Parses a text that is one expression. `origin` is what messages call the text. */
export function parseExpression(text: string, origin: string): Expression {
  const tokens = new Tokens(text, origin)
  tokens.skipNewlines()
  const node = readExpression(tokens)
  tokens.skipNewlines()
  if (tokens.peek().kind !== 'end') tokens.unexpected('an operator')
  return resolve(node, tokens)
}
