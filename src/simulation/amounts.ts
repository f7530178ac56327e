import { continuum, count, Species } from '../components/counts.ts'
import { Position } from '../components/space.ts'
import type { Host } from '../core/stage.ts'
import { regionMask } from '../geometry/graph.ts'
import { compartmentAt } from '../geometry/lattice-graph.ts'
import type { Where } from '../geometry/shapes.ts'
import { pointOf } from '../numerics/space.ts'
import { InputError } from '../support/errors.ts'
import { suggestion } from '../support/words.ts'
import { testFor } from './where.ts'

// The amount of a species, over all the ways in which it can be held.

function checkKnown(who: string, host: Host, name: string): void {
  if (host.species.has(name) || host.compartments.has(count(name))) return
  throw new InputError(`${who}: unknown species '${name}'. ${suggestion(String(name), host.species.names)}`)
}

function eachMolecule({ molecules, species }: Host, name: string, visit: (eid: number) => void): void {
  if (molecules.count === 0 || !species.has(name) || !molecules.has(Species)) return
  const [kinds, wanted] = [molecules.read(Species), species.indexOf(name)]
  for (let eid = 1; eid < kinds.length; eid++) if (kinds[eid] === wanted) visit(eid)
}

/** By compartment's eid. */
export function amountsOf(host: Host, name: string): Float64Array {
  checkKnown('amounts', host, name)
  const { compartments, molecules, graph, domain } = host
  const amounts = compartments.has(count(name))
    ? compartments.read(count(name)).slice()
    : new Float64Array(graph.count + 1)
  if (compartments.has(continuum(name)))
    for (const [p, share] of compartments.read(continuum(name)).entries()) amounts[p] += share
  const position = molecules.read(Position)
  eachMolecule(host, name, (eid) => amounts[domain ? compartmentAt(graph, domain, position, eid) : 1]++)
  amounts[0] = 0
  return amounts
}

/** Counts lie at the centers of their compartments. `regions` are those that the simulation was given. */
export function totalOf(
  host: Host,
  name: string,
  where: Where | undefined,
  regions: Readonly<Record<string, Where>> = {},
): number {
  checkKnown('total', host, name)
  const { compartments, molecules, graph, parameters, time } = host
  const isName =
    typeof where === 'string' && (graph.regions.has(where) || /^(?![xyzt]\b)[\p{L}\p{N}_ -]+$/u.test(where))
  if (isName && !(Object.hasOwn(regions, where) && graph.count === 1)) {
    const mask = regionMask('total', graph, where)
    return amountsOf(host, name).reduce((sum, amount, p) => (mask[p] ? sum + amount : sum), 0)
  }
  const test =
    where === undefined
      ? undefined
      : testFor('total', isName ? regions[where] : where, graph.dimension, parameters.values, time)
  let sum = 0
  for (const held of [count(name), continuum(name)]) {
    if (!compartments.has(held)) continue
    const counts = compartments.read(held)
    for (let p = 1; p < counts.length; p++) if (!test || test(pointOf(graph, graph, p))) sum += counts[p]
  }
  eachMolecule(host, name, (eid) => {
    if (!test || test(pointOf(graph, molecules.read(Position), eid))) sum++
  })
  return sum
}
