import type { FillImages, Operator } from '../../components/derivatives.ts'
import type { Context } from '../../core/system.ts'
import { NO_FLOATS } from '../../kernels/memory.ts'
import { product } from '../../model/expression/algebra.ts'
import { type Binding, ColumnKernel } from '../../model/expression/column-kernel.ts'
import { parseExpression } from '../../model/expression/parse.ts'
import { isAxis } from '../../model/expression/spatial.ts'
import { type Expression, named, namesIn } from '../../model/expression/tree.ts'
import type { Mirror } from '../../numerics/mirror.ts'
import type { Walls } from './walls.ts'

/** With L for dx(dx()), this is Σ_q w_pq (a_p + a_q) / 2 (u_q - u_p): what one particle gains, the other loses. */
const EXCHANGE = parseExpression('(Lau + a * Lu - u * La) / 2', 'exchange')

interface Names {
  isColumn(name: string): boolean
  bind(name: string): Binding
}

/** Evaluates dx(a * dx(u)), or the like along another axis, with the operator of the second derivative. */
export class Flux {
  readonly #context: Context
  readonly #field: string
  readonly #names: Names
  readonly #factors: ColumnKernel
  readonly #exchange: ColumnKernel
  /** Those of u, a and a u. Without conditions, all three are reflected evenly. */
  readonly #fillers: FillImages[]
  readonly #arrays = { u: NO_FLOATS, a: NO_FLOATS, au: NO_FLOATS, Lu: NO_FLOATS, La: NO_FLOATS, Lau: NO_FLOATS }

  constructor(context: Context, walls: Walls, names: Names, coefficient: Expression, field: string) {
    const { memory } = context
    this.#context = context
    this.#field = field
    this.#names = names
    this.#factors = new ColumnKernel(memory, [coefficient, product([coefficient, named(field)])], names.isColumn)
    this.#exchange = new ColumnKernel(memory, [EXCHANGE], () => true)

    const fillField = walls.fillerFor(field)
    const knownAtImages = [...namesIn(coefficient)].every(
      (name) => name === field || isAxis(name) || !names.isColumn(name),
    )
    const fillAll: FillImages = (u, mirror) => {
      fillField?.(u, mirror)
      this.#fillFactors(u, mirror, (wall) => knownAtImages && walls.givesSlope(field, wall))
    }
    const copyOf =
      (name: 'a' | 'au'): FillImages =>
      (values, { wallStart }) =>
        memory.kernels.copy(values.byteOffset, this.#arrays[name].byteOffset, wallStart[0], wallStart[6])
    this.#fillers = fillField ? [fillAll, copyOf('a'), copyOf('au')] : []
  }

  apply(second: Operator, u: Float64Array, out: Float64Array): void {
    const { memory, particles } = this.#context
    const arrays = this.#arrays
    const end = particles.count + 1
    for (const name of ['a', 'au', 'La', 'Lau'] as const) arrays[name] = memory.fit(arrays[name], end)
    this.#factors.run(1, end, this.#names.bind, [arrays.a, arrays.au])
    arrays.u = u
    arrays.Lu = second.apply(u, out, this.#fillers[0])
    second.apply(arrays.a, arrays.La, this.#fillers[1])
    second.apply(arrays.au, arrays.Lau, this.#fillers[2])
    this.#exchange.run(1, end, (name) => arrays[name as keyof typeof arrays], [out])
  }

  /**
   * Gives a and a u their values at the images. Where a condition gives the slope, what flows in is that times a on the
   * wall, so a is continued through the wall if it can be. Elsewhere it is reflected, which keeps its sign.
   */
  #fillFactors(u: Float64Array, mirror: Mirror, continued: (wall: number) => boolean): void {
    const { memory } = this.#context
    const { cloud, wallStart, source } = mirror
    const a = memory.fit(this.#arrays.a, cloud.count + 1, true)
    const au = memory.fit(this.#arrays.au, cloud.count + 1, true)
    this.#arrays.a = a
    this.#arrays.au = au
    const bind = (name: string): Binding =>
      name === this.#field ? u : isAxis(name) ? cloud[name] : this.#names.bind(name)
    for (let wall = 0; wall < 6; wall++) {
      if (continued(wall)) this.#factors.run(wallStart[wall], wallStart[wall + 1], bind, [a, au])
      else mirror.reflect(wall, a)
      for (let p = wallStart[wall]; p < wallStart[wall + 1]; p++) {
        if (!Number.isFinite(a[p])) a[p] = a[source[p]]
        au[p] = a[p] * u[p]
      }
    }
  }
}
