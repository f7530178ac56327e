import type { Scene } from '../scene.ts'
import { birthDeath, dimerAnnihilation } from './monostable.ts'

export const scenes: readonly Scene[] = [birthDeath, dimerAnnihilation]
