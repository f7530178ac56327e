import { formulaList } from '../../model/expression/formulas.ts'
import type { Flux } from '../../model/kinetics/rate-equations.ts'
import { createStepper } from '../../numerics/steppers.ts'
import type { Setting } from './engine-samplers.ts'
import { failure } from './failures.ts'
import { Flow } from './flow.ts'
import { Outcome, type Sampler, Tally } from './sampler.ts'

/** With no `step`, each stretch of time that is asked for is cut into this many. */
const DEFAULT_STEPS = 100

/** The rate equations in equal steps. Triggers are looked at between them. */
export function fixedStepSampler(
  { context, state, interrupt, step }: Setting,
  fluxes: readonly Flux[],
  method: 'euler' | 'leapfrog',
): Sampler {
  const { memory } = context
  const flow = new Flow(memory, state, fluxes)
  const watched = formulaList(memory, interrupt ? [interrupt] : [], state.slots, state.values)
  // The stepper counts its items from 1.
  const arrays = [memory.allocate(Float64Array, flow.size + 1)]
  const y = arrays[0].subarray(1)
  const stepper = createStepper(method, memory, 1, ([trial], time, [out]) =>
    flow.slopes(time, trial.subarray(1), out.subarray(1)),
  )
  const tallies = new Float64Array(Tally.length)

  return {
    channels: [],
    tallies,
    restart: () => void flow.take(y),
    advance(until, tries) {
      const steps = step === undefined ? DEFAULT_STEPS : Math.ceil((until - state.time) / step - 1e-9)
      for (let left = steps; left > 0 && state.time < until; left--) {
        if (steps - left >= Math.max(tries, DEFAULT_STEPS)) return Outcome.paused
        const { time } = state
        stepper.step(arrays, flow.size, time, (until - time) / left)
        flow.put(left === 1 ? until : time + (until - time) / left, y)
        tallies[Tally.trials]++
        const broken = y.findIndex((value) => !Number.isFinite(value))
        if (broken >= 0)
          throw failure(
            context,
            state,
            `${flow.names[broken]} is ${y[broken]}. Take a smaller step, or use the method ode.`,
          )
        if (interrupt && watched()[0] !== 0) return Outcome.interrupted
      }
      state.time = until
      return Outcome.arrived
    },
  }
}
