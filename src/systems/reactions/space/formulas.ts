import type { Context } from '../../../core/system.ts'
import { compartmentText } from '../../../geometry/graph.ts'
import { evaluate } from '../../../model/expression/evaluate.ts'
import { callAt, checkNames, type Formula, isAxis, parseFormula } from '../../../model/expression/spatial.ts'
import { namesIn } from '../../../model/expression/tree.ts'
import { InputError } from '../../../support/errors.ts'
import { brief } from '../../../support/words.ts'

/** Evaluates the formulas in species' options at the compartments, and notes what they have depended on. */
export class CompartmentFormulas {
  usesTime = false
  readonly usedParams = new Set<string>()
  readonly #context: Context
  readonly #param: (name: string) => number

  /** `param` gives a parameter's current value. */
  constructor(context: Context, param: (name: string) => number) {
    this.#context = context
    this.#param = param
  }

  /** A finite value for each compartment, by eid, and 0 outside the `mask`. Unless `signed`, it must be 0 or more. */
  at(origin: string, formula: Formula, time: number, mask?: Uint8Array, signed = false): Float64Array {
    const { graph, params } = this.#context
    const parsed = parseFormula(formula, origin)
    const values = new Float64Array(graph.count + 1)
    if (typeof parsed === 'function') {
      if (graph.dimension === 0)
        throw new InputError(`${origin}: the compartments have no positions to give a function. Use a number.`)
      this.usesTime ||= parsed.length > graph.dimension
      for (let p = 1; p <= graph.count; p++) values[p] = callAt(parsed, graph.dimension, graph, p, time)
    } else {
      const names = [...namesIn(parsed)]
      if (names.length > 0) checkNames(origin, parsed, graph.dimension, Object.keys(params))
      const scalars = new Map(
        names.filter((name) => !isAxis(name)).map((name) => [name, name === 't' ? time : this.#param(name)]),
      )
      for (const name of names) if (!isAxis(name) && name !== 't') this.usedParams.add(name)
      this.usesTime ||= names.includes('t')
      const valueAt = (p: number): number =>
        evaluate(parsed, (name) => (isAxis(name) ? graph[name][p] : (scalars.get(name) as number)))
      if (!names.some(isAxis)) values.fill(valueAt(1), 1)
      else for (let p = 1; p <= graph.count; p++) values[p] = valueAt(p)
    }
    for (let p = 1; mask && p <= graph.count; p++) if (!mask[p]) values[p] = 0
    const bad = values.findIndex((value) => !Number.isFinite(value) || (value < 0 && !signed))
    if (bad < 0) return values
    throw new InputError(
      `${origin} is ${brief(values[bad])} in ${compartmentText(graph, bad)}. Make it ${signed ? 'finite' : '0 or more'}.`,
    )
  }
}
