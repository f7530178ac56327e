import type { Context } from '../../core/system.ts'
import { NO_FLOATS } from '../../kernels/memory.ts'
import { negate, ONE, product, sum, ZERO } from '../../model/expression/algebra.ts'
import { type Binding, ColumnKernel } from '../../model/expression/column-kernel.ts'
import { partial } from '../../model/expression/differentiate.ts'
import { call, constant, type Expression, isConstant, named, namesIn } from '../../model/expression/tree.ts'
import type { RightHandSide, Term } from './right-hand-side.ts'

const CAP = '<cap>'
/** A term without derivatives counts as at most this rate times 1 / dt, since one such as sqrt(u) has no bound. */
const STIFFEST_SOURCE = 1e4

/**
 * A bound on the eigenvalues of the linearized equations, which sets the longest stable step.
 *
 * How strongly rate i can answer to field j is bounded particle by particle, with a stencil's norm in place of each
 * derivative. The bound is the spectral radius of the matrix of the largest of these gains. Unlike a row sum, it is
 * right for a wave written as two fields.
 */
export class Stiffness {
  /** Whether the bound can change within a step. */
  readonly varies: boolean
  readonly #context: Context
  readonly #equations: RightHandSide
  /** The derivatives whose values the bound needs, since the equations are nonlinear in them. */
  readonly #terms: readonly Term[]
  readonly #kernel: ColumnKernel
  readonly #bind: (name: string) => Binding
  readonly #size: number
  /** Where each gain that is not always 0 stands in the matrix, and its values by particle. */
  readonly #entries: number[]
  readonly #gains: Float64Array[]
  readonly #matrix: Float64Array
  readonly #squared: Float64Array
  #cap = 0

  constructor(context: Context, equations: RightHandSide) {
    const { rates, assignments, terms } = equations
    const norms = new Map([...terms].map(([name, term]) => [`|${name}|`, term.resource]))

    const gainOfName = (name: string, to: string): Expression => {
      const term = terms.get(name)
      if (term) return product([named(`|${name}|`), gainOfName(term.field, to)])
      const assigned = assignments.find((line) => line.field === name)
      return assigned ? gainOf(assigned.formula, to, false) : name === to ? ONE : ZERO
    }
    const gainOf = (formula: Expression, to: string, isOwnRate: boolean): Expression =>
      sum(
        [...namesIn(formula)].map((name) => {
          const inner = gainOfName(name, to)
          if (isConstant(inner, 0)) return ZERO
          const slope = partial(formula, name)
          // A field's own growth sets no limit; its decay does.
          const size = isOwnRate && name === to ? call('max', negate(slope), ZERO) : call('abs', slope)
          const bounded = terms.has(name) ? size : call('min', size, named(CAP))
          return product([call('piecewise', bounded, call('<', size, constant(Infinity)), ZERO), inner])
        }),
      )

    const all = rates.flatMap((rate) => rates.map((other) => gainOf(rate.formula, other.field, rate === other)))
    this.#entries = [...all.keys()].filter((entry) => !isConstant(all[entry], 0))
    const formulas = this.#entries.map((entry) => all[entry])
    const names = formulas.reduce((found, formula) => namesIn(formula, found), new Set<string>())
    this.#equations = equations
    this.#terms = equations.termsIn(formulas)
    this.varies =
      this.#terms.length > 0 || names.has('t') || [...assignments, ...rates].some((line) => names.has(line.field))
    this.#context = context
    this.#kernel = new ColumnKernel(context.memory, formulas, (name) => name !== CAP && equations.isColumn(name))
    this.#bind = (name) => {
      const resource = norms.get(name)
      return resource ? context.get(resource).norms() : name === CAP ? this.#cap : equations.bind(name)
    }
    this.#size = rates.length
    this.#gains = formulas.map(() => NO_FLOATS)
    this.#matrix = new Float64Array(all.length)
    this.#squared = new Float64Array(all.length)
  }

  largestRate(state: readonly Float64Array[], time: number, dt: number): number {
    this.#equations.evaluate(state, time)
    this.#equations.take(this.#terms)
    const { memory, particles } = this.#context
    const gains = this.#gains
    const end = particles.count + 1
    for (let i = 0; i < gains.length; i++) gains[i] = memory.fit(gains[i], end)
    this.#cap = STIFFEST_SOURCE / dt
    this.#kernel.run(1, end, this.#bind, gains)
    this.#matrix.fill(0)
    for (let i = 0; i < gains.length; i++)
      this.#matrix[this.#entries[i]] = memory.kernels.largest(gains[i].byteOffset, 0, 1, end)
    return this.#spectralRadius()
  }

  /** By Gelfand's formula, the limit of |G^k|^(1/k), with k doubled by squaring. */
  #spectralRadius(): number {
    const size = this.#size
    const matrix = this.#matrix
    let radius = 1
    for (let k = 1; k <= 4096; k *= 2) {
      let norm = 0
      for (const value of matrix) norm += value
      if (norm === 0) return 0
      radius *= norm ** (1 / k)
      this.#squared.fill(0)
      for (let i = 0; i < size; i++) {
        for (let j = 0; j < size; j++) {
          for (let m = 0; m < size; m++)
            this.#squared[i * size + j] += (matrix[i * size + m] / norm) * (matrix[m * size + j] / norm)
        }
      }
      matrix.set(this.#squared)
    }
    return radius
  }
}
