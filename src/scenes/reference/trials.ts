import type { Network } from '../../model/network.ts'
import type { Seed } from '../../numerics/random.ts'
import { param } from '../../simulation/params.ts'
import type { Simulation } from '../../simulation/simulation.ts'
import { METHODS, type Method, methodsFor, resolveMethod } from '../../systems/reactions/methods.ts'
import type { Check } from '../checks.ts'
import type { CheckContext } from '../scene.ts'

// How stochastic checks are run: on every method, and with false alarms kept rare.

export const methodParam = param.choice('auto', { choices: METHODS, about: 'how reactions are fired' })

/** Four standard errors of a mean, which a correct method exceeds for one seed in 16,000. */
export const noiseOf = (variance: number, runs: number): number => 4 * Math.sqrt(variance / runs)

/** One sample to draw and judge. */
export interface Trial {
  readonly seed: Seed
  readonly runs: number
  /** Takes a statistical tolerance that holds for the plan's runs, and gives the same one for this trial's. */
  scaled(tolerance: number): number
}

interface Plan {
  readonly runs: number
  /** The runs at the full size, if they differ. */
  readonly fullRuns?: number
}

interface MethodPlan extends Plan {
  /** Decides which methods apply, and which one `auto` picks. */
  readonly network: Network
  /** The methods that the scene is about. */
  readonly featured?: readonly Method[]
  /** The share of the runs that the others get at the quick size, unless `auto` picks them. Default: a quarter. */
  readonly share?: number
}

/** A second trial has so many times the runs of the first. */
const GROWTH = 4

/**
 * Among hundreds of checks at four standard errors, one would miss for every twentieth seed or so. So a check that
 * misses is judged by a second trial, with fresh random numbers, four times the runs and therefore half the tolerance.
 * Chance hardly strikes twice, while a bias stands out the more.
 */
export async function confirmed(
  { seed, full }: Pick<CheckContext<unknown>, 'seed' | 'full'>,
  plan: Plan,
  checksOf: (trial: Trial) => Check[] | Promise<Check[]>,
  share = 1,
): Promise<Check[]> {
  const attempt = (seed: Seed, runs: number): Check[] | Promise<Check[]> =>
    checksOf({ seed, runs, scaled: (tolerance) => tolerance * Math.sqrt(plan.runs / runs) })
  const runs = full ? (plan.fullRuns ?? plan.runs) : Math.ceil(share * plan.runs)
  const first = await attempt(seed, runs)
  if (first.every(({ passed }) => passed)) return first
  const second = await attempt(`${seed} again`, GROWTH * runs)
  return first.map((check, i) => (check.passed ? check : { ...second[i], label: `${check.label} (second trial)` }))
}

/** The checks of the chosen method or, for 'auto', of every exact one that applies. Labels begin with the method. */
export async function byMethod(
  context: Pick<CheckContext<{ readonly method: Method }>, 'seed' | 'full' | 'params'>,
  { network, featured = [], share = 1 / 4, ...plan }: MethodPlan,
  checksOf: (method: Method, trial: Trial) => Check[] | Promise<Check[]>,
): Promise<Check[]> {
  const chosen = resolveMethod(network, context.params.method)
  const others = context.params.method === 'auto' ? methodsFor(network) : []
  // Where rates vary in time, several names lead to one method.
  const applicable = others
    .filter((each) => each.exact && !each.refusal)
    .map(({ name }) => resolveMethod(network, name))
  const all: Check[] = []
  for (const method of new Set([chosen, ...applicable])) {
    const own = method === chosen || featured.includes(method) ? 1 : share
    all.push(...labeled(method, await confirmed(context, plan, (trial) => checksOf(method, trial), own)))
  }
  return all
}

const SPATIAL = ['next-subvolume', 'psrd'] as const

export const spatialMethodParam = param.choice('auto', { choices: ['auto', ...SPATIAL], about: 'how events are drawn' })

/** The same in space, where 'auto' stands for both exact methods. */
export async function bySpatialMethod(
  context: Pick<CheckContext<{ readonly method: Method }>, 'seed' | 'full' | 'params'>,
  plan: Plan,
  checksOf: (method: (typeof SPATIAL)[number], trial: Trial) => Check[],
): Promise<Check[]> {
  const all: Check[] = []
  for (const method of SPATIAL.filter((each) => ['auto', each].includes(context.params.method)))
    all.push(...labeled(method, await confirmed(context, plan, (trial) => checksOf(method, trial))))
  return all
}

/** The means of what `measure` finds in each of a trial's runs, which it is given at time 0. */
export function meansOver<Name extends string>(
  sim: Simulation,
  { seed, runs }: Trial,
  measure: (sim: Simulation) => Record<Name, number>,
): Record<Name, number> {
  const means: Record<string, number> = {}
  for (let run = 0; run < runs; run++) {
    sim.reset(seed, run)
    for (const [name, value] of Object.entries<number>(measure(sim))) means[name] = (means[name] ?? 0) + value / runs
  }
  return means
}

export function labeled(method: Method, checks: readonly Check[]): Check[] {
  return checks.map((check) => ({ ...check, label: `${method}: ${check.label}` }))
}
