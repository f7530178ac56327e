import { moleculeCount, Species } from '../../components/counts.ts'
import { checkRoom, Motion } from '../../components/molecules.ts'
import { Position } from '../../components/space.ts'
import { component } from '../../core/component.ts'
import { type Resource, variant } from '../../core/resource.ts'
import type { Context } from '../../core/system.ts'
import { NO_FLOATS, NO_INTEGERS } from '../../kernels/memory.ts'
import { locator, Sites } from '../../numerics/sites.ts'
import { AXES, type Cloud } from '../../numerics/space.ts'
import { InputError } from '../../support/errors.ts'

/** The species of a molecule that is about to be removed. */
export const GONE = -1

/** When a source or a reaction made a molecule what it is. In that step, only the rest of the time counts for it. */
const Since = component('since', Float64Array)

/** Read by a system that counts the molecules by compartment after its own changes, so `moveMolecules` need not. */
export const Recounted: Resource = variant(Motion, Motion.name, undefined)

export interface Batch extends Cloud {
  readonly species: Int32Array
  readonly since: Float64Array
}

const emptyBatch = () => ({
  ...{ count: 0, x: NO_FLOATS, y: NO_FLOATS, z: NO_FLOATS },
  ...{ species: NO_INTEGERS, since: NO_FLOATS },
})

/**
 * The molecules while a system runs. The set takes births and removals only afterwards, but a newborn must move or react
 * for the rest of its step. So newborns wait in a batch of their own, and are numbered on from the set's last eid.
 */
export class Population {
  readonly old = emptyBatch()
  readonly young = emptyBatch()
  readonly batches: readonly Batch[] = [this.old, this.young]
  /** Set by whoever may have marked a molecule as gone. */
  hasLosses = false
  readonly #context: Context
  #locate: ((points: Cloud) => Int32Array) | undefined
  #hasChanges = false
  #numbers = new Int32Array(0)
  #countedAt = -1

  constructor(context: Context) {
    this.#context = context
    for (const each of [Species, Since]) context.molecules.attach(each)
  }

  get count(): number {
    return this.old.count + this.young.count
  }

  open(): this {
    const { molecules } = this.#context
    Object.assign(this.old, molecules.read(Position))
    this.old.species = molecules.read(Species)
    this.old.since = molecules.read(Since)
    this.old.count = molecules.count
    this.young.count = 0
    this.hasLosses = this.#hasChanges = false
    return this
  }

  /** By species, how many the set held at `open`. It refuses a species that does not exist. */
  numbers(): Int32Array {
    const { molecules, species: table, name } = this.#context
    const { length } = table.names
    if (this.#countedAt === molecules.version(Species) && this.#numbers.length === length) return this.#numbers
    if (this.#numbers.length !== length) this.#numbers = new Int32Array(length)
    const [numbers, { species, count }] = [this.#numbers.fill(0), this.old]
    for (let p = 1; p <= count; p++) {
      if (species[p] >= 0 && species[p] < length) numbers[species[p]]++
      else if (species[p] === GONE) this.hasLosses = true
      else {
        throw new InputError(
          `${name}: molecule ${p} has the Species ${species[p]}, but there are ${length} species. Name its species in createSimulation, and give it sim.species.indexOf(name).`,
        )
      }
    }
    this.#countedAt = molecules.version(Species)
    return numbers
  }

  speciesOf(p: number): number {
    return p <= this.old.count ? this.old.species[p] : this.young.species[p - this.old.count]
  }

  sinceOf(p: number): number {
    return p <= this.old.count ? this.old.since[p] : this.young.since[p - this.old.count]
  }

  readPoint(p: number, point: Float64Array): void {
    const batch = p <= this.old.count ? this.old : this.young
    const i = p <= this.old.count ? p : p - this.old.count
    point[0] = batch.x[i]
    point[1] = batch.y[i]
    point[2] = batch.z[i]
  }

  /** It keeps its place and its Id, unless it becomes GONE. */
  change(p: number, species: number, time: number): void {
    const batch = p <= this.old.count ? this.old : this.young
    const i = p <= this.old.count ? p : p - this.old.count
    batch.species[i] = species
    batch.since[i] = time
    this.#hasChanges = true
    this.hasLosses ||= species === GONE
  }

  /** Makes room for so many newborns more. */
  reserve(more: number): void {
    const { young } = this
    if (young.count + more < young.x.length) return
    const { memory, molecules, name } = this.#context
    checkRoom(name, molecules, young.count + more, 'Lower the densities or the rates that make them, or use counts')
    const length = Math.max(young.count + more + 1, 2 * young.count, 64)
    for (const key of [...AXES, 'since'] as const) young[key] = memory.fit(young[key], length, true)
    young.species = memory.fit(young.species, length, true)
  }

  add(species: number, point: Float64Array, time: number): void {
    this.reserve(1)
    const { young } = this
    const i = ++young.count
    young.x[i] = point[0]
    young.y[i] = point[1]
    young.z[i] = point[2]
    young.species[i] = species
    young.since[i] = time
  }

  /** Drops the newborns that are gone already. */
  #tidy(): void {
    if (!this.hasLosses) return
    const { x, y, z, species, since, count } = this.young
    let kept = 0
    for (let i = 1; i <= count; i++) {
      if (species[i] === GONE) continue
      kept++
      x[kept] = x[i]
      y[kept] = y[i]
      z[kept] = z[i]
      species[kept] = species[i]
      since[kept] = since[i]
    }
    this.young.count = kept
  }

  /** Hands the changes to the set. */
  close(): void {
    const { molecules } = this.#context
    const { old, young } = this
    this.#tidy()
    if (this.#hasChanges) molecules.write(Species)
    if (this.hasLosses) {
      const gone: number[] = []
      for (let p = old.species.indexOf(GONE); p > 0; p = old.species.indexOf(GONE, p + 1)) gone.push(p)
      if (gone.length > 0) molecules.remove(gone)
    }
    if (young.count === 0) return
    const [x, y, z, species, since] = [young.x, young.y, young.z, young.species, young.since].map((column) =>
      column.subarray(1, young.count + 1),
    )
    molecules.spawn(young.count, [Position, { x, y, z }], [Species, species], [Since, since])
  }

  /** Tells `fireReactions` how many lie in each compartment, for the species that it asks about. */
  countByCompartment(): void {
    const { compartments, graph, domain, memory, species: table } = this.#context
    if (!graph.grid) return
    const columns = table.names.map((name) =>
      compartments.has(moleculeCount(name)) ? compartments.write(moleculeCount(name)).fill(0) : undefined,
    )
    if (!columns.some(Boolean)) return
    this.#locate ??= locator(memory, new Sites(domain, graph.grid.shape), graph.grid.cellAt)
    for (const batch of this.batches) {
      const [cells, { species, count }] = [this.#locate(batch), batch]
      for (let p = 1; p <= count; p++) {
        const column = species[p] === GONE ? undefined : columns[species[p]]
        if (column) column[cells[p]]++
      }
    }
  }
}
