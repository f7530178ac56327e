import type { Context } from '../../../core/system.ts'
import { createStepper, type Stepper } from '../../../numerics/steppers.ts'
import { failure } from '../failures.ts'
import type { ModelState } from '../model-state.ts'
import type { SpaceOptions } from '../space/local-kinetics.ts'
import type { Sharing } from './coupled-kinetics.ts'
import { Crossings, crossingsPerTime } from './crossings.ts'
import { ContinuumEquations } from './equations.ts'
import { Nodes } from './nodes.ts'

export interface ContinuumSettings {
  readonly method: 'ode' | 'langevin'
  readonly subcells: number
  readonly crossing: 'even' | 'random' | 'adjacent'
  readonly tolerance: number | undefined
  readonly synchronized: boolean
}

/** The longest substep times the fastest rate: within RK4's stability, and short enough for the noise's variance. */
const SUBSTEP = { ode: 2.5, langevin: 0.4 }
/** The same for the reactions alone, which RK4 must follow and not just survive. */
const REACTING = 0.6
/** With no dt, a step is at most this share of the time in which a molecule jumps, or the continuum reacts. */
const WINDOW = 0.1
const MOST_SUBSTEPS = 1e6
const MOST_HALVINGS = 10

/** Advances the continuous shares, with the counts held still. */
export class ContinuumIntegrator {
  readonly #context: Context
  readonly #model: ModelState
  readonly #settings: ContinuumSettings
  readonly #nodes: Nodes
  readonly #equations: ContinuumEquations
  readonly #crossings: Crossings | undefined
  readonly #rk4: Stepper
  readonly #state: Float64Array[]
  readonly #change: Float64Array
  readonly #scratch: Float64Array

  constructor(context: Context, model: ModelState, sharing: Sharing, space: SpaceOptions, settings: ContinuumSettings) {
    this.#context = context
    this.#model = model
    this.#settings = settings
    this.#nodes = new Nodes(context, sharing, settings.subcells)
    this.#equations = new ContinuumEquations(this.#nodes, model, sharing, space, settings.method === 'langevin')
    if (settings.crossing === 'adjacent') this.#crossings = new Crossings(this.#nodes, settings.subcells)
    this.#state = [this.#nodes.state]
    this.#change = context.memory.allocate(Float64Array, this.#nodes.state.length)
    this.#scratch = context.memory.allocate(Float64Array, this.#nodes.state.length)
    this.#rk4 = createStepper('rk4', context.memory, 1, (trial, time, slopes) =>
      this.#equations.rates(trial[0], time, slopes[0]),
    )
  }

  restart(): void {
    this.#nodes.state.fill(0)
  }

  /** The step of Lo & Mao (2019) if there is a tolerance, and with no dt one that keeps the coupling accurate. */
  longestStep(): number {
    const { time, dt, memory } = this.#context
    const { tolerance, subcells, synchronized } = this.#settings
    if (tolerance === undefined && !synchronized && dt !== undefined) return Infinity
    const nodes = this.#nodes
    if (!this.#load(time)) return Infinity
    const jumps = this.#fastestJump() / subcells ** 2
    const window =
      dt === undefined ? WINDOW / Math.max(jumps / 2, this.#equations.fastestReaction(nodes.state, time)) : Infinity
    let step = synchronized ? Math.min(window, subcells / crossingsPerTime(nodes)) : window
    if (tolerance === undefined) return step
    this.#equations.rates(nodes.state, time, this.#change)
    this.#equations.rates(nodes.state, time, this.#scratch, true)
    step = Math.min(step, 1 / jumps)
    for (const [i, { open, reacts }] of nodes.species.entries()) {
      const [y, drift, variance] = [
        nodes.addressOf(nodes.state, i),
        nodes.addressOf(this.#change, i),
        nodes.addressOf(this.#scratch, i),
      ]
      step = Math.min(
        step,
        memory.kernels.langevinStep(y, drift, variance, (open ?? reacts).byteOffset, tolerance, nodes.count),
      )
    }
    return step
  }

  advance(time: number, dt: number): void {
    const { method } = this.#settings
    const longest = SUBSTEP[this.#crossings ? 'langevin' : method]
    const { state } = this.#nodes
    if (!this.#load(time + dt / 2)) return
    for (let left = dt; left > 0; ) {
      const now = time + dt - left
      const reacting = this.#equations.fastestReaction(state, now)
      const needed = Math.max((2 * this.#fastestJump() + reacting) / longest, reacting / REACTING)
      const substeps = Math.max(1, Math.ceil(left * needed - 1e-9))
      if (substeps > MOST_SUBSTEPS) {
        throw failure(
          this.#context,
          this.#model,
          `the continuum needs more than ${MOST_SUBSTEPS} substeps in one step. Lower dt, or check whether it blows up.`,
        )
      }
      const h = left / substeps
      // The bound is taken afresh every few substeps.
      const batch = Math.min(substeps, 8)
      for (let k = 0; k < batch; k++) {
        if (method === 'ode') this.#rk4.step(this.#state, state.length - 1, now + k * h, h)
        else this.#diffuse(now + k * h, h, 0)
        this.#crossings?.cross(h)
      }
      left = batch === substeps ? 0 : left - batch * h
    }
    this.#nodes.store()
  }

  /** Returns whether anything is continuous. */
  #load(time: number): boolean {
    this.#nodes.edges.refresh(time)
    this.#crossings?.refresh(time)
    return this.#nodes.load(this.#settings.crossing === 'random')
  }

  #fastestJump(): number {
    let fastest = 0
    const { species, edges } = this.#nodes
    for (let i = 0; i < species.length; i++) if (species[i].moves) fastest = Math.max(fastest, edges.species[i].fastest)
    return fastest
  }

  /**
   * Euler-Maruyama, with the drift then averaged over both ends of the step. Without that, the longest substep would
   * make variances 12% too large. With a tolerance, a step that overdraws a share is done again in halves.
   */
  #diffuse(time: number, h: number, halvings: number): void {
    const { state } = this.#nodes
    const { addScaled, overdraws } = this.#context.memory.kernels
    const [y, trial, change] = [state.byteOffset, this.#scratch.byteOffset, this.#change.byteOffset]
    this.#equations.noisyChange(state, time, h, this.#change)
    addScaled(trial, y, 1, change, 0, state.length)
    if (this.#settings.tolerance !== undefined && halvings < MOST_HALVINGS && overdraws(y, trial, state.length)) {
      this.#diffuse(time, h / 2, halvings + 1)
      this.#diffuse(time + h / 2, h / 2, halvings + 1)
      return
    }
    this.#equations.rates(state, time, this.#change)
    addScaled(y, trial, -h / 2, change, 0, state.length)
    this.#equations.rates(this.#scratch, time + h, this.#change)
    addScaled(y, y, h / 2, change, 0, state.length)
  }
}
