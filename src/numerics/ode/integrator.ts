import { BackwardDifferences } from './backward-differences.ts'
import { DormandPrince } from './dormand-prince.ts'
import { Equations, type Method, type OdeProblem, type Tolerances } from './equations.ts'

export type { OdeProblem, Tolerances }

/** Tries in a row with steps too short for the clock to show. A jump or a fast transient is over long before. */
const MAX_TINY_TRIES = 5000
/** About what the implicit method spends on working its way up from order 1, counted in explicit steps. */
const STARTUP_STEPS = 40
/** About how often the implicit method factors its matrix in a run. */
const FACTORINGS = 100
/** Rejections in a row that blame an unknown which stays where it is, before the pace is looked at. */
const MAX_CHATTER = 10_000

/**
 * Solves y' = f(t, y) with steps of its own choosing. It begins with an explicit method, changes to an implicit one when
 * stability rather than accuracy keeps the steps short, and changes back when that no longer pays.
 */
export class Integrator {
  readonly y: Float64Array
  private now = 0
  private before = 0
  private startedAt = 0
  /** What rounding has dropped from the time, so that steps may be shorter than its last digit. */
  private carry = 0
  private readonly equations: Equations
  private readonly explicit: DormandPrince
  private implicit: BackwardDifferences | undefined
  private method: Method
  private readonly slopes: Float64Array
  private readonly probe: Float64Array
  private readonly probeSlopes: Float64Array
  private isStiff = false
  private isStarted = false
  private keptStep = 0
  /** The size of the explicit steps when they were given up. */
  private explicitStep = 0
  /** Grows with each step that speaks for the other method, and shrinks with the rest. */
  private evidence = 0
  private tinyTries = 0
  private blamed = 0
  /** By unknown, where it was when it last began to be blamed. */
  private readonly blamedAt: Float64Array
  private chatter = 0
  private chatterSince = 0

  constructor(problem: OdeProblem, tolerances: Tolerances) {
    this.equations = new Equations(problem, tolerances)
    this.explicit = new DormandPrince(this.equations)
    this.method = this.explicit
    this.y = new Float64Array(problem.size)
    this.slopes = new Float64Array(problem.size)
    this.blamedAt = new Float64Array(problem.size)
    this.probe = new Float64Array(problem.size)
    this.probeSlopes = new Float64Array(problem.size)
  }

  get time(): number {
    return this.now
  }

  /** Where the last step began. */
  get previousTime(): number {
    return this.before
  }

  /** The unknown to blame after `step` has returned false. */
  get worst(): number {
    return this.blamed
  }

  /**
   * Starts, or starts again after a jump in the state or the equations; nothing is evaluated until the next step.
   * With `keepStep`, the last step size and method are the first guess. Without, nothing is remembered.
   */
  start(time: number, y: Float64Array, keepStep = false): void {
    const lastedLong = this.now - this.startedAt > STARTUP_STEPS * this.explicitStep
    if (!keepStep) this.keptStep = 0
    else if (this.isStarted) this.keptStep = this.isStiff ? this.explicitStep : this.explicit.proposal
    this.isStiff &&= keepStep && lastedLong
    this.now = this.before = this.startedAt = this.chatterSince = time
    this.carry = this.evidence = this.tinyTries = this.chatter = 0
    this.isStarted = false
    for (let i = 0; i < this.y.length; i++) this.y[i] = this.blamedAt[i] = y[i]
  }

  /**
   * Takes one step that ends at or before `limit`, which may be Infinity, and evaluates no slope beyond it.
   * Returns false if no step can be taken.
   */
  step(limit: number): boolean {
    this.before = this.now
    while (this.now === this.before && this.now < limit) {
      if (!this.isStarted && !this.startMethod(limit)) return false
      if (!this.tryStep(limit)) {
        this.isStarted = false
        this.keptStep = 0
        return false
      }
    }
    return true
  }

  /** The state at any time in the last step. */
  interpolate(time: number, out: Float64Array): void {
    if (time === this.now || this.now === this.before) out.set(this.y)
    else this.method.interpolate((time - this.before) / (this.now - this.before), out)
  }

  /** Returns false if further tries are of no use. */
  private tryStep(limit: number): boolean {
    const { method, now, carry } = this
    const remaining = limit - now - carry
    const lands = remaining <= 1.01 * method.proposal
    // Two equal steps leave no sliver before the limit.
    const h = lands ? remaining : Math.min(method.proposal, remaining / 2)
    const end = lands ? limit : Math.min(limit, now + (h + carry))
    const isTiny = h < 16 * Number.EPSILON * Math.abs(now)
    if (!(h > 0 && end < Infinity) || (isTiny && ++this.tinyTries > MAX_TINY_TRIES)) return false
    const accepted = method.attempt(now, h, end, this.y)
    if (!accepted || !isTiny) this.blamed = this.equations.worst
    if (!accepted) return !this.isStuck(limit)
    if (!isTiny || lands) this.tinyTries = 0
    this.carry = lands ? 0 : h + carry - (end - now)
    this.now = end
    this.weighMethods(h)
    return true
  }

  /**
   * Where the slopes on both sides of a jump push an unknown back onto it, steps as short as the tolerance would go on
   * for ever. That counts as stuck if it would take a thousand times as long again to get anywhere.
   */
  private isStuck(limit: number): boolean {
    const { blamed, blamedAt, y, now } = this
    if (Math.abs(y[blamed] - blamedAt[blamed]) <= 1000 * this.equations.tolerance(blamed, y[blamed])) {
      if (++this.chatter < MAX_CHATTER) return false
      if (now - this.chatterSince < 1e-3 * ((limit < Infinity ? limit : now) - this.startedAt)) return true
    }
    blamedAt[blamed] = y[blamed]
    this.chatter = 0
    this.chatterSince = now
    return false
  }

  private weighMethods(h: number): void {
    const { size, tolerances } = this.equations
    // A rate that still shapes the solution holds the explicit steps to about 4 relative^(1/5) over that rate.
    const threshold = Math.min(2, 20 * tolerances.relative ** 0.2)
    const favorsOther = this.isStiff ? h < this.explicitStep : this.explicit.stiffness > threshold
    this.evidence = Math.max(0, this.evidence + (favorsOther ? 1 : -0.25))
    // The Jacobian of a large problem is dear, so it takes more to ask for one, or to give it up.
    if (this.evidence < (this.isStiff ? 2 : 0.5) * STARTUP_STEPS + size / 10) return
    if (!this.isStiff) {
      // Where the factors fill in, explicit steps go on until they have cost as much as the change would.
      this.implicit ??= new BackwardDifferences(this.equations)
      if (6 * this.evidence < FACTORINGS * this.implicit.matrix.factorCost) return
      this.explicitStep = h
    }
    this.isStiff = !this.isStiff
    this.isStarted = false
    this.keptStep = h
    this.evidence = 0
  }

  private startMethod(limit: number): boolean {
    const { equations, y, slopes } = this
    if (!equations.slopes(this.now, y, slopes)) {
      this.blamed = equations.worst
      return false
    }
    const h = this.keptStep || this.firstStep(limit)
    if (this.isStiff && this.implicit) {
      this.implicit.start(y, slopes, h)
      this.method = this.implicit
    } else {
      this.explicit.start(slopes, h)
      this.method = this.explicit
    }
    this.isStarted = true
    return true
  }

  /** A guess from the first two derivatives, after Hairer, Nørsett & Wanner (1993), II.4. */
  private firstStep(limit: number): number {
    const { equations, y, slopes, probe, probeSlopes, now } = this
    const size = equations.norm(y, y)
    const speed = equations.norm(slopes, y)
    const guess = size > 1e-5 && speed > 1e-5 ? (0.01 * size) / speed : 1e-6
    const h = Math.min(Math.max(guess, 1e-100), limit - now)
    for (let i = 0; i < y.length; i++) probe[i] = y[i] + h * slopes[i]
    if (!equations.slopes(Math.min(now + h, limit), probe, probeSlopes)) return h
    for (let i = 0; i < y.length; i++) probeSlopes[i] = (probeSlopes[i] - slopes[i]) / h
    return Math.min(100 * h, (0.01 / Math.max(speed, equations.norm(probeSlopes, y))) ** 0.2) || h
  }
}
