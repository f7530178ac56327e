import type { Context } from '../../../core/system.ts'
import { NO_FLOATS } from '../../../kernels/memory.ts'
import { sumOver } from '../../../numerics/sum.ts'
import { CompartmentFormulas } from '../space/formulas.ts'
import { transportOf } from '../space/transport.ts'

/** One species' rates on the edges, as kernels/assembly/edges.ts takes them. */
export interface SpeciesRates {
  readonly rates: Float64Array
  /** By node: the molecules that appear per time, and the rate at which one leaves. */
  readonly source: Float64Array
  readonly leaving: Float64Array
  /** The largest of those. */
  fastest: number
}

/** For a graph of subcells. */
interface Refinement {
  /** That of `transportOf`. */
  readonly reach?: readonly [number, number]
  /** The compartments' own rates. A compartment's source is the same whether it is cut up or not. */
  readonly whole?: EdgeRates
}

/** Scales each compartment's subcells to its total, or spreads that evenly if their centers all miss the source. */
function matchTotals(fine: Float64Array, totals: Float64Array, nodes: number, compartments: number): void {
  const parts = nodes / compartments
  for (let first = 1, p = 1; first <= nodes; first += parts, p++) {
    const own = fine.subarray(first, first + parts)
    const sum = sumOver(own)
    for (let i = 0; i < parts; i++) own[i] = totals[p] * (sum > 0 ? own[i] / sum : 1 / parts)
  }
}

/** The faces of the context's graph as edges, each once, and an edge to the outside for each compartment at a wall. */
export class EdgeRates {
  readonly ends: Int32Array
  readonly count: number
  readonly species: SpeciesRates[]
  readonly #context: Context
  readonly #names: readonly string[]
  readonly #reach: readonly [number, number] | undefined
  readonly #whole: EdgeRates | undefined
  readonly #formulas: CompartmentFormulas
  /** By edge: its face as seen from either end. */
  readonly #faces: number[] = []
  readonly #seen = new Map<string, number>()

  constructor(context: Context, names: readonly string[], { reach, whole }: Refinement = {}) {
    const { graph, memory, params } = context
    const { rowStart, neighbor } = graph
    const ends: number[] = []
    const paired = new Uint8Array(neighbor.length)
    for (let p = 1; p <= graph.count; p++) {
      for (let face = rowStart[p]; face < rowStart[p + 1]; face++) {
        if (paired[face]) continue
        let twin = rowStart[neighbor[face]]
        while (neighbor[twin] !== p || paired[twin]) twin++
        paired[twin] = 1
        ends.push(p, neighbor[face])
        this.#faces.push(face, twin)
      }
    }
    const absorbs = names.some((name) =>
      Object.values(context.species.options.get(name)?.boundary ?? {}).includes('absorb'),
    )
    if (absorbs) for (const p of new Set([...graph.walls.values()].flatMap(({ cell }) => [...cell]))) ends.push(p, 0)
    this.ends = memory.from(Int32Array, ends)
    this.count = ends.length / 2
    this.#context = context
    this.#names = names
    this.#reach = reach
    this.#whole = whole
    this.#formulas = new CompartmentFormulas(context, (name) => params[name])
    this.species = names.map(() => {
      const [rates, source, leaving] = [ends.length, graph.count + 1, graph.count + 1].map((length) =>
        memory.fit(NO_FLOATS, length + 1),
      )
      return { rates, source, leaving, fastest: 0 }
    })
    this.#load(context.time)
  }

  /** Works the rates out again if they depend on the time, or on a parameter that has changed. */
  refresh(time: number): void {
    let stale = this.#formulas.usesTime
    if (this.#seen.size > 0) for (const [name, value] of this.#seen) stale ||= this.#context.params[name] !== value
    if (stale) this.#load(time)
  }

  #load(time: number): void {
    const context = this.#context
    this.#whole?.refresh(time)
    for (const [i, name] of this.#names.entries()) {
      const own = this.species[i]
      const { jump, loss, source } = transportOf(
        context,
        this.#formulas,
        name,
        context.species.options.get(name) ?? {},
        time,
        this.#reach,
      )
      own.source.set(source)
      if (this.#whole)
        matchTotals(own.source, this.#whole.species[i].source, context.graph.count, this.#whole.#context.graph.count)
      own.leaving.fill(0)
      for (let end = 0; end < this.ends.length; end++) {
        own.rates[end] = end < this.#faces.length ? jump[this.#faces[end]] : loss[this.ends[end]]
        own.leaving[this.ends[end]] += own.rates[end]
      }
      own.fastest = own.leaving.reduce((a, b) => Math.max(a, b))
    }
    for (const name of this.#formulas.usedParams) this.#seen.set(name, context.params[name])
  }
}
