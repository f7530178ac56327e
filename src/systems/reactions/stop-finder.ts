import type { Memory } from '../../kernels/memory.ts'
import { formulaTable } from '../../model/expression/formulas.ts'
import { intervals } from '../../model/expression/interval.ts'
import { type Expression, namesIn, TIME } from '../../model/expression/tree.ts'
import type { Integrator } from '../../numerics/ode/integrator.ts'
import type { ModelState } from './model-state.ts'

/** The most intervals of one step that are searched for a trigger that is true only briefly. */
const MOST_INTERVALS = 128

/** The last step of an integration, and what may cut it short. */
export interface Step {
  readonly integrator: Integrator
  /** The names of its unknowns. */
  readonly names: readonly string[]
  /** Not 0 when a trigger has flipped. */
  readonly interrupt: Expression | undefined
  /** Moves the model to a time within the step, and returns whether it must stop there. */
  stopsAt(time: number): boolean
}

/**
 * Returns a function that leaves the model at the first time in the last step at which it must stop, or else at the
 * step's end, and tells whether it must stop.
 */
export function stopFinder(memory: Memory, state: ModelState, step: Step): () => boolean {
  const { integrator, stopsAt } = step
  const mayFlip = flipTest(memory, state, step)
  let budget = 0

  /** Any time in (low, high] at which the model must stop, or Infinity. */
  function someStop(low: number, high: number): number {
    if (stopsAt(high)) return high
    const middle = (low + high) / 2
    if (--budget < 0 || middle <= low || middle >= high || !mayFlip(low, high)) return Infinity
    const early = someStop(low, middle)
    return early < Infinity ? early : someStop(middle, high)
  }

  return () => {
    const { previousTime: from, time: to } = integrator
    budget = MOST_INTERVALS
    let [low, high] = [from, step.interrupt ? someStop(from, (from + to) / 2) : Infinity]
    if (high === Infinity && step.interrupt) low = (from + to) / 2
    if (high === Infinity) high = someStop(low, to)
    if (high === Infinity) return stopsAt(to)
    for (let middle = (low + high) / 2; middle > low && middle < high; middle = (low + high) / 2) {
      if (high - low <= 1e-16 * (to - from)) break
      const found = someStop(low, middle)
      if (found < Infinity) high = found
      else low = middle
    }
    return stopsAt(high)
  }
}

/** Whether a trigger can flip between two times of the step, with each unknown bounded as if it were a parabola. */
function flipTest(
  memory: Memory,
  state: ModelState,
  { integrator, names, interrupt }: Step,
): (low: number, high: number) => boolean {
  if (!interrupt) return () => false
  const read = namesIn(interrupt)
  const watched = names.flatMap((name, index) => (read.has(name) ? [{ index, slot: state.slot(name) }] : []))
  if (watched.length === 0) return () => false
  const varying = new Set([TIME, ...names])
  const [, possibly] = intervals((name) => varying.has(name))(interrupt)
  const table = formulaTable(memory, [possibly], state.slots)
  const bounds = memory.allocate(Float64Array, 2 * state.values.length)
  const [first, middle, last] = [0, 1, 2].map(() => new Float64Array(names.length))
  const time = state.slot(TIME)
  return (low, high) => {
    integrator.interpolate(low, first)
    integrator.interpolate((low + high) / 2, middle)
    integrator.interpolate(high, last)
    for (const { index, slot } of watched) {
      const bulge = middle[index] - (first[index] + last[index]) / 2
      bounds[2 * slot] = Math.min(first[index], last[index]) + 2 * Math.min(bulge, 0)
      bounds[2 * slot + 1] = Math.max(first[index], last[index]) + 2 * Math.max(bulge, 0)
    }
    bounds[2 * time] = low
    bounds[2 * time + 1] = high
    return table(0, state.values.byteOffset, bounds.byteOffset) !== 0
  }
}
