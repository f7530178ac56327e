import { type Body, Module } from '../../kernels/emitter/module.ts'
import { literal, type Value } from '../../kernels/emitter/value.ts'
import type { Memory } from '../../kernels/memory.ts'
import { compiler, MATH } from './compile.ts'
import { highOf, lowOf } from './interval.ts'
import type { Expression } from './tree.ts'

// Compiled trees whose names are slots of an array of values. The bounds of slot i, which trees from `intervals` read,
// are items 2i and 2i + 1 of a second array. Arrays are passed as addresses.

export type Slots = ReadonlyMap<string, number>
export type FormulaTable = (id: number, values: number, bounds: number) => number

/** A function is ended once it has about this many variables, so that an engine compiles it quickly. */
const VARIABLES = 2000
const GROUP = 64

function reader(slots: Slots, values: Value, bounds: Value): (name: string) => Value {
  return (name) => {
    const side = [lowOf(''), highOf('')].findIndex((prefix) => name.startsWith(prefix))
    if (side < 0) return values.load('f64', 8 * (slots.get(name) as number))
    return bounds.load('f64', 16 * (slots.get(name.slice((side ? highOf : lowOf)('').length)) as number) + 8 * side)
  }
}

/** Evaluates one of the trees, by its index. */
export function formulaTable(memory: Memory, trees: readonly Expression[], slots: Slots): FormulaTable {
  const parameters = { id: 'i32', values: 'i32', bounds: 'i32' } as const
  const choice = (body: Body, index: Value, cases: (() => Value)[]): Value => {
    body.switch(
      index,
      cases.map((emit) => () => body.return(emit())),
    )
    return literal('f64', Number.NaN)
  }
  function emit(): Module {
    const module = new Module()
    const groups = Array.from({ length: Math.ceil(trees.length / GROUP) }, (_, i) =>
      trees.slice(i * GROUP, (i + 1) * GROUP),
    )
    for (const [i, group] of groups.entries()) {
      module.function(groups.length > 1 ? `group ${i}` : 'formula', parameters, (body, { id, values, bounds }) => {
        const cases = group.map((tree) => () => compiler(body, 'f64', reader(slots, values, bounds))(tree))
        return choice(body, id.binary('and', GROUP - 1), cases)
      })
    }
    if (groups.length === 1) return module
    return module.function('formula', parameters, (body, { id, values, bounds }) => {
      const cases = groups.map((_, i) => () => body.callOwn(`group ${i}`, 'f64', id, values, bounds))
      return choice(body, id.binary('shr', Math.log2(GROUP)), cases)
    })
  }
  return memory.generated<{ formula: FormulaTable }>(undefined, emit, MATH).formula
}

/** Evaluates all the trees, computing what they share once. It returns the same array every time. */
export function formulaList(
  memory: Memory,
  trees: readonly Expression[],
  slots: Slots,
  values: Float64Array,
): () => Float64Array {
  const results = memory.allocate(Float64Array, trees.length)
  function emit(): Module {
    const module = new Module()
    for (let next = 0; next < trees.length; ) {
      module.function(`from ${next}`, { state: 'i32', out: 'i32' }, (body, { state, out }) => {
        const compile = compiler(body, 'f64', reader(slots, state, state))
        for (; next < trees.length && body.locals.length < VARIABLES; next++)
          body.store(out, compile(trees[next]), 8 * next)
      })
    }
    return module
  }
  const parts =
    trees.length > 0
      ? Object.values(memory.generated<Record<string, (...at: number[]) => void>>(undefined, emit, MATH))
      : []
  return () => {
    for (const part of parts) part(values.byteOffset, results.byteOffset)
    return results
  }
}
