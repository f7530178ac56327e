import { AXES, type Coordinates, extent, type Space } from '../numerics/space.ts'
import { InputError } from '../support/errors.ts'
import { checkNumber, checkOptions } from '../support/validate.ts'
import { brief, shown } from '../support/words.ts'
import type { Where } from './shapes.ts'

export interface LatticeOptions {
  /** For all axes or for each. It is adjusted to the nearest that fills the domain with whole cells. */
  spacing: number | readonly number[]
  /** Keeps only the cells whose centers lie here. */
  within?: Where
  /** Moves each coordinate at random by up to this many spacings either way. Default: 0. */
  jitter?: number
}

export interface PointsOptions {
  x: ArrayLike<number>
  y?: ArrayLike<number>
  z?: ArrayLike<number>
  /** The distance between neighbors, for all points or for each. Default: estimated from the density. */
  spacing?: number | ArrayLike<number>
  /**
   * The volume that a point stands for in integrals. Default: a given spacing to the power of the dimension, or
   * else the volume of its Voronoi cell.
   */
  volume?: number | ArrayLike<number>
}

export interface Lattice extends Readonly<LatticeOptions> {
  readonly jitter: number
  readonly kind: 'lattice'
}

export interface Points extends Readonly<PointsOptions> {
  readonly kind: 'points'
}

export interface WellMixed {
  readonly kind: 'well-mixed'
  readonly volume?: number
}

/** The centers of equal cells that fill the domain. */
export function lattice(options: LatticeOptions): Lattice {
  checkOptions('lattice', options, ['spacing', 'jitter', 'within'])
  const { spacing, within } = options
  for (const each of [spacing].flat()) checkNumber('lattice', 'spacing', each, { above: 0 })
  return {
    kind: 'lattice',
    spacing,
    within,
    jitter: checkNumber('lattice', 'jitter', options.jitter ?? 0, { min: 0, max: 1 }),
  }
}

/** Points of your own. The one at index i starts with the eid and the `Id` i + 1. */
export function points(options: PointsOptions): Points {
  checkOptions('points', options, ['x', 'y', 'z', 'spacing', 'volume'])
  const count = options.x?.length
  if (typeof options.x !== 'object' || count === undefined) {
    throw new InputError(`points: x must be an array of coordinates, but is ${shown(options.x)}.`)
  }
  const copy: Record<string, number | Float64Array> = {}
  for (const [name, values] of Object.entries(options) as [string, number | ArrayLike<number> | undefined][]) {
    const range = name === 'spacing' || name === 'volume' ? { above: 0 } : undefined
    if (values === undefined) continue
    if (range && typeof values === 'number') copy[name] = checkNumber('points', name, values, range)
    else if (typeof values === 'object' && values.length === count) {
      const valid = (value: number): boolean => Number.isFinite(value) && (!range || value > 0)
      copy[name] = Float64Array.from(values, (v, i) =>
        valid(v) ? v : checkNumber('points', `${name}[${i}]`, v, range),
      )
    } else throw new InputError(`points: ${name} must have ${count} values, as x has, but is ${shown(values)}.`)
  }
  return { kind: 'points', ...(copy as unknown as PointsOptions) }
}

/** One compartment, in which everything is mixed. Default volume: the domain's, or 1. */
export function wellMixed(options: { volume?: number } = {}): WellMixed {
  checkOptions('wellMixed', options, ['volume'])
  if (options.volume !== undefined) checkNumber('wellMixed', 'volume', options.volume, { above: 0 })
  return { kind: 'well-mixed', ...options }
}

/** The most entities in one set: the limit of bitecs's ids. */
export const MAX_ENTITIES = 2 ** 24 - 1

export interface Cells {
  /** By axis. */
  readonly shape: readonly number[]
  readonly count: number
  readonly volume: number
  /** The geometric mean over the axes. */
  readonly spacing: number
}

/** The cells of about `spacing` that fill a box. `who` is what messages call the caller. */
export function cellsOf(who: string, space: Space, spacing: LatticeOptions['spacing']): Cells {
  const wanted = typeof spacing === 'number' ? space.min.map(() => spacing) : spacing
  if (wanted.length !== space.dimension)
    throw new InputError(`${who}: the domain is ${space.dimension}D, but the spacing is ${shown(spacing)}.`)
  const shape = wanted.map((each, axis) => Math.max(1, Math.round(extent(space, axis) / each)))
  const count = shape.reduce((a, b) => a * b)
  if (count > MAX_ENTITIES) {
    throw new InputError(
      `${who}: a spacing of ${brief(Math.min(...wanted))} makes ${brief(count)} cells, and the limit is ${MAX_ENTITIES}. Raise the spacing.`,
    )
  }
  const steps = shape.map((cells, axis) => extent(space, axis) / cells)
  const volume = steps.reduce((a, b) => a * b)
  const even = steps.every((step) => step === steps[0])
  return { shape, count, volume, spacing: even ? steps[0] : volume ** (1 / space.dimension) }
}

/** Writes the centers of the cells from index 1, with x running fastest. */
export function writeCenters(space: Space, { shape, count }: Cells, out: Coordinates): void {
  for (let axis = 0, stride = 1; axis < space.dimension; stride *= shape[axis++]) {
    const x = out[AXES[axis]]
    const step = extent(space, axis) / shape[axis]
    for (let p = 1; p <= count; ) {
      for (let i = 0; i < shape[axis]; i++) {
        for (let k = 0; k < stride; k++) x[p++] = space.min[axis] + (i + 0.5) * step
      }
    }
  }
}
