import { asFraction, gcd, type WholeVector } from '../../numerics/linear/whole-vectors.ts'
import { evaluate } from '../expression/evaluate.ts'
import { format } from '../expression/format.ts'
import { namesIn, TIME } from '../expression/tree.ts'
import { withoutAssignments } from '../initial-values.ts'
import type { Network } from '../network.ts'

/** A reaction's column of the stoichiometric matrix, by the species' places in the network. */
export interface Column {
  /** The net change from the fixed stoichiometries, times `denominator`. */
  readonly whole: WholeVector
  readonly denominator: bigint
  /** For each stoichiometry that varies, the net change per unit of it. */
  readonly varying: readonly WholeVector[]
}

/** The columns of the reactions as written. Species that reactions do not change have no entries. */
export function columnsOf(network: Network, values: ReadonlyMap<string, number>): Column[] {
  const inline = withoutAssignments(network)
  const places = new Map(network.species.flatMap(({ name, fixed }, i) => (fixed ? [] : [[name, i] as const])))
  const variables = new Set([
    TIME,
    ...places.keys(),
    ...[...network.species, ...network.parameters].filter(({ rule }) => rule).map(({ name }) => name),
    ...network.events.flatMap(({ assignments }) => assignments.map(({ target }) => target)),
  ])

  return network.reactions.map(({ reactants, products }) => {
    const whole: WholeVector = new Map()
    const varying = new Map<string, WholeVector>()
    let denominator = 1n
    for (const [k, { species, stoichiometry }] of [...reactants, ...products].entries()) {
      const place = places.get(species)
      if (place === undefined) continue
      const sign = k < reactants.length ? -1n : 1n
      const formula = inline(stoichiometry)
      const varies = [...namesIn(formula)].some((name) => variables.has(name))
      const amount = varies ? Number.NaN : evaluate(formula, (name) => values.get(name) as number)
      if (Number.isFinite(amount)) {
        const [above, below] = asFraction(amount)
        const scale = below / gcd(below, denominator)
        if (scale > 1n) for (const [i, value] of whole) whole.set(i, value * scale)
        denominator *= scale
        addTo(whole, place, (sign * above * denominator) / below)
      } else {
        const text = format(stoichiometry)
        varying.set(text, addTo(varying.get(text) ?? new Map(), place, sign))
      }
    }
    return { whole, denominator, varying: [...varying.values()].filter(({ size }) => size > 0) }
  })
}

function addTo(vector: WholeVector, i: number, value: bigint): WholeVector {
  const total = (vector.get(i) ?? 0n) + value
  if (total === 0n) vector.delete(i)
  else vector.set(i, total)
  return vector
}
