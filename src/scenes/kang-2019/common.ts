import { type Param, param } from '../../simulation/params.ts'

export const SOURCE = 'Kang & Erban (2019)'

export const subcellsParam = (usual: number): Param<number> =>
  param.integer(usual, { min: 1, max: 50, about: 'subcells in a continuous compartment, α' })

export const schemeParam = param.integer(1, { min: 1, max: 2, about: 'how molecules cross the interface' })

/** The paper's step is 0.0005. The continuum takes shorter steps of its own where it needs them. */
export const stepParam = (quick: number): Param<number> =>
  param.number(quick, { min: 1e-5, max: 0.1, full: 0.0005, about: 'time between exchanges with the continuum' })
