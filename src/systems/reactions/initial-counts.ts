import type { Context } from '../../core/system.ts'
import { regionMask, volumeIn } from '../../geometry/graph.ts'
import { roundAtRandom } from '../../numerics/apportion.ts'
import { InputError } from '../../support/errors.ts'
import { checkNumber } from '../../support/validate.ts'
import { CompartmentFormulas } from './space/formulas.ts'

/** Whether a species' options say how it starts, in place of the model's amount. */
export function hasOwnStart({ species }: Context, name: string): boolean {
  const { density, counts } = species.options.get(name) ?? {}
  return density !== undefined || counts !== undefined
}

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
  let expected = spreadEvenly(context, name, hasOwnStart(context, name) ? 1 : amount)
  if (density !== undefined) {
    const formulas = new CompartmentFormulas(context, (param) => params[param])
    const allowed = Uint8Array.from(expected, (share) => Number(share > 0))
    expected = formulas.at(`${who}: the density`, density, 0, allowed).map((value, p) => value * graph.volume[p])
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
