import { continuum, count, Regime, regime } from '../../../components/counts.ts'
import type { Context } from '../../../core/system.ts'
import { subdivide } from '../../../geometry/subdivide.ts'
import type { Binding } from '../../../model/expression/column-kernel.ts'
import { InputError } from '../../../support/errors.ts'
import type { Sharing } from './coupled-kinetics.ts'
import { EdgeRates } from './edge-rates.ts'
import { Column } from './reaction-terms.ts'

/** One species at the nodes. */
export interface NodeSpecies {
  readonly name: string
  /** 1 where the continuum moves it, or undefined if that is everywhere. */
  readonly open: Float64Array | undefined
  readonly reacts: Float64Array
  /** Whether the continuum moves it anywhere, as of the last `load`. */
  moves: boolean
}

const bits = (...regimes: number[]): number => regimes.reduce((mask, each) => mask | (1 << each), 0)
const REACTING = bits(Regime.continuum, Regime.mixed)
const MOVED = bits(Regime.continuum, Regime.interface)

/** The continuum's own mesh: the compartments, each cut into `parts` nodes, and the columns that its kernels read. */
export class Nodes {
  /** The simulation as seen from the nodes. */
  readonly context: Context
  readonly count: number
  readonly parts: number
  readonly species: NodeSpecies[]
  readonly edges: EdgeRates
  /** The shares of all species, one after the other, each indexed from 1. */
  readonly state: Float64Array
  readonly columns = new Map<string, Binding>()
  readonly #coarse: Context
  readonly #coexists: boolean
  readonly #counted: { name: string; column: Float64Array }[] = []

  constructor(context: Context, { carried, coupling }: Sharing, cuts: number) {
    const { memory, name: who } = context
    if (cuts > 1 && !context.graph.grid)
      throw new InputError(
        `${who}: only the compartments of a lattice can be cut into subcells. Leave that option out.`,
      )
    const graph = cuts > 1 ? subdivide(context.domain, context.graph, cuts) : context.graph
    this.context = Object.create(context, { graph: { value: graph } })
    this.count = graph.count
    this.parts = graph.count / context.graph.count
    this.#coarse = context
    this.#coexists = coupling === 'coexist'
    // `fireReactions` has given the compartments' warnings.
    const quiet = Object.create(context, { warn: { value() {} } })
    const whole = cuts > 1 && !this.#coexists ? new EdgeRates(quiet, [...carried]) : undefined
    this.edges = new EdgeRates(this.context, [...carried], { whole })
    this.state = memory.allocate(Float64Array, carried.size * (graph.count + 1))
    this.species = [...carried].map((name, i) => {
      const reacts = this.column(Column.reacts(name))
      this.columns.set(Column.source(name), this.edges.species[i].source)
      return { name, reacts, moves: true, open: this.#coexists ? undefined : this.column() }
    })
  }

  /** A new column, which formulas can read if it has a name. */
  column(name?: string): Float64Array {
    const column = this.context.memory.allocate(Float64Array, this.count + 1)
    if (name !== undefined) this.columns.set(name, column)
    return column
  }

  /** Provides a species' counts at the nodes from now on. */
  followCounts(name: string): void {
    this.#counted.push({ name, column: this.column(Column.counts(name)) })
  }

  /** The part of an array like `state` for each species. */
  split(all: Float64Array): Float64Array[] {
    return this.species.map((_, i) => all.subarray(i * (this.count + 1), (i + 1) * (this.count + 1)))
  }

  /** The address of species i in an array like `state`. */
  addressOf(all: Float64Array, i: number): number {
    return all.byteOffset + 8 * i * (this.count + 1)
  }

  /** Takes the compartments as they are. Returns whether the continuum has anything to do. */
  load(atRandom: boolean): boolean {
    const { compartments, memory, graph, random } = this.#coarse
    const { spreadShares, flagRegimes, divideAmounts, largest } = memory.kernels
    let active = 0
    for (let i = 0; i < this.species.length; i++) {
      const { name, open, reacts } = this.species[i]
      const shares = compartments.read(continuum(name)).byteOffset
      const regimes = compartments.read(regime(name)).byteOffset
      spreadShares(
        shares,
        this.addressOf(this.state, i),
        this.parts,
        atRandom ? random.state.byteOffset : 0,
        graph.count,
      )
      active += flagRegimes(regimes, REACTING, reacts.byteOffset, this.parts, graph.count)
      if (open) {
        const opened = flagRegimes(regimes, MOVED, open.byteOffset, this.parts, graph.count)
        this.species[i].moves = opened > 0
        active += opened
      } else active += largest(shares, 0, 1, graph.count + 1)
    }
    for (const { name, column } of this.#counted)
      divideAmounts(compartments.read(count(name)).byteOffset, column.byteOffset, this.parts, graph.count)
    return active > 0
  }

  store(): void {
    const { compartments, memory, graph } = this.#coarse
    for (let i = 0; i < this.species.length; i++) {
      const shares = compartments.write(continuum(this.species[i].name))
      memory.kernels.sumShares(shares.byteOffset, this.addressOf(this.state, i), this.parts, graph.count)
    }
  }
}
