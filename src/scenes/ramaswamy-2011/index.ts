import type { Scene } from '../scene.ts'
import { latticeAggregation, latticeLinearChain } from './benchmarks.ts'
import { grayScott2d, grayScott3d } from './gray-scott.ts'

export const scenes: readonly Scene[] = [latticeLinearChain, latticeAggregation, grayScott2d, grayScott3d]
