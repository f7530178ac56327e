import { continuum, count, moleculeCount, regime } from '../../../components/counts.ts'
import { Reactive, reservoir } from '../../../components/molecules.ts'
import { Volume } from '../../../components/space.ts'
import type { Context } from '../../../core/system.ts'
import { compartmentText, volumeIn } from '../../../geometry/graph.ts'
import { type Channel, kineticsOf } from '../../../model/kinetics/channels.ts'
import { roundAtRandom } from '../../../numerics/apportion.ts'
import { InputError } from '../../../support/errors.ts'
import { brief } from '../../../support/words.ts'
import { isShare, type Sharing, shareOf } from '../continuum/coupled-kinetics.ts'
import type { Setting } from '../engine-samplers.ts'
import { failure } from '../failures.ts'
import { type FiringEngine, loadEngine, starts } from '../firing-engine.ts'
import { initialCounts, spreadEvenly } from '../initial-counts.ts'
import { type ModelState, SHARE, type SpeciesStore } from '../model-state.ts'
import { Outcome, type Sampler, Tally } from '../sampler.ts'
import { assignedSpecies } from './assigned.ts'
import { type LocalKinetics, localKinetics, type SpaceOptions } from './local-kinetics.ts'
import { Slabs } from './slabs.ts'
import { TransportTable } from './transport-table.ts'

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
  readonly #transport: TransportTable
  /** The species that have amounts of their own, which an assigned one has not. */
  readonly #species: { name: string; slot: number; whole: boolean; atInterface: boolean }[]
  /** The species that may be continuous, with the slot of a share that coexists with the counts. */
  readonly #carried: { name: string; slot: number; shareSlot: number | undefined }[]
  readonly #publishAssigned: () => void
  /** The parameters that no rule assigns, as they were when all rates were last worked out. */
  readonly #constants: { slot: number; value: number }[]
  #volumeVersion = -1
  #badCoefficient = -1

  constructor(
    { context, state, interrupt }: Setting,
    nextSubvolume: boolean,
    options: SpaceOptions,
    sharing?: Sharing,
  ) {
    const { graph, memory } = context
    const { network } = state
    this.#context = context
    this.#state = state
    this.volume = volumeIn(graph)
    state.store = this
    state.takeInitial()
    const kinetics = localKinetics(context, state, options, sharing)
    kinetics.check()
    this.#kinetics = kinetics
    this.#engine = loadEngine(context, state, kinetics, { interrupt, grouped: !nextSubvolume })
    const { kernels, channels, delays, tallies } = this.#engine
    if (delays && (graph.count + 1) * channels.length >= 2 ** 31) {
      throw new InputError(`${network.name}: with delays, compartments times reactions must stay below 2^31.`)
    }
    this.channels = channels.map(kinetics.asWritten)
    this.tallies = tallies
    this.#slabs = new Slabs(memory, state, channels, graph.count)
    this.#constants = network.parameters.flatMap(({ name, rule }) => (rule ? [] : { slot: state.slot(name), value: 0 }))
    this.#carried = [...(sharing?.carried ?? [])].map((name) => ({
      name,
      slot: state.slot(name),
      shareSlot: state.slots.get(shareOf(name)),
    }))
    this.#species = [...kinetics.counted]
      .filter((name) => !isShare(name))
      .map((name) => ({
        name,
        slot: state.slot(name),
        whole: kineticsOf(network).counted.has(name),
        atInterface: sharing?.coupling === 'interface' && sharing.carried.has(name),
      }))
    for (const { name } of network.species)
      if (!kineticsOf(network).counted.has(name)) context.compartments.attach(reservoir(name))
    if (channels.length > 0) context.compartments.attach(Reactive)
    this.#publishAssigned = assignedSpecies(
      context,
      state,
      kinetics.counted,
      sharing?.carried ?? new Set(),
      this.volume,
    )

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
    const gates = channels.map((channel) => kinetics.gatesOf(channel).map((name) => state.slot(name)))
    kernels.setGates(
      starts(
        memory,
        gates.map(({ length }) => length),
      ),
      memory.from(Int32Array, gates.flat()).byteOffset,
    )
    if (sharing) kernels.setSharing(sharing.sealed, network.species.filter(({ name }) => isShare(name)).length)
    kernels.openSubvolumes(graph.count, nextSubvolume, delays?.byteOffset ?? 0)
    this.#transport = new TransportTable(context, state, kernels, kinetics.factors)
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
    this.#checkVolumes()
    for (const { name, slot, atInterface } of this.#species) {
      if (compartments.has(regime(name))) kernels.loadRegimes(slot, compartments.read(regime(name)).byteOffset)
      if (!atInterface) kernels.loadCounts(slot, compartments.read(count(name)).byteOffset, this.#moleculesOf(name))
    }
    for (const { name, slot, shareSlot } of this.#carried) {
      const counts = shareSlot === undefined ? compartments.read(count(name)).byteOffset : 0
      this.#refuseCount(
        name,
        kernels.loadShares(shareSlot ?? slot, counts, compartments.read(continuum(name)).byteOffset, graph.count),
      )
      if (shareSlot !== undefined) this.#state.values[slot] += this.#state.values[shareSlot]
    }
    if (!kernels.anyStale()) return this.#transport.isOutdated() || this.#constantsHaveChanged()
    for (const { name, slot, whole, atInterface } of this.#species)
      if (!atInterface) this.#refuseCount(name, kernels.firstBadCount(slot, whole))
    return true
  }

  publish(): void {
    const { compartments, graph } = this.#context
    const { kernels } = this.#engine
    for (const { name, slot, atInterface } of this.#species) {
      if (!atInterface) kernels.storeCounts(slot, compartments.write(count(name)).byteOffset, this.#moleculesOf(name))
    }
    for (const { name, slot, shareSlot } of this.#carried) {
      const counts = shareSlot === undefined ? compartments.write(count(name)).byteOffset : 0
      kernels.storeShares(shareSlot ?? slot, counts, compartments.write(continuum(name)).byteOffset, graph.count)
    }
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
    const changed = this.#constantsHaveChanged()
    if (changed || newRun) this.#kinetics.check()
    const moved = this.#transport.isOutdated(newRun)
    if (moved) this.#transport.load()
    for (const each of this.#constants) each.value = this.#state.values[each.slot]
    this.#badCoefficient = this.#engine.refresh()
    if (this.#badCoefficient >= 0) this.tallies[Tally.culprit] = this.#badCoefficient
    else this.#renew(newRun || changed || moved, newRun)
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
    const culprit = this.#engine.channels[this.tallies[Tally.culprit]]
    const share = outcome === Outcome.badPropensity ? this.#kinetics.factors[this.#kinetics.factorOf(culprit)][p] : 1
    for (const { slot } of this.#species) this.#state.values[slot] = this.#engine.kernels.countIn(p, slot) / share
    return `in ${compartmentText(graph, p)}, ${share === 1 ? '' : `whose counts are multiplied by ${brief(1 / share)} for the law, `}`
  }

  /** Compartment 0 is none. */
  #refuseCount(name: string, p: number): void {
    if (p === 0) return
    const { compartments, graph } = this.#context
    const found = `the count of ${name} in ${compartmentText(graph, p)} is ${brief(compartments.read(count(name))[p])}`
    throw failure(this.#context, this.#state, `${found}. It must be a whole number from 0 to 2^53.`)
  }

  #renew(all: boolean, newRun: boolean): void {
    if (all) this.#slabs.start(newRun)
    this.#engine.kernels.restartSubvolumes(this.#state.time, this.#slabs.end, all)
  }

  #moleculesOf(name: string): number {
    const { compartments } = this.#context
    return compartments.has(moleculeCount(name)) ? compartments.read(moleculeCount(name)).byteOffset : 0
  }

  #constantsHaveChanged(): boolean {
    for (const { slot, value } of this.#constants) if (!Object.is(value, this.#state.values[slot])) return true
    return false
  }

  #checkVolumes(): void {
    const { compartments, graph, name } = this.#context
    if (compartments.version(Volume) === this.#volumeVersion) return
    const p = compartments.read(Volume).findIndex((volume, p) => volume !== graph.volume[p])
    if (p > 0) {
      throw new InputError(
        `${name}: the volume of ${compartmentText(graph, p)} was changed, but in space it is fixed. Give the volumes to graph().`,
      )
    }
    this.#volumeVersion = compartments.version(Volume)
  }
}
