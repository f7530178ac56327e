import type { Context } from '../../core/system.ts'
import { regionMask, volumeIn } from '../../geometry/graph.ts'
import { roundAtRandom } from '../../numerics/apportion.ts'
import { InputError } from '../../support/errors.ts'
import { checkNumber } from '../../support/validate.ts'
import { CompartmentFormulas } from './space/formulas.ts'

/** An amount spread evenly over the compartments that a species may be in, by eid. */
export function spreadEvenly({ graph, species }: Context, name: string, amount: number): Float64Array {
  const within = species.options.get(name)?.within
  const mask = within === undefined ? undefined : regionMask(`species ${name}: within`, graph, within)
  const density = amount / volumeIn(graph, mask)
  return graph.volume.map((volume, p) => (mask && !mask[p] ? 0 : density * volume))
}

/** A species' molecules in each compartment at time 0, by eid. `amount` is the model's, for all of them together. */
export function initialCounts(context: Context, name: string, amount: number, whole: boolean): Float64Array {
  const { graph, species, params, random } = context
  const { density, counts } = species.options.get(name) ?? {}
  const who = `species ${name}`
  let expected = spreadEvenly(context, name, density === undefined && counts === undefined ? amount : 1)
  if (density !== undefined) {
    const values = new CompartmentFormulas(context, (param) => params[param]).at(`${who}: the density`, density, 0)
    expected = expected.map((allowed, p) => (allowed > 0 ? values[p] * graph.volume[p] : 0))
  } else if (counts !== undefined) {
    if (counts?.length !== graph.count)
      throw new InputError(
        `${who}: counts needs a value for each of the ${graph.count} compartments, but has ${counts?.length}.`,
      )
    expected = expected.map(
      (allowed, p) =>
        p && checkNumber(who, `counts[${p - 1}]`, counts[p - 1], { min: 0, max: allowed > 0 ? Infinity : 0 }),
    )
  }
  return whole ? roundAtRandom(expected, random) : expected
}
