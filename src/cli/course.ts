import { once } from 'node:events'
import { type Buildable, type EnsembleOptions, runEnsemble } from '../ensemble/run-ensemble.ts'
import { csvLines } from '../io/csv.ts'
import type { Figure } from '../io/figure.ts'
import { inPieces, OutputFile, savePng } from '../io/files.ts'
import { courseFigure, courseTable } from '../io/pictures.ts'
import { isSpread, speciesFigure } from '../io/space-figure.ts'
import type { Network } from '../model/network.ts'
import { HYBRIDS } from '../simulation/hybrid.ts'
import type { Simulation } from '../simulation/simulation.ts'
import type { RunFlags } from './flags.ts'
import { printJson, tell, warn, withProgress } from './terminal.ts'

export const isPng = (path: string): boolean => /\.png$/i.test(path)

/** Runs an ensemble and prints its course over time. A CSV file gets every trajectory, and a PNG file their plot, or the end of a single run in space. */
export async function printCourse(
  source: Network | Buildable,
  options: EnsembleOptions,
  flags: RunFlags,
): Promise<void> {
  const { until, steps, runs = 1, seed = 1, threads, report = options.report, json, out = [] } = flags
  const files: OutputFile[] = []
  const onTrajectory: EnsembleOptions['onTrajectory'] = (run, values, times) => {
    const columns = [['time', times] as const, ...Object.entries(values)].map(([name, column]) => ({
      name,
      values: column,
    }))
    if (runs > 1) columns.unshift({ name: 'run', values: times.map(() => run) })
    const text = [...csvLines({ columns })].slice(run === 0 ? 0 : 1)
    for (const piece of inPieces(text)) for (const file of files) file.write(piece)
  }

  let picture: Figure | undefined
  function onFirstRun(sim: Simulation): void {
    const shown = sim.species.filter(
      (name) => !Array.isArray(report) || report.some((each) => each.split('@')[0] === name),
    )
    if (Array.isArray(report)) shown.sort((a, b) => report.indexOf(a) - report.indexOf(b))
    if (isSpread(sim) && shown.length > 0) picture = speciesFigure(sim, shown, source.name)
  }

  try {
    for (const path of new Set(out)) if (!isPng(path)) files.push(new OutputFile(path))
    const ensemble = await withProgress(source.name, (onProgress) =>
      runEnsemble(source, {
        ...options,
        ...{ until, steps, runs, seed, threads, report, onProgress },
        onWarning: warn,
        onFirstRun: runs === 1 && out.some(isPng) ? onFirstRun : undefined,
        onTrajectory: files.length > 0 ? onTrajectory : undefined,
      }),
    )
    const { times, mean, sd } = ensemble
    const method = HYBRIDS.find((name) => name === flags.method) ?? ensemble.method
    if (method && method !== flags.method) tell(`method: ${method}`)
    // The files come first, since a reader such as `head` ends the program. One that fails does not cost the results.
    try {
      for (const file of files) file.finish()
      for (const path of out.filter(isPng)) await savePng(path, picture ?? courseFigure(ensemble, source.name))
    } finally {
      if (json) printJson({ name: source.name, method, seed, runs, time: times, mean, sd })
      else
        for (const piece of inPieces(csvLines(courseTable(ensemble))))
          if (!process.stdout.write(piece)) await once(process.stdout, 'drain')
    }
    for (const path of out) tell(`wrote ${path}`)
  } finally {
    for (const file of files) file.discard()
  }
}
