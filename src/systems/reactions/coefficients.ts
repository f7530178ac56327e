import { evaluate } from '../../model/expression/evaluate.ts'
import { type Expression, namesIn } from '../../model/expression/tree.ts'
import type { ModelState } from './model-state.ts'

/**
 * Returns a function that gives `store` the value of each coefficient, but only if something that they read has changed.
 * One that is negative or not finite is stored as NaN. The function returns the index of the first of those, or -1.
 */
export function coefficientUpdater(
  state: ModelState,
  coefficients: readonly (Expression | undefined)[],
  store: (index: number, value: number) => void,
): () => number {
  const names = coefficients.reduce((all, each) => (each ? namesIn(each, all) : all), new Set<string>())
  const slots = Int32Array.from(names, (name) => state.slot(name))
  const seen = new Float64Array(slots.length)
  let bad: number | undefined
  return () => {
    for (let i = 0; i < slots.length; i++) {
      if (seen[i] !== state.values[slots[i]]) bad = undefined
      seen[i] = state.values[slots[i]]
    }
    if (bad !== undefined) return bad
    bad = -1
    for (const [index, coefficient] of coefficients.entries()) {
      if (!coefficient) continue
      const value = evaluate(coefficient, state.lookUp)
      const isGood = value >= 0 && value < Infinity
      if (!isGood && bad < 0) bad = index
      store(index, isGood ? value : Number.NaN)
    }
    return bad
  }
}
