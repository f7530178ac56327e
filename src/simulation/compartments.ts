import { Position, Volume } from '../components/space.ts'
import { ELSEWHERE } from '../core/species.ts'
import type { Host } from '../core/stage.ts'
import { box, type Domain } from '../geometry/box.ts'
import { type CompartmentGraph, singleCompartment } from '../geometry/graph.ts'
import { latticeGraph } from '../geometry/lattice-graph.ts'
import { cellsOf } from '../geometry/layouts.ts'
import { AXES, pointOf, volumeOf } from '../numerics/space.ts'
import { InputError } from '../support/errors.ts'
import type { SimulationOptions } from './options.ts'
import { testFor } from './where.ts'

/** The compartments that the options ask for, with their regions. */
export function compartmentGraph({
  compartments: layout,
  domain,
  regions = {},
  params = {},
}: SimulationOptions): CompartmentGraph {
  let graph: CompartmentGraph
  if (layout?.kind === 'graph') graph = layout
  else if (layout?.kind !== 'lattice') graph = wellMixedGraph(layout?.volume, domain)
  else if (!domain)
    throw new InputError(
      'createSimulation: a lattice of compartments needs a domain, such as box({ min: [0], max: [1] }).',
    )
  else if (layout.jitter > 0) throw new InputError('lattice: compartments cannot be jittered. Leave out jitter.')
  else
    graph = latticeGraph(
      domain,
      cellsOf('lattice', domain, layout.spacing),
      layout.within === undefined ? undefined : testFor('lattice: within', layout.within, domain.dimension, params),
    )
  if (domain && graph.dimension > 0 && graph.dimension !== domain.dimension) {
    throw new InputError(
      `createSimulation: the compartments are ${graph.dimension}D, but the domain is ${domain.dimension}D. Leave out the domain.`,
    )
  }

  const added = Object.entries(regions).map(([name, where]): [string, Uint8Array] => {
    if (graph.regions.has(name) || name === ELSEWHERE)
      throw new InputError(`regions: the name '${name}' is taken. Choose another.`)
    const test = testFor(`region ${name}`, where, graph.dimension, params)
    const mask = new Uint8Array(graph.count + 1).map((_, p) => Number(p > 0 && test(pointOf(graph, graph, p))))
    if (mask.includes(1) || layout === undefined) return [name, mask]
    throw new InputError(`region ${name}: no compartment has its center in it. Widen it, or lower the spacing.`)
  })
  return { ...graph, regions: new Map([...graph.regions, ...added]) }
}

function wellMixedGraph(volume: number | undefined, domain: Domain | undefined): CompartmentGraph {
  return singleCompartment(
    volume ?? (domain ? volumeOf(domain) : 1),
    domain?.min.map((low, axis) => (low + domain.max[axis]) / 2),
  )
}

/** The box around compartments that have positions, which serves as the domain if none is given. */
export function boxAround(graph: CompartmentGraph): Domain | undefined {
  if (graph.dimension === 0) return undefined
  const [min, max] = [Math.min, Math.max].map((pick) =>
    AXES.slice(0, graph.dimension).map((axis) => graph[axis].subarray(1).reduce((a, b) => pick(a, b))),
  )
  const margin = 0.02 * (Math.max(...max.map((high, axis) => high - min[axis])) || 1)
  return box({ min: min.map((low) => low - margin), max: max.map((high) => high + margin) })
}

/** Makes the compartment entities as they are at time 0. Their eids are the graph's, and they must keep them. */
export function placeCompartments({ compartments, graph }: Host): void {
  compartments.restart(graph.count)
  compartments.write(Volume).set(graph.volume)
  if (graph.dimension === 0) return
  if (!compartments.has(Position)) compartments.attach(Position)
  for (const axis of AXES) compartments.write(Position)[axis].set(graph[axis])
}
