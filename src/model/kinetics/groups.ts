import type { Channel, Kinetics } from './channels.ts'
import type { Factor } from './forms.ts'

/** The most factors of a propensity that is kept as a product. */
const MOST_FACTORS = 3

/**
 * The factors of a steady mass-action channel. The first is its owner: the reactant that the model lists first.
 * Any other channel is kept as a law, and has none.
 */
export function orderedFactors({ form, timed }: Channel, placeOf: (species: string) => number): Factor[] | undefined {
  if (!form || timed || form.factors.length > MOST_FACTORS) return undefined
  return form.factors.toSorted((a, b) => placeOf(a.species) - placeOf(b.species) || a.offset - b.offset)
}

/** The groups of the partial-propensity methods, as they are searched: the channels with no owner, then each owner's. */
export function groupsOf({ network, channels }: Kinetics): Channel[][] {
  const places = new Map(network.species.map(({ name }, place) => [name, place]))
  const placeOf = (species: string): number => places.get(species) as number
  const groups = Array.from({ length: places.size + 1 }, (): Channel[] => [])
  for (const channel of channels) {
    const owner = orderedFactors(channel, placeOf)?.[0]
    groups[owner ? placeOf(owner.species) + 1 : 0].push(channel)
  }
  return groups.filter(({ length }) => length > 0)
}
