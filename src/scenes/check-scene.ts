import { runEnsemble } from '../ensemble/run-ensemble.ts'
import type { Figure } from '../io/figure.ts'
import type { Seed } from '../numerics/random.ts'
import { type ParamTable, type ParamValue, resolveParams, type ValuesOf } from '../simulation/params.ts'
import { buildSeeded, type Simulation } from '../simulation/simulation.ts'
import { InputError } from '../support/errors.ts'
import { checkOptions } from '../support/validate.ts'
import type { Check } from './checks.ts'
import { endOf, type Scene } from './scene.ts'

export interface SceneOptions {
  params?: Readonly<Record<string, ParamValue>>
  /** The paper's size, or the largest that fits. Default: false. */
  full?: boolean
  /** Default: 1. */
  seed?: Seed
}

/** A scene's simulation at time 0. */
export function buildScene<Table extends ParamTable>(scene: Scene<Table>, options: SceneOptions = {}): Simulation {
  checkOptions('buildScene', options, ['params', 'full', 'seed'])
  const { name, build } = scene
  if (!build) throw new InputError(`${name} is a study: it has checks, but nothing to step.`)
  const params = resolveParams(name, scene.params, options.params, options.full)
  return buildSeeded(options.seed ?? 1, 0, () => build(params))
}

/** Runs a scene's checks. */
export async function checkScene<Table extends ParamTable>(
  scene: Scene<Table>,
  options: SceneOptions & { threads?: number; onWarning?(message: string): void } = {},
): Promise<{ checks: Check[]; figure: Figure | undefined }> {
  checkOptions('checkScene', options, ['params', 'full', 'seed', 'threads', 'onWarning'])
  const { full = false, seed = 1, threads, onWarning = console.warn } = options
  const params = resolveParams(scene.name, scene.params, options.params, full)
  const changed = (changes = {}): ValuesOf<Table> => resolveParams(scene.name, scene.params, { ...params, ...changes })
  const made: Simulation[] = []
  let figure: Figure | undefined

  function keep(sim: Simulation): Simulation {
    made.push(sim)
    return sim.on('warning', ({ system, message }) => onWarning(`${system}: ${message}`))
  }
  const build = (changes = {}): Simulation => keep(buildScene(scene, { params: changed(changes), seed }))

  try {
    const checks = await scene.checks?.({
      params,
      seed,
      full,
      build,
      async run(changes) {
        const sim = build(changes)
        sim.runUntil(endOf(scene, changed(changes)))
        return sim
      },
      ensemble: (given) => runEnsemble(scene, { seed, threads, onWarning, ...given, params: changed(given.params) }),
      simulate: (make) => keep(buildSeeded(seed, 0, make)),
      plot(given) {
        figure = given
      },
    })
    return { checks: checks ?? [], figure }
  } finally {
    for (const sim of made) sim.dispose()
  }
}
