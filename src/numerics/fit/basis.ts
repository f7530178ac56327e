import { factorial } from '../special.ts'

/** The powers of x, y and z in a monomial, or how often a derivative is taken along each. */
export type Powers = readonly [number, number, number]

/** What a stencil approximates: a sum of partial derivatives of one order. Order 0 is the value itself. */
export interface Functional {
  readonly terms: readonly { readonly powers: Powers; readonly coefficient: number }[]
  /** It is exact for polynomials up to this degree. */
  readonly degree: number
  /** An even derivative that is stepped in time, whose stencil must damp a spike at its center. */
  readonly damping?: boolean
}

/**
 * A weighted least-squares polynomial fit about each target, and what is read from it.
 * In DC-PSE's words, the stencils meet the moment conditions of Schrader, Reboux & Sbalzarini (2010), Eqs. (7)-(10).
 */
export interface Fit {
  readonly functionals: readonly Functional[]
  /** The targets are among the points, and stencils act on differences from the target's own value. */
  readonly centered: boolean
  /** For a centered fit: the zeroth moment that each unmixed second derivative is given (Sec. 5.3.1). */
  readonly zerothMoment?: number
}

export const totalOf = (powers: Powers): number => powers[0] + powers[1] + powers[2]
export const orderOf = (functional: Functional): number => totalOf(functional.terms[0].powers)

/** The monomials of total degree `lowest` to `highest`, by rising degree. */
export function monomials(dimension: number, lowest: number, highest: number): Powers[] {
  const all: Powers[] = []
  for (let degree = lowest; degree <= highest; degree++) {
    for (let k = 0; k <= (dimension > 2 ? degree : 0); k++) {
      for (let j = 0; j <= (dimension > 1 ? degree - k : 0); j++) all.push([degree - j - k, j, k])
    }
  }
  return all
}

export interface MomentSystem {
  readonly basis: readonly Powers[]
  /** By functional: the moments that its stencil must have, for a leading part of the basis. */
  readonly moments: readonly (readonly number[])[]
}

/**
 * The basis rises in degree, and has the constant, if at all, last. The system of a lower degree is then a leading
 * block of the whole, so one factorization serves every functional.
 */
export function momentSystem({ functionals, centered, zerothMoment }: Fit, dimension: number): MomentSystem {
  const zeroth = functionals.map((functional) => {
    if (!centered) return Number(orderOf(functional) === 0)
    const unmixed = functional.terms.filter(({ powers }) => totalOf(powers) === 2 && powers.includes(2))
    if (zerothMoment === undefined || unmixed.length === 0) return undefined
    return zerothMoment * unmixed.reduce((total, term) => total + term.coefficient, 0)
  })
  const varying = monomials(dimension, 1, Math.max(...functionals.map(({ degree }) => degree)))
  const moments = functionals.map(({ terms, degree }, i) => {
    const constant = zeroth[i]
    const used = varying.filter((powers) => constant !== undefined || totalOf(powers) <= degree)
    const wanted = used.map((powers) => {
      const term = terms.find((each) => String(each.powers) === String(powers))
      return term ? powers.reduce((value, power) => value * factorial(power), term.coefficient) : 0
    })
    return constant === undefined ? wanted : [...wanted, constant]
  })
  return { basis: zeroth.some((value) => value !== undefined) ? [...varying, [0, 0, 0]] : varying, moments }
}

/** The radius, in spacings, that holds enough points of a fairly even cloud for a fit of this degree. */
export function reachFor(degree: number, dimension: number): number {
  return degree / 2 + (dimension === 3 ? 0.7 : 1.05)
}

/** The width of the Gaussian window, in spacings, that suits that radius: h / ε is 0.9, or less at high degrees. */
export function widthFor(degree: number, dimension: number): number {
  return Math.max(1 / 0.9, reachFor(degree, dimension) / 2.6)
}
