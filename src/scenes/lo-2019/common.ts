import { type Param, param } from '../../simulation/params.ts'

export const SOURCE = 'Lo & Mao (2019)'

export const thresholdParam = (usual: number): Param<number> =>
  param.number(usual, { min: 1, max: 1e9, about: 'molecules above which a compartment is continuous' })

export const synchronizedParam = param.boolean(false, {
  full: true,
  about: 'whether steps are as short as the time between crossings of the interface',
})
