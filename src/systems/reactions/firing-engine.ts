import type { Context } from '../../core/system.ts'
import type { FiringKernels } from '../../kernels/generated/firing.ts'
import type { Memory } from '../../kernels/memory.ts'
import { formulaTable } from '../../model/expression/formulas.ts'
import { intervals, jumpsIn } from '../../model/expression/interval.ts'
import { call, constant, type Expression, namesIn, TIME } from '../../model/expression/tree.ts'
import { type Amounts, type Channel, type Kinetics, netChange } from '../../model/kinetics/channels.ts'
import type { Factor } from '../../model/kinetics/forms.ts'
import { groupsOf, orderedFactors } from '../../model/kinetics/groups.ts'
import { coefficientUpdater } from './coefficients.ts'
import { type ModelState, UNITY } from './model-state.ts'
import { Tally } from './sampler.ts'

/** What a method needs of the tables. */
export interface Needs {
  /** Channels in the order of their owners, which are not listed among a species' dependents. */
  readonly grouped?: boolean
  /** Bounds on the laws while the counts vary. */
  readonly countBounds?: boolean
  readonly interrupt: Expression | undefined
}

/** An instance of kernels/assembly/reactions that has been given a network. */
export interface FiringEngine {
  readonly kernels: FiringKernels
  readonly channels: readonly Channel[]
  readonly tallies: Float64Array
  /** By channel, the id of the formula for its delay, if any has one. */
  readonly delays: Int32Array | undefined
  /** Brings the coefficients up to date, and returns a channel whose coefficient is bad, or -1. */
  refresh(): number
}

const NO_FACTOR: Factor = { species: UNITY, offset: 0 }
/** The record `Channel` of kernels/assembly/reactions/network.ts, in items of 4 bytes. */
const RECORD = { size: 8, slots: 2, offsets: 5, law: 7 }

export function loadEngine(
  { memory, random }: Context,
  state: ModelState,
  kinetics: Kinetics,
  needs: Needs,
): FiringEngine {
  const inOrder = needs.grouped ? groupsOf(kinetics).flat() : kinetics.channels
  const channels = inOrder.toSorted((a, b) => Number(a.timed) - Number(b.timed))
  const entries = channels.map((channel) => ({ channel, factors: factorsOf(channel, state) }))

  const trees: Expression[] = []
  const idOf = (...added: Expression[]): number => trees.push(...added) - added.length
  const variantsOf = lawVariants(kinetics, needs.countBounds ?? false)
  const words = memory.allocate(Int32Array, RECORD.size * channels.length)
  const singles = new Float32Array(words.buffer, words.byteOffset, words.length)
  const doubles = new Float64Array(words.buffer, words.byteOffset, words.length / 2)
  const dependents: number[][] = state.network.species.map(() => [])
  for (const [j, { channel, factors }] of entries.entries()) {
    for (const [i, { species, offset }] of (factors ?? [NO_FACTOR, NO_FACTOR, NO_FACTOR]).entries()) {
      words[RECORD.size * j + RECORD.slots + i] = state.slot(species)
      if (i > 0) singles[RECORD.size * j + RECORD.offsets + i - 1] = offset
    }
    words[RECORD.size * j + RECORD.law] = factors ? -1 : idOf(...variantsOf(channel))
    const read = factors
      ? factors.slice(needs.grouped ? 1 : 0).map(({ species }) => species)
      : namesIn(channel.propensity)
    for (const name of new Set(read)) if (kinetics.counted.has(name)) dependents[state.slot(name)].push(j)
  }
  const delayed = channels.some(({ delay }) => delay)
  const delays = delayed
    ? memory.from(
        Int32Array,
        channels.map(({ delay }) => (delay ? idOf(delay.duration) : -1)),
      )
    : undefined
  const interrupt = needs.interrupt ? idOf(needs.interrupt) : -1

  const kernels = memory.firingEngine(trees.length > 0 ? formulaTable(memory, trees, state.slots) : () => Number.NaN)
  const tallies = memory.allocate(Float64Array, Tally.length)
  const { values, network } = state
  kernels.setState(
    random.state.byteOffset,
    tallies.byteOffset,
    values.byteOffset,
    values.length,
    network.species.length,
    state.slot(TIME),
  )
  kernels.setChannels(words.byteOffset, channels.length, channels.filter(({ timed }) => !timed).length)
  kernels.setInterrupt(interrupt)
  kernels.setDependents(
    starts(
      memory,
      dependents.map(({ length }) => length),
    ),
    memory.from(Int32Array, dependents.flat()).byteOffset,
  )
  const effects = [...channels.map(effectAtStart), ...(delayed ? channels.map(effectAtEnd) : [])]
  kernels.setEffects(
    starts(
      memory,
      effects.map(({ size }) => size),
    ),
    memory.from(
      Int32Array,
      effects.flatMap((effect) => [...effect.keys()].map((name) => state.slot(name))),
    ).byteOffset,
    memory.from(
      Float64Array,
      effects.flatMap((effect) => [...effect.values()]),
    ).byteOffset,
  )

  const coefficients = entries.map(({ channel, factors }) => factors && channel.form?.coefficient)
  const refresh = coefficientUpdater(state, coefficients, (j, value) => {
    doubles[(RECORD.size / 2) * j] = value
  })
  return { kernels, channels, tallies, delays, refresh }
}

/** The three factors of a channel that fits a record, the owner first. */
function factorsOf(channel: Channel, state: ModelState): Factor[] | undefined {
  const factors = orderedFactors(channel, (species) => state.slot(species))
  return factors && [0, 1, 2].map((i) => factors[i] ?? NO_FACTOR)
}

/** The formulas of a law, in the order of `Variant`, as far as they are needed. */
function lawVariants({ counted }: Kinetics, countBounds: boolean): (channel: Channel) => Expression[] {
  const inTime = intervals((name) => name === TIME)
  const inAll = intervals((name) => name === TIME || counted.has(name))
  const unused = constant(Number.NaN)
  return ({ propensity, timed }) => {
    const wide = countBounds ? inAll(propensity) : []
    if (!timed) return countBounds ? [propensity, unused, unused, unused, ...wide] : [propensity]
    const steady = jumpsIn([propensity]).map((jump) => call('==', ...inTime(jump)))
    return [propensity, ...inTime(propensity), call('&&', constant(1), ...steady), ...wide]
  }
}

const NOTHING: Amounts = new Map()

function effectAtStart(channel: Channel): Amounts {
  if (!channel.delay) return netChange(channel)
  return channel.delay.consuming ? netChange({ reactants: channel.reactants, products: NOTHING }) : NOTHING
}

function effectAtEnd(channel: Channel): Amounts {
  return channel.delay?.consuming ? channel.products : netChange(channel)
}

/** The address of the running sums of `lengths`, from 0. */
export function starts(memory: Memory, lengths: number[]): number {
  const start = memory.allocate(Int32Array, lengths.length + 1)
  for (const [i, length] of lengths.entries()) start[i + 1] = start[i] + length
  return start.byteOffset
}
