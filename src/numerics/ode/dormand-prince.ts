import type { Equations, Method } from './equations.ts'

// Dormand & Prince (1980), RK5(4)7M. The last row gives the new state, so its slope also starts the next step.
const NODES = [0, 1 / 5, 3 / 10, 4 / 5, 8 / 9, 1, 1]
const STAGES = [
  [],
  [1 / 5],
  [3 / 40, 9 / 40],
  [44 / 45, -56 / 15, 32 / 9],
  [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729],
  [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656],
  [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84],
].map((row) => Float64Array.from(row))
const ERROR = Float64Array.of(71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40)
/** What lifts the cubic through both ends and their slopes to order 4: Shampine (1986). */
const QUARTIC = Float64Array.of(
  -12715105075 / 11282082432,
  0,
  87487479700 / 32700410799,
  -10690763975 / 1880347072,
  701980252875 / 199316789632,
  -1453857185 / 822651844,
  69997945 / 29380423,
)

/** The explicit method, of order 5, for problems that are not stiff. */
export class DormandPrince implements Method {
  proposal = 0
  /** The last step's size times the fastest rate seen in it. Steps are unstable beyond about 3.3. */
  stiffness = 0
  private readonly k: Float64Array[]
  private readonly before: Float64Array
  private readonly sixth: Float64Array
  private readonly after: Float64Array
  private readonly sum: Float64Array
  private readonly errors: Float64Array
  /** What rounding has dropped from the state. Without it, short steps could never carry it over a threshold. */
  private readonly carry: Float64Array
  private h = 0
  private accepted = false
  private lastError = 1

  constructor(private readonly equations: Equations) {
    const vector = (): Float64Array => new Float64Array(equations.size)
    this.k = NODES.map(vector)
    this.before = vector()
    this.sixth = vector()
    this.after = vector()
    this.sum = vector()
    this.errors = vector()
    this.carry = vector()
  }

  start(slopes: Float64Array, h: number): void {
    this.k[0].set(slopes)
    this.carry.fill(0)
    this.proposal = h
    this.accepted = false
    this.lastError = 1
  }

  attempt(time: number, h: number, end: number, y: Float64Array): boolean {
    const { equations, k, after, sum, carry, errors } = this
    const mayGrow = this.accepted
    if (this.accepted) k[0].set(k[6])
    this.accepted = false
    for (let stage = 1; stage < 7; stage++) {
      const state = stage === 6 ? after : this.sixth
      this.combine(STAGES[stage], h, sum)
      for (let i = 0; i < y.length; i++) state[i] = y[i] + (sum[i] + carry[i])
      if (!equations.slopes(stage < 5 ? Math.min(time + NODES[stage] * h, end) : end, state, k[stage])) {
        this.proposal = h / 4
        return false
      }
    }
    this.combine(ERROR, h, errors)
    const error = equations.norm(errors, after)
    if (error > 1 || equations.overshoots(end, y, after)) {
      this.proposal = h * (error > 1 ? Math.max(0.1, 0.9 * error ** -0.2) : 0.5)
      return false
    }

    for (let i = 0; i < y.length; i++) {
      carry[i] = sum[i] + carry[i] - (after[i] - y[i])
      this.before[i] = y[i]
      y[i] = after[i]
    }
    // The previous error damps the swings of the step size at the edge of stability: Gustafsson (1991).
    const factor = Math.min(mayGrow ? 10 : 1, 0.85 * error ** -0.17 * this.lastError ** 0.04)
    const wasCutShort = h < this.proposal && factor >= 1
    this.proposal = wasCutShort ? Math.max(this.proposal, h * factor) : h * factor
    this.lastError = Math.max(error, 1e-4)
    this.stiffness = h * this.fastestRate()
    this.h = h
    this.accepted = true
    return true
  }

  interpolate(fraction: number, out: Float64Array): void {
    const { before, after, k, h, sum } = this
    const rest = 1 - fraction
    this.combine(QUARTIC, h, sum)
    for (let i = 0; i < before.length; i++) {
      const change = after[i] - before[i]
      const bend = rest * (h * k[0][i] - change) + fraction * (change - h * k[6][i])
      out[i] = before[i] + fraction * (change + rest * (bend + fraction * rest * sum[i]))
    }
  }

  private combine(weights: Float64Array, h: number, out: Float64Array): void {
    const first = this.k[0]
    for (let i = 0; i < out.length; i++) out[i] = h * weights[0] * first[i]
    for (let stage = 1; stage < weights.length; stage++) {
      const weight = h * weights[stage]
      const slopes = this.k[stage]
      if (weight !== 0) for (let i = 0; i < out.length; i++) out[i] += weight * slopes[i]
    }
  }

  /** The last two stages share their time, so their difference probes the Jacobian: Hairer & Wanner (1996), IV.2. */
  private fastestRate(): number {
    const { equations, after, sixth, k } = this
    let slopes = 0
    let states = 0
    for (let i = 0; i < after.length; i++) {
      const weight = 1 / equations.tolerance(i, after[i])
      slopes = Math.max(slopes, Math.abs(k[6][i] - k[5][i]) * weight)
      states = Math.max(states, Math.abs(after[i] - sixth[i]) * weight)
    }
    return states > 0 ? slopes / states : 0
  }
}
