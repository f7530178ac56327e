import type { Formula } from '../model/expression/spatial.ts'
import { InputError } from '../support/errors.ts'
import { checkChoice, checkOptions } from '../support/validate.ts'
import { shown } from '../support/words.ts'

/** In place of a region's name: wherever none of the others that are named with it lies. */
export const ELSEWHERE = 'elsewhere'

/** An `influx` is in molecules per area and time. */
export type WallCondition = 'reflect' | 'absorb' | { readonly influx: number | string }

export interface Membrane {
  /** Two regions, of which one may lie inside the other or be 'elsewhere'. */
  readonly between: readonly [string, string]
  /** A length per time: for both directions, or from the first region to the second and then back. */
  readonly permeability: number | string | readonly [number | string, number | string]
}

/** How a species lives in space. Text may use parameters, and a formula x, y, z and t as well. */
export interface SpeciesOptions {
  /** Molecules per volume at time 0. Default: the model's initial amount, spread evenly. */
  readonly density?: Formula
  /** In place of `density`: the molecules in each compartment. */
  readonly counts?: ArrayLike<number>
  /** One formula, or one by region, where later ones win. Default: 0. */
  readonly diffusivity?: Formula | Readonly<Record<string, Formula>>
  /** A drift, with a formula for each axis. */
  readonly velocity?: readonly Formula[]
  /** New molecules per volume and time. */
  readonly source?: Formula
  /** The region, or the regions, that it never leaves. Reactions that would make it elsewhere do not happen there. */
  readonly within?: string | readonly string[]
  readonly membranes?: readonly Membrane[]
  /** By the wall's name, or `all` for the rest. Default: 'reflect'. */
  readonly boundary?: Readonly<Record<string, WallCondition>>
}

const OPTIONS = ['density', 'counts', 'diffusivity', 'velocity', 'source', 'within', 'membranes', 'boundary'] as const

/** The species of one simulation. A molecule's `Species` component is an index into `names`. */
export class SpeciesTable {
  readonly names: string[] = []
  /** The species that were given options. */
  readonly options: ReadonlyMap<string, SpeciesOptions>
  readonly #indices = new Map<string, number>()

  constructor(given: Readonly<Record<string, SpeciesOptions>>) {
    this.options = new Map(Object.entries(given))
    for (const [name, options] of this.options) {
      checkSpecies(`species ${name}`, options)
      this.indexOf(name)
    }
  }

  /** A species that is new is added. */
  indexOf(name: string): number {
    const index = this.#indices.get(name) ?? this.names.push(name) - 1
    this.#indices.set(name, index)
    return index
  }

  has(name: string): boolean {
    return this.#indices.has(name)
  }
}

function checkSpecies(who: string, options: SpeciesOptions): void {
  checkOptions(who, options, OPTIONS)
  const { density, counts, diffusivity, velocity = [], membranes = [], boundary = {} } = options
  if (density !== undefined && counts !== undefined) throw new InputError(`${who}: give density or counts, not both.`)
  if (Array.isArray(diffusivity))
    throw new InputError(`${who}: diffusivity must be a formula, or one by region, but is ${shown(diffusivity)}.`)
  for (const [name, list] of Object.entries({ velocity, membranes })) {
    if (!Array.isArray(list)) throw new InputError(`${who}: ${name} must be a list, but is ${shown(list)}.`)
  }
  for (const membrane of membranes) {
    checkOptions(`${who}: membrane`, membrane, ['between', 'permeability'])
    const { between, permeability } = membrane
    const isPair = (list: unknown): boolean => Array.isArray(list) && list.length === 2
    if (isPair(between) && (Array.isArray(permeability) ? isPair(permeability) : permeability !== undefined)) continue
    throw new InputError(
      `${who}: a membrane needs two regions and a permeability, as in { between: ['nucleus', 'cytosol'], permeability: 0.1 }.`,
    )
  }
  checkOptions(`${who}: boundary`, boundary, ['all', ...Object.keys(boundary ?? {})])
  for (const [wall, condition] of Object.entries(boundary)) {
    if (typeof condition === 'object') checkOptions(`${who}: boundary.${wall}`, condition, ['influx'])
    else checkChoice(`${who}: boundary.${wall}`, 'condition', condition, ['reflect', 'absorb'])
  }
}
