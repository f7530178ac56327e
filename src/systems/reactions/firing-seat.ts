import { Firings } from '../../components/counts.ts'
import { type Resource, variant } from '../../core/resource.ts'
import type { Network } from '../../model/network.ts'
import type { Sharing } from './continuum/coupled-kinetics.ts'
import type { Phases } from './continuum/phases.ts'
import type { ModelState } from './model-state.ts'
import type { SpaceOptions } from './space/local-kinetics.ts'

/** What a continuum needs of `fireReactions`. */
export interface FiringSeat {
  /** As it was given, and as it is fired: scaled, and with the simulation's other species. */
  readonly model: Network
  readonly network: Network
  readonly space: SpaceOptions
  /** From now on, leaves to the continuum what is its part. The state holds the parameters. */
  share(sharing: Sharing): { readonly state: ModelState; readonly phases: Phases | undefined }
  /** Brings what rules assign up to date with the continuum. */
  refresh(): void
}

export const Engine: Resource<FiringSeat, 'seat'> = variant(Firings, Firings.name, 'seat')
