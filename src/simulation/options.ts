import type { Params } from '../core/parameters.ts'
import type { SpeciesOptions } from '../core/species.ts'
import type { System } from '../core/system.ts'
import type { Domain } from '../geometry/box.ts'
import type { CompartmentGraph } from '../geometry/graph.ts'
import type { Lattice, Points, WellMixed } from '../geometry/layouts.ts'
import type { Where } from '../geometry/shapes.ts'
import { MAX_BYTES } from '../kernels/heap.ts'
import { checkParams, type Formula, isAxis } from '../model/expression/spatial.ts'
import type { Seed } from '../numerics/random.ts'
import { InputError } from '../support/errors.ts'
import { checkNumber, checkOptions } from '../support/validate.ts'
import { shown } from '../support/words.ts'

export interface SimulationOptions {
  /** A well-mixed simulation needs none. */
  domain?: Domain
  particles?: Lattice | Points
  /** Default: one well-mixed compartment. */
  compartments?: WellMixed | Lattice | CompartmentGraph
  /** Parts of space by name, for species, reactions and totals. A mesh or a graph may bring more. */
  regions?: Readonly<Record<string, Where>>
  /** By name: how a species starts and moves. */
  species?: Readonly<Record<string, SpeciesOptions>>
  /** The particles' fields at time 0: formulas, which may use the fields before them, or a value for each point. */
  fields?: Readonly<Record<string, Formula | ArrayLike<number>>>
  /** Parameters for all systems and for `fields`. They win over the values that systems give. */
  params?: Params
  /** The length of a step. Without particles it may be left out, and `runUntil` then takes one step. */
  dt?: number
  /** Default: 1. */
  seed?: Seed
  /** The most threads to use. Results do not depend on it. */
  threads?: number
  /** The most bytes for columns and resources. Default, and at most: 4 GiB. Only what is used takes up room. */
  memory?: number
  systems?: readonly System[]
}

const WHO = 'createSimulation'

export function checkSeed(who: string, seed: unknown): Seed {
  return typeof seed === 'string' ? seed : checkNumber(who, 'seed', seed)
}

export function checkSimulationOptions(options: SimulationOptions): void {
  const names = [
    'domain',
    'particles',
    'compartments',
    'regions',
    'species',
    'fields',
    'params',
    'dt',
    'seed',
    'threads',
    'memory',
    'systems',
  ] as const
  checkOptions(WHO, options, names)
  const {
    domain,
    particles,
    compartments,
    regions = {},
    species = {},
    fields = {},
    params = {},
    dt,
    seed = 1,
    threads = 1,
    memory = MAX_BYTES,
    systems = [],
  } = options
  checkKind('domain', domain, ['box'], 'box()')
  checkKind('particles', particles, ['lattice', 'points'], 'lattice() or points()')
  checkKind(
    'compartments',
    compartments,
    ['well-mixed', 'lattice', 'graph'],
    'wellMixed(), lattice(), graph() or a mesh',
  )
  if (particles && !domain)
    throw new InputError(`${WHO}: particles need a domain, such as box({ min: [0], max: [1] }).`)
  if (dt !== undefined) checkNumber(WHO, 'dt', dt, { above: 0 })
  checkSeed(WHO, seed)
  checkNumber(WHO, 'threads', threads, { whole: true, min: 1 })
  checkNumber(WHO, 'memory', memory, { min: 2 ** 20, max: MAX_BYTES })
  if (!Array.isArray(systems)) throw new InputError(`${WHO}: systems must be a list, but is ${shown(systems)}.`)
  for (const [name, table] of Object.entries({ regions, species, fields, params })) {
    if (typeof table === 'object' && table !== null && !Array.isArray(table)) continue
    throw new InputError(
      `${WHO}: ${name} must give values by name, as in { a: ${name === 'fields' || name === 'params' ? 1 : '...'} }, but is ${shown(table)}.`,
    )
  }
  checkParams(WHO, params)
  for (const name of Object.keys(fields)) {
    if (!domain) throw new InputError(`${WHO}: fields need a domain and particles to live on.`)
    if (isAxis(name) || name === 't' || name === 'pi')
      throw new InputError(`${WHO}: '${name}' has a meaning in equations. Rename that field.`)
  }
}

function checkKind(name: string, value: { kind: string } | undefined, kinds: string[], makers: string): void {
  if (value === undefined || kinds.includes(value?.kind)) return
  throw new InputError(`${WHO}: ${name} must come from ${makers}, but is ${shown(value)}.`)
}
