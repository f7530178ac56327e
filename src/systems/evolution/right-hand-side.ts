import { derivative, type Operator } from '../../components/derivatives.ts'
import { Position } from '../../components/space.ts'
import { field } from '../../core/component.ts'
import type { Resource } from '../../core/resource.ts'
import type { Context } from '../../core/system.ts'
import { NO_FLOATS } from '../../kernels/memory.ts'
import { DerivativeExpander } from '../../model/equations.ts'
import { type Binding, ColumnKernel } from '../../model/expression/column-kernel.ts'
import { isAxis } from '../../model/expression/spatial.ts'
import { namesIn } from '../../model/expression/tree.ts'
import { isReserved, type Line } from './lines.ts'
import { type Condition, Walls } from './walls.ts'

/** A derivative of a field, and its latest values. */
export interface Term {
  readonly field: string
  readonly resource: Resource<Operator>
  readonly fillImages: Parameters<Operator['apply']>[2]
  values: Float64Array
}

/** Lines that one kernel evaluates, after their derivatives have been taken. */
interface Pass {
  readonly terms: readonly Term[]
  readonly kernel: ColumnKernel
}

/** Evaluates the lines of `evolve` for any values of the evolving fields: first the assignments, then the rates. */
export class RightHandSide {
  /** With derivatives expanded to the names that `terms` explains. */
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
    const lines = written.map((line) => ({ ...line, formula: expander.expand(line.formula, line.fail) }))
    for (const line of lines)
      if (line.field in params) line.fail(`'${line.field}' is a parameter. Rename it or the field.`)
    this.assignments = lines.filter((line) => !line.isRate)
    this.rates = lines.filter((line) => line.isRate)
    this.#evolving = this.rates.map((line) => line.field)
    this.#context = context

    const used = lines.reduce((names, line) => namesIn(line.formula, names), new Set<string>())
    const derivatives = [...expander.derivatives].filter(([name]) => used.has(name))
    this.#walls = new Walls(context, conditions, [...new Set(derivatives.map(([, each]) => each.field))])
    for (const [name, { field: of, operator }] of derivatives) {
      const fillImages = this.#walls.fillerFor(of)
      // A field that the equations only read, or only assign, has no walls unless it is given conditions.
      const mirrored = fillImages !== undefined || (this.rates.length > 0 && lines.some((line) => line.field === of))
      const resource = derivative(operator, { mirrored })
      context.request(resource)
      this.terms.set(name, { field: of, resource, fillImages, values: NO_FLOATS })
    }

    this.#passes = [...this.assignments.map((line) => [line]), this.rates].map((group) => {
      const formulas = group.map((line) => line.formula)
      const names = formulas.reduce((all, formula) => namesIn(formula, all), new Set<string>())
      const terms = [...names].flatMap((name) => this.terms.get(name) ?? [])
      return { terms, kernel: new ColumnKernel(memory, formulas, this.isColumn) }
    })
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

  #run({ terms, kernel }: Pass, outs: readonly Float64Array[]): void {
    const { memory, particles, get } = this.#context
    for (const term of terms) {
      term.values = memory.fit(term.values, particles.count + 1)
      get(term.resource).apply(this.bind(term.field) as Float64Array, term.values, term.fillImages)
    }
    kernel.run(1, particles.count + 1, this.bind, outs)
  }
}
