import type { Scene } from '../scene.ts'
import { linear } from './linear.ts'
import { morphogen } from './morphogen.ts'
import { polarity } from './polarity.ts'

export const scenes: readonly Scene[] = [linear, morphogen, polarity]
