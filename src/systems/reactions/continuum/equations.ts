import { product } from '../../../model/expression/algebra.ts'
import { type Binding, ColumnKernel } from '../../../model/expression/column-kernel.ts'
import { call, constant, type Expression, named, namesIn, TIME } from '../../../model/expression/tree.ts'
import { kineticsOf } from '../../../model/kinetics/channels.ts'
import type { ModelState } from '../model-state.ts'
import { localKinetics, type SpaceOptions } from '../space/local-kinetics.ts'
import type { Sharing } from './coupled-kinetics.ts'
import type { NodeSpecies, Nodes } from './nodes.ts'
import { Column, noisyExtent, STEP, stiffnessOf, sumsBySpecies, type Term, termsOf } from './reaction-terms.ts'

/** A term's noise. It needs none while a species that it changes is discrete everywhere. */
interface Variates {
  readonly column: Float64Array
  readonly changed: readonly NodeSpecies[]
}

const isMoved = ({ moves }: NodeSpecies): boolean => moves

/** Reactions and transport in the continuum, compiled. Arrays are laid out like the nodes' `state`. */
export class ContinuumEquations {
  readonly #nodes: Nodes
  readonly #model: ModelState
  readonly #terms: Term[]
  readonly #names: string[]
  readonly #drift: ColumnKernel
  readonly #stiffness: ColumnKernel
  readonly #bound: Float64Array[]
  /** The parts by species of the arrays that have been passed in. */
  readonly #parts = new Map<Float64Array, Float64Array[]>()
  readonly #readers = new Map<string, () => Binding>()
  #noisy:
    | { step: ColumnKernel; variance: ColumnKernel; variates: Variates[]; ofEdges: number; scratch: number }
    | undefined
  #shares: Float64Array[] = []
  #time = 0
  #step = 0

  constructor(nodes: Nodes, model: ModelState, sharing: Sharing, space: SpaceOptions, noisy: boolean) {
    const { memory, species } = nodes.context
    // The continuum needs no correction for its mesh, and `fireReactions` has given the warnings.
    const kinetics = localKinetics(Object.create(nodes.context, { warn: { value() {} } }), model, {
      within: space.within,
    })
    this.#nodes = nodes
    this.#model = model
    this.#names = [...sharing.carried]
    const hasSource = (name: string): boolean =>
      (species.options.get(name)?.source ?? species.options.get(name)?.boundary) !== undefined
    const sources = this.#names.filter((name) => sharing.coupling === 'interface' && hasSource(name))
    this.#terms = [
      ...termsOf(kinetics, kineticsOf(model.network).counted, sharing, noisy),
      ...sources.map((name) => ({
        rate: product([named(Column.source(name)), named(Column.reacts(name))]),
        change: new Map([[name, 1]]),
      })),
    ]

    for (const [index, factor] of kinetics.factors.entries()) nodes.column(Column.factor(index)).set(factor)
    const used = this.#terms.reduce((names, { rate }) => namesIn(rate, names), new Set<string>())
    for (const name of kinetics.counted) if (used.has(Column.counts(name))) nodes.followCounts(name)
    const slopes = this.#sums((index, amount) => product([constant(amount), this.#terms[index].rate]))
    this.#drift = this.#compile(slopes)
    this.#stiffness = this.#compile([stiffnessOf(slopes, sharing.carried)])
    this.#bound = [nodes.column()]
    if (!noisy) return

    const variates = this.#terms.map(({ change }, index): Variates => {
      // `fillRoughNormal` may write one more than it is asked for.
      const column = memory.allocate(Float64Array, nodes.count + 2)
      nodes.columns.set(Column.noise(index), column)
      return { column, changed: nodes.species.filter(({ name }) => change.has(name)) }
    })
    const extents = this.#terms.map(noisyExtent)
    const step = this.#compile(this.#sums((index, amount) => product([constant(amount), extents[index]])))
    const variance = this.#compile(
      this.#sums((index, amount) => product([constant(amount ** 2), call('abs', this.#terms[index].rate)])),
    )
    const ofEdges = memory.allocate(Float64Array, nodes.edges.count + 1).byteOffset
    const scratch = memory.allocate(Int32Array, Math.max(nodes.count, nodes.edges.count) + 1).byteOffset
    this.#noisy = { step, variance, variates, ofEdges, scratch }
  }

  /** The rate of change or, if `gross`, the variance per time. */
  rates(state: Float64Array, time: number, out: Float64Array, gross = false): void {
    this.#react(gross && this.#noisy ? this.#noisy.variance : this.#drift, state, time, this.#partsOf(out))
    const nodes = this.#nodes
    const { edges } = nodes
    for (let i = 0; i < nodes.species.length; i++) {
      const { rates, fastest } = edges.species[i]
      if (fastest === 0 || !nodes.species[i].moves) continue
      const open = nodes.species[i].open?.byteOffset ?? 0
      nodes.context.memory.kernels.addFlows(
        edges.ends.byteOffset,
        rates.byteOffset,
        edges.count,
        open,
        nodes.addressOf(state, i),
        gross,
        nodes.addressOf(out, i),
      )
    }
  }

  /** The change over a step h of the Euler-Maruyama method. */
  noisyChange(state: Float64Array, time: number, h: number, out: Float64Array): void {
    if (!this.#noisy) throw new Error('the equations were compiled without noise')
    const nodes = this.#nodes
    const { edges, context } = nodes
    const { kernels } = context.memory
    const random = context.random.state.byteOffset
    const { variates, ofEdges, scratch } = this.#noisy
    for (const { column, changed } of variates)
      if (changed.every(isMoved)) kernels.fillRoughNormal(random, column.byteOffset + 8, scratch, nodes.count)
    this.#step = h
    this.#react(this.#noisy.step, state, time, this.#partsOf(out))
    for (let i = 0; i < nodes.species.length; i++) {
      const { rates, fastest } = edges.species[i]
      if (fastest === 0 || !nodes.species[i].moves) continue
      const open = nodes.species[i].open?.byteOffset ?? 0
      kernels.fillRoughNormal(random, ofEdges, scratch, edges.count)
      kernels.addNoisyFlows(
        edges.ends.byteOffset,
        rates.byteOffset,
        edges.count,
        open,
        nodes.addressOf(state, i),
        h,
        ofEdges,
        nodes.addressOf(out, i),
      )
    }
  }

  /** A bound on how fast the reactions make a share relax or grow. */
  fastestReaction(state: Float64Array, time: number): number {
    this.#react(this.#stiffness, state, time, this.#bound)
    return this.#nodes.context.memory.kernels.largest(this.#bound[0].byteOffset, 0, 1, this.#nodes.count + 1)
  }

  #sums(part: (index: number, amount: number) => Expression): Expression[] {
    return sumsBySpecies(this.#terms, this.#names, part)
  }

  #compile(formulas: Expression[]): ColumnKernel {
    return new ColumnKernel(
      this.#nodes.context.memory,
      formulas,
      (name) => this.#names.includes(name) || this.#nodes.columns.has(name),
    )
  }

  #partsOf(all: Float64Array): Float64Array[] {
    const parts = this.#parts.get(all) ?? this.#nodes.split(all)
    this.#parts.set(all, parts)
    return parts
  }

  #react(kernel: ColumnKernel, state: Float64Array, time: number, outs: Float64Array[]): void {
    this.#shares = this.#partsOf(state)
    this.#time = time
    kernel.run(1, this.#nodes.count + 1, this.#bind, outs)
  }

  /** Each name is looked up once, since a small mesh would spend more on that than on its sums. */
  readonly #bind = (name: string): Binding => {
    let read = this.#readers.get(name)
    if (!read) {
      read = this.#readerOf(name)
      this.#readers.set(name, read)
    }
    return read()
  }

  #readerOf(name: string): () => Binding {
    if (name === TIME) return () => this.#time
    if (name === STEP) return () => this.#step
    const [column, species, slot] = [this.#nodes.columns.get(name), this.#names.indexOf(name), this.#model.slot(name)]
    if (column !== undefined) return () => column
    return species >= 0 ? () => this.#shares[species] : () => this.#model.values[slot]
  }
}
