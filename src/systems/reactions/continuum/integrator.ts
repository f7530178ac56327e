import { count } from '../../../components/counts.ts'
import type { Context } from '../../../core/system.ts'
import { createStepper, type Stepper } from '../../../numerics/steppers.ts'
import { failure } from '../failures.ts'
import type { ModelState } from '../model-state.ts'
import type { SpaceOptions } from '../space/local-kinetics.ts'
import type { Sharing } from './coupled-kinetics.ts'
import { ContinuumEquations } from './equations.ts'
import { Nodes } from './nodes.ts'

export interface ContinuumSettings {
  readonly method: 'ode' | 'langevin'
  readonly subcells: number
  readonly crossing: 'even' | 'random' | 'adjacent'
  readonly tolerance: number | undefined
}

/** The longest substep times the fastest rate: within RK4's stability, and short enough for the noise's variance. */
const SUBSTEP = { ode: 2.5, langevin: 0.4 }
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
    const { tolerance, subcells } = this.#settings
    if (tolerance === undefined && dt !== undefined) return Infinity
    const nodes = this.#nodes
    if (!this.#load(time)) return Infinity
    const jumps = this.#fastestJump() / subcells ** 2
    const window =
      dt === undefined ? WINDOW / Math.max(jumps / 2, this.#equations.fastestReaction(nodes.state, time)) : Infinity
    if (tolerance === undefined) return window
    this.#equations.rates(nodes.state, time, this.#change)
    this.#equations.rates(nodes.state, time, this.#scratch, true)
    let step = Math.min(window, 1 / jumps)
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

  advance(dt: number): void {
    const { method, crossing } = this.#settings
    const { state } = this.#nodes
    const { time } = this.#context
    if (!this.#load(time + dt / 2)) return
    for (let left = dt; left > 0; ) {
      const now = time + dt - left
      const substeps = Math.max(
        1,
        Math.ceil(
          (left * (2 * this.#fastestJump() + this.#equations.fastestReaction(state, now))) / SUBSTEP[method] - 1e-9,
        ),
      )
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
        if (crossing === 'adjacent') this.#cross(h)
      }
      left = batch === substeps ? 0 : left - batch * h
    }
    this.#nodes.store()
  }

  /** Returns whether anything is continuous. */
  #load(time: number): boolean {
    this.#nodes.edges.refresh(time)
    return this.#nodes.load(this.#settings.crossing === 'random')
  }

  #fastestJump(): number {
    let fastest = 0
    for (const each of this.#nodes.edges.species) fastest = Math.max(fastest, each.fastest)
    return fastest
  }

  /** With a tolerance, a step that takes a share below 0 is done again in halves. */
  #diffuse(time: number, h: number, halvings: number): void {
    const { state } = this.#nodes
    const { addScaled, smallest, copy } = this.#context.memory.kernels
    const [y, trial] = [state.byteOffset, this.#scratch.byteOffset]
    this.#equations.noisyChange(state, time, h, this.#change)
    addScaled(trial, y, 1, this.#change.byteOffset, 0, state.length)
    const retries = this.#settings.tolerance !== undefined && halvings < MOST_HALVINGS
    if (retries && smallest(trial, 0, 0, state.length) < smallest(y, 0, 0, state.length)) {
      this.#diffuse(time, h / 2, halvings + 1)
      this.#diffuse(time + h / 2, h / 2, halvings + 1)
    } else copy(y, trial, 0, state.length)
  }

  /** Scheme 2 of Kang & Erban (2019): the rates of the fine mesh, times 2 Δx / (Δx + h). */
  #cross(h: number): void {
    const { memory, compartments, random } = this.#context
    const nodes = this.#nodes
    const { ends, count: edges, species } = nodes.edges
    for (let i = 0; i < species.length; i++) {
      const { name, open } = nodes.species[i]
      const [y, counts] = [nodes.addressOf(nodes.state, i), compartments.write(count(name)).byteOffset]
      const factor = 2 / (1 + this.#settings.subcells)
      memory.kernels.crossEdges(
        ends.byteOffset,
        species[i].rates.byteOffset,
        edges,
        open?.byteOffset ?? 0,
        y,
        counts,
        nodes.parts,
        factor,
        h,
        random.state.byteOffset,
      )
    }
  }
}
