import { moleculeBinding } from './binding.ts'
import { brownianSpread } from './brownian-spread.ts'
import { moleculeInterface } from './interface.ts'

export const scenes = [brownianSpread, moleculeBinding, moleculeInterface]
