import { Matrix } from 'ml-matrix'

/** The term `amplitude` cos(`wavenumber` x) of the field at time 0. */
export interface Wave {
  readonly wavenumber: number
  readonly amplitude: number
}

/**
 * The solution at `time` of f_t + y f_x = Δf / Pe between the walls y = 0 and 1, which let nothing through.
 * It is spectral in space and exact in time, and shares nothing with the particle method.
 */
export function shearFlow(waves: readonly Wave[], peclet: number, time: number): (x: number, y: number) => number {
  const modes = waves.map(({ wavenumber: m, amplitude }) => ({
    m,
    size: amplitude * Math.exp((-m * m * time) / peclet),
    profile: profileOf(m, peclet, time),
  }))
  return (x, y) => {
    let sum = 0
    for (const { m, size, profile } of modes) {
      const [even, odd] = legendreSums(profile, 2 * y - 1)
      sum += size * (even * Math.cos(m * (x - time / 2)) - odd * Math.sin(m * (x - time / 2)))
    }
    return sum
  }
}

/**
 * With s = 2y - 1, a wave is exp(i m (x - t/2) - m² t / Pe) (E + i O), where E is even in s, O is odd, and
 *
 *   E_t = (m/2) s O + 4 E_ss / Pe,    O_t = -(m/2) s E + 4 O_ss / Pe.
 *
 * Returns the Legendre coefficients of E + O, by Galerkin's method, whose weak form has no flux built in.
 */
function profileOf(m: number, peclet: number, time: number): number[] {
  // Shear makes the wavenumber m t along y, until diffusion has damped it by exp(-20).
  const finest = Math.min(m * time, Math.cbrt(60 * peclet * m))
  const size = Math.ceil(finest / 2) + 48
  const rates = new Matrix(size, size)
  for (let j = 0; j < size; j++) {
    for (let k = 0; k < size; k++) {
      const least = Math.min(j, k)
      const shear = Math.abs(j - k) === 1 ? ((-1) ** j * m * (least + 1)) / (2 * (2 * k + 1)) : 0
      const diffusion = (j + k) % 2 === 0 ? (2 * (2 * j + 1) * least * (least + 1)) / peclet : 0
      rates.set(j, k, shear - diffusion)
    }
  }
  return exponential(rates.mul(time)).getColumn(0)
}

/** By scaling and squaring. The identity is added last, since it would swallow the digits of the slow modes. */
function exponential(matrix: Matrix): Matrix {
  const halvings = Math.max(0, Math.ceil(Math.log2(matrix.norm())) + 16)
  const small = Matrix.div(matrix, 2 ** halvings)
  let excess = small.mmul(small).div(2).add(small)
  for (let i = 0; i < halvings; i++) excess = excess.mmul(excess).add(excess).add(excess)
  return excess.add(Matrix.eye(matrix.rows))
}

/** Σ c_j P_j(s) over the even j, and over the odd. */
function legendreSums(coefficients: readonly number[], s: number): number[] {
  const sums = [0, 0]
  let before = 0
  let polynomial = 1
  for (let j = 0; j < coefficients.length; j++) {
    sums[j % 2] += coefficients[j] * polynomial
    const next = ((2 * j + 1) * s * polynomial - j * before) / (j + 1)
    before = polynomial
    polynomial = next
  }
  return sums
}
