import { count } from '../../../components/counts.ts'
import { EdgeRates } from './edge-rates.ts'
import type { Nodes } from './nodes.ts'

/**
 * Scheme 2 of Kang & Erban (2019): whole molecules jump between a discrete compartment and the subcells that touch it.
 * A jump spans half of each, which for plain diffusion gives the factors of their Eq. (3.2).
 */
export class Crossings {
  readonly #nodes: Nodes
  readonly #leaving: EdgeRates
  readonly #entering: EdgeRates

  constructor(nodes: Nodes, cuts: number) {
    // The compartments' own rates have given the warnings.
    const context = Object.create(nodes.context, { warn: { value() {} } })
    const names = nodes.species.map(({ name }) => name)
    this.#nodes = nodes
    this.#leaving = new EdgeRates(context, names, { reach: [1, cuts] })
    this.#entering = new EdgeRates(context, names, { reach: [cuts, 1] })
  }

  refresh(time: number): void {
    this.#leaving.refresh(time)
    this.#entering.refresh(time)
  }

  cross(h: number): void {
    const nodes = this.#nodes
    const { memory, compartments, random } = nodes.context
    for (let i = 0; i < nodes.species.length; i++) {
      const { name, open, moves } = nodes.species[i]
      if (!open || !moves) continue
      memory.kernels.crossEdges(
        nodes.edges.ends.byteOffset,
        this.#leaving.species[i].rates.byteOffset,
        this.#entering.species[i].rates.byteOffset,
        nodes.edges.count,
        open.byteOffset,
        nodes.addressOf(nodes.state, i),
        compartments.write(count(name)).byteOffset,
        nodes.parts,
        h,
        random.state.byteOffset,
      )
    }
  }
}

/** How many molecules cross an interface per time, at the rates of the nodes' own mesh. */
export function crossingsPerTime(nodes: Nodes): number {
  const { memory, compartments } = nodes.context
  let sum = 0
  for (let i = 0; i < nodes.species.length; i++) {
    const { name, open } = nodes.species[i]
    if (!open) continue
    sum += memory.kernels.crossingRate(
      nodes.edges.ends.byteOffset,
      nodes.edges.species[i].rates.byteOffset,
      nodes.edges.count,
      open.byteOffset,
      nodes.addressOf(nodes.state, i),
      compartments.read(count(name)).byteOffset,
      nodes.parts,
    )
  }
  return sum
}
