import type { Scene } from '../scene.ts'
import { fisher, fisherSweeps } from './fisher.ts'
import { cycles, extinction } from './lotka-volterra.ts'

export const scenes: readonly Scene[] = [fisher, fisherSweeps, cycles, extinction]
