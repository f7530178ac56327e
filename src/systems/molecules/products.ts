import { count, Regime, regime } from '../../components/counts.ts'
import type { Context } from '../../core/system.ts'
import { compartmentAt } from '../../geometry/lattice-graph.ts'
import { type Coordinates, extent, nearestImage } from '../../numerics/space.ts'
import { GONE, type Population } from './population.ts'
import type { Rule } from './rules.ts'

/** Three coordinates, which can also be read as a cloud whose one point has the index 0. */
class Point implements Coordinates {
  readonly at = new Float64Array(3)
  readonly x = this.at.subarray(0)
  readonly y = this.at.subarray(1)
  readonly z = this.at.subarray(2)
}

/**
 * Carries out single reactions. Each method returns false, and changes nothing, if a reactant or a product would lie
 * where the reaction does not happen. Refusing both ways alike keeps an equilibrium right at walls.
 */
export class Products {
  /** By species. */
  diffusivities: readonly number[] = []
  readonly #context: Context
  readonly #first = new Point()
  readonly #second = new Point()
  readonly #center = new Point()
  readonly #gap = new Float64Array(3)

  constructor(context: Context) {
    this.#context = context
  }

  /** A reaction with no reactant, anywhere in the box. With a `radius`, its two products lie apart. */
  create(population: Population, rule: Rule, time: number, radius: number): boolean {
    const { domain, random } = this.#context
    for (let axis = 0; axis < domain.dimension; axis++)
      this.#center.at[axis] = domain.min[axis] + random.uniform() * extent(domain, axis)
    return this.#allows(rule, this.#center) && this.#make(population, rule, time, radius)
  }

  /** A reaction of the molecule p. */
  transform(population: Population, rule: Rule, p: number, time: number, radius: number): boolean {
    population.readPoint(p, this.#center.at)
    if (!this.#allows(rule, this.#center)) return false
    const inPlace = rule.kept === 0 && rule.made.length === 1
    if (!inPlace && !this.#make(population, rule, time, radius)) return false
    if (rule.kept === 0) population.change(p, inPlace ? rule.made[0] : GONE, time)
    return true
  }

  /** A reaction of the molecules p and q, which are of the rule's first and second input. */
  join(population: Population, rule: Rule, p: number, q: number, time: number): boolean {
    const { domain } = this.#context
    const { inputs, kept, made } = rule
    const [first, second] = [this.#first, this.#second]
    population.readPoint(p, first.at)
    population.readPoint(q, second.at)
    if (!this.#allows(rule, first) || !this.#allows(rule, second)) return false
    const share = this.#shareOf(inputs[0], inputs[1])
    if (made.length === 2 - kept) {
      // The slower product takes the place of the slower reactant.
      const swap = kept === 0 && share > 0.5 !== this.#shareOf(made[0], made[1]) > 0.5 ? 1 : 0
      if (kept === 0) population.change(p, made[swap], time)
      if (kept < 2) population.change(q, made[made.length - 1 - swap], time)
      return true
    }
    for (let axis = 0; axis < domain.dimension; axis++)
      this.#gap[axis] = nearestImage(domain, axis, second.at[axis] - first.at[axis])
    if (!this.#moveTo(this.#center, first, kept === 1 ? 0 : share) || !this.#allows(rule, this.#center)) return false
    this.#make(population, rule, time, 0)
    if (kept === 0) population.change(p, GONE, time)
    if (kept < 2) population.change(q, GONE, time)
    return true
  }

  /** Adds the products about the center. */
  #make(population: Population, rule: Rule, time: number, radius: number): boolean {
    const { kept, made } = rule
    if (radius === 0) {
      for (const species of made) population.add(species, this.#center.at, time)
      return true
    }
    this.#drawGap(radius)
    const share = kept === 1 ? 0 : this.#shareOf(made[0], made[1])
    const [first, second] = [this.#first, this.#second]
    if (!this.#moveTo(first, this.#center, -share) || !this.#moveTo(second, this.#center, 1 - share)) return false
    if (!this.#allows(rule, first) || !this.#allows(rule, second)) return false
    if (kept === 0) population.add(made[0], first.at, time)
    population.add(made[made.length - 1], second.at, time)
    return true
  }

  /** How much of the gap to the second the first one covers. So a complex forms on a partner that does not move. */
  #shareOf(first: number, second: number): number {
    const total = this.diffusivities[first] + this.diffusivities[second]
    return total > 0 ? this.diffusivities[first] / total : 0.5
  }

  #drawGap(radius: number): void {
    const { domain, random } = this.#context
    for (let squares = Infinity; squares >= radius * radius; ) {
      squares = 0
      for (let axis = 0; axis < domain.dimension; axis++) {
        this.#gap[axis] = radius * (2 * random.uniform() - 1)
        squares += this.#gap[axis] ** 2
      }
    }
  }

  /** Sets a point to another plus a share of the gap. Returns false if that lies behind a wall. */
  #moveTo({ at }: Point, from: Point, share: number): boolean {
    const { domain } = this.#context
    for (let axis = 0; axis < domain.dimension; axis++) {
      at[axis] = from.at[axis] + share * this.#gap[axis]
      if (at[axis] >= domain.min[axis] && at[axis] <= domain.max[axis]) continue
      if (!domain.periodic[axis]) return false
      at[axis] += at[axis] < domain.min[axis] ? extent(domain, axis) : -extent(domain, axis)
    }
    return true
  }

  #allows({ mask, species }: Rule, point: Point): boolean {
    const { graph, domain, compartments } = this.#context
    if (!graph.grid) return true
    const p = compartmentAt(graph, domain, point, 0)
    if (p === 0 || mask?.[p] === 0) return false
    for (const name of species) {
      const held = regime(name)
      if (compartments.has(held) ? compartments.read(held)[p] !== Regime.molecules : compartments.has(count(name)))
        return false
    }
    return true
  }
}
