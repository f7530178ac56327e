import { component, type Field } from '../core/component.ts'
import { type Resource, resource } from '../core/resource.ts'

const counts = new Map<string, Field>()

/** How many molecules of a species each compartment holds. A name always gives the same component. */
export function count(species: string): Field {
  let known = counts.get(species)
  if (!known) {
    known = component(species, Float64Array, { carry: 'reset', finite: true })
    counts.set(species, known)
  }
  return known
}

export function isCount(candidate: { name: string }): boolean {
  return counts.get(candidate.name) === candidate
}

export interface FiringReport {
  /** The method in use, which `auto` has chosen. */
  readonly method: string
  /** Reactions fired since the last reset. */
  readonly firings: number
}

/** What `fireReactions` has done so far. */
export const Firings: Resource<FiringReport> = resource('firings', 'fireReactions()')
