import { Module } from '../../kernels/emitter/module.ts'
import type { Value } from '../../kernels/emitter/value.ts'
import { CHUNK, type Memory } from '../../kernels/memory.ts'
import { compiler, MATH } from './compile.ts'
import { format } from './format.ts'
import { type Expression, namesIn } from './tree.ts'

/** What a name stands for: an array in the simulation's memory, or one number for all items. */
export type Binding = Float64Array | number

type Kernel = (first: number, end: number, addresses: number, scalars: number) => void

/** Evaluates expressions for a range of items, in one pass, two items at a time. */
export class ColumnKernel {
  readonly #columns: string[]
  readonly #scalars: string[]
  readonly #addresses: Uint32Array
  readonly #values: Float64Array
  readonly #kernel: Kernel

  constructor(memory: Memory, formulas: readonly Expression[], isColumn: (name: string) => boolean) {
    const names = [...formulas.reduce((all, formula) => namesIn(formula, all), new Set<string>())]
    const columns = names.filter(isColumn)
    const scalars = names.filter((name) => !isColumn(name))
    this.#columns = columns
    this.#scalars = scalars
    this.#addresses = memory.allocate(Uint32Array, columns.length + formulas.length)
    this.#values = memory.allocate(Float64Array, scalars.length)
    const key = `columns ${JSON.stringify([formulas.map(format), columns, scalars])}`
    this.#kernel = memory.generated<{ run: Kernel }>(key, () => emit(formulas, columns, scalars), MATH).run
  }

  /** outs[i][p] = formulas[i] at p, for p from `first` up to `end`. An output may also be an input. */
  run(first: number, end: number, bind: (name: string) => Binding, outs: readonly Float64Array[]): void {
    const addresses = this.#addresses
    const inputs = this.#columns.length
    for (let i = 0; i < inputs; i++) addresses[i] = (bind(this.#columns[i]) as Float64Array).byteOffset
    for (let i = inputs; i < addresses.length; i++) addresses[i] = outs[i - inputs].byteOffset
    for (let i = 0; i < this.#scalars.length; i++) this.#values[i] = bind(this.#scalars[i]) as number
    for (let from = first; from < end; from += CHUNK) {
      this.#kernel(from, Math.min(from + CHUNK, end), addresses.byteOffset, this.#values.byteOffset)
    }
  }
}

function emit(formulas: readonly Expression[], columns: string[], scalars: string[]): Module {
  const parameters = { first: 'i32', end: 'i32', addresses: 'i32', values: 'i32' } as const
  return new Module().function('run', parameters, (body, { first, end, addresses, values }) => {
    const arrays = [...columns, ...formulas].map((_, i) => body.let(addresses.load('i32', 4 * i)))
    const numbers = scalars.map((_, i) => body.let(values.load('f64', 8 * i)))
    const vectors = numbers.map((value) => body.let(value.splat()))
    const items = (type: 'f64' | 'f64x2', uniform: Value[]) => (p: Value) => {
      const compile = compiler(body, type, (name) =>
        columns.includes(name) ? arrays[columns.indexOf(name)].at(p, 8).load(type) : uniform[scalars.indexOf(name)],
      )
      for (const [i, value] of formulas.map(compile).entries()) body.store(arrays[columns.length + i].at(p, 8), value)
    }
    const rest = body.for(first, end.sub(1), 2, items('f64x2', vectors))
    body.for(rest, end, 1, items('f64', numbers))
  })
}
