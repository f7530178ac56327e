import type { MoleculeReport } from '../../components/molecules.ts'
import type { Context } from '../../core/system.ts'
import { volumeIn } from '../../geometry/graph.ts'
import { volumeOf } from '../../numerics/space.ts'
import { SimulationError } from '../../support/errors.ts'
import { brief } from '../../support/words.ts'
import {
  ballVolume,
  type Calibration,
  calibrate,
  checkLowDimension,
  HIGHEST_CHANCE,
  type Pair,
  pairsOf,
} from './doi.ts'
import { Encounters } from './encounters.ts'
import { GONE, type Population } from './population.ts'
import { Products } from './products.ts'
import type { Rule } from './rules.ts'

/** The largest chance of reacting with any partner in one substep. A steady state is off by about half of it. */
const HIGHEST_TURNOVER = 0.02
const SUBSTEPS = { many: 1000, most: 1e7 }

/**
 * Fires rules among molecules that stand still for a substep. Every reaction has a time within the substep, from which
 * its products can go on to react alone. So a network of the first order is followed exactly.
 */
export class Chemistry {
  firings = 0
  readonly #context: Context
  readonly #rules: readonly Rule[]
  readonly #pairs: readonly Pair[]
  /** Indices of rules: those with no reactant, and by species those with one. */
  readonly #sources: number[]
  readonly #singles: number[][]
  readonly #radius: number | undefined
  readonly #encounters: Encounters
  readonly #products: Products
  readonly #volume: number
  /** For each reaction that is due: two molecules and a rule. */
  readonly #due: number[] = []
  #calibration: Calibration = { radius: 0, rates: [], splits: [] }
  /** The highest rate at which any molecule reacts alone, and any two within the radius. */
  #fastestSingle = 0
  #fastestPair = 0

  constructor(context: Context, rules: readonly Rule[], radius: number | undefined) {
    const where = (test: (rule: Rule) => boolean): number[] => [...rules.keys()].filter((j) => test(rules[j]))
    this.#context = context
    this.#rules = rules
    this.#radius = radius
    this.#pairs = pairsOf(rules)
    this.#sources = where(({ inputs }) => inputs.length === 0)
    this.#singles = context.species.names.map((_, species) =>
      where(({ inputs }) => inputs.length === 1 && inputs[0] === species),
    )
    this.#encounters = new Encounters(context, this.#pairs)
    this.#products = new Products(context)
    this.#volume = volumeIn(context.graph)
  }

  /** Within it, two molecules may react. It is 0 if none can. */
  get reach(): number {
    return this.#fastestPair > 0 ? this.#calibration.radius : 0
  }

  /** Takes new macroscopic constants, by rule, and diffusivities, by species. */
  tune(constants: readonly number[], diffusivities: readonly number[]): void {
    this.#calibration = calibrate(this.#context, this.#rules, this.#pairs, constants, diffusivities, this.#radius)
    this.#products.diffusivities = diffusivities
    this.#fastestSingle = Math.max(0, ...this.#singles.map((members) => this.#rateOf(members)))
    this.#fastestPair = Math.max(0, ...this.#pairs.map(({ rules }) => this.#rateOf(rules)))
  }

  /** The longest substep into which a step of `dt` may be cut. `numbers` are the molecules, by species. */
  longestSubstep(dt: number, numbers: Int32Array): number {
    const { domain, name: who, warn } = this.#context
    const density = (species: number): number => numbers[species] / this.#volume
    const ball = ballVolume(domain.dimension, this.#calibration.radius)
    let pace = Math.max(this.#fastestSingle, this.#fastestPair) / HIGHEST_CHANCE
    for (const { species, rules } of this.#pairs) {
      const partners = ball * Math.max(density(species[0]), density(species[1]))
      pace = Math.max(pace, (partners * this.#rateOf(rules)) / HIGHEST_TURNOVER)
    }
    checkLowDimension(this.#context, this.#rules, this.#pairs, this.#calibration, this.#products.diffusivities, density)
    const substeps = Math.ceil(pace * dt)
    const remedy = `${pace === this.#fastestPair / HIGHEST_CHANCE ? 'Raise the radius' : 'Lower the fastest rate'}, or use counts.`
    if (!(substeps <= SUBSTEPS.most))
      throw new SimulationError(`${who}: a step would need ${brief(substeps)} substeps. ${remedy}`)
    if (substeps > SUBSTEPS.many) warn(`a step takes over ${SUBSTEPS.many} substeps, so the run is slow. ${remedy}`)
    return 1 / pace
  }

  react(population: Population, time: number, h: number): void {
    if (this.#fastestPair > 0) this.#reactInPairs(population, time, h)
    const { domain, random } = this.#context
    for (const j of this.#sources) {
      const rate = this.#calibration.rates[j] * volumeOf(domain)
      for (let wait = random.exponential() / rate; wait < h; wait += random.exponential() / rate)
        if (this.#products.create(population, this.#rules[j], time + wait, this.#gapOf(j))) this.firings++
    }
    if (this.#fastestSingle > 0) this.#reactAlone(population, time, h)
  }

  report(): MoleculeReport {
    const { radius, rates } = this.#calibration
    const byName = Object.fromEntries(this.#rules.map(({ name }, j) => [name, rates[j]]))
    return { firings: this.firings, radius, rates: byName }
  }

  #reactInPairs(population: Population, time: number, h: number): void {
    const { random } = this.#context
    const due = this.#due
    due.length = 0
    this.#encounters.each(population, this.#calibration.radius, (p, q, pair) => {
      const j = this.#pick(this.#pairs[pair].rules, random.uniform() / h)
      if (j < 0) return
      const [a, b] = this.#rules[j].inputs
      if (a === b ? random.uniform() < 0.5 : population.speciesOf(p) === a) due.push(p, q, j)
      else due.push(q, p, j)
    })
    // They are taken in a random order, and one whose reactant has been used up is dropped.
    for (let left = due.length / 3; left > 0; left--) {
      const at = 3 * random.integer(left)
      const [p, q, rule] = [due[at], due[at + 1], this.#rules[due[at + 2]]]
      for (let k = 0; k < 3; k++) due[at + k] = due[3 * (left - 1) + k]
      if (population.speciesOf(p) !== rule.inputs[0] || population.speciesOf(q) !== rule.inputs[1]) continue
      if (this.#products.join(population, rule, p, q, time + h * random.uniform())) this.firings++
    }
  }

  /**
   * Lays the molecules' substeps end to end, newborns included, and draws candidates along that line at the fastest
   * rate. Each is accepted at the rate of its molecule's species. Those that do not react cost nothing.
   */
  #reactAlone(population: Population, time: number, h: number): void {
    const { random } = this.#context
    const gap = 1 / (this.#fastestSingle * h)
    for (let at = 1 + gap * random.exponential(); at < population.count + 1; at += gap * random.exponential()) {
      const p = Math.floor(at)
      const when = time + (at - p) * h
      const species = population.speciesOf(p)
      if (species === GONE || species >= this.#singles.length || when < population.sinceOf(p)) continue
      const j = this.#pick(this.#singles[species], random.uniform() * this.#fastestSingle)
      if (j >= 0 && this.#products.transform(population, this.#rules[j], p, when, this.#gapOf(j))) this.firings++
    }
  }

  /** The rule at `target` along the rates of some, or -1 past their end. */
  #pick(members: readonly number[], target: number): number {
    let left = target
    for (const j of members) {
      left -= this.#calibration.rates[j]
      if (left < 0) return j
    }
    return -1
  }

  #rateOf(members: readonly number[]): number {
    let sum = 0
    for (const j of members) sum += this.#calibration.rates[j]
    return sum
  }

  #gapOf(j: number): number {
    return this.#calibration.splits[j] ? this.#calibration.radius : 0
  }
}
