import { component, type Field } from '../core/component.ts'
import { type Resource, resource } from '../core/resource.ts'

const counts = new Map<string, Field>()

/** How many molecules of a species each compartment holds. A name always gives the same component. */
export function count(species: string): Field {
  let known = counts.get(species)
  if (!known) {
    known = component(species, Float64Array, { carry: 'reset' })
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
  /** Reactions fired since the last reset. A delayed one counts when it starts. */
  readonly firings: number
  /** Weights looked at while choosing reactions. With `updates`, it measures a method's cost without a clock. */
  readonly searchSteps: number
  /** Propensities or partial propensities computed anew or, for RSSA, renewals of bounds. */
  readonly updates: number
  /** RSSA's candidates, accepted or not, or the steps of an approximate method. */
  readonly trials: number
  /** Delayed reactions that could not complete, because their reactants were gone. */
  readonly dropped: number
  /** By reaction, how many delays are running. */
  underway(): Record<string, number>
}

/** What `fireReactions` has done so far. */
export const Firings: Resource<FiringReport> = resource('firings', 'fireReactions()')
