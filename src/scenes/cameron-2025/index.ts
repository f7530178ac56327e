import type { Scene } from '../scene.ts'
import { fkpp, fkppCost, fkppPlain } from './fkpp.ts'
import { growthDecay, morphogen, topHat } from './linear.ts'

export const scenes: readonly Scene[] = [topHat, growthDecay, morphogen, fkppPlain, fkpp, fkppCost]
