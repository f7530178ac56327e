import { derivative, type Operator } from '../../components/derivatives.ts'
import { Position } from '../../components/space.ts'
import { field } from '../../core/component.ts'
import type { Resource } from '../../core/resource.ts'
import type { Context } from '../../core/system.ts'
import { NO_FLOATS } from '../../kernels/memory.ts'
import { DerivativeExpander, SPATIAL_DERIVATIVES } from '../../model/equations.ts'
import { type Binding, ColumnKernel } from '../../model/expression/column-kernel.ts'
import { isAxis } from '../../model/expression/spatial.ts'
import { type Expression, namesIn, substitute, transform } from '../../model/expression/tree.ts'
import { AXES } from '../../numerics/space.ts'
import { Flux } from './flux.ts'
import { isReserved, type Line } from './lines.ts'
import { type Condition, Walls } from './walls.ts'

/** A derivative of a field, and its latest values. */
export interface Term {
  readonly field: string
  readonly resource: Resource<Operator>
  readonly take: (operator: Operator, f: Float64Array, out: Float64Array) => void
  values: Float64Array
}

/** Lines that one kernel evaluates, after their derivatives have been taken. */
interface Pass {
  readonly terms: readonly Term[]
  readonly kernel: ColumnKernel
}

/** Evaluates the lines of `evolve` for any values of the evolving fields: first the assignments, then the rates. */
export class RightHandSide {
  /** In derivatives of single fields, as the names that `terms` explains. */
  readonly assignments: readonly Line[]
  readonly rates: readonly Line[]
  readonly terms = new Map<string, Term>()
  readonly #context: Context
  readonly #walls: Walls
  readonly #passes: Pass[]
  readonly #evolving: string[]
  readonly #target = [NO_FLOATS]
  #state: readonly Float64Array[] = []

  constructor(context: Context, written: readonly Line[], conditions: readonly Condition[]) {
    const { domain, memory, params } = context
    const expander = new DerivativeExpander(domain.dimension, (name) => !isReserved(name) && !(name in params))
    const hasWalls = domain.periodic.includes(false) && written.some((line) => line.isRate)
    const lines = (hasWalls ? withGradientsInlined(written, conditions, expander) : written).map((line) => ({
      ...line,
      formula: expander.expand(line.formula, line.fail),
    }))
    for (const line of lines)
      if (line.field in params) line.fail(`'${line.field}' is a parameter. Rename it or the field.`)
    const plain = lines.map((line) => ({ ...line, formula: expander.withoutFluxes(line.formula) }))
    this.assignments = plain.filter((line) => !line.isRate)
    this.rates = plain.filter((line) => line.isRate)
    this.#evolving = this.rates.map((line) => line.field)
    this.#context = context

    const used = [...lines, ...plain].reduce((names, line) => namesIn(line.formula, names), new Set<string>())
    const derivatives = [...expander.derivatives].filter(([name]) => used.has(name))
    this.#walls = new Walls(context, conditions, [...new Set(derivatives.map(([, each]) => each.field))])
    for (const [name, { field: of, operator }] of derivatives) {
      const fillImages = this.#walls.fillerFor(of)
      // A field that the equations only read, or only assign, has no walls unless it is given conditions.
      const stable = this.rates.length > 0 && lines.some((line) => line.field === of)
      const resource = derivative(operator, { mirrored: stable || fillImages !== undefined, stable })
      context.request(resource)
      this.terms.set(name, { field: of, resource, take: (d, f, out) => d.apply(f, out, fillImages), values: NO_FLOATS })
    }
    for (const [name, { coefficient, second }] of expander.fluxes) {
      if (!used.has(name)) continue
      const term = this.terms.get(second) as Term
      const flux = new Flux(context, this.#walls, this, coefficient, term.field)
      this.terms.set(name, { ...term, take: (d, f, out) => flux.apply(d, f, out) })
    }

    const groups = [...lines.filter((line) => !line.isRate).map((line) => [line]), lines.filter((line) => line.isRate)]
    this.#passes = groups.map((group) => {
      const formulas = group.map((line) => line.formula)
      return { terms: this.termsIn(formulas), kernel: new ColumnKernel(memory, formulas, this.isColumn) }
    })
  }

  termsIn(formulas: readonly Expression[]): Term[] {
    const names = formulas.reduce((all, formula) => namesIn(formula, all), new Set<string>())
    return [...names].flatMap((name) => this.terms.get(name) ?? [])
  }

  readonly isColumn = (name: string): boolean => name !== 't' && (isAxis(name) || !(name in this.#context.params))

  /** What a name stood for in the latest evaluation. */
  readonly bind = (name: string): Binding => {
    const { particles, params } = this.#context
    if (isAxis(name)) return particles.read(Position)[name]
    if (name === 't') return this.#walls.time
    const evolving = this.#evolving.indexOf(name)
    if (evolving >= 0) return this.#state[evolving]
    return params[name] ?? this.terms.get(name)?.values ?? particles.read(field(name))
  }

  /** Writes the assigned fields and, if `slopes` are given, the rates. */
  evaluate(state: readonly Float64Array[], time: number, slopes?: readonly Float64Array[]): void {
    this.#state = state
    this.#walls.time = time
    for (let i = 0; i < this.assignments.length; i++) {
      this.#target[0] = this.#context.particles.write(field(this.assignments[i].field))
      this.#run(this.#passes[i], this.#target)
    }
    if (slopes) this.#run(this.#passes[this.assignments.length], slopes)
  }

  /** Brings the values of some derivatives up to date with the latest evaluation. */
  take(terms: readonly Term[]): void {
    const { memory, particles, get } = this.#context
    for (const term of terms) {
      term.values = memory.fit(term.values, particles.count + 1)
      term.take(get(term.resource), this.bind(term.field) as Float64Array, term.values)
    }
  }

  #run({ terms, kernel }: Pass, outs: readonly Float64Array[]): void {
    this.take(terms)
    kernel.run(1, this.#context.particles.count + 1, this.bind, outs)
  }
}

/**
 * An assigned gradient, as in `q = -dx(u); dt(u) = -dx(q)`, has no even reflection, so a wall would leak. Unless it has
 * conditions of its own, its formula takes its place inside derivatives, and the conditions on u then hold.
 */
function withGradientsInlined(
  lines: readonly Line[],
  conditions: readonly Condition[],
  expander: DerivativeExpander,
): Line[] {
  const conditioned = conditions.reduce((all, { left, right }) => namesIn(left, namesIn(right, all)), new Set<string>())
  const gradients = new Map<string, Expression>()
  const inline = (node: Expression): Expression => substitute(node, (name) => gradients.get(name))
  const isOdd = (operator = ''): boolean => AXES.some((axis) => operator.split(axis).length % 2 === 0)
  for (const line of lines.filter((each) => !each.isRate && !conditioned.has(each.field))) {
    const formula = inline(line.formula)
    const names = [...namesIn(expander.expand(formula, line.fail))]
    if (names.some((name) => isOdd(expander.derivatives.get(name)?.operator))) gradients.set(line.field, formula)
  }
  const inDerivatives = (part: Expression): Expression =>
    part.kind === 'call' && SPATIAL_DERIVATIVES.includes(part.name) ? inline(part) : part
  return lines.map((line) => ({ ...line, formula: transform(line.formula, inDerivatives) }))
}
