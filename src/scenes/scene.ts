import type { Ensemble, EnsembleOptions } from '../ensemble/run-ensemble.ts'
import type { Figure } from '../io/figure.ts'
import type { FieldView } from '../io/pictures.ts'
import type { Seed } from '../numerics/random.ts'
import { type ParamTable, resolveParams, type ValuesOf } from '../simulation/params.ts'
import type { Simulation } from '../simulation/simulation.ts'
import { InputError } from '../support/errors.ts'
import { checkOptions } from '../support/validate.ts'
import { shown } from '../support/words.ts'
import type { Check } from './checks.ts'

/** What to draw: a field on the particles, or species over time. */
export type Show = FieldView | { readonly species: readonly string[] }

/** What a scene's checks are given. Every simulation that they get is disposed when they end. */
export interface CheckContext<Params> {
  readonly params: Params
  readonly seed: Seed
  /** Whether this is the full size. */
  readonly full: boolean
  /** The scene at time 0, with some parameters changed. */
  build(changes?: Partial<Params>): Simulation
  /** The same at its end time. */
  run(changes?: Partial<Params>): Promise<Simulation>
  /** Many runs of the scene. */
  ensemble(options: Omit<EnsembleOptions, 'params'> & { params?: Partial<Params> }): Promise<Ensemble>
  /** Any other simulation, which gets the seed. */
  simulate(build: () => Simulation): Simulation
  /** Gives the picture of a study. */
  plot(figure: Figure): void
}

export interface Scene<Table extends ParamTable = ParamTable> {
  readonly name: string
  /** One sentence. */
  readonly about?: string
  /** The paper, by its authors and year. */
  readonly source?: string
  readonly params: Table
  /** What the full size is: the paper's, or the largest that fits. */
  readonly fullSize?: string
  readonly until?: number | { bivariant(params: ValuesOf<Table>): number }['bivariant']
  readonly show?: Show
  /** The module that exports the scene. With it, ensembles can use worker threads. */
  readonly url?: string
  /** A study, which has nothing to step, leaves this out. */
  build?(params: ValuesOf<Table>): Simulation
  /** Figures to print after a run, such as its error against a reference. */
  measure?(sim: Simulation, params: ValuesOf<Table>): Record<string, number>
  checks?(context: CheckContext<ValuesOf<Table>>): Check[] | Promise<Check[]>
}

/** Defines a scene: a demo, a test and a benchmark at once. */
export function scene<Table extends ParamTable = Record<never, never>>(
  definition: Omit<Scene<Table>, 'params'> & { params?: Table },
): Scene<Table> {
  checkOptions('scene', definition, [
    'name',
    'about',
    'source',
    'params',
    'fullSize',
    'until',
    'show',
    'url',
    'build',
    'measure',
    'checks',
  ])
  const { name, params = {} as Table, build, checks } = definition
  if (typeof name !== 'string' || name === '') throw new InputError(`scene: name must be text, but is ${shown(name)}.`)
  if (typeof (build ?? checks) !== 'function')
    throw new InputError(`${name}: a scene needs build or, if it is a study, checks.`)
  for (const full of [false, true]) resolveParams(name, params, {}, full)
  return { ...definition, params }
}

export function endOf<Table extends ParamTable>({ name, until }: Scene<Table>, params: ValuesOf<Table>): number {
  if (until === undefined) throw new InputError(`${name}: the scene has no end time. Give it one with until.`)
  return typeof until === 'function' ? until(params) : until
}
