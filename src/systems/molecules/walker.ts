import type { Context } from '../../core/system.ts'
import { pointText } from '../../geometry/box.ts'
import { CHUNK } from '../../kernels/memory.ts'
import { Sites } from '../../numerics/sites.ts'
import { pointOf } from '../../numerics/space.ts'
import { InputError } from '../../support/errors.ts'
import { brief } from '../../support/words.ts'
import { Barriers } from './barriers.ts'
import { emit, sourcesOf } from './births.ts'
import { Drift } from './drift.ts'
import type { Intensity } from './intensity.ts'
import { diffusivityOf, isOnlyCounted } from './options.ts'
import type { Batch, Population } from './population.ts'

/** The bytes in which the kernel keeps how one species steps along one axis. */
const GAIT = 64
/** Up to this D dt / H², molecules and counts agree at an interface. */
const LONGEST_STEP = 0.4

interface Mover {
  readonly name: string
  readonly diffusivity: (time: number) => number
  readonly drift: Drift | undefined
  readonly barriers: Barriers
  readonly sources: readonly Intensity[]
  wasWarned: boolean
}

/** Moves the molecules of all species, a chunk at a time, and adds those that their sources give. */
export class Walker {
  readonly #context: Context
  readonly #sites: Sites
  readonly #lattice: number
  /** By species. One that is held only as counts has none, so it may have options that molecules cannot honor. */
  readonly #movers: (Mover | undefined)[] = []
  readonly #normals: Float64Array
  readonly #scratch: Int32Array
  readonly #shares: Float64Array
  readonly #drifts: Float64Array[]
  readonly #shift = new Float64Array(3)
  /** The drifts that vary in space. */
  readonly #flows: Drift[] = []
  /** By axis, then by species. */
  readonly #gaits: Uint8Array[]

  constructor(context: Context) {
    const { domain, graph, memory } = context
    this.#context = context
    this.#sites = new Sites(domain, graph.grid?.shape)
    this.#lattice = this.#sites.forKernels(memory)
    this.#normals = memory.allocate(Float64Array, CHUNK)
    this.#scratch = memory.allocate(Int32Array, CHUNK)
    this.#shares = memory.allocate(Float64Array, CHUNK)
    this.#drifts = domain.min.map(() => memory.allocate(Float64Array, CHUNK))
    this.#gaits = domain.min.map(() => new Uint8Array(0))
  }

  /** Takes up the species that are new, and the compartments' regimes. `numbers` are the molecules, by species. */
  prepare(numbers: ArrayLike<number>): void {
    const context = this.#context
    const { names, options } = context.species
    for (let species = 0; species < names.length; species++) {
      const name = names[species]
      if (!this.#movers[species] && (numbers[species] > 0 || !isOnlyCounted(context, name))) {
        const { velocity = [] } = options.get(name) ?? {}
        const diffusivity = diffusivityOf(context, name)
        const drift = velocity.length > 0 ? new Drift(context, name, velocity) : undefined
        const barriers = new Barriers(context, name)
        const sources = isOnlyCounted(context, name) ? [] : sourcesOf(context, name, barriers)
        diffusivity(context.time)
        this.#movers[species] = { name, diffusivity, drift, barriers, sources, wasWarned: false }
        if (drift && !drift.isUniform) this.#flows.push(drift)
      }
      this.#movers[species]?.barriers.update()
    }
    for (let axis = 0; axis < this.#gaits.length; axis++)
      this.#gaits[axis] = context.memory.fit(this.#gaits[axis], GAIT * (names.length + 1))
  }

  move(population: Population, time: number, h: number): void {
    for (let species = 0; species < this.#movers.length; species++) {
      const mover = this.#movers[species]
      if (!mover) continue
      this.#setGaits(species, mover, time, h)
      for (const source of mover.sources) emit(this.#context, population, species, source, mover.barriers, time, h)
      population.hasLosses ||= mover.barriers.absorbs.some(Boolean)
    }
    for (const batch of population.batches) {
      for (let first = 1; first <= batch.count; first += CHUNK)
        this.#moveChunk(batch, first, Math.min(first + CHUNK, batch.count + 1), batch === population.young, time, h)
    }
  }

  #setGaits(species: number, mover: Mover, time: number, h: number): void {
    const { memory, warn } = this.#context
    const { drift, barriers } = mover
    const diffusivity = mover.diffusivity(time + h / 2)
    const shift = this.#shift.fill(0)
    if (drift?.isUniform) drift.shift(time, h, shift)
    for (let axis = 0; axis < this.#gaits.length; axis++) {
      memory.kernels.setGait(
        this.#gaits[axis].byteOffset,
        species,
        this.#lattice,
        axis,
        Math.sqrt(2 * diffusivity * h),
        shift[axis],
        drift !== undefined && (!drift.isUniform || shift[axis] !== 0),
        barriers.closed?.byteOffset ?? 0,
        barriers.absorbs[axis],
      )
    }
    if (!barriers.hasInterface || mover.wasWarned) return
    const { widths, shape } = this.#sites
    const ratio = (diffusivity * h) / Math.min(...widths.filter((_, axis) => shape[axis] > 1)) ** 2
    mover.wasWarned = ratio > LONGEST_STEP * (1 + 1e-9)
    if (!mover.wasWarned) return
    warn(
      `D dt / H² is ${brief(ratio)} for ${mover.name}, so its flux between molecules and counts will be off. Keep it to ${LONGEST_STEP}, with a dt of at most ${brief((LONGEST_STEP * h) / ratio)} or larger compartments.`,
    )
  }

  #moveChunk(batch: Batch, first: number, end: number, isYoung: boolean, time: number, h: number): void {
    const { memory, random, domain } = this.#context
    const { kernels } = memory
    const stream = random.state.byteOffset
    const flows = this.#flows.length > 0
    if (flows) for (const drifts of this.#drifts) drifts.fill(0, 0, end - first)
    for (const flow of this.#flows) flow.carry(batch, first, end, time, h, this.#drifts)
    for (let p = first; isYoung && p < end; p++)
      this.#shares[p - first] = Math.max(0, Math.min(1, (time + h - batch.since[p]) / h))
    for (let axis = 0; axis < domain.dimension; axis++) {
      kernels.fillRoughNormal(stream, this.#normals.byteOffset, this.#scratch.byteOffset, end - first)
      const stray = kernels.walk(
        stream,
        this.#lattice,
        axis,
        this.#gaits[axis].byteOffset,
        batch.x.byteOffset,
        batch.y.byteOffset,
        batch.z.byteOffset,
        batch.species.byteOffset,
        this.#normals.byteOffset,
        flows ? this.#drifts[axis].byteOffset : 0,
        isYoung ? this.#shares.byteOffset : 0,
        first,
        end,
      )
      if (stray < end) throw this.#strayError(batch, stray)
    }
  }

  #strayError(batch: Batch, p: number): InputError {
    const { name, domain, species, graph } = this.#context
    const kind = species.names[batch.species[p]]
    const region = graph.grid ? `, the lattice or the region that ${kind} is kept within` : ''
    return new InputError(
      `${name}: a molecule of ${kind} lies at ${pointText(pointOf(domain, batch, p))}, outside the domain${region}. Put it inside.`,
    )
  }
}
