import type { Scene } from '../scene.ts'
import { morphogen, movingInterface } from './morphogen.ts'
import { pom1p } from './pom1p.ts'
import { twoCell } from './two-cell.ts'

export const scenes: readonly Scene[] = [morphogen, twoCell, movingInterface, pom1p]
