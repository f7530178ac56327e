export interface OdeProblem {
  /** The number of unknowns, which may be 0. */
  readonly size: number
  slopes(time: number, y: Float64Array, out: Float64Array): void
  /** By equation, the unknowns that its slope depends on. Default: all. */
  readonly pattern?: readonly (readonly number[])[]
}

/** Each step keeps the error of every unknown below `absolute + relative * |y|`. */
export interface Tolerances {
  readonly relative: number
  /** By unknown. It may be changed between steps. */
  readonly absolute: Float64Array
}

/** One way of taking steps. It keeps the state; the integrator keeps the clock. */
export interface Method {
  /** The step size to try next. */
  readonly proposal: number
  /** Tries a step of size `h` that ends at `end`. If it is accepted, writes the new state to `y` and returns true. */
  attempt(time: number, h: number, end: number, y: Float64Array): boolean
  /** The state at a fraction of the last accepted step. */
  interpolate(fraction: number, out: Float64Array): void
}

/** Keeps a tolerance of zero from dividing zero by zero. */
const LEAST_TOLERANCE = 1e-290

/** A problem with its tolerances: what both methods evaluate and measure. */
export class Equations {
  readonly size: number
  /** The unknown with the largest error, or the first without a finite slope, when last looked at. */
  worst = 0
  private readonly clamped: Float64Array
  private readonly atZero: Float64Array

  constructor(
    readonly problem: OdeProblem,
    readonly tolerances: Tolerances,
  ) {
    this.size = problem.size
    this.clamped = new Float64Array(problem.size)
    this.atZero = new Float64Array(problem.size)
  }

  /**
   * Returns whether all slopes are finite. An unknown that has decayed to zero strays below it within its tolerance,
   * where a root or a power of it is NaN, so such unknowns count as zero in a second try.
   */
  slopes(time: number, y: Float64Array, out: Float64Array): boolean {
    this.problem.slopes(time, y, out)
    if (this.isFinite(out)) return true
    let strayed = false
    for (let i = 0; i < this.size; i++) {
      const isZero = y[i] < 0 && y[i] >= -10 * this.tolerance(i, 0)
      this.clamped[i] = isZero ? 0 : y[i]
      strayed ||= isZero
    }
    if (!strayed) return false
    this.problem.slopes(time, this.clamped, out)
    return this.isFinite(out)
  }

  /**
   * Whether a step took an unknown through zero, although its slope there does not lead down. A saturated rate such as
   * y / (K + y) looks the same on both sides of its narrow bend, so no error estimate sees this.
   */
  overshoots(time: number, before: Float64Array, after: Float64Array): boolean {
    const { clamped, atZero } = this
    let crossed = false
    for (let i = 0; i < this.size; i++) {
      const crosses = after[i] < 0 && Math.min(before[i], -after[i]) > this.tolerance(i, 0)
      clamped[i] = crosses ? 0 : after[i]
      crossed ||= crosses
    }
    if (!crossed) return false
    this.problem.slopes(time, clamped, atZero)
    for (let i = 0; i < this.size; i++) {
      if (clamped[i] === after[i] || !(atZero[i] >= 0)) continue
      this.worst = i
      return true
    }
    return false
  }

  tolerance(i: number, value: number): number {
    return this.tolerances.absolute[i] + this.tolerances.relative * Math.abs(value) + LEAST_TOLERANCE
  }

  /** The largest error in units of its tolerance at `y`. A mean would let many idle unknowns hide a busy one. */
  norm(errors: Float64Array, y: Float64Array): number {
    let largest = 0
    for (let i = 0; i < this.size; i++) {
      const error = Math.abs(errors[i]) / this.tolerance(i, y[i])
      if (error <= largest && Number.isFinite(y[i])) continue
      this.worst = i
      if (!(error > largest)) return Infinity
      largest = error
    }
    return largest
  }

  private isFinite(values: Float64Array): boolean {
    for (let i = 0; i < this.size; i++) {
      if (Number.isFinite(values[i])) continue
      this.worst = i
      return false
    }
    return true
  }
}
