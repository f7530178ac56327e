import { derivative } from '../../components/derivatives.ts'
import { cloudOf, Position, Volume } from '../../components/space.ts'
import { spacingReader } from '../../components/spacing.ts'
import { field } from '../../core/component.ts'
import type { Params } from '../../core/parameters.ts'
import { type Context, type System, system } from '../../core/system.ts'
import { NO_FLOATS } from '../../kernels/memory.ts'
import { DerivativeExpander } from '../../model/equations.ts'
import { sum, ZERO } from '../../model/expression/algebra.ts'
import { type Binding, ColumnKernel } from '../../model/expression/column-kernel.ts'
import { checkNames, checkParams, isAxis } from '../../model/expression/spatial.ts'
import { isConstant, namesIn } from '../../model/expression/tree.ts'
import { Interpolator } from '../../numerics/fit/interpolator.ts'
import { AXES, confine, wrap } from '../../numerics/space.ts'
import { createStepper } from '../../numerics/steppers.ts'
import { InputError, SimulationError } from '../../support/errors.ts'
import { checkOptions } from '../../support/validate.ts'
import { brief } from '../../support/words.ts'
import { addDivergence, type Flow, readVelocity, type Velocity } from './velocity.ts'

export interface AdvectOptions {
  /** Expressions may use x, y, z, t, parameters and fields. */
  velocity: Velocity
  params?: Params
  /**
   * What a field in the velocity means during a step. By default each particle carries its own value along. With
   * `interpolate`, the field stands still in space and is interpolated along the path.
   */
  interpolate?: boolean
  /** Leaves the volumes as they are, and saves working out the divergence. Default: false. */
  incompressible?: boolean
  name?: string
}

/**
 * Moves the particles with a flow, by RK4. They wrap around periodic axes and bounce off walls. Their volumes follow
 * the flow's divergence; for that of a velocity made of fields, `dcpse` must come earlier.
 */
export function advect(options: AdvectOptions): System {
  checkOptions('advect', options, ['velocity', 'params', 'interpolate', 'incompressible', 'name'])
  const { name = 'advect', params = {} } = options
  checkParams(name, params)
  const flow = readVelocity(options.velocity, name)
  const names = flow.trees.reduce((all, tree) => namesIn(tree ?? ZERO, all), new Set<string>())
  const free = [...names].filter((each) => !isAxis(each) && each !== 't' && !Object.hasOwn(params, each))

  return system({
    name,
    reads: [Position, ...free.map(field)],
    writes: [Position, Volume],
    params,
    setup(context) {
      const { dimension } = context.domain
      if (Array.isArray(options.velocity) && flow.trees.length !== dimension) {
        throw new InputError(
          `${name}: the domain is ${dimension}D, but the velocity has ${flow.trees.length} components.`,
        )
      }
      for (const tree of flow.trees)
        checkNames(`${name}: velocity`, tree ?? ZERO, dimension, [...free, ...Object.keys(params)])
      const fields = free.filter((each) => !(each in context.params))
      return mover(context, flow, fields, options)
    },
    run: ({ state: move }, dt) => move(dt),
  })
}

function mover(
  context: Context,
  flow: Flow,
  fields: string[],
  { interpolate, incompressible }: AdvectOptions,
): (dt: number) => void {
  const { domain, memory, particles, params } = context
  const { dimension } = domain
  const axes = AXES.slice(0, dimension)
  const trees = axes.map((_, axis) => flow.trees[axis] ?? ZERO)
  const hasFunctions = axes.some((_, axis) => !flow.trees[axis])
  const expander = new DerivativeExpander(dimension, (each) => fields.includes(each))
  const divergenceTree = incompressible ? ZERO : sum(axes.map((axis, a) => expander.along(axis, trees[a])))
  const compressible = !incompressible && (hasFunctions || !isConstant(divergenceTree, 0))
  const gradients = [...expander.derivatives]
    .filter(([symbol]) => namesIn(divergenceTree).has(symbol))
    .map(([symbol, { field: of, operator }]) => ({ symbol, of: field(of), resource: derivative(operator) }))
  for (const { resource } of gradients) context.request(resource, { optional: true })

  const isColumn = (each: string): boolean => isAxis(each) || (each !== 't' && !(each in params))
  const velocityKernel = new ColumnKernel(memory, trees, isColumn)
  const divergenceKernel = new ColumnKernel(memory, [divergenceTree], isColumn)
  const interpolator = interpolate && fields.length > 0 ? new Interpolator(memory, domain) : undefined
  const spacing = spacingReader(memory, domain, particles, context.spacing)
  /** Where the particles are at the current stage, and arrays that stand in for names there. */
  const at = { count: 0, x: NO_FLOATS, y: NO_FLOATS, z: NO_FLOATS }
  const derived = new Map<string, Float64Array>()
  const state = axes.map(() => NO_FLOATS)
  const divergence = [NO_FLOATS]
  let [now, tracksVolume] = [0, false]

  const bind = (each: string): Binding =>
    isAxis(each) ? at[each] : each === 't' ? now : (params[each] ?? derived.get(each) ?? particles.read(field(each)))

  function arrayFor(each: string): Float64Array {
    const array = memory.fit(derived.get(each) ?? NO_FLOATS, particles.count + 1)
    derived.set(each, array)
    return array
  }

  const stepper = createStepper('rk4', memory, dimension, (trial, time, slopes, stage) => {
    for (let axis = 0; axis < dimension; axis++) at[axes[axis]] = trial[axis]
    now = time
    // A velocity need be defined only within one period.
    if (stage > 0) wrap(memory, domain, at)
    if (interpolator) {
      const lost = interpolator.build(at)
      if (lost > 0) {
        throw new SimulationError(
          `${context.name}: at t = ${brief(time)}, particle ${lost} leaves the cloud within one step. Lower dt.`,
        )
      }
      for (const each of fields) interpolator.apply(particles.read(field(each)), arrayFor(each))
    }
    velocityKernel.run(1, at.count + 1, bind, slopes)
    if (hasFunctions) flow.evaluate(dimension, at, at.count, time, slopes)
    if (stage !== 2 || !tracksVolume) return
    // dV/dt = V div u, by the midpoint rule.
    divergence[0] = memory.fit(divergence[0], at.count + 1)
    divergenceKernel.run(1, at.count + 1, bind, divergence)
    if (hasFunctions) addDivergence(flow, domain, at, at.count, time, divergence[0])
  })

  return (dt) => {
    tracksVolume = compressible && (gradients.length === 0 || context.available(gradients[0].resource))
    for (const { symbol, of, resource } of gradients)
      if (tracksVolume) context.get(resource).apply(particles.read(of), arrayFor(symbol))
    interpolator?.index(cloudOf(particles), spacing())
    const position = particles.write(Position)
    Object.assign(at, position).count = particles.count
    for (let axis = 0; axis < dimension; axis++) state[axis] = position[axes[axis]]
    stepper.step(state, particles.count, context.time, dt)
    if (confine(memory, domain, Object.assign(at, position)) > 0.1 * context.spacing) {
      context.warn(
        'the flow carries particles into a wall, where they bounce. Make it tangent there, or that axis periodic.',
      )
    }
    if (!tracksVolume) return
    const volume = particles.write(Volume)
    for (let p = 1; p <= particles.count; p++) {
      const growth = dt * divergence[0][p]
      if (Math.abs(growth) > 1e-15) volume[p] *= Math.exp(growth)
    }
  }
}
