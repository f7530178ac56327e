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
  let brackets = 0
  let nesting = 0

  function upcoming(): string {
    if (brackets > 0) tokens.skipNewlines()
    const { text } = tokens.peek()
    return text === 'and' ? '&&' : text === 'or' ? '||' : text
  }

  function operation(level: number): Expression {
    if (level === LEVELS.length) return signed()
    let left = operation(level + 1)
    let previous = left
    let open: { name: string; args: Expression[] } | undefined
    while (LEVELS[level].includes(upcoming())) {
      const name = upcoming()
      tokens.take()
      tokens.skipNewlines()
      const right = operation(level + 1)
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

  function signed(): Expression {
    if (++nesting > MAX_NESTING) tokens.fail(tokens.peek().at, `more than ${MAX_NESTING} levels of nesting.`)
    const node = unsigned()
    nesting--
    return node
  }

  function unsigned(): Expression {
    upcoming()
    if (tokens.accept('-')) return call('neg', signed())
    if (tokens.accept('!')) return call('!', signed())
    if (tokens.accept('+')) return signed()
    const base = atom()
    upcoming()
    return tokens.accept('^') || tokens.accept('**') ? call('^', base, signed()) : base
  }

  function atom(): Expression {
    const { kind, text, at } = tokens.peek()
    if (text === '(') return bracketed(() => operation(0))
    if (kind !== 'number' && kind !== 'name') tokens.unexpected("a number, a name or '('")
    tokens.take()
    if (kind === 'number') {
      afterNumber?.({ kind, text, at })
      return constant(Number(text))
    }
    if (tokens.peek().text !== '(') return { kind: 'name', name: text, at }
    return { kind: 'call', name: text, args: bracketed(argumentList), at }
  }

  function argumentList(): Expression[] {
    const args: Expression[] = []
    if (upcoming() === ')') return args
    do args.push(operation(0))
    while (tokens.accept(','))
    return args
  }

  function bracketed<T>(inside: () => T): T {
    tokens.expect('(')
    brackets++
    const result = inside()
    brackets--
    if (!tokens.accept(')')) tokens.unexpected("an operator or ')'")
    return result
  }

  return operation(0)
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
