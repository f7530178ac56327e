import type { Scene } from '../scene.ts'
import { meshDiffusion } from './diffusion.ts'

export const scenes: readonly Scene[] = [meshDiffusion]
