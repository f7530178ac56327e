import { continuum, count } from '../../../components/counts.ts'
import type { Context } from '../../../core/system.ts'
import { product, quotient, sum } from '../../../model/expression/algebra.ts'
import { type Binding, ColumnKernel } from '../../../model/expression/column-kernel.ts'
import { type Expression, named, substitute } from '../../../model/expression/tree.ts'
import { withoutAssignments } from '../../../model/initial-values.ts'
import { isShare, shareOf, speciesBehind } from '../continuum/coupled-kinetics.ts'
import { type ModelState, SHARE } from '../model-state.ts'

/**
 * Returns a function that writes each compartment's part of the species that rules assign. The `local` species have
 * amounts of their own, and the `carried` ones a continuous share besides.
 */
export function assignedSpecies(
  { graph, memory, compartments }: Context,
  state: ModelState,
  local: ReadonlySet<string>,
  carried: ReadonlySet<string>,
  volume: number,
): () => void {
  const assigned = state.network.species.filter(({ rule }) => rule).map(({ name }) => name)
  if (assigned.length === 0) return () => {}
  const inline = withoutAssignments(state.network)
  const amountOf = (name: string): Expression => sum((carried.has(name) ? [name, shareOf(name)] : [name]).map(named))
  const formulas = assigned.map((name) =>
    product([
      named(SHARE),
      substitute(inline(named(name)), (used) => (local.has(used) ? quotient(amountOf(used), named(SHARE)) : undefined)),
    ]),
  )
  const kernel = new ColumnKernel(memory, formulas, (name) => name === SHARE || local.has(speciesBehind(name)))
  const parts = memory.from(
    Float64Array,
    graph.volume.map((each) => each / volume),
  )
  function bind(name: string): Binding {
    if (isShare(name)) return compartments.read(continuum(speciesBehind(name)))
    return name === SHARE ? parts : local.has(name) ? compartments.read(count(name)) : state.lookUp(name)
  }
  return () =>
    kernel.run(
      1,
      graph.count + 1,
      bind,
      assigned.map((name) => compartments.write(count(name))),
    )
}
