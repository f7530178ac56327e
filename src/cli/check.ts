import { checkScene } from '../scenes/check-scene.ts'
import type { Check } from '../scenes/checks.ts'
import { scenes } from '../scenes/index.ts'
import { InputError, SimulationError } from '../support/errors.ts'
import { findScene } from './find-scene.ts'
import type { CommonFlags } from './flags.ts'
import { aligned, printJson, warn } from './terminal.ts'

export async function check(targets: string[], { full, seed, threads, json }: CommonFlags): Promise<void> {
  const chosen = targets.length > 0 ? await Promise.all(targets.map(findScene)) : scenes
  const unchecked = chosen.find((scene) => !scene.checks)
  if (unchecked) throw new InputError(`${unchecked.name} has no checks. Give the scene a checks function.`)

  const results: { scene: string; seconds: number; checks: Check[]; error?: string }[] = []
  for (const scene of chosen) {
    const started = performance.now()
    if (!json) console.log(`${scene.name}${scene.source ? `: ${scene.source}` : ''}`)
    const outcome: { checks: Check[]; error?: string } = await checkScene(scene, {
      full,
      seed,
      threads,
      onWarning: warn,
    }).catch((error) => {
      if (error?.name !== SimulationError.name) throw error
      return { checks: [], error: error.message }
    })
    const seconds = (performance.now() - started) / 1000
    results.push({ scene: scene.name, seconds, checks: outcome.checks, error: outcome.error })
    if (!json)
      console.log(
        `${outcome.error ? `  FAIL  ${outcome.error}` : checkTable(outcome.checks)}\n  ${seconds.toFixed(1)} s\n`,
      )
  }

  const verdicts = results.flatMap(({ checks, error }) => (error ? [false] : checks.map(({ passed }) => passed)))
  const failed = verdicts.filter((passed) => !passed).length
  if (json) printJson(results)
  else console.log(`${verdicts.length - failed} passed, ${failed} failed`)
  if (failed > 0) process.exitCode = 1
}

/** Six significant digits, or four with an exponent for what is very large or small. */
export function figure(value: number): string {
  if (Number.isSafeInteger(value) || !Number.isFinite(value)) return String(value)
  const plain = Math.abs(value) >= 1e-3 && Math.abs(value) < 1e6
  return plain ? String(Number(value.toPrecision(6))) : Number(value.toPrecision(4)).toExponential()
}

export function checkTable(checks: readonly Check[]): string {
  const rows = checks.map(({ passed, label, value, reference, bar, source }) => [
    passed ? 'ok' : 'FAIL',
    label,
    figure(value),
    reference === undefined ? '' : figure(reference),
    bar,
    source,
  ])
  return aligned([['', '', 'measured', 'reference', 'bar', 'source'], ...rows])
}
