import type { Network } from '../model/network.ts'
import { withValues } from '../model/with-values.ts'
import type { Seed } from '../numerics/random.ts'
import { MODEL_OPTIONS, type ModelOptions } from '../simulation/model-simulation.ts'
import { checkSeed } from '../simulation/options.ts'
import { type ParamTable, type ParamValue, resolveParams } from '../simulation/params.ts'
import type { Simulation } from '../simulation/simulation.ts'
import { InputError } from '../support/errors.ts'
import { checkNumber, checkOptions } from '../support/validate.ts'
import { shown } from '../support/words.ts'
import type { Report } from './report.ts'
import { type Job, Runner } from './runner.ts'
import { runBlocks } from './schedule.ts'
import { emptyTally, type Histogram, histogramOf, merge } from './statistics.ts'

/** What an ensemble needs of a scene. */
export interface Buildable {
  readonly name: string
  readonly params: ParamTable
  /** The module that exports it, from which a worker can load it. */
  readonly url?: string
  readonly until?: number | ((params: never) => number)
  readonly build?: (params: never) => Simulation
}

/** The options of a model, such as `method`, apply only to a network. */
export interface EnsembleOptions extends ModelOptions {
  /** Default: 1. */
  runs?: number
  /** The end time. A scene has a default. */
  until?: number
  /** Records at `steps` + 1 even times from 0 to `until`. Default: 100. */
  steps?: number
  /** The times to record at, in place of `until` and `steps`. */
  times?: readonly number[]
  /** Default: 1. */
  seed?: Seed
  /** A scene's parameters, or a network's parameters and initial amounts. */
  params?: Readonly<Record<string, ParamValue>>
  report?: Report
  /** Also count the values of each quantity at each time. Default: false. */
  histograms?: boolean
  /** The most threads to use. Results do not depend on it. Default: one for each core. */
  threads?: number
  /** Gets each run's values, in the order of the runs. */
  onTrajectory?(run: number, values: Readonly<Record<string, Float64Array>>, times: readonly number[]): void
  /** Gets the simulation at the end of the first run, to look at. */
  onFirstRun?(sim: Simulation): void
  onProgress?(fraction: number): void
  /** Gets each warning once. Default: `console.warn`. */
  onWarning?(message: string): void
}

/** Statistics by quantity, and then by time. */
export interface Ensemble {
  readonly runs: number
  readonly times: readonly number[]
  readonly names: readonly string[]
  readonly mean: Readonly<Record<string, Float64Array>>
  /** The sample standard deviation, which is 0 for one run. */
  readonly sd: Readonly<Record<string, Float64Array>>
  /** Empty unless they were asked for. */
  readonly histograms: Readonly<Record<string, readonly Histogram[]>>
  /** The method that fired the reactions, if there are any. */
  readonly method: string | undefined
}

const WHO = 'runEnsemble'
const OWN_OPTIONS = [
  'runs',
  'until',
  'steps',
  'times',
  'seed',
  'params',
  'report',
  'histograms',
  'threads',
  'onTrajectory',
  'onFirstRun',
  'onProgress',
  'onWarning',
] as const
/** The most values in one trajectory. */
const LONGEST = 5e7

/**
 * Runs a network, a scene, or what a function builds, many times. Run i is the simulation after `reset(seed, i)`.
 * The memory used does not grow with the number of runs.
 */
export async function runEnsemble(
  source: Network | Buildable | (() => Simulation),
  options: EnsembleOptions = {},
): Promise<Ensemble> {
  const isNetwork = typeof source === 'object' && source !== null && 'reactions' in source
  checkOptions(WHO, options, isNetwork ? [...OWN_OPTIONS, ...MODEL_OPTIONS] : OWN_OPTIONS)
  const {
    runs = 1,
    seed = 1,
    report,
    histograms = false,
    threads,
    onTrajectory,
    onProgress,
    onWarning = console.warn,
  } = options
  checkNumber(WHO, 'runs', runs, { whole: true, min: 1, max: 2 ** 53 })
  if (threads !== undefined) checkNumber(WHO, 'threads', threads, { whole: true, min: 1 })
  if (report !== undefined && typeof report !== 'object')
    throw new InputError(`${WHO}: report must list names, but is ${shown(report)}.`)

  const { build, until, ...described } = isNetwork ? describeNetwork(source, options) : describeScene(source, options)
  const times = timesOf({ ...options, until: options.until ?? until })
  const job: Job = {
    ...described,
    seed: checkSeed(WHO, seed),
    times,
    report,
    histograms,
    keepTrajectories: onTrajectory !== undefined,
  }
  const warned = new Set<string>()
  const runner = new Runner(job, build, (message) => {
    if (warned.size < warned.add(message).size) onWarning(message)
  })
  runner.onFirstRun = options.onFirstRun
  try {
    const { names } = runner
    if (names.length * times.length > LONGEST) {
      throw new InputError(
        `${WHO}: ${names.length} quantities at ${times.length} times are too many to record. Report fewer, or take fewer steps.`,
      )
    }
    const byName = <Value>(slice: (from: number, to: number) => Value): Record<string, Value> =>
      Object.fromEntries(names.map((name, i) => [name, slice(i * times.length, (i + 1) * times.length)]))
    const total = emptyTally(names.length * times.length, histograms)
    await runBlocks(job, runner, { runs, threads, onProgress }, ({ tally, trajectories }) => {
      for (const [i, values] of trajectories.entries())
        onTrajectory?.(
          total.runs + i,
          byName((from, to) => values.subarray(from, to)),
          times,
        )
      merge(total, tally)
    })
    return {
      runs,
      times,
      names,
      method: runner.method,
      mean: byName((from, to) => total.mean.subarray(from, to)),
      sd: byName((from, to) =>
        total.squares.subarray(from, to).map((squares) => Math.sqrt(squares / Math.max(1, runs - 1))),
      ),
      histograms: histograms ? byName((from) => times.map((_, k) => histogramOf(total.bins?.[from + k]))) : {},
    }
  } finally {
    runner.dispose()
  }
}

interface Described {
  source: Job['source']
  build?: () => Simulation
  until?: number
}

function describeNetwork(network: Network, options: EnsembleOptions): Described {
  const ofModel = Object.fromEntries(MODEL_OPTIONS.map((name) => [name, options[name]]))
  return {
    source: { network: withValues(network, (options.params ?? {}) as Record<string, number>), options: ofModel },
  }
}

function describeScene(source: Buildable | (() => Simulation), options: EnsembleOptions): Described {
  const scene: Buildable = typeof source === 'function' ? { name: WHO, params: {}, build: source } : source
  if (typeof scene?.build !== 'function') {
    const given = scene?.params ? `${scene.name}, a study that has nothing to run` : shown(source)
    throw new InputError(
      `${WHO}: expected a network, a scene or a function that builds a simulation, but got ${given}.`,
    )
  }
  const { name, url, build, until } = scene
  const params = resolveParams(name, scene.params, options.params)
  return {
    source: { scene: name, url, params },
    build: () => build(params as never),
    until: typeof until === 'function' ? until(params as never) : until,
  }
}

function timesOf({ times, until, steps = 100 }: EnsembleOptions): number[] {
  if (times !== undefined) {
    if (!(times?.length > 0)) throw new InputError(`${WHO}: times must list at least one time, but is ${shown(times)}.`)
    return Array.from(times, (time, k) => checkNumber(WHO, `times[${k}]`, time, { min: times[k - 1] ?? 0 }))
  }
  const end = checkNumber(WHO, 'until', until, { above: 0 })
  checkNumber(WHO, 'steps', steps, { whole: true, min: 1, max: 1e7 })
  // Rounding to 15 digits makes the times the decimals that were meant: 0.3, not 0.30000000000000004.
  return Array.from({ length: steps + 1 }, (_, k) => (k === steps ? end : Number(((end * k) / steps).toPrecision(15))))
}
