import { type Param, param } from '../../simulation/params.ts'

export const SOURCE = 'Cameron, Smith & Yates (2025)'

/** The paper's threshold is a concentration. Here it is multiplied by the size of a compartment. */
export const thresholdParam = (molecules: number): Param<number> =>
  param.number(molecules, { min: 0, max: 1e4, about: 'molecules per compartment above which they turn continuous' })

export const rateParam = (rate: number): Param<number> =>
  param.number(rate, { min: 0.01, max: 100, about: 'rate at which a molecule converts' })

export const subcellsParam = (quick: number): Param<number> =>
  param.integer(quick, { min: 1, max: 32, full: 8, about: 'cells of the continuum in each compartment' })

export const dtParam = (quick: number, full: number): Param<number> =>
  param.number(quick, { min: 1e-4, max: 0.1, full, about: 'time step' })
