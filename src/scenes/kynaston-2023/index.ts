import type { Scene } from '../scene.ts'
import { alternatingExponential, alternatingLogistic, stochasticFocusing } from './mass-conversion.ts'

export const scenes: readonly Scene[] = [alternatingExponential, alternatingLogistic, stochasticFocusing]
