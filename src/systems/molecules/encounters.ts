import type { Context } from '../../core/system.ts'
import { type Memory, NO_FLOATS, NO_INTEGERS } from '../../kernels/memory.ts'
import { CellList } from '../../numerics/search/cell-list.ts'
import { OwnCloud } from '../../numerics/space.ts'
import type { Pair } from './doi.ts'
import type { Population } from './population.ts'

/** A copy of the molecules of some species. */
class Selection extends OwnCloud {
  /** Their numbers in the population, and their species. */
  numbers = NO_INTEGERS
  species = NO_INTEGERS
  /** By species + 1, so that those which are gone have a place too. */
  readonly wanted: Uint8Array
  readonly #memory: Memory

  constructor(memory: Memory, species: number) {
    super(memory)
    this.#memory = memory
    this.wanted = new Uint8Array(species + 1)
  }

  take(population: Population): this {
    // Each molecule is written, and only those that are wanted stay. A branch would be mispredicted half of the time.
    this.numbers = this.#memory.fit(this.numbers, population.count + 2)
    this.species = this.#memory.fit(this.species, population.count + 2)
    const { x, y, z, wanted, numbers, species: kinds } = this.resize(population.count + 1)
    let [next, before] = [1, 0]
    for (const { count, species, x: xs, y: ys, z: zs } of population.batches) {
      for (let p = 1; p <= count; p++) {
        x[next] = xs[p]
        y[next] = ys[p]
        z[next] = zs[p]
        numbers[next] = before + p
        kinds[next] = species[p]
        next += wanted[species[p] + 1] ?? 0
      }
      before += count
    }
    this.count = next - 1
    return this
  }
}

/** Finds the pairs of molecules that may react. Of each two species, one is listed and the other looks for it. */
export class Encounters {
  readonly #memory: Memory
  readonly #cells: CellList
  readonly #seekers: Selection
  readonly #listed: Selection
  /** By the seeker's species and then by the other: the index of their pair, or -1. */
  readonly #pairAt: Int32Array[]
  #ones = NO_FLOATS

  constructor({ memory, domain, species: { names } }: Context, pairs: readonly Pair[]) {
    this.#memory = memory
    this.#cells = new CellList(memory, domain)
    this.#seekers = new Selection(memory, names.length)
    this.#listed = new Selection(memory, names.length)
    this.#pairAt = names.map(() => new Int32Array(names.length).fill(-1))
    const [seeks, isListed] = [this.#seekers.wanted, this.#listed.wanted]
    const reuse = (a: number, b: number): number => seeks[a + 1] + isListed[b + 1]
    for (const [index, { species }] of pairs.entries()) {
      const [a, b] = reuse(species[0], species[1]) >= reuse(species[1], species[0]) ? species : species.toReversed()
      seeks[a + 1] = isListed[b + 1] = 1
      this.#pairAt[a][b] = index
    }
  }

  /** Visits each two molecules within the radius once, by their numbers and the index of their pair of species. */
  each(population: Population, radius: number, visit: (p: number, q: number, pair: number) => void): void {
    const [seekers, listed] = [this.#seekers.take(population), this.#listed.take(population)]
    const { count } = seekers
    if (count === 0 || listed.count === 0) return
    if (this.#ones.length <= count) this.#ones = this.#memory.fit(this.#ones, count + 1).fill(1)
    const { rowStart, neighbor } = this.#cells
      .index(listed, radius)
      .search({ targets: seekers, radius: this.#ones, scale: radius })
    for (let i = 1; i <= count; i++) {
      for (let k = rowStart[i]; k < rowStart[i + 1]; k++) {
        const j = neighbor[k]
        const pair = this.#pairAt[seekers.species[i]][listed.species[j]]
        const isTwice = seekers.species[i] === listed.species[j] && seekers.numbers[i] >= listed.numbers[j]
        if (pair >= 0 && !isTwice) visit(seekers.numbers[i], listed.numbers[j], pair)
      }
    }
  }
}
