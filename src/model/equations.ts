import { AXES } from '../numerics/space.ts'
import { InputError } from '../support/errors.ts'
import { shown } from '../support/words.ts'
import { ONE, sum, ZERO } from './expression/algebra.ts'
import { differentiate } from './expression/differentiate.ts'
import { readExpression, resolve } from './expression/parse.ts'
import { isAxis } from './expression/spatial.ts'
import { Tokens } from './expression/tokens.ts'
import { type Expression, named, transform } from './expression/tree.ts'

export const SPATIAL_DERIVATIVES = ['dx', 'dy', 'dz', 'lap']

export interface Equation {
  readonly left: Expression
  readonly right: Expression
  /** Throws an error that points to the equation's start or, if given, to the offset `at` in its text. */
  fail(problem: string, at?: number): never
}

/** Reads equations, one to a line or parted by semicolons. The calls named in `operators` are left as they are. */
export function readEquations(
  text: string | readonly string[],
  origin: string,
  operators: readonly string[],
): Equation[] {
  const lines = Array.isArray(text) ? text : [text]
  if (lines.some((line) => typeof line !== 'string')) {
    throw new InputError(`${origin}: expected equations as text, but got ${shown(text)}.`)
  }
  const tokens = new Tokens(lines.join('\n'), origin)
  const equations: Equation[] = []
  for (;;) {
    while (tokens.peek().kind === 'newline' || tokens.peek().text === ';') tokens.take()
    const { kind, at: start } = tokens.peek()
    if (kind === 'end') return equations.length > 0 ? equations : tokens.unexpected('an equation')
    const left = resolve(readExpression(tokens), tokens, operators)
    tokens.expect('=')
    tokens.skipNewlines()
    const right = resolve(readExpression(tokens), tokens, operators)
    const next = tokens.peek()
    if (next.kind !== 'newline' && next.kind !== 'end' && next.text !== ';') tokens.unexpected('an operator')
    equations.push({ left, right, fail: (problem, at = start) => tokens.fail(at, problem) })
  }
}

/** A derivative of one field. `operator` is its name for `derivative()`. */
export interface FieldDerivative {
  readonly field: string
  readonly operator: string
}

/**
 * Rewrites dx, dy, dz and lap of any expression, by the chain rule, in derivatives of single fields.
 * Each of those becomes a name, which `derivatives` explains.
 */
export class DerivativeExpander {
  readonly derivatives = new Map<string, FieldDerivative>()
  readonly #dimension: number
  readonly #isField: (name: string) => boolean

  constructor(dimension: number, isField: (name: string) => boolean) {
    this.#dimension = dimension
    this.#isField = isField
  }

  expand(node: Expression, fail: Equation['fail']): Expression {
    const axes: readonly string[] = AXES.slice(0, this.#dimension)
    return transform(node, (part) => {
      if (part.kind === 'constant') return part
      const axis = part.kind === 'name' ? part.name : part.name.replace(/^d/, '')
      if (isAxis(axis) && !axes.includes(axis)) fail(`the domain is ${axes.length}D, so there is no ${axis}.`, part.at)
      if (part.kind === 'name' || !SPATIAL_DERIVATIVES.includes(part.name)) return part
      if (part.args.length !== 1) fail(`${part.name}() takes 1 argument, but got ${part.args.length}.`, part.at)
      const [inner] = part.args
      if (part.name !== 'lap') return this.along(axis, inner)
      if (inner.kind === 'name' && this.#varies(inner.name)) return this.#symbol('lap', inner.name)
      return sum(axes.map((each) => this.along(each, this.along(each, inner))))
    })
  }

  /** The derivative of an expanded tree along an axis. */
  along(axis: string, node: Expression): Expression {
    return differentiate(node, (name) =>
      name === axis ? ONE : this.#varies(name) ? this.#symbol(`d${axis}`, name) : ZERO,
    )
  }

  #varies(name: string): boolean {
    return this.derivatives.has(name) || this.#isField(name)
  }

  #symbol(outer: string, name: string): Expression {
    const inner = this.derivatives.get(name)
    const field = inner?.field ?? name
    const operator = [outer, ...(inner?.operator.split(' ') ?? [])].sort().join(' ')
    this.derivatives.set(`<${operator} ${field}>`, { field, operator })
    return named(`<${operator} ${field}>`)
  }
}
