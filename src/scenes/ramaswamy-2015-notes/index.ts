import type { Scene } from '../scene.ts'
import { brusselator } from './brusselator.ts'
import { cyclic, linear } from './chains.ts'
import { delayAggregation, delayCyclicChain } from './delays.ts'
import { heatShock } from './heat-shock.ts'
import { leapBirthDeath } from './leap-birth-death.ts'
import { birthDeath, dimerAnnihilation } from './monostable.ts'
import { schlogl } from './schlogl.ts'
import { aggregation, bimolecularNetwork } from './strongly-coupled.ts'
import { networkAnalysis, tetramerGroups } from './structure.ts'
import { trimerization } from './trimerization.ts'

export const scenes: readonly Scene[] = [
  networkAnalysis,
  tetramerGroups,
  trimerization,
  birthDeath,
  leapBirthDeath,
  dimerAnnihilation,
  brusselator,
  schlogl,
  aggregation,
  bimolecularNetwork,
  linear,
  cyclic,
  heatShock,
  delayCyclicChain,
  delayAggregation,
]
