import { Matrix, SingularValueDecomposition } from 'ml-matrix'
import { type Fit, momentSystem, orderOf } from './basis.ts'

/** Windows are kept above this share of the largest, so that far points still count where the near ones fall short. */
const FAINTEST = 1e-14
const NEGLIGIBLE_SINGULAR_VALUE = 1e-12
const RESIDUAL = 1e-9

/**
 * One target's weights, by functional, from its neighbors' offsets. This is the slow and sure way: it also succeeds
 * where the moment matrix is singular but its conditions can still be met, as on a symmetric lattice.
 * Returns undefined where they cannot.
 */
export function weightsBySvd(fit: Fit, dimension: number, offsets: number[][], width: number): number[][] | undefined {
  if (offsets.length === 0) return undefined
  const { basis, moments } = momentSystem(fit, dimension)
  const points = offsets.map((offset) => offset.map((gap) => gap / width))
  const squares = points.map((z) => z.reduce((sum, value) => sum + value * value, 0))
  const nearest = squares.reduce((a, b) => Math.min(a, b))
  const roots = squares.map((square) => Math.sqrt(Math.max(Math.exp(nearest - square), FAINTEST)))
  if (fit.centered) {
    points.push(points[0].map(() => 0))
    roots.push(Math.min(Math.exp(nearest / 2), 1 / Math.sqrt(FAINTEST)))
  }

  const all: number[][] = []
  for (const [i, wanted] of moments.entries()) {
    const rows = wanted.map((_, j) =>
      points.map((z, q) => z.reduce((value, gap, axis) => value * gap ** basis[j][axis], roots[q])),
    )
    const solution = leastNorm(new Matrix(rows), Matrix.columnVector([...wanted]))
    if (!solution) return undefined
    all.push(offsets.map((_, q) => (solution.get(q, 0) * roots[q]) / width ** orderOf(fit.functionals[i])))
  }
  return all
}

/** The shortest x with A x = b, if there is one. */
function leastNorm(a: Matrix, b: Matrix): Matrix | undefined {
  const svd = new SingularValueDecomposition(a, { autoTranspose: true })
  const inverses = svd.diagonal.map((value) => (value > NEGLIGIBLE_SINGULAR_VALUE * svd.norm2 ? 1 / value : 0))
  const solve = (right: Matrix): Matrix =>
    svd.rightSingularVectors.mmul(svd.leftSingularVectors.transpose().mmul(right).mulColumnVector(inverses))
  const residual = (x: Matrix): Matrix => Matrix.sub(b, a.mmul(x))
  const first = solve(b)
  const refined = Matrix.add(first, solve(residual(first)))
  return residual(refined).norm() <= RESIDUAL * b.norm() ? refined : undefined
}
