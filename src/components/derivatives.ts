import { type Resource, resource, variant } from '../core/resource.ts'
import type { Powers } from '../numerics/fit/basis.ts'
import type { Mirror } from '../numerics/mirror.ts'
import { InputError } from '../support/errors.ts'
import { checkOptions } from '../support/validate.ts'
import { shown } from '../support/words.ts'

/** Gives the mirror images, which follow the particles in `values`, their values. */
export type FillImages = (values: Float64Array, mirror: Mirror) => void

/** A derivative on the particles as they now lie. Arrays are indexed by eid. */
export interface Operator {
  /**
   * Writes the derivative of `f` to `out`, and returns that. A mirrored operator reflects `f` evenly in the walls,
   * unless `fillImages` gives the images their values.
   */
  apply(f: ArrayLike<number>, out?: Float64Array, fillImages?: FillImages): Float64Array
  /** A copy of one particle's stencil: the derivative is Σ weight (f[neighbor] - f[eid]). Images lie past the last eid. */
  row(eid: number): { neighbor: number[]; weight: number[] }
  /** |Σ weight| + Σ |weight| by particle. The largest bounds the operator's eigenvalues. */
  norms(): Float64Array
}

export interface DerivativeDetail {
  /** How often it is taken along each axis, and how often the Laplacian is. */
  readonly powers: Powers
  readonly laplacians: number
  readonly mirrored: boolean
  readonly stable: boolean
}

export const Derivatives: Resource<Operator, DerivativeDetail> = resource('derivatives', 'dcpse()') as never

/**
 * The DC-PSE operator of a derivative: `'dx'`, `'dy'`, `'dz'`, `'lap'`, or several in turn, as in `'dxy'`, `'dx(dx)'`
 * or `'lap(lap)'`. It is one-sided at walls or, if `mirrored`, continued through them by mirror images.
 * If it is `stable`, the stencils of an even derivative are widened wherever they would let a spike grow in time.
 */
export function derivative(
  name: string,
  options: { mirrored?: boolean; stable?: boolean } = {},
): Resource<Operator, DerivativeDetail> {
  checkOptions('derivative', options, ['mirrored', 'stable'])
  const { mirrored = false, stable = false } = options
  const compact = String(name).replace(/[\s()]/g, '')
  if (!/^(lap|d[xyz]+)+$/.test(compact)) {
    throw new InputError(
      `derivative: unknown derivative ${shown(name)}. Use dx, dy, dz, lap, or several, as in 'dxy' or 'dx(lap)'.`,
    )
  }
  const [x, y, z, laplacians] = ['x', 'y', 'z', 'lap'].map((part) => compact.split(part).length - 1)
  const parts = [`d${'x'.repeat(x)}${'y'.repeat(y)}${'z'.repeat(z)}`, ...Array(laplacians).fill('lap')]
  const canonical = parts.filter((part) => part !== 'd').join(' ')
  return variant(Derivatives, canonical, { powers: [x, y, z], laplacians, mirrored, stable })
}
