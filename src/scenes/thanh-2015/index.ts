import type { Scene } from '../scene.ts'
import { epidemic } from './epidemic.ts'
import { sigmoidalBirth } from './sigmoidal-birth.ts'
import { transcription } from './transcription.ts'

export const scenes: readonly Scene[] = [transcription, epidemic, sigmoidalBirth]
