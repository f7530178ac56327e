import { createRequire } from 'node:module'
import type { SingleBar } from 'cli-progress'

/** A run shorter than this, in milliseconds, shows no bar. */
const PATIENCE = 200

let bar: SingleBar | undefined

/** Writes a line to standard error, above the progress bar if there is one. */
export function tell(message: string): void {
  hideBar()
  console.error(message)
}

export function warn(message: string): void {
  tell(`warning: ${message}`)
}

function hideBar(): void {
  bar?.stop()
  bar = undefined
}

/** Runs `work`, showing the fraction that it reports as a bar if standard error is a terminal. */
export async function withProgress<Result>(
  label: string,
  work: (onProgress: ((fraction: number) => void) | undefined) => Result | Promise<Result>,
): Promise<Result> {
  let due = performance.now() + PATIENCE
  function onProgress(fraction: number): void {
    if (performance.now() < due) return
    due = performance.now() + 100
    if (!bar) {
      const library: typeof import('cli-progress') = createRequire(import.meta.url)('cli-progress')
      const format = '{label} {bar} {percentage}%, {eta_formatted} left'
      // Line wrapping is left alone, so that an interrupt leaves the terminal as it was.
      bar = new library.SingleBar(
        { format, clearOnComplete: true, linewrap: true, fps: 20, barsize: 30 },
        library.Presets.shades_classic,
      )
      bar.start(1000, 1000 * fraction, { label })
    }
    bar.update(1000 * fraction)
  }
  try {
    return await work(process.stderr.isTTY ? onProgress : undefined)
  } finally {
    hideBar()
  }
}

/** Rows of cells, with the columns lined up. */
export function aligned(rows: readonly (readonly string[])[], indent = '  '): string {
  const widths: number[] = []
  for (const row of rows) for (const [i, cell] of row.entries()) widths[i] = Math.max(widths[i] ?? 0, cell.length)
  return rows.map((row) => (indent + row.map((cell, i) => cell.padEnd(widths[i])).join('  ')).trimEnd()).join('\n')
}

export function printJson(value: unknown): void {
  console.log(JSON.stringify(value, (_, each) => (each instanceof Float64Array ? [...each] : each), 2))
}
