import { statSync } from 'node:fs'
import { extname } from 'node:path'
import type { EnsembleOptions } from '../ensemble/run-ensemble.ts'
import { loadModel } from '../io/files.ts'
import { InputError } from '../support/errors.ts'
import { printCourse } from './course.ts'
import { findScene, isModule } from './find-scene.ts'
import { numberIn, type RunFlags } from './flags.ts'
import { spaceOptions } from './space.ts'

export async function run(target: string, flags: RunFlags): Promise<void> {
  for (const path of flags.out ?? []) {
    if (!['.png', '.csv'].includes(extname(path).toLowerCase())) {
      throw new InputError(`--out ${path}: the extension sets the format. Use .png or .csv.`)
    }
  }
  const isFile = /[./\\]/.test(target) || statSync(target, { throwIfNoEntry: false })?.isFile()
  if (isFile && !isModule(target)) return runModel(target, flags)
  const scene = await findScene(target)
  return (await import('./run-scene.ts')).runScene(scene, flags)
}

async function runModel(path: string, flags: RunFlags): Promise<void> {
  const network = loadModel(path)
  const { until, full, set = {}, method, volume, scale, step, tolerance, threshold, rate, subcells, dt } = flags
  if (full) throw new InputError('--full is for scenes. Leave it out for a model.')
  if (until === undefined)
    throw new InputError(`${network.name}: a model has no end time of its own. Give one, as in --until 100.`)
  const params = Object.fromEntries(Object.entries(set).map(([name, text]) => [name, numberIn(text)]))
  const wrong = Object.keys(set).find((name) => !Number.isFinite(params[name]))
  if (wrong !== undefined) throw new InputError(`--set ${wrong}=${set[wrong]}: give a number, such as 2.5 or 1e-3.`)
  await printCourse(
    network,
    {
      ...spaceOptions(network, flags),
      params,
      volume,
      scale,
      step,
      tolerance,
      threshold,
      rate,
      subcells,
      dt,
      method: method as EnsembleOptions['method'],
    },
    flags,
  )
}
