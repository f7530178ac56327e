import { continuum, count, Firings, moleculeCount, Regime, regime, Species } from '../../components/counts.ts'
import { checkRoom, MoleculeFirings, Motion, Reactive, reservoir } from '../../components/molecules.ts'
import { cloudOf, Position } from '../../components/space.ts'
import type { RegimeName } from '../../core/events.ts'
import { type Context, type System, system } from '../../core/system.ts'
import { compartmentText, regionMask } from '../../geometry/graph.ts'
import { locator, Sites } from '../../numerics/sites.ts'
import type { Cloud } from '../../numerics/space.ts'
import { InputError, SimulationError } from '../../support/errors.ts'
import { checkNumber, checkOptions } from '../../support/validate.ts'
import { brief, shown, suggestion } from '../../support/words.ts'

export interface ConvertMoleculesOptions {
  /** The region, or the regions, whose compartments hold molecules. With no threshold either, all do. */
  region?: string | readonly string[]
  /** Above so many of a species, a compartment counts them. At half as many or fewer, they are molecules again. */
  threshold?: number
  /** Those that can be molecules. Default: all. */
  species?: readonly string[]
  name?: string
}

/**
 * Lets each compartment of a lattice hold a species either as a count or as molecules. Molecules reflect at the faces
 * of the counts, and cross them by the jumps of `fireReactions`, which this carries out. It is a form of the ghost cell
 * method of Flegg, Hellander & Erban (2015).
 */
export function convertMolecules(options: ConvertMoleculesOptions = {}): System {
  checkOptions('convertMolecules', options, ['region', 'threshold', 'species', 'name'])
  const { name = 'convertMolecules', region, threshold, species = [] } = options
  if (region !== undefined && threshold !== undefined)
    throw new InputError(`${name}: give a region or a threshold, not both.`)
  if (threshold !== undefined) checkNumber(name, 'threshold', threshold, { min: 0 })
  if (region !== undefined && [region].flat().some((each) => typeof each !== 'string'))
    throw new InputError(`${name}: region must name one of createSimulation's regions, but is ${shown(region)}.`)
  if (!Array.isArray(species)) throw new InputError(`${name}: species must list names, but is ${shown(species)}.`)
  return system({
    name,
    reads: [Motion, Firings],
    writes: [Position, Species],
    setup: (context) => new Converter(context, options),
    reset: ({ state }) => state.restart(),
    start: ({ state }) => state.checkPipeline(),
    run: ({ state }, dt) => state.advance(dt),
  })
}

/** One species. By compartment: the molecules that are there, and how many of them must go or, if negative, come. */
interface Held {
  readonly name: string
  readonly index: number
  readonly present: Float64Array
  readonly surplus: Float64Array
}

class Converter {
  readonly #context: Context
  readonly #options: ConvertMoleculesOptions
  readonly #sites: Sites
  /** By compartment. */
  readonly #siteOf: Int32Array
  readonly #inRegion: Uint8Array | undefined
  readonly #locate: (points: Cloud) => Int32Array
  readonly #held: Held[]
  /** The same by the index of the species. */
  readonly #bySpecies: (Held | undefined)[]
  #conversions: { species: string; from: RegimeName; to: RegimeName; amount: number }[] = []

  constructor(context: Context, options: ConvertMoleculesOptions) {
    const { name: who, graph, compartments, species: table } = context
    if (!graph.grid || graph.count === 1)
      throw new InputError(
        `${who} needs a lattice of several cells. Give createSimulation compartments: lattice({ spacing }).`,
      )
    this.#context = context
    this.#options = options
    this.#sites = new Sites(context.domain, graph.grid.shape)
    this.#siteOf = new Int32Array(graph.count + 1)
    for (const [site, p] of graph.grid.cellAt.entries()) this.#siteOf[p] = site
    this.#inRegion = options.region === undefined ? undefined : regionMask(who, graph, options.region)
    this.#locate = locator(context.memory, this.#sites, graph.grid.cellAt)

    const counted = table.names.filter((name) => compartments.has(count(name)))
    const possible = counted.filter((name) => !compartments.has(reservoir(name)))
    const unknown = options.species?.find((name) => !possible.includes(name))
    // With no counts at all, the check of the order has more to say.
    if (unknown !== undefined && counted.length > 0)
      throw new InputError(`${who}: no species '${unknown}' has molecules. ${suggestion(String(unknown), possible)}`)
    this.#held = possible
      .filter((name) => options.species?.includes(name) ?? true)
      .map((name) => {
        for (const each of [regime(name), moleculeCount(name)]) compartments.attach(each)
        const [present, surplus] = [0, 1].map(() => new Float64Array(graph.count + 1))
        return { name, index: table.indexOf(name), present, surplus }
      })
    this.#bySpecies = table.names.map((name) => this.#held.find((each) => each.name === name))
    context.molecules.attach(Species)
    this.restart()
  }

  restart(): void {
    this.#convert(false)
  }

  checkPipeline(): void {
    const { name: who, compartments, available, warn } = this.#context
    const shared = this.#held.find(({ name }) => compartments.has(continuum(name)))
    if (shared)
      throw new InputError(`${who}: ${shared.name} may also be a continuum here. Use either molecules or a continuum.`)
    if (compartments.has(Reactive) && !available(MoleculeFirings))
      warn('where there are only molecules, nothing reacts. Add reactMolecules(network) after moveMolecules.')
  }

  advance(dt: number): void {
    const { events, time } = this.#context
    this.#convert(true)
    const conversions = this.#conversions
    if (conversions.length === 0 || events.listenerCount('convert') === 0) return
    // Until this system has returned, the molecules do not match the counts.
    events.once('step', () => {
      for (const each of conversions) events.emit('convert', { time: time + dt, ...each })
    })
  }

  #convert(isStep: boolean): void {
    const { molecules } = this.#context
    const [cells, species, bySpecies] = [this.#locate(cloudOf(molecules)), molecules.read(Species), this.#bySpecies]
    for (const { present } of this.#held) present.fill(0)
    for (let p = 1; p < species.length; p++) {
      const held = bySpecies[species[p]]
      if (held) held.present[cells[p]]++
    }
    for (const held of this.#held) this.#check(held, isStep)
    checkRoom(this.#context.name, molecules, this.#arrivals(), 'Keep the crowded compartments as counts')
    this.#conversions = []
    let leaving = 0
    for (const held of this.#held) leaving += this.#settle(held)
    if (leaving > 0) this.#remove(cells, leaving)
    for (const held of this.#held) this.#add(held)
  }

  #check({ name, present }: Held, isStep: boolean): void {
    const { name: who, compartments, graph } = this.#context
    const [counts, told] = [compartments.read(count(name)), compartments.read(moleculeCount(name))]
    for (let p = 1; p <= graph.count; p++) {
      if (isStep && present[p] !== told[p]) {
        throw new InputError(
          `${who}: the molecules of ${name} have changed since they were counted for fireReactions. Put a system that moves, adds or removes molecules before moveMolecules, or after ${who}.`,
        )
      }
      if (Number.isInteger(counts[p]) && counts[p] + present[p] >= 0) continue
      throw new SimulationError(
        `${who}: the amount of ${name} in ${compartmentText(graph, p)} is ${brief(counts[p] + present[p])}. It must be a whole number, 0 or more.`,
      )
    }
  }

  #holdsMolecules(p: number, amount: number, now: number): boolean {
    const { threshold } = this.#options
    if (threshold === undefined) return this.#inRegion?.[p] !== 0
    return amount <= (now === Regime.molecules ? threshold : threshold / 2)
  }

  /** How many molecules are about to be made. */
  #arrivals(): number {
    const { compartments } = this.#context
    let sum = 0
    for (const { name, present } of this.#held) {
      const [counts, regimes] = [compartments.read(count(name)), compartments.read(regime(name))]
      for (let p = 1; p < counts.length; p++)
        if (counts[p] > 0 && this.#holdsMolecules(p, counts[p] + present[p], regimes[p])) sum += counts[p]
    }
    return sum
  }

  /** Gives each compartment its regime and its count, and returns how many molecules must go. */
  #settle({ name, present, surplus }: Held): number {
    const { compartments } = this.#context
    const [counts, told] = [compartments.write(count(name)), compartments.write(moleculeCount(name))]
    const regimes = compartments.read(regime(name))
    let [leaving, counted, scattered] = [0, 0, 0]
    for (let p = 1; p < counts.length; p++) {
      const amount = counts[p] + present[p]
      const asMolecules = this.#holdsMolecules(p, amount, regimes[p])
      if (asMolecules !== (regimes[p] === Regime.molecules)) {
        compartments.write(regime(name))[p] = asMolecules ? Regime.molecules : Regime.counts
        if (asMolecules) scattered += amount
        else counted += amount
      }
      told[p] = asMolecules ? amount : 0
      counts[p] = amount - told[p]
      surplus[p] = present[p] - told[p]
      leaving += Math.max(surplus[p], 0)
    }
    if (counted > 0) this.#conversions.push({ species: name, from: 'molecules', to: 'counts', amount: counted })
    if (scattered > 0) this.#conversions.push({ species: name, from: 'counts', to: 'molecules', amount: scattered })
    return leaving
  }

  /** Each molecule goes with the chance that is left: those who must go, over those who have not been passed. */
  #remove(cells: Int32Array, leaving: number): void {
    const { molecules, random } = this.#context
    const [species, bySpecies] = [molecules.read(Species), this.#bySpecies]
    const gone: number[] = []
    for (let p = 1; gone.length < leaving; p++) {
      const held = bySpecies[species[p]]
      if (!held || held.surplus[cells[p]] <= 0) continue
      if (random.uniform() * held.present[cells[p]]-- >= held.surplus[cells[p]]) continue
      held.surplus[cells[p]]--
      gone.push(p)
    }
    molecules.remove(gone)
  }

  #add({ index, surplus }: Held): void {
    const { molecules, random } = this.#context
    const number = surplus.reduce((sum, each) => sum - each, 0)
    if (number === 0) return
    const [x, y, z] = [0, 1, 2].map(() => new Float64Array(number))
    const point = new Float64Array(3)
    for (let p = 1, i = 0; i < number; p++) {
      for (const end = i - surplus[p]; i < end; i++) {
        this.#sites.scatter(this.#siteOf[p], random, point)
        x[i] = point[0]
        y[i] = point[1]
        z[i] = point[2]
      }
    }
    molecules.spawn(number, [Position, { x, y, z }], [Species, index])
  }
}
