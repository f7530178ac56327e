import { Firings } from '../components/counts.ts'
import type { Network } from '../model/network.ts'
import type { Seed } from '../numerics/random.ts'
import { type ModelOptions, modelSimulation } from '../simulation/model-simulation.ts'
import type { ParamValue } from '../simulation/params.ts'
import { buildSeeded, type Simulation } from '../simulation/simulation.ts'
import { type Observable, observablesOf, type Report } from './report.ts'
import { addRun, emptyTally, type Tally } from './statistics.ts'

/** An ensemble to run. Without functions in its report, it is plain data that a worker can be sent. */
export interface Job {
  readonly source:
    | { readonly network: Network; readonly options: ModelOptions }
    | {
        readonly scene: string
        readonly url: string | undefined
        readonly params: Readonly<Record<string, ParamValue>>
      }
  readonly seed: Seed
  readonly times: readonly number[]
  readonly report: Report | undefined
  readonly histograms: boolean
  readonly keepTrajectories: boolean
}

/** The runs from `first` up to `end`. */
export interface Block {
  readonly first: number
  readonly end: number
}

export interface BlockResult {
  readonly tally: Tally
  /** By run. Each holds one quantity after another, at all times. */
  readonly trajectories: Float64Array[]
}

/** Runs blocks of one job on this thread, reusing one simulation where it can. */
export class Runner {
  readonly names: readonly string[]
  /** The first block always runs on the calling thread. */
  onFirstRun: ((sim: Simulation) => void) | undefined
  /** Gets each warning when it is given, so that a long or a failing run does not hold it back. */
  readonly warn: (message: string) => void
  readonly #job: Job
  readonly #build: () => Simulation
  readonly #observables: Observable[]
  readonly #reusable: boolean
  #sim: Simulation
  /** The run that the simulation stands at the start of, or -1. */
  #readyFor = 0

  /** `buildScene` serves a job whose source is a scene. */
  constructor(job: Job, buildScene: (() => Simulation) | undefined, warn: (message: string) => void) {
    const { source } = job
    this.warn = warn
    this.#job = job
    this.#build =
      'network' in source ? () => modelSimulation(source.network, source.options) : (buildScene as () => Simulation)
    this.#sim = this.#create(0)
    this.#reusable = this.#sim.pristine
    try {
      const observables = observablesOf(job.report, this.#sim, 'network' in source ? source.network : undefined)
      this.names = observables.map(([name]) => name)
      this.#observables = observables.map(([, observe]) => observe)
    } catch (error) {
      this.dispose()
      throw error
    }
  }

  /** The method that fires the reactions, if there are any. */
  get method(): string | undefined {
    return this.#sim.pipeline.systems.some(({ writes }) => writes?.includes(Firings))
      ? this.#sim.get(Firings).method
      : undefined
  }

  /** `onProgress` gets the number of runs done within the block, with the fraction of the one under way. */
  run({ first, end }: Block, onProgress?: (runs: number) => void): BlockResult {
    const { times, histograms, keepTrajectories } = this.#job
    const observables = this.#observables
    const values = new Float64Array(observables.length * times.length)
    const result = { tally: emptyTally(values.length, histograms), trajectories: [] as Float64Array[] }
    for (let run = first; run < end; run++) {
      const sim = this.#start(run)
      for (let k = 0; k < times.length; k++) {
        sim.runUntil(times[k])
        for (let i = 0; i < observables.length; i++) values[i * times.length + k] = observables[i](sim)
        onProgress?.(run - first + (k + 1) / times.length)
      }
      if (run === 0) this.onFirstRun?.(sim)
      addRun(result.tally, values)
      if (keepTrajectories) result.trajectories.push(values.slice())
    }
    return result
  }

  dispose(): void {
    this.#sim.dispose()
  }

  #create(run: number): Simulation {
    const sim = buildSeeded(this.#job.seed, run, this.#build)
    return sim.on('warning', ({ message }) => this.warn(message))
  }

  #start(run: number): Simulation {
    if (run !== this.#readyFor && this.#reusable) this.#sim.reset(this.#job.seed, run)
    else if (run !== this.#readyFor) {
      this.#sim.dispose()
      this.#sim = this.#create(run)
    }
    this.#readyFor = -1
    return this.#sim
  }
}
