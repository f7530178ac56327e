import type { Equations, Method } from './equations.ts'
import { NewtonMatrix } from './newton-matrix.ts'

const MAX_ORDER = 5
/** By order, 1 + 1/2 + ... + 1/order. */
const HARMONIC = [0, 1, 3 / 2, 11 / 6, 25 / 12, 137 / 60]
const MAX_ITERATIONS = 4
/** The share of the tolerance that Newton's iteration may leave. */
const NEWTON_TOLERANCE = 0.03
/** Steps aim at this share of the tolerance, because the error that they estimate is also the error that they make. */
const AIM = 0.05
const JACOBIAN_LIFE = 50

/**
 * The implicit method, for stiff problems: backward differentiation formulas of orders 1 to 5,
 *
 *   Σ_{m=1..order} ∇ᵐy / m = h f(t, y),
 *
 * on a table of differences that is resampled when the step size changes, as in Shampine & Reichelt (1997).
 */
export class BackwardDifferences implements Method {
  proposal = 0
  readonly matrix: NewtonMatrix
  /** ∇ᵐy at the last accepted point, for steps of size `h`, up to two beyond the order. */
  private readonly table: Float64Array[]
  private readonly trial: Float64Array
  private readonly history: Float64Array
  private readonly slopes: Float64Array
  /** The trial state minus its prediction, which is also its difference of one beyond the order. */
  private readonly correction: Float64Array
  private readonly change: Float64Array
  private readonly lastChange: Float64Array
  private readonly weights = new Float64Array((MAX_ORDER + 1) ** 2)
  private h = 0
  private order = 1
  private nextOrder = 1
  private steadySteps = 0
  private failures = 0
  private jacobianAge = Infinity

  constructor(private readonly equations: Equations) {
    const vector = (): Float64Array => new Float64Array(equations.size)
    this.table = Array.from({ length: MAX_ORDER + 3 }, vector)
    this.matrix = new NewtonMatrix(equations)
    this.trial = vector()
    this.history = vector()
    this.slopes = vector()
    this.correction = vector()
    this.change = vector()
    this.lastChange = vector()
  }

  start(y: Float64Array, slopes: Float64Array, h: number): void {
    for (const row of this.table) row.fill(0)
    this.table[0].set(y)
    for (let i = 0; i < y.length; i++) this.table[1][i] = h * slopes[i]
    this.h = h
    this.propose(h, 1)
    this.failures = 0
    this.jacobianAge = Infinity
  }

  attempt(_time: number, h: number, end: number, y: Float64Array): boolean {
    const { table, correction, nextOrder: order } = this
    this.order = order
    if (h !== this.h) this.resample(h)
    const isFresh = this.jacobianAge > JACOBIAN_LIFE + this.matrix.cost
    if (!(this.correct(end, isFresh) || (!isFresh && this.correct(end, true)))) {
      this.jacobianAge = Infinity
      return this.reject(0.25)
    }
    const growth = this.growth(order, correction)
    if (growth ** (order + 1) < AIM) return this.reject(Math.max(0.1, growth))
    if (this.equations.overshoots(end, y, this.trial)) return this.reject(0.5)

    for (let i = 0; i < y.length; i++) {
      table[order + 2][i] = correction[i] - table[order + 1][i]
      table[order + 1][i] = correction[i]
    }
    for (let m = order; m >= 0; m--) {
      const row = table[m]
      const above = table[m + 1]
      for (let i = 0; i < y.length; i++) row[i] += above[i]
    }
    y.set(table[0])
    this.jacobianAge++
    this.failures = 0
    this.proposal = h
    if (++this.steadySteps > order) this.adapt(growth)
    return true
  }

  interpolate(fraction: number, out: Float64Array): void {
    out.set(this.table[0])
    let weight = 1
    for (let m = 1; m <= this.order; m++) {
      const row = this.table[m]
      weight *= (fraction + m - 2) / m
      for (let i = 0; i < row.length; i++) out[i] += weight * row[i]
    }
  }

  /** Predicts the new state and corrects it by Newton's iteration. Returns whether that converged. */
  private correct(end: number, withNewJacobian: boolean): boolean {
    const { equations, matrix, trial, history, slopes, correction, change, order } = this
    const c = this.h / HARMONIC[order]
    this.predict()
    let lastNorm = 0
    for (let iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
      if (!equations.slopes(end, trial, slopes)) return false
      if (iteration === 0 && withNewJacobian) {
        matrix.update(end, trial, slopes)
        this.jacobianAge = 0
      }
      if (!matrix.factor(c)) return false
      for (let i = 0; i < trial.length; i++) change[i] = c * slopes[i] - history[i] - correction[i]
      matrix.solve(change)
      if (iteration > 0 && !withNewJacobian && this.creeps()) return false
      for (let i = 0; i < trial.length; i++) {
        trial[i] += change[i]
        correction[i] += change[i]
        this.lastChange[i] = change[i]
      }
      const norm = equations.norm(change, trial)
      if (norm === 0) return true
      if (iteration > 0) {
        const isRounding = norm < Math.max(1e-4, (10 * Number.EPSILON) / equations.tolerances.relative)
        const rate = norm / lastNorm
        if (isRounding || norm * rate < NEWTON_TOLERANCE * (1 - rate)) return true
        if (!(rate < 0.9)) return false
      }
      lastNorm = norm
    }
    return false
  }

  private predict(): void {
    const { table, trial, history, order } = this
    trial.set(table[0])
    history.fill(0)
    this.correction.fill(0)
    for (let m = 1; m <= order; m++) {
      const row = table[m]
      const weight = HARMONIC[m] / HARMONIC[order]
      for (let i = 0; i < row.length; i++) {
        trial[i] += row[i]
        history[i] += weight * row[i]
      }
    }
  }

  /**
   * Whether some unknown moves by the same amount in each iteration. The Jacobian then holds a fast rate that has since
   * been switched off, and the moves are small however far the solution is.
   */
  private creeps(): boolean {
    const { change, lastChange, trial, equations } = this
    for (let i = 0; i < change.length; i++) {
      const move = Math.abs(change[i])
      if (Math.abs(change[i] - lastChange[i]) >= 0.01 * move) continue
      if (move > 4 * Number.EPSILON * Math.abs(trial[i]) + 1e-8 * equations.tolerance(i, 0)) return true
    }
    return false
  }

  /** The factor on the step size that would meet the aim at some order, given the difference of one order more. */
  private growth(order: number, difference: Float64Array): number {
    const error = this.equations.norm(difference, this.trial) / (order + 1)
    return (AIM / error) ** (1 / (order + 1))
  }

  /** Moves to the neighboring order that allows the longest step, unless that gains too little to pay for factoring. */
  private adapt(same: number): void {
    const { order, table } = this
    const lower = order > 1 ? this.growth(order - 1, table[order]) : 0
    const higher = order < MAX_ORDER ? this.growth(order + 1, table[order + 2]) : 0
    const best = Math.max(lower, same, higher)
    if (best === same && best > 0.9 && best < 1.2) return
    this.propose(this.h * Math.min(10, best), best === same ? order : best === lower ? order - 1 : order + 1)
  }

  /** Repeated failures point to a kink, across which the higher differences mean nothing. */
  private reject(factor: number): false {
    this.propose(this.h * factor, ++this.failures > 1 ? Math.max(1, this.order - 1) : this.order)
    return false
  }

  private propose(h: number, order: number): void {
    this.proposal = h
    this.nextOrder = order
    this.steadySteps = 0
  }

  /** Rewrites the table as the differences of the same polynomial for steps of size `h`. */
  private resample(h: number): void {
    const { table, weights, order } = this
    const ratio = h / this.h
    const width = MAX_ORDER + 1
    // Row j first holds the weight of each old difference in the value j new steps back, then in the new ∇ʲy.
    for (let j = 0; j <= order; j++) {
      weights[j * width] = 1
      for (let m = 1; m <= order; m++) weights[j * width + m] = (weights[j * width + m - 1] * (m - 1 - j * ratio)) / m
    }
    for (let pass = 1; pass <= order; pass++) {
      for (let k = (order + 1) * width - 1; k >= pass * width; k--) weights[k] = weights[k - width] - weights[k]
    }
    for (let j = 1; j <= order + 1; j++) {
      const row = table[j]
      const own = ratio ** j
      for (let i = 0; i < row.length; i++) row[i] *= own
      for (let m = j + 1; m <= order; m++) {
        const weight = weights[j * width + m]
        const higher = table[m]
        for (let i = 0; i < row.length; i++) row[i] += weight * higher[i]
      }
    }
    this.h = h
  }
}
