import { type Param, param } from '../../simulation/params.ts'

export const SOURCE = 'Spill, Guerrero, Alarcón, Maini & Byrne (2015)'

export const thresholdParam = (molecules: number): Param<number> =>
  param.number(molecules, { min: 1, max: 1000, about: 'individuals per compartment from which they are a mean field' })
