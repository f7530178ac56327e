import { field } from '../../core/component.ts'
import type { Params } from '../../core/parameters.ts'
import { type Context, type System, system } from '../../core/system.ts'
import { NO_FLOATS } from '../../kernels/memory.ts'
import { checkParams } from '../../model/expression/spatial.ts'
import { namesIn } from '../../model/expression/tree.ts'
import { createStepper, STEPPERS, type StepperName } from '../../numerics/steppers.ts'
import { SimulationError } from '../../support/errors.ts'
import { checkChoice, checkNumber, checkOptions } from '../../support/validate.ts'
import { brief } from '../../support/words.ts'
import { isReserved, readLines } from './lines.ts'
import { RightHandSide } from './right-hand-side.ts'
import { Stiffness } from './stiffness.ts'
import { type Boundary, readBoundary } from './walls.ts'

export interface EvolveOptions {
  params?: Params
  /** Linear conditions on the walls, in a field and its outward derivative `dn`. Default: no flux. */
  boundary?: Boundary
  /** Default: 'rk4'. Euler is unstable for advection terms, and leapfrog for diffusion. */
  method?: StepperName
  /** Substeps in each step. Default: as many as stability needs. */
  substeps?: number
  name?: string
}

/** The share of the stability limit that a substep may take. */
const SAFETY = 0.95
const MOST_SUBSTEPS = 1e6

/**
 * Advances fields on the particles. Each line is `dt(u) = ...`, the rate of change along the particle's path, or
 * `g = ...`, an assignment. The right side may use fields, parameters, x, y, z, t, and dx, dy, dz and lap of anything.
 */
export function evolve(equations: string | readonly string[], options: EvolveOptions = {}): System {
  checkOptions('evolve', options, ['params', 'boundary', 'method', 'substeps', 'name'])
  const { name = 'evolve', params = {}, boundary = {}, method = 'rk4', substeps } = options
  checkParams(name, params)
  checkChoice(name, 'method', method, STEPPERS)
  if (substeps !== undefined) checkNumber(name, 'substeps', substeps, { whole: true, min: 1 })
  const lines = readLines(equations, name)
  const conditions = readBoundary(boundary, name)

  const reads = new Set(lines.filter((line) => line.isRate).map((line) => line.field))
  for (const [i, line] of lines.entries()) {
    const assigned = lines.filter((other, j) => !other.isRate && (line.isRate || j < i)).map((other) => other.field)
    for (const used of namesIn(line.formula)) {
      if (!isReserved(used) && !Object.hasOwn(params, used) && !assigned.includes(used)) reads.add(used)
    }
  }

  return system({
    name,
    reads: [...reads].map(field),
    writes: lines.map((line) => field(line.field)),
    params,
    setup(context) {
      const rightHandSide = new RightHandSide(context, lines, conditions)
      for (const line of rightHandSide.assignments)
        if (!reads.has(line.field)) context.particles.attach(field(line.field))
      return integrator(context, rightHandSide, method, substeps)
    },
    run: ({ state: advance }, dt) => advance(dt),
  })
}

function integrator(
  context: Context,
  equations: RightHandSide,
  method: StepperName,
  substeps?: number,
): (dt: number) => void {
  const { particles, memory } = context
  const evolving = equations.rates.map((line) => field(line.field))
  const state = evolving.map(() => NO_FLOATS)
  if (evolving.length === 0) return (dt) => equations.evaluate(state, context.time + dt)

  const stepper = createStepper(method, memory, state.length, (trial, time, slopes) =>
    equations.evaluate(trial, time, slopes),
  )
  const stiffness = new Stiffness(context, equations)

  function stableParts(time: number, left: number, dt: number): number {
    const longest = (SAFETY * stepper.limit) / stiffness.largestRate(state, time, dt)
    if (left / longest <= MOST_SUBSTEPS) return Math.max(1, Math.ceil(left / longest))
    throw new SimulationError(
      `${context.name}: at t = ${brief(time)} the equations are stable only for steps up to ${brief(longest)}, and dt is ${brief(dt)}. Lower dt, or check whether the solution blows up.`,
    )
  }

  return (dt) => {
    for (let i = 0; i < state.length; i++) state[i] = particles.write(evolving[i])
    let time = context.time
    let left = dt
    for (let parts = substeps ?? stableParts(time, left, dt); parts > 0; ) {
      const h = left / parts
      stepper.step(state, particles.count, time, h)
      time += h
      left -= h
      // The equations may have stiffened on the way.
      if (--parts > 0 && substeps === undefined && stiffness.varies)
        parts = Math.max(parts, stableParts(time, left, dt))
    }
    equations.evaluate(state, context.time + dt)
  }
}
