import { continuum, count, Firings, Regime, regime } from '../../components/counts.ts'
import { Continuum } from '../../components/coupling.ts'
import type { Partition, PartitionRule, PartitionView } from '../../components/partition.ts'
import { type Context, type System, system } from '../../core/system.ts'
import { InputError } from '../../support/errors.ts'
import { checkNumber, checkOptions } from '../../support/validate.ts'
import { shown, suggestion } from '../../support/words.ts'
import { convertAtOnce, convertGradually, type Holdings } from './conversions.ts'
import { aboveThreshold, byPlace, inRegions, isContinuous, type Place, type Threshold } from './rules.ts'

/** For all species, or by name. A species that is not named stays discrete. */
export type BySpecies<Value> = Value | Readonly<Record<string, Value>>

/** Give one of `threshold`, `region` and `partition`. */
export interface ConvertRegimesOptions {
  /** Molecules per compartment above which a species is continuous. `[low, high]` leaves what lies between as it is. */
  threshold?: BySpecies<Threshold>
  /** The region, or the regions, in which it is continuous. */
  region?: BySpecies<string | readonly string[]>
  /** A rule of your own: whether a species is to be continuous in a compartment. */
  partition?: ((place: Place) => boolean) | PartitionRule
  /**
   * With a rate, counts and continuum coexist, and each molecule on the wrong side converts at that rate. 'auto' is
   * one in five each step. With none, a compartment is either the one or the other, and converts at once.
   */
  rate?: number | 'auto'
  /** Applies the rule only in every n-th step. Default: 1. */
  every?: number
  name?: string
}

const AUTO_CHANCE = 0.2

/** Looks a species up in an option that may be given by name. `check` sees every value. */
export function bySpecies<Value>(
  given: BySpecies<Value>,
  check: (value: Value) => void,
): { names: string[]; of(species: string): Value | undefined } {
  const table =
    typeof given === 'object' && given !== null && !Array.isArray(given)
      ? new Map(Object.entries<Value>(given as Record<string, Value>))
      : undefined
  for (const value of table?.values() ?? [given as Value]) check(value)
  return { names: [...(table?.keys() ?? [])], of: (species) => (table ? table.get(species) : (given as Value)) }
}

export function checkThreshold(who: string, threshold: Threshold): void {
  const [low, high] = Array.isArray(threshold) ? threshold : [threshold, threshold]
  if (typeof low === 'number' && typeof high === 'number' && low >= 0 && low <= high && [threshold].flat().length <= 2)
    return
  throw new InputError(
    `${who}: a threshold is a number of molecules, or a low and a high one, but got ${shown(threshold)}.`,
  )
}

/** A rule that refuses names which are no species, so that a slip of the pen does not leave one discrete. */
export function naming(names: readonly string[], rule: PartitionRule): PartitionRule {
  return {
    setup(context, species) {
      const unknown = names.find((name) => !context.species.has(name))
      if (unknown === undefined) return rule.setup(context, species)
      throw new InputError(
        `${context.name}: there is no species '${unknown}'. ${suggestion(unknown, context.species.names)}`,
      )
    },
  }
}

/** Decides where each species is continuous, and moves its molecules between the counts and the continuum. */
export function convertRegimes(options: ConvertRegimesOptions): System {
  checkOptions('convertRegimes', options, ['threshold', 'region', 'partition', 'rate', 'every', 'name'])
  const { name = 'convertRegimes', rate, every = 1 } = options
  if (rate !== undefined && rate !== 'auto') checkNumber(name, 'rate', rate, { above: 0 })
  checkNumber(name, 'every', every, { whole: true, min: 1 })
  const rule = ruleOf(name, options)
  return system({
    name,
    reads: [Firings, Continuum],
    setup: (context) => new Converter(context, rule, rate, every),
    start: ({ state }) => state.start(),
    longestStep: ({ state, dt }) =>
      Math.min(state.longestStep(), dt === undefined && typeof rate === 'number' ? AUTO_CHANCE / rate : Infinity),
    run: ({ state }, dt) => state.run(dt),
  })
}

function ruleOf(who: string, { threshold, region, partition }: ConvertRegimesOptions): PartitionRule {
  if ([threshold, region, partition].filter((each) => each !== undefined).length !== 1) {
    throw new InputError(`${who}: give one of threshold, region and partition, as in { threshold: 50, rate: 1 }.`)
  }
  if (threshold !== undefined) {
    const { names, of } = bySpecies(threshold, (each) => checkThreshold(who, each))
    return naming(names, aboveThreshold(of))
  }
  if (region !== undefined) {
    const { names, of } = bySpecies(region, () => {})
    return naming(names, inRegions(of))
  }
  if (typeof partition === 'function') return byPlace(partition)
  if (typeof partition?.setup === 'function') return partition
  throw new InputError(
    `${who}: partition must be a function such as ({ amount }) => amount > 50, but is ${shown(partition)}.`,
  )
}

class Converter {
  readonly #context: Context
  readonly #rule: PartitionRule
  readonly #rate: ConvertRegimesOptions['rate']
  readonly #every: number
  #partition: Partition | undefined
  #species: (PartitionView & Holdings)[] = []
  #runs = 0

  constructor(context: Context, rule: PartitionRule, rate: ConvertRegimesOptions['rate'], every: number) {
    this.#context = context
    this.#rule = rule
    this.#rate = rate
    this.#every = every
  }

  /** What starts above the threshold is continuous from the outset. */
  start(): void {
    const context = this.#context
    const { species } = context.get(Continuum)(this.#rate === undefined ? 'interface' : 'coexist')
    this.#species = [...species].map(([name, stride]) => {
      const [counts, shares] = [count(name), continuum(name)].map((each) => context.compartments.read(each))
      const regimes = context.compartments.read(regime(name))
      return {
        species: name,
        stride,
        amount: new Float64Array(counts.length),
        counts,
        shares,
        regime: regimes,
        waiting: 0,
        toContinuum: 0,
        toCounts: 0,
      }
    })
    this.#partition = this.#rule.setup(context, [...species.keys()])
    this.#convert(true, context.time === 0 ? 1 : 0, context.time)
  }

  longestStep(): number {
    return this.#partition?.longestStep?.() ?? Infinity
  }

  run(dt: number): void {
    const rate = this.#rate
    this.#convert(
      ++this.#runs % this.#every === 0,
      typeof rate === 'number' ? -Math.expm1(-rate * dt) : AUTO_CHANCE,
      this.#context.time + dt,
    )
  }

  #convert(partitions: boolean, chance: number, time: number): void {
    const { compartments, random, events } = this.#context
    for (const each of this.#species) {
      each.counts = compartments.write(count(each.species))
      each.shares = compartments.write(continuum(each.species))
      each.regime = compartments.write(regime(each.species))
      each.toContinuum = each.toCounts = 0
      for (let p = 1; partitions && p < each.amount.length; p++) each.amount[p] = each.counts[p] + each.shares[p]
    }
    if (partitions) this.#partition?.update(this.#species, time)

    for (const each of this.#species) {
      const { species, regime: regimes } = each
      if (this.#rate === undefined) convertAtOnce(each, random)
      else {
        for (let p = 1; p < regimes.length; p++) if (isContinuous(regimes[p])) regimes[p] = Regime.mixed
        convertGradually(each, random, chance)
      }
      if (events.listenerCount('convert') === 0) continue
      if (each.toContinuum > 0)
        events.emit('convert', { time, species, from: 'counts', to: 'continuum', amount: each.toContinuum })
      if (each.toCounts > 0)
        events.emit('convert', { time, species, from: 'continuum', to: 'counts', amount: each.toCounts })
    }
  }
}
