import { type Memory, NO_FLOATS } from '../kernels/memory.ts'

/** Writes the time derivative of each array of `state` to `slopes`. `stage` counts the calls within one step. */
export type Slopes = (
  state: readonly Float64Array[],
  time: number,
  slopes: readonly Float64Array[],
  stage: number,
) => void

/** Runge-Kutta methods in which each stage needs only the slope before it. `limit` is the largest stable |λ| h. */
const RUNGE_KUTTA = {
  euler: { nodes: [0], weights: [1], limit: 2 },
  rk2: { nodes: [0, 1], weights: [1 / 2, 1 / 2], limit: 2 },
  rk4: { nodes: [0, 1 / 2, 1 / 2, 1], weights: [1 / 6, 1 / 3, 1 / 3, 1 / 6], limit: 2.6 },
}

export const STEPPERS = ['euler', 'leapfrog', 'rk2', 'rk4'] as const
export type StepperName = (typeof STEPPERS)[number]

/** Advances the items 1..count of some arrays in place. */
export interface Stepper {
  readonly limit: number
  step(state: readonly Float64Array[], count: number, time: number, h: number): void
}

export function createStepper(name: StepperName, memory: Memory, arrays: number, slopes: Slopes): Stepper {
  return name === 'leapfrog' ? leapfrog(memory, arrays, slopes) : rungeKutta(RUNGE_KUTTA[name], memory, arrays, slopes)
}

function scratch(memory: Memory, arrays: number): (count: number) => Float64Array[] {
  const all = Array.from({ length: arrays }, () => NO_FLOATS)
  return (count) => {
    for (let i = 0; i < arrays; i++) all[i] = memory.fit(all[i], count + 1)
    return all
  }
}

function rungeKutta(
  { nodes, weights, limit }: typeof RUNGE_KUTTA.rk4,
  memory: Memory,
  arrays: number,
  slopes: Slopes,
): Stepper {
  const { addScaled } = memory.kernels
  const [slopesFor, trialFor, sumFor] = [arrays, ...Array(2).fill(nodes.length > 1 ? arrays : 0)].map((n) =>
    scratch(memory, n),
  )
  return {
    limit,
    step(state, count, time, h) {
      const k = slopesFor(count)
      const trial = trialFor(count)
      const sum = sumFor(count)
      for (let stage = 0; stage < nodes.length; stage++) {
        const last = stage === nodes.length - 1
        slopes(stage === 0 ? state : trial, time + nodes[stage] * h, k, stage)
        for (let i = 0; i < arrays; i++) {
          const from = (stage === 0 ? state : sum)[i].byteOffset
          addScaled((last ? state : sum)[i].byteOffset, from, weights[stage] * h, k[i].byteOffset, 1, count + 1)
          if (!last)
            addScaled(trial[i].byteOffset, state[i].byteOffset, nodes[stage + 1] * h, k[i].byteOffset, 1, count + 1)
        }
      }
    },
  }
}

/**
 * u(t + h) = u(t - h) + 2 h u'(t). It starts with a step of RK4, and does so again whenever the earlier level does not
 * fit: after a step of another length, or a change to the state from outside.
 */
function leapfrog(memory: Memory, arrays: number, slopes: Slopes): Stepper {
  const { addScaled, copy, firstDifferent } = memory.kernels
  const starter = rungeKutta(RUNGE_KUTTA.rk4, memory, arrays, slopes)
  const [slopesFor, earlierFor, leftFor] = [0, 1, 2].map(() => scratch(memory, arrays))
  let lastStep = 0
  let lastCount = 0
  return {
    limit: 1,
    step(state, count, time, h) {
      const k = slopesFor(count)
      const earlier = earlierFor(count)
      const left = leftFor(count)
      const end = count + 1
      let continues = count === lastCount && Math.abs(h - lastStep) < 1e-9 * h
      for (let i = 0; i < arrays; i++)
        continues &&= firstDifferent(state[i].byteOffset, left[i].byteOffset, 1, end) === end
      if (continues) slopes(state, time, k, 0)
      for (let i = 0; i < arrays; i++) {
        if (continues) addScaled(state[i].byteOffset, earlier[i].byteOffset, 2 * h, k[i].byteOffset, 1, end)
        copy(earlier[i].byteOffset, (continues ? left : state)[i].byteOffset, 1, end)
      }
      if (!continues) starter.step(state, count, time, h)
      for (let i = 0; i < arrays; i++) copy(left[i].byteOffset, state[i].byteOffset, 1, end)
      lastStep = h
      lastCount = count
    },
  }
}
