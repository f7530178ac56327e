import type { DerivativeDetail, Operator } from '../../components/derivatives.ts'
import { Neighbors, type Radii } from '../../components/neighbors.ts'
import { cloudOf, Position, Spacing } from '../../components/space.ts'
import { spacingReader } from '../../components/spacing.ts'
import { cached, type Resource } from '../../core/resource.ts'
import type { Context } from '../../core/system.ts'
import { pointText } from '../../geometry/box.ts'
import { NO_FLOATS } from '../../kernels/memory.ts'
import { type Functional, monomials, reachFor, totalOf, widthFor } from '../../numerics/fit/basis.ts'
import { type Hopeless, Stencils, widestScale } from '../../numerics/fit/stencils.ts'
import { Mirror } from '../../numerics/mirror.ts'
import { AXES, pointOf } from '../../numerics/space.ts'
import { factorial } from '../../numerics/special.ts'
import { InputError, SimulationError } from '../../support/errors.ts'
import { checkNumber } from '../../support/validate.ts'
import { brief, listed, shown } from '../../support/words.ts'

export interface Settings {
  readonly order: number
  readonly width: number | undefined
  readonly zerothMoment: number | undefined
}

/** Beyond this many monomials, the generated kernel outgrows what engines compile. */
const LARGEST_BASIS = 165

/** Derivatives that are built together, from one fit. */
export class OperatorSet {
  readonly mirrored: boolean
  /** The radius that they need, in spacings. */
  readonly reach: number
  readonly #context: Context
  readonly #order: number
  readonly #width: number
  readonly #stencils: Stencils
  readonly #mirror: Mirror | undefined
  readonly #spacing: () => Float64Array
  readonly #operators: Map<string, Operator>
  /** Rebuilds the stencils if they are out of date, and returns the number of builds. */
  readonly #refresh: () => number
  #warnedOfGrowth = false
  #ownRadius = NO_FLOATS
  #input = NO_FLOATS
  #output = NO_FLOATS

  constructor(
    context: Context,
    settings: Settings,
    wanted: Resource<unknown, DerivativeDetail>[],
    mirrored: boolean,
    Radii: Resource<Radii>,
  ) {
    const { memory, domain, particles } = context
    const functionals = wanted.map((each) => functionalOf(context, each, settings.order))
    const degree = Math.max(...functionals.map((functional) => functional.degree))
    this.mirrored = mirrored
    this.reach = reachFor(degree, domain.dimension)
    this.#context = context
    this.#order = settings.order
    this.#width = settings.width ?? widthFor(degree, domain.dimension)
    this.#stencils = new Stencils(memory, domain, { functionals, centered: true, zerothMoment: settings.zerothMoment })
    this.#mirror = mirrored ? new Mirror(memory, domain) : undefined
    this.#spacing = spacingReader(memory, domain, particles, context.spacing)
    this.#operators = new Map(wanted.map(({ name }, index) => [name, this.#operator(index)]))
    let builds = 0
    this.#refresh = cached(
      () => context.get(Radii).version + particles.version(Spacing),
      () => {
        this.#build(context.get(Radii))
        return ++builds
      },
    )
  }

  has(name: string): boolean {
    return this.#operators.has(name)
  }

  get(name: string): Operator {
    this.#refresh()
    return this.#operators.get(name) as Operator
  }

  #build(radii: Radii): void {
    const { domain, memory, particles, get, warn } = this.#context
    const targets = cloudOf(particles)
    const spacing = this.#spacing()
    const listsSuit = radii.reach === undefined || radii.reach === this.reach
    if (!listsSuit) {
      this.#ownRadius = memory.fit(this.#ownRadius, targets.count + 1)
      for (let p = 1; p <= targets.count; p++) this.#ownRadius[p] = this.reach * spacing[p]
    }
    const radius = listsSuit ? radii.radius : this.#ownRadius
    const mirror = this.#mirror?.build(
      targets,
      widestScale(domain.dimension) * memory.kernels.largest(radius.byteOffset, 0, 1, targets.count + 1),
    )
    const hopeless = this.#stencils.build({
      targets,
      points: mirror?.cloud ?? targets,
      radius,
      spacing,
      width: this.#width,
      list: listsSuit ? () => get(Neighbors) : undefined,
      incomplete: mirror && ((p) => mirror.nearWall(p, radius[p])),
    })
    if (hopeless) throw this.#failure(hopeless, radius[hopeless.target])
    if (this.#stencils.amplifying > 0 && !this.#warnedOfGrowth) {
      this.#warnedOfGrowth = true
      warn(
        `${this.#place(this.#stencils.amplifying)} has its neighbors mostly on one side, so errors may grow there without bound. Fill the domain up to its walls, or add remesh().`,
      )
    }
    if (radii.reach === undefined && this.#stencils.widened > 0.9 * targets.count) {
      warn(
        `the radius of neighbors() is too small for ${this.#names()}, so nearly every stencil is widened. Raise it to about ${brief(this.reach)} spacings, or leave it out.`,
      )
    }
  }

  #operator(index: number): Operator {
    const { memory, particles } = this.#context
    let norms = NO_FLOATS
    return {
      apply: (f, out = new Float64Array(particles.count + 1), fillImages) => {
        this.#refresh()
        const end = particles.count + 1
        if (!(f?.length >= end && out.length >= end)) {
          throw new InputError(
            `apply: arrays are indexed by eid and need ${end} items, as particles.read() gives them, but got ${shown(f?.length)} and ${out.length}.`,
          )
        }
        const direct = memory.holds(out) && out instanceof Float64Array
        if (!direct) this.#output = memory.fit(this.#output, end)
        this.#stencils.apply(index, this.#prepare(f, out, fillImages), direct ? out : this.#output)
        if (!direct) out.set(this.#output.subarray(1, end), 1)
        return out
      },
      row: (eid) => {
        this.#refresh()
        checkNumber('row', 'the eid', eid, { whole: true, min: 1, max: particles.count })
        return this.#stencils.row(index, eid)
      },
      norms: cached(
        () => this.#refresh(),
        () => {
          norms = memory.fit(norms, particles.count + 1)
          this.#stencils.norms(index, norms)
          return norms
        },
      ),
    }
  }

  /** `f` where the kernel can read it: in the simulation's memory, apart from `out`, and followed by its images. */
  #prepare(
    f: ArrayLike<number>,
    out: Float64Array,
    fillImages?: (values: Float64Array, mirror: Mirror) => void,
  ): Float64Array {
    const { memory, particles } = this.#context
    const mirror = this.#mirror
    const reachable = f instanceof Float64Array && memory.holds(f)
    if (reachable && !mirror && f.byteOffset !== out.byteOffset) return f
    const input = memory.fit(this.#input, (mirror?.cloud.count ?? particles.count) + 1)
    this.#input = input
    if (reachable) memory.kernels.copy(input.byteOffset, f.byteOffset, 1, particles.count + 1)
    else for (let p = 1; p <= particles.count; p++) input[p] = f[p]
    if (mirror && fillImages) fillImages(input, mirror)
    else for (let wall = 0; mirror && wall < 6; wall++) mirror.reflect(wall, input)
    return input
  }

  #names(): string {
    return `order-${this.#order} ${listed(this.#operators.keys())}`
  }

  #place(eid: number): string {
    const { domain, particles, time } = this.#context
    return `at t = ${brief(time)}, particle ${eid} at ${pointText(pointOf(domain, particles.read(Position), eid))}`
  }

  #failure({ target, neighbors, needed, radius }: Hopeless, given: number): SimulationError {
    const { name, domain } = this.#context
    const has = `has ${neighbors} neighbor${neighbors === 1 ? '' : 's'} even within ${brief(radius)}`
    const operators = `${this.#names()} in ${domain.dimension}D`
    const problem =
      neighbors < needed
        ? `but ${operators} needs at least ${needed}`
        : `but they lie in too few rows or directions for ${operators}`
    return new SimulationError(
      `${name}: ${this.#place(target)} ${has}, ${problem}. Raise the radius of neighbors() (now ${brief(given)}), lower the order or add remesh().`,
    )
  }
}

/** The partial derivatives that make up a derivative. Powers of the Laplacian expand by the multinomial theorem. */
function functionalOf(
  { name, domain }: Context,
  wanted: Resource<unknown, DerivativeDetail>,
  order: number,
): Functional {
  const { powers, laplacians } = wanted.detail
  const missing = AXES.find((_, axis) => axis >= domain.dimension && powers[axis] > 0)
  if (missing)
    throw new InputError(`${name}: the domain is ${domain.dimension}D, so there is no derivative along ${missing}.`)
  const degree = totalOf(powers) + 2 * laplacians + order - 1
  if (degree > LARGEST_BASIS || monomials(domain.dimension, 0, degree).length > LARGEST_BASIS) {
    throw new InputError(
      `${name}: order-${order} ${wanted.name} in ${domain.dimension}D needs more than ${LARGEST_BASIS} monomials. Lower the order.`,
    )
  }
  const terms = monomials(domain.dimension, laplacians, laplacians).map(([i, j, k]) => ({
    powers: [powers[0] + 2 * i, powers[1] + 2 * j, powers[2] + 2 * k] as const,
    coefficient: factorial(laplacians) / (factorial(i) * factorial(j) * factorial(k)),
  }))
  return { terms, degree, damping: wanted.detail.stable && powers.every((power) => power % 2 === 0) }
}
