import { param } from '../../simulation/params.ts'
import { METHODS, type Method } from '../../systems/reactions/methods.ts'
import type { Check } from '../checks.ts'

export const SOURCE = 'Ramaswamy & Sbalzarini (2015)'

const EXACT_METHODS = METHODS.filter((method) => method !== 'auto')

export const methodParam = param.choice('auto', { choices: METHODS, about: 'how reactions are fired' })

/** The checks of the chosen method or, for 'auto', of every exact one. Each label begins with its method. */
export async function byMethod(chosen: Method, checksOf: (method: Method) => Promise<Check[]>): Promise<Check[]> {
  const all: Check[] = []
  for (const method of chosen === 'auto' ? EXACT_METHODS : [chosen]) {
    for (const check of await checksOf(method)) all.push({ ...check, label: `${method}: ${check.label}` })
  }
  return all
}

/** Four standard errors of a mean, which a correct method exceeds for one seed in 16,000. */
export const noiseOf = (variance: number, runs: number): number => 4 * Math.sqrt(variance / runs)
