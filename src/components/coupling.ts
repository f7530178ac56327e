import { type Resource, resource } from '../core/resource.ts'

/**
 * How counts and a continuum share the work. At an `interface`, each compartment holds a species in one way or the
 * other. When they `coexist`, both are everywhere, and react with each other.
 */
export type Coupling = 'interface' | 'coexist'

/** What `integrateReactions` can carry. */
export interface Carried {
  /** The species that may be continuous, each with the most molecules of it that one firing changes. */
  readonly species: ReadonlyMap<string, number>
}

/** The function tells `integrateReactions` how it is coupled to the counts. */
export const Continuum: Resource<(coupling: Coupling) => Carried> = resource('the continuum', 'integrateReactions()')
