import { cacheOrder } from '../../components/cache-order.ts'
import { count, moleculeCount, Species } from '../../components/counts.ts'
import { MoleculeFirings, type MoleculeReport, Reactive } from '../../components/molecules.ts'
import { Position } from '../../components/space.ts'
import { type Context, type System, system } from '../../core/system.ts'
import { initialValues } from '../../model/initial-values.ts'
import { kineticsOf } from '../../model/kinetics/channels.ts'
import type { Network } from '../../model/network.ts'
import { inMolecules, type Scale } from '../../model/scale.ts'
import { InputError } from '../../support/errors.ts'
import { checkNumber, checkOptions } from '../../support/validate.ts'
import { listed, shown, suggestion } from '../../support/words.ts'
import { place } from './births.ts'
import { Chemistry } from './chemistry.ts'
import { Constants } from './constants.ts'
import { Intensity } from './intensity.ts'
import { checkBeforeFirings, checkSetting, diffusivityOf } from './options.ts'
import { GONE, Population, Recounted } from './population.ts'
import { checkNetwork, rulesOf, type Within } from './rules.ts'

/** From so many on, molecules are kept in cell order, so that the search for partners stays in the cache. */
const SORTED_FROM = 20_000

export interface ReactMoleculesOptions {
  /**
   * Within it, two molecules may react. Default: in 3D three times the least with which the fastest reaction is
   * possible, and in any dimension more if that saves substeps.
   */
  radius?: number
  /** Molecules per unit of the model's amounts. Default: they are counts already. */
  scale?: Scale
  /** On a lattice: by a reaction's name, the region or the regions outside of which it does not happen. */
  within?: Within
  name?: string
}

/**
 * Lets the molecules react by a network's mass-action rates: alone, or in pairs by the Doi model. It comes after
 * `moveMolecules`, and has steps cut short enough for its rates. Where the compartments are no lattice, it spreads the
 * network's initial amounts evenly, unless a species has a `density`.
 */
export function reactMolecules(model: Network, options: ReactMoleculesOptions = {}): System {
  checkOptions('reactMolecules', options, ['radius', 'scale', 'within', 'name'])
  const { name = 'reactMolecules', radius, scale } = options
  if (!Array.isArray(model?.reactions))
    throw new InputError(`${name}: expected a network from reactions() or readSbml(), but got ${shown(model)}.`)
  if (radius !== undefined) checkNumber(name, 'radius', radius, { above: 0 })
  const network = scale === undefined ? model : inMolecules(model, scale, true)
  checkNetwork(name, network)

  const initial = initialValues(network)
  const parameters = network.parameters.filter(({ rule }) => !rule)
  return system({
    name,
    reads: [Position, Recounted],
    writes: [Species, MoleculeFirings],
    params: Object.fromEntries(parameters.map((each) => [each.name, initial.get(each.name) as number])),
    setup(context) {
      checkSetting(context)
      checkSpecies(context, network)
      const reactor = new Reactor(context, network, options)
      context.provide(MoleculeFirings, () => reactor.report())
      return reactor
    },
    reset: ({ state }) => state.restart(),
    start: ({ state }) => state.start(),
    longestStep: ({ state }) => state.longestStep(),
    run: ({ state }, dt) => state.advance(dt),
  })
}

function checkSpecies({ name: who, species, warn }: Context, network: Network): void {
  const { counted, placeholders } = kineticsOf(network)
  const own = network.species.map(({ name }) => name)
  for (const [name, { density, counts, source, boundary }] of species.options) {
    if (network.parameters.some((each) => each.name === name))
      throw new InputError(`${who}: '${name}' is a parameter of ${network.name}, not a species.`)
    const isPlaced = (density ?? counts ?? source ?? boundary) !== undefined
    if (isPlaced && own.includes(name) && !counted.has(name)) {
      throw new InputError(
        `${who}: reactions do not change ${name}, so it is even everywhere and has no molecules. Give its amount in ${network.name}, not in species.`,
      )
    }
    if (!isPlaced && !own.includes(name))
      warn(`species ${name} is not in ${network.name}, and has no molecules. ${suggestion(name, own)}`)
  }
  for (const warning of network.warnings ?? []) warn(`${network.name}: ${warning}`)
  if (placeholders.length > 0)
    warn(`${network.name}: what is consumed but in no rate law is taken to be unlimited: ${listed(placeholders)}.`)
  if (network.molarUnit) {
    warn(
      `${network.name}: the amounts are declared in ${network.molarUnit.name}, but are taken as counts of molecules. Convert them with the option scale.`,
    )
  }
}

class Reactor {
  readonly #context: Context
  readonly #network: Network
  readonly #population: Population
  readonly #constants: Constants
  readonly #chemistry: Chemistry
  /** By species: those that meet or part have a diffusivity that matters. */
  readonly #diffusivityOf: (((time: number) => number) | undefined)[]
  readonly #diffusivities: number[]
  /** The species whose initial amounts are the network's, with those that they were last given. */
  readonly #spread: Map<string, number>
  readonly #everywhere: Intensity
  readonly #sort: (isNewRun: boolean) => void
  #wasSorted = false
  /** The last calibration was refused. */
  #isUntuned = false

  constructor(context: Context, network: Network, { radius, within = {} }: ReactMoleculesOptions) {
    const { species } = context
    const names = [...kineticsOf(network).counted]
    for (const name of names) species.indexOf(name)
    const rules = rulesOf(context, network, within)
    const meeting = rules.flatMap(({ inputs, made }) => (inputs.length === 2 ? [...inputs, ...made] : []))
    const isGiven = (name: string): boolean =>
      (species.options.get(name)?.density ?? species.options.get(name)?.counts) !== undefined
    this.#context = context
    this.#network = network
    this.#population = new Population(context)
    this.#constants = new Constants(context, network, rules)
    this.#chemistry = new Chemistry(context, rules, radius)
    this.#diffusivityOf = species.names.map((name, i) =>
      meeting.includes(i) ? diffusivityOf(context, name) : undefined,
    )
    this.#diffusivities = species.names.map(() => 0)
    this.#spread = new Map(names.filter((name) => !isGiven(name)).map((name) => [name, 0]))
    this.#everywhere = new Intensity(context, context.name, 1).update(0)
    this.#sort = cacheOrder(context, context.molecules, () => this.#chemistry.reach)
    this.restart()
  }

  restart(): void {
    const { time, species } = this.#context
    this.#chemistry.firings = 0
    this.#wasSorted = false
    this.#tune(time, true)
    const population = this.#population.open()
    // One that takes another's place in the pipeline finds the molecules there.
    const numbers = population.numbers()
    for (const name of this.#spread.keys())
      this.#spread.set(name, numbers[species.indexOf(name)] > 0 ? this.#initial(name) : 0)
    this.#placeInitial(population)
    population.close()
  }

  start(): void {
    checkBeforeFirings(this.#context)
    this.#tune(this.#context.time, false)
    this.#checkPipeline()
    const population = this.#population.open()
    this.#placeInitial(population)
    population.close()
  }

  longestStep(): number {
    const { time, dt = 0 } = this.#context
    this.#tune(time + dt / 2, false)
    return this.#chemistry.longestSubstep(dt, this.#population.open().numbers())
  }

  advance(dt: number): void {
    const { time } = this.#context
    this.#tune(time + dt / 2, false)
    if (this.#context.molecules.count >= SORTED_FROM && this.#chemistry.reach > 0) {
      this.#sort(!this.#wasSorted)
      this.#wasSorted = true
    }
    const population = this.#population.open()
    this.#chemistry.react(population, time, dt)
    population.countByCompartment()
    population.close()
  }

  report(): MoleculeReport {
    return this.#chemistry.report()
  }

  #tune(time: number, anew: boolean): void {
    let changed = this.#constants.update(time, anew || this.#isUntuned)
    for (let i = 0; i < this.#diffusivities.length; i++) {
      const value = this.#diffusivityOf[i]?.(time) ?? 0
      changed ||= value !== this.#diffusivities[i]
      this.#diffusivities[i] = value
    }
    if (!changed) return
    this.#isUntuned = true
    this.#chemistry.tune(this.#constants.values, this.#diffusivities)
    this.#isUntuned = false
  }

  #initial(name: string): number {
    return this.#constants.initial.get(name) as number
  }

  /** Until the run has begun, the initial amounts follow the parameters. */
  #placeInitial(population: Population): void {
    const { graph, time, species: table } = this.#context
    if (graph.grid || time > 0) return
    for (const [name, placed] of this.#spread) {
      const amount = checkNumber(this.#network.name, `the initial amount of ${name}`, this.#initial(name), { min: 0 })
      if (amount === placed) continue
      if (Math.abs(amount - Math.round(amount)) > 1e-4 * amount) {
        throw new InputError(
          `${this.#network.name}: the initial amount of ${name} is ${amount}, but molecules are whole. Say how many make one unit with the option scale.`,
        )
      }
      const species = table.indexOf(name)
      for (let p = 1; placed > 0 && p <= population.count; p++)
        if (population.speciesOf(p) === species) population.change(p, GONE, 0)
      place(this.#context, population, species, this.#everywhere, Math.round(amount))
      this.#spread.set(name, amount)
    }
  }

  #checkPipeline(): void {
    const { name: who, graph, compartments, time } = this.#context
    const names = [...kineticsOf(this.#network).counted]
    const counted = names.find((name) => compartments.has(count(name)))
    if (counted !== undefined && !names.some((name) => compartments.has(moleculeCount(name)))) {
      throw new InputError(
        `${who}: fireReactions holds ${counted} as counts. Leave it out, or use a lattice of compartments and add convertMolecules after it.`,
      )
    }
    const isUnplaced = (name: string): boolean => time === 0 && this.#spread.has(name) && this.#initial(name) > 0
    const isShared = (name: string): boolean =>
      compartments.has(count(name)) && (compartments.has(Reactive) || this.#network.reactions.length === 0)
    const lost = names.find((name) => (counted === undefined ? isUnplaced(name) : !isShared(name)))
    if (!graph.grid || lost === undefined) return
    throw new InputError(
      `${who}: on a lattice, ${lost} starts as counts. Add fireReactions with the same network and then convertMolecules(), which turns them into molecules.`,
    )
  }
}
