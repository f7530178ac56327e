import type { Scene } from '../scene.ts'
import { dcpse1d, dcpseBoundary, dcpseIrregular } from './convergence.ts'
import { dcpseFdLimit } from './fd-limit.ts'
import { pulseAdvection } from './pulse-advection.ts'
import { shearDiffusion } from './shear-diffusion.ts'
import { dcpseDispersion, dcpseStability } from './wavenumbers.ts'

export const scenes: readonly Scene[] = [
  dcpse1d,
  dcpseFdLimit,
  dcpseIrregular,
  dcpseBoundary,
  pulseAdvection,
  shearDiffusion,
  dcpseDispersion,
  dcpseStability,
]
