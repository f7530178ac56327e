import { type Component, component } from '../core/component.ts'
import type { EntitySet } from '../core/entity-set.ts'
import { type Resource, resource } from '../core/resource.ts'
import { MAX_ENTITIES } from '../geometry/layouts.ts'
import { SimulationError } from '../support/errors.ts'
import { brief } from '../support/words.ts'

/** Read by the systems that must come after `moveMolecules`. */
export const Motion: Resource<undefined> = resource('the motion of the molecules', 'moveMolecules()')

export interface MoleculeReport {
  /** Reactions since the last reset. */
  readonly firings: number
  /** Within it, two molecules may react. */
  readonly radius: number
  /** By reaction: its rate for each pair within the radius, for each molecule or, with no reactant, for each volume. */
  readonly rates: Readonly<Record<string, number>>
}

/** What `reactMolecules` has made of its network, and has done so far. */
export const MoleculeFirings: Resource<MoleculeReport> = resource('firings of molecules', 'reactMolecules()')

/** On the compartments, if reactions are fired in them. */
export const Reactive: Component = component('reactive')

const reservoirs = new Map<string, Component>()

/** On the compartments, if a species is not made of molecules: a boundary species, or one that a rule assigns. */
export function reservoir(species: string): Component {
  const known = reservoirs.get(species) ?? component(`reservoir of ${species}`)
  reservoirs.set(species, known)
  return known
}

/** Refuses more molecules than a set can hold, before any is made. */
export function checkRoom(who: string, molecules: EntitySet, more: number, remedy: string): void {
  if (molecules.count + more <= MAX_ENTITIES) return
  throw new SimulationError(
    `${who}: there would be ${brief(Math.round(molecules.count + more))} molecules, and the limit is ${MAX_ENTITIES}. ${remedy}.`,
  )
}
