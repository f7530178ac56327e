import { isField } from '../core/component.ts'
import type { Table } from '../io/csv.ts'
import type { Figure } from '../io/figure.ts'
import { saveCsv, savePng } from '../io/files.ts'
import { fieldFigure, particleTable } from '../io/pictures.ts'
import { buildScene, checkScene } from '../scenes/check-scene.ts'
import { endOf, type Scene } from '../scenes/scene.ts'
import { type ParamValue, resolveParams } from '../simulation/params.ts'
import type { Simulation } from '../simulation/simulation.ts'
import { InputError } from '../support/errors.ts'
import { checkTable, figure } from './check.ts'
import { isPng, printCourse } from './course.ts'
import { MODEL_FLAGS, type RunFlags } from './flags.ts'
import { aligned, printJson, tell, warn, withProgress } from './terminal.ts'

type Values = Readonly<Record<string, ParamValue>>

/** A study prints its checks, particles print a summary of their end, and anything else prints a course over time. */
export async function runScene(scene: Scene, flags: RunFlags): Promise<void> {
  const { method, set, full, seed, runs, steps, report } = flags
  const foreign = MODEL_FLAGS.find((name) => flags[name] !== undefined)
  if (foreign)
    throw new InputError(`--${foreign} is for models. Change a scene with --set; 'corpuscle scenes' lists how.`)
  const params = resolveParams(scene.name, scene.params, method === undefined ? set : { ...set, method }, full)
  if (full) tell(`full size: ${scene.fullSize ?? 'the same as the quick one'}`)
  if (!scene.build) return runStudy(scene, params, flags)

  const until = flags.until ?? endOf(scene, params)
  const sim = buildScene(scene, { params, seed })
  try {
    if (sim.particles.count > 0 && (runs ?? steps ?? report) === undefined)
      return await runParticles(scene, sim, params, { ...flags, until })
  } finally {
    sim.dispose()
  }
  const shown = scene.show && 'species' in scene.show ? scene.show.species : undefined
  return printCourse(scene, { params, report: shown }, { ...flags, until })
}

async function runParticles(
  scene: Scene,
  sim: Simulation,
  params: Values,
  { until, json, out = [] }: RunFlags & { until: number },
): Promise<void> {
  sim.on('warning', ({ system, message }) => warn(`${system}: ${message}`))
  const started = performance.now()
  await withProgress(scene.name, (onProgress) => {
    if (onProgress) sim.on('progress', ({ fraction }) => onProgress(fraction))
    sim.runUntil(until)
  })
  const seconds = (performance.now() - started) / 1000

  const fields = sim.particles.components().filter(isField)
  const integrals = Object.fromEntries(fields.map(({ name }) => [name, sim.integral(name)]))
  const measured = scene.measure?.(sim, params) ?? {}
  const size = { time: sim.time, steps: sim.steps, particles: sim.particles.count }
  if (json) printJson({ name: scene.name, params, seed: sim.seed, ...size, seconds, integrals, measured })
  else {
    const named = Object.entries(integrals).map(([name, value]) => [`integral of ${name}`, value] as const)
    const rows = [...Object.entries(size), ...named, ...Object.entries(measured)].map(([name, value]) => [
      name,
      figure(value),
    ])
    console.log(
      `${scene.name}${scene.source ? `: ${scene.source}` : ''}\n${aligned([...rows, ['seconds', seconds.toFixed(2)]])}`,
    )
  }

  const view = scene.show && 'field' in scene.show ? scene.show : fields[0] && { field: fields[0].name }
  await save(
    scene,
    out,
    () => view && fieldFigure(sim, view, scene.name),
    () => particleTable(sim),
  )
}

async function runStudy(scene: Scene, params: Values, flags: RunFlags): Promise<void> {
  const { full, seed, threads, json, out = [] } = flags
  const idle = (['until', 'runs', 'steps', 'report'] as const).find((name) => flags[name] !== undefined)
  if (idle) throw new InputError(`${scene.name} is a study with nothing to step, so leave out --${idle}.`)
  const { checks, figure: picture } = await checkScene(scene, { params, full, seed, threads, onWarning: warn })
  if (json) printJson({ name: scene.name, params, checks })
  else console.log(`${scene.name}${scene.source ? `: ${scene.source}` : ''}\n${checkTable(checks)}`)
  if (checks.some(({ passed }) => !passed)) process.exitCode = 1
  await save(
    scene,
    out,
    () => picture,
    () => picture && tableOf(picture),
  )
}

/** The data in a figure. Series that are shorter than the longest end in NaN. */
function tableOf(picture: Figure): Table {
  if (picture.kind === 'field') {
    const { x, y, value } = picture.points
    return { columns: Object.entries({ x, y, [picture.label]: value }).map(([name, values]) => ({ name, values })) }
  }
  const length = Math.max(0, ...picture.series.map(({ x }) => x.length))
  const padded = (values: ArrayLike<number>): number[] => Array.from({ length }, (_, i) => values[i] ?? Number.NaN)
  const columns = picture.series.flatMap((series, i) =>
    (['x', 'y'] as const).map((axis) => ({
      name: `${series.label || `series ${i + 1}`}: ${picture[axis].label}`,
      values: padded(series[axis]),
    })),
  )
  return { columns }
}

async function save(
  { name }: Scene,
  paths: string[],
  picture: () => Figure | undefined,
  table: () => Table | undefined,
): Promise<void> {
  for (const path of paths) {
    const content = isPng(path) ? picture() : table()
    if (!content)
      throw new InputError(`${name} has nothing to write to ${path}. Give the scene a field to show, or a plot.`)
    if ('columns' in content) saveCsv(path, content)
    else await savePng(path, content)
    tell(`wrote ${path}`)
  }
}
