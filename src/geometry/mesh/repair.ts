import type { Compartments } from './compartments.ts'
import type { Elements } from './elements.ts'
import { dot } from './simplices.ts'

export interface Repair {
  /** By edge. None is negative. */
  readonly conductance: Float64Array
  /** By edge, the vector from its first compartment to its second. */
  readonly span: Float64Array
  /** By part, an estimate of the relative error of diffusion. */
  readonly error: Float64Array
  /** By compartment, how far from exact linear fields are there. */
  readonly defect: Float64Array
}

/** Visits of edges that the fit may take, within the bounds on its sweeps. */
const WORK = 1e7
const [FEWEST_SWEEPS, MOST_SWEEPS] = [40, 1000]
/** The weight of the second condition, which is dropped for the last sweeps so that the first is met closely. */
const SPREAD_WEIGHT = 0.3
const LAST_SWEEPS = 0.3

/**
 * Non-negative conductances w between compartments that stand `shift` away from their `nodes`. For each compartment,
 * with e the vectors along its edges, two sums keep the values that the finite elements give them:
 *
 *   Σ w e      the drift of a molecule. Linear fields then stay exact, and so does the mean diffusion tensor.
 *   Σ w |e|²   its spread, which holds diffusion along a thin tube, where the first sum has little grip.
 *
 * This is non-negative least squares, solved by projected gradients with momentum: Beck & Teboulle (2009).
 */
export function repair(
  compartments: Compartments,
  { ends, conductance: original, scale, total, normal, volume }: Elements,
  nodes: Float64Array,
  shift: Float64Array,
): Repair {
  const { count, part } = compartments
  const span = new Float64Array(3 * original.length)
  const conductance = new Float64Array(original.length)
  const freedom = new Float64Array(original.length)
  const target = new Float64Array(4 * count)
  const metric = new Float64Array(7 * count)
  const plain = new Float64Array(3)
  for (let edge = 0; edge < original.length; edge++) {
    const p = ends[2 * edge]
    const q = ends[2 * edge + 1]
    for (let axis = 0; axis < 3; axis++) {
      plain[axis] = nodes[3 * q + axis] - nodes[3 * p + axis]
      span[3 * edge + axis] = plain[axis] + shift[3 * q + axis] - shift[3 * p + axis]
      target[4 * p + axis] += original[edge] * plain[axis]
      target[4 * q + axis] -= original[edge] * plain[axis]
    }
    const spread = original[edge] * dot(plain, 0, span, edge)
    const square = dot(span, edge, span, edge)
    target[4 * p + 3] += spread
    target[4 * q + 3] += spread
    conductance[edge] = Math.max(0, spread / square)
    freedom[edge] = scale[edge] / square
    for (let end = 2 * edge; end < 2 * edge + 2; end++) {
      addOuterProduct(metric, 7 * ends[end], freedom[edge], span, edge, span, edge)
      metric[7 * ends[end] + 6] += scale[edge] * square
    }
  }
  for (let p = 0; p < count; p++) {
    // The drift across a surface is only its curvature. This takes it out of the fit.
    addOuterProduct(metric, 7 * p, 1e4 * total[p], normal, p, normal, p)
    invert(metric, 7 * p)
  }

  const fit = new Fit(ends, span, freedom, target, metric)
  const sweeps = Math.min(MOST_SWEEPS, Math.max(FEWEST_SWEEPS, WORK / original.length))
  fit.improve(conductance, (1 - LAST_SWEEPS) * sweeps, SPREAD_WEIGHT)
  fit.improve(conductance, LAST_SWEEPS * sweeps, 0)

  // The drift r that is left changes the mean diffusion tensor by Σ x ⊗ r, and costs each compartment |r|² / Σ w.
  const left = fit.residual(conductance)
  const tensor = new Float64Array(6 * volume.length)
  const error = new Float64Array(volume.length)
  const defect = new Float64Array(count)
  const position = nodes.map((x, i) => x - nodes[i % 3] + shift[i])
  for (let p = 0; p < count; p++) {
    for (let axis = 0; axis < 3; axis++) plain[axis] = left[4 * p + axis]
    addOuterProduct(tensor, 6 * part[p], 1, position, p, plain, 0)
    defect[p] = dot(plain, 0, plain, 0) / total[p]
    error[part[p]] += defect[p]
  }
  for (let k = 0; k < error.length; k++) {
    const [xx, yy, zz, xy, yz, zx] = tensor.subarray(6 * k)
    error[k] = (error[k] + Math.hypot(xx, yy, zz, Math.SQRT2 * Math.hypot(xy, yz, zx))) / volume[k]
  }
  return { conductance, span, error, defect }
}

/** Adds the symmetric part of weight × a_i ⊗ b_j to a matrix that is stored as xx, yy, zz, xy, yz, zx. */
function addOuterProduct(
  m: Float64Array,
  at: number,
  weight: number,
  a: Float64Array,
  i: number,
  b: Float64Array,
  j: number,
): void {
  for (let axis = 0; axis < 3; axis++) {
    const next = (axis + 1) % 3
    m[at + axis] += weight * a[3 * i + axis] * b[3 * j + axis]
    m[at + 3 + axis] += (weight * (a[3 * i + axis] * b[3 * j + next] + a[3 * i + next] * b[3 * j + axis])) / 2
  }
}

/** Inverts such a matrix, and the number that follows it. */
function invert(m: Float64Array, at: number): void {
  const [xx, yy, zz, xy, yz, zx] = m.subarray(at, at + 6)
  const cofactors = [
    yy * zz - yz * yz,
    zz * xx - zx * zx,
    xx * yy - xy * xy,
    yz * zx - xy * zz,
    zx * xy - yz * xx,
    xy * yz - zx * yy,
  ]
  const determinant = xx * cofactors[0] + xy * cofactors[3] + zx * cofactors[5]
  for (let i = 0; i < 6; i++) m[at + i] = cofactors[i] / determinant
  m[at + 6] = 1 / m[at + 6]
}

/** Arrays by compartment hold the three parts of the drift, and then the spread. */
class Fit {
  readonly #residual: Float64Array

  constructor(
    private readonly ends: Int32Array,
    private readonly span: Float64Array,
    /** By edge, how readily its conductance changes. */
    private readonly freedom: Float64Array,
    private readonly target: Float64Array,
    /** By compartment, the inverse of how strongly its edges answer. It bounds the Hessian by 2 for each condition. */
    private readonly metric: Float64Array,
  ) {
    this.#residual = new Float64Array(target.length)
  }

  /** The sums less their targets, in an array that the next call overwrites. */
  residual(conductance: Float64Array): Float64Array {
    const { ends, span, target } = this
    const r = this.#residual
    for (let i = 0; i < r.length; i++) r[i] = -target[i]
    for (let edge = 0; edge < conductance.length; edge++) {
      const w = conductance[edge]
      const p = 4 * ends[2 * edge]
      const q = 4 * ends[2 * edge + 1]
      const x = span[3 * edge]
      const y = span[3 * edge + 1]
      const z = span[3 * edge + 2]
      const spread = w * (x * x + y * y + z * z)
      r[p] += w * x
      r[p + 1] += w * y
      r[p + 2] += w * z
      r[p + 3] += spread
      r[q] -= w * x
      r[q + 1] -= w * y
      r[q + 2] -= w * z
      r[q + 3] += spread
    }
    return r
  }

  improve(conductance: Float64Array, sweeps: number, spreadWeight: number): void {
    const { ends, span, freedom, metric: m } = this
    const ahead = conductance.slice()
    const step = 0.5 / (1 + spreadWeight)
    for (let sweep = 0; sweep < sweeps; sweep++) {
      const r = this.residual(ahead)
      for (let p = 0, at = 0; p < r.length; p += 4, at += 7) {
        const x = r[p]
        const y = r[p + 1]
        const z = r[p + 2]
        r[p] = m[at] * x + m[at + 3] * y + m[at + 5] * z
        r[p + 1] = m[at + 3] * x + m[at + 1] * y + m[at + 4] * z
        r[p + 2] = m[at + 5] * x + m[at + 4] * y + m[at + 2] * z
        r[p + 3] *= spreadWeight * m[at + 6]
      }
      const momentum = sweep / (sweep + 3)
      for (let edge = 0; edge < conductance.length; edge++) {
        const p = 4 * ends[2 * edge]
        const q = 4 * ends[2 * edge + 1]
        const x = span[3 * edge]
        const y = span[3 * edge + 1]
        const z = span[3 * edge + 2]
        const drift = x * (r[p] - r[q]) + y * (r[p + 1] - r[q + 1]) + z * (r[p + 2] - r[q + 2])
        const spread = (x * x + y * y + z * z) * (r[p + 3] + r[q + 3])
        const free = ahead[edge] - step * freedom[edge] * (drift + spread)
        const next = (free + Math.abs(free)) / 2
        ahead[edge] = next + momentum * (next - conductance[edge])
        conductance[edge] = next
      }
    }
  }
}
