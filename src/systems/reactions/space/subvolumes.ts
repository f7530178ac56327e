import { count, moleculeCount, regime } from '../../../components/counts.ts'
import type { Context } from '../../../core/system.ts'
import { compartmentText, volumeIn } from '../../../geometry/graph.ts'
import { NO_FLOATS } from '../../../kernels/memory.ts'
import { product, quotient } from '../../../model/expression/algebra.ts'
import { ColumnKernel } from '../../../model/expression/column-kernel.ts'
import { named, substitute } from '../../../model/expression/tree.ts'
import { withoutAssignments } from '../../../model/initial-values.ts'
import { type Channel, kineticsOf } from '../../../model/kinetics/channels.ts'
import { roundAtRandom } from '../../../numerics/apportion.ts'
import { InputError } from '../../../support/errors.ts'
import { brief } from '../../../support/words.ts'
import type { Setting } from '../engine-samplers.ts'
import { failure } from '../failures.ts'
import { type FiringEngine, loadEngine, starts } from '../firing-engine.ts'
import { initialCounts, spreadEvenly } from '../initial-counts.ts'
import { type ModelState, SHARE, type SpeciesStore } from '../model-state.ts'
import { Outcome, type Sampler, Tally } from '../sampler.ts'
import { CompartmentFormulas } from './formulas.ts'
import { kindsOf } from './kinds.ts'
import { type LocalKinetics, localKinetics, type SpaceOptions } from './local-kinetics.ts'
import { Slabs } from './slabs.ts'
import { type Transport, transportOf } from './transport.ts'

/** Reactions and jumps on a graph of compartments, exactly. The state's species are the totals over all of them. */
export class Subvolumes implements Sampler, SpeciesStore {
  readonly channels: readonly Channel[]
  readonly tallies: Float64Array
  readonly volume: number
  readonly #context: Context
  readonly #state: ModelState
  readonly #engine: FiringEngine
  readonly #kinetics: LocalKinetics
  readonly #slabs: Slabs
  readonly #formulas: CompartmentFormulas
  /** The species that have amounts of their own, which an assigned one has not. */
  readonly #species: { name: string; slot: number; whole: boolean }[]
  readonly #publishAssigned: () => void
  readonly #transportOf: Int32Array
  /** The parameters as they were when all rates were last worked out. */
  readonly #constants = new Map<string, number>()
  #kinds = NO_FLOATS
  #badCoefficient = -1

  constructor({ context, state, interrupt }: Setting, nextSubvolume: boolean, options: SpaceOptions) {
    const { graph, memory } = context
    const { network } = state
    this.#context = context
    this.#state = state
    this.volume = volumeIn(graph)
    state.store = this
    state.takeInitial()
    const kinetics = localKinetics(context, state, options)
    this.#kinetics = kinetics
    this.#engine = loadEngine(context, state, kinetics, { interrupt, grouped: !nextSubvolume })
    const { kernels, channels, delays, tallies } = this.#engine
    if (delays && (graph.count + 1) * channels.length >= 2 ** 31) {
      throw new InputError(`${network.name}: with delays, compartments times reactions must stay below 2^31.`)
    }
    this.channels = channels
    this.tallies = tallies
    this.#slabs = new Slabs(memory, state, channels, graph.count)
    this.#formulas = new CompartmentFormulas(context, (name) => this.#param(name))
    this.#species = [...kinetics.counted].map((name) => ({
      name,
      slot: state.slot(name),
      whole: kineticsOf(network).counted.has(name),
    }))
    this.#publishAssigned = assignedSpecies(context, state, kinetics.counted, this.volume)
    this.#transportOf = memory.allocate(Int32Array, network.species.length)

    const involved = channels.map((channel) => kinetics.speciesOf(channel).map((name) => state.slot(name)))
    const [factors, slots] = [channels.map(kinetics.factorOf), involved.flat()].map(
      (list) => memory.from(Int32Array, list).byteOffset,
    )
    kernels.setChannelTraits(
      factors,
      starts(
        memory,
        involved.map(({ length }) => length),
      ),
      slots,
      state.slot(SHARE),
    )
    kernels.openSubvolumes(graph.count, nextSubvolume, delays?.byteOffset ?? 0)
    this.#loadTransport(0)
  }

  place(): void {
    const { compartments } = this.#context
    for (const { name, slot, whole } of this.#species) {
      compartments.write(count(name)).set(initialCounts(this.#context, name, this.#state.values[slot], whole))
    }
    this.#engine.kernels.clearSubvolumeDelays()
    this.adopt()
  }

  adopt(): boolean {
    const { compartments, graph } = this.#context
    const { kernels } = this.#engine
    for (const { name, slot } of this.#species) {
      kernels.loadCounts(slot, compartments.read(count(name)).byteOffset, this.#moleculesOf(name))
      if (compartments.has(regime(name))) kernels.loadRegimes(slot, compartments.read(regime(name)).byteOffset)
    }
    if (!kernels.anyStale()) return this.#formulas.usesTime || this.#constantsHaveChanged()
    for (const { name, slot, whole } of this.#species) {
      const p = kernels.firstBadCount(slot, whole)
      if (p === 0) continue
      const found = `the count of ${name} in ${compartmentText(graph, p)} is ${brief(kernels.countIn(p, slot))}`
      throw failure(this.#context, this.#state, `${found}. It must be a whole number from 0 to 2^53.`)
    }
    return true
  }

  publish(): void {
    const { compartments } = this.#context
    for (const { name, slot } of this.#species)
      this.#engine.kernels.storeCounts(slot, compartments.write(count(name)).byteOffset, this.#moleculesOf(name))
    this.#publishAssigned()
  }

  /** An event sets a total. What is added is spread evenly, and what is taken away is taken in proportion. */
  assign(name: string, total: number): void {
    const species = this.#species.find((each) => each.name === name)
    if (!species) return
    const { kernels } = this.#engine
    const before = this.#state.values[species.slot]
    const added = spreadEvenly(this.#context, name, Math.max(0, total - before))
    const amounts = added.map(
      (more, p) => p && more + kernels.countIn(p, species.slot) * (total < before ? total / before : 1),
    )
    const column = this.#context.compartments.write(count(name))
    column.set(species.whole ? roundAtRandom(amounts, this.#context.random) : amounts)
    kernels.loadCounts(species.slot, column.byteOffset, 0)
  }

  restart(newRun: boolean): void {
    const formulas = this.#formulas
    const changed = this.#constantsHaveChanged()
    if (formulas.usesTime || (changed && formulas.usedParams.size > 0))
      this.#loadTransport(this.#state.time + (this.#context.dt ?? 0) / 2)
    for (const name of this.#watched()) this.#constants.set(name, this.#param(name))
    this.#badCoefficient = this.#engine.refresh()
    if (this.#badCoefficient >= 0) this.tallies[Tally.culprit] = this.#badCoefficient
    else this.#renew(newRun || changed || formulas.usesTime, newRun)
  }

  advance(until: number, tries: number): number {
    if (this.#badCoefficient >= 0) return Outcome.badPropensity
    const { kernels } = this.#engine
    for (;;) {
      const stop = Math.min(until, this.#slabs.end)
      const outcome = kernels.advanceSubvolumes(stop, tries)
      this.#state.time = outcome === Outcome.arrived ? stop : kernels.currentTime()
      if (outcome !== Outcome.arrived || stop === until) return outcome
      this.#renew(true, false)
    }
  }

  underway(): Channel[] {
    const { kernels } = this.#engine
    return Array.from(
      { length: kernels.subvolumeDelays() },
      (_, i) => this.channels[kernels.subvolumeChannelUnderway(i)],
    )
  }

  locate(outcome: number): string {
    if (this.#badCoefficient >= 0) return ''
    const { graph } = this.#context
    const p = this.#engine.kernels.lastCompartment()
    const share =
      outcome === Outcome.badPropensity
        ? this.#kinetics.factors[this.#kinetics.factorOf(this.channels[this.tallies[Tally.culprit]])][p]
        : 1
    for (const { slot } of this.#species) this.#state.values[slot] = this.#engine.kernels.countIn(p, slot) / share
    this.#state.values[this.#state.slot(SHARE)] = share
    return `in ${compartmentText(graph, p)}, `
  }

  #renew(all: boolean, newRun: boolean): void {
    if (all) this.#slabs.start(newRun)
    this.#engine.kernels.restartSubvolumes(this.#state.time, this.#slabs.end, all)
  }

  #moleculesOf(name: string): number {
    const { compartments } = this.#context
    return compartments.has(moleculeCount(name)) ? compartments.read(moleculeCount(name)).byteOffset : 0
  }

  #param(name: string): number {
    return this.#state.slots.has(name) ? this.#state.lookUp(name) : this.#context.params[name]
  }

  *#watched(): Iterable<string> {
    for (const { name, rule } of this.#state.network.parameters) if (!rule) yield name
    yield* this.#formulas.usedParams
  }

  #constantsHaveChanged(): boolean {
    for (const name of this.#watched()) if (!Object.is(this.#constants.get(name), this.#param(name))) return true
    return false
  }

  /** Species that move alike share one transport. */
  #loadTransport(time: number): void {
    const context = this.#context
    const { graph, memory } = context
    const transports: Transport[] = []
    const uses: number[] = []
    const known = new Map<unknown, number>()
    for (const [slot, { name }] of this.#state.network.species.entries()) {
      const moves = this.#species.some((each) => each.slot === slot && each.whole)
      const { density: _, counts: __, ...options } = (moves && context.species.options.get(name)) || {}
      const key = JSON.stringify(options, (_key, value) => (typeof value === 'function' ? `${name} alone` : value))
      if (!known.has(key))
        known.set(key, transports.push(transportOf(context, this.#formulas, name, options, time)) - 1)
      this.#transportOf[slot] = known.get(key) as number
      uses[this.#transportOf[slot]] = (uses[this.#transportOf[slot]] ?? 0) + 1
    }
    const { records, start } = kindsOf(graph, this.#kinetics.factors, transports, uses)
    this.#kinds = memory.fit(this.#kinds, records.length)
    this.#kinds.set(records)
    const { kernels } = this.#engine
    kernels.setTransports(this.#transportOf.byteOffset, transports.length, this.#kinetics.factors.length)
    for (let p = 1; p <= graph.count; p++) kernels.setKind(p, this.#kinds.byteOffset + 8 * start[p])
  }
}

/** Returns a function that writes each compartment's part of the species that rules assign. */
function assignedSpecies(
  { graph, memory, compartments }: Context,
  state: ModelState,
  local: ReadonlySet<string>,
  volume: number,
): () => void {
  const assigned = state.network.species.filter(({ rule }) => rule).map(({ name }) => name)
  if (assigned.length === 0) return () => {}
  const inline = withoutAssignments(state.network)
  const scaled = (name: string) =>
    substitute(inline(named(name)), (used) => (local.has(used) ? quotient(named(used), named(SHARE)) : undefined))
  const kernel = new ColumnKernel(
    memory,
    assigned.map((name) => product([named(SHARE), scaled(name)])),
    (name) => name === SHARE || local.has(name),
  )
  const shares = memory.from(
    Float64Array,
    graph.volume.map((each) => each / volume),
  )
  return () =>
    kernel.run(
      1,
      graph.count + 1,
      (name) => (name === SHARE ? shares : local.has(name) ? compartments.read(count(name)) : state.lookUp(name)),
      assigned.map((name) => compartments.write(count(name))),
    )
}
