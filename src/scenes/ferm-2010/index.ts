import type { Scene } from '../scene.ts'
import { diffusion2d, regimeSweep } from './square.ts'
import { medium, messengers, sparse } from './yeast.ts'

export const scenes: readonly Scene[] = [diffusion2d, regimeSweep, sparse, messengers, medium]
