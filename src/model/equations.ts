import { AXES } from '../numerics/space.ts'
import { InputError } from '../support/errors.ts'
import { shown } from '../support/words.ts'
import { difference, negate, ONE, product, quotient, sum, ZERO } from './expression/algebra.ts'
import { differentiate, partial } from './expression/differentiate.ts'
import { format } from './expression/format.ts'
import { readExpression, resolve } from './expression/parse.ts'
import { isAxis } from './expression/spatial.ts'
import { Tokens } from './expression/tokens.ts'
import { type Expression, type Name, named, namesIn, substitute, transform } from './expression/tree.ts'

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

/** The derivative along an axis of a varying coefficient times a field's derivative along the same axis. */
export interface FluxDivergence {
  readonly coefficient: Expression
  /** The name of the field's second derivative along the axis. */
  readonly second: string
  /** The same term by the product rule. */
  readonly expanded: Expression
}

/**
 * Rewrites dx, dy, dz and lap of any expression, by the chain rule, in derivatives of single fields.
 * Each of those becomes a name, which `derivatives` explains.
 *
 * A term such as dx(a * dx(u)) stays whole, as a name that `fluxes` explains: taken apart it would neither conserve u
 * nor notice a jump in a. Through that, so does the Laplacian of a function of fields.
 */
export class DerivativeExpander {
  readonly derivatives = new Map<string, FieldDerivative>()
  readonly fluxes = new Map<string, FluxDivergence>()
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
      const inner = this.withoutFluxes(part.args[0])
      if (part.name !== 'lap') return this.#divergence(axis, inner)
      if (inner.kind === 'name' && this.#varies(inner.name)) return this.#symbol('lap', inner.name)
      return sum(axes.map((each) => this.#divergence(each, this.along(each, inner))))
    })
  }

  /** An expanded tree in derivatives of single fields only. */
  withoutFluxes(node: Expression): Expression {
    return substitute(node, (name) => this.fluxes.get(name)?.expanded)
  }

  /** The derivative along an axis of an expanded tree without fluxes. */
  along(axis: string, node: Expression): Expression {
    return differentiate(node, (name) =>
      name === axis ? ONE : this.#varies(name) ? this.#symbol(`d${axis}`, name) : ZERO,
    )
  }

  /** Like `along`, but keeps whole the terms of `flux` that are a varying coefficient times a gradient. */
  #divergence(axis: string, flux: Expression): Expression {
    const kept: Expression[] = []
    let rest = flux
    for (const gradient of namesIn(flux)) {
      if (this.derivatives.get(gradient)?.operator !== `d${axis}`) continue
      const coefficient = partial(rest, gradient)
      const names = [...namesIn(coefficient)]
      if (names.some((name) => this.derivatives.has(name))) continue
      if (!names.some((name) => name === axis || this.#isField(name))) continue
      const symbol = `<d${axis} (${format(coefficient)}) ${gradient}>`
      const expanded = this.along(axis, product([coefficient, named(gradient)]))
      this.fluxes.set(symbol, { coefficient, second: this.#symbol(`d${axis}`, gradient).name, expanded })
      kept.push(named(symbol))
      rest = withZero(rest, gradient)
    }
    return sum([...kept, this.along(axis, rest)])
  }

  #varies(name: string): boolean {
    return this.derivatives.has(name) || this.#isField(name)
  }

  #symbol(outer: string, name: string): Name {
    const inner = this.derivatives.get(name)
    const field = inner?.field ?? name
    const operator = [outer, ...(inner?.operator.split(' ') ?? [])].sort().join(' ')
    this.derivatives.set(`<${operator} ${field}>`, { field, operator })
    return named(`<${operator} ${field}>`)
  }
}

/** A tree with 0 in place of a name, and without the terms that then vanish. */
function withZero(node: Expression, name: string): Expression {
  return transform(node, (part) => {
    if (part.kind !== 'call') return part.kind === 'name' && part.name === name ? ZERO : part
    const [a, b] = part.args
    if (part.name === '+') return sum(part.args)
    if (part.name === '*') return product(part.args)
    if (part.name === '-') return difference(a, b)
    if (part.name === '/') return quotient(a, b)
    return part.name === 'neg' ? negate(a) : part
  })
}
