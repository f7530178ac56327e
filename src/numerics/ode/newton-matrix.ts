import { DenseLu } from '../linear/dense-lu.ts'
import { type Lu, type Sparsity, sparsityOf } from '../linear/lu.ts'
import { SparseLu } from '../linear/sparse-lu.ts'
import type { Equations } from './equations.ts'

const LARGEST_DENSE = 12
const NUDGE = Math.sqrt(Number.EPSILON)

/** I - c J, where J is the Jacobian by finite differences. */
export class NewtonMatrix {
  private readonly sparsity: Sparsity
  private readonly lu: Lu
  /** By unknown, the rows of its column, and where their entries are kept. */
  private readonly columns: { rows: number[]; places: number[] }[]
  private readonly groups: number[][]
  private readonly jacobian: Float64Array
  private readonly values: Float64Array
  private readonly nudged: Float64Array
  private readonly nudgedSlopes: Float64Array
  private factoredAt = Number.NaN

  constructor(private readonly equations: Equations) {
    const { size, pattern } = equations.problem
    const all = Array.from({ length: size }, (_, i) => i)
    this.sparsity = sparsityOf(pattern ?? all.map(() => all))
    const { rowStart, column } = this.sparsity
    const isDense = size <= LARGEST_DENSE || column.length > size ** 2 / 2
    this.lu = isDense ? new DenseLu(this.sparsity) : new SparseLu(this.sparsity)
    this.columns = all.map(() => ({ rows: [], places: [] }))
    for (const i of all) {
      for (let k = rowStart[i]; k < rowStart[i + 1]; k++) {
        this.columns[column[k]].rows.push(i)
        this.columns[column[k]].places.push(k)
      }
    }
    this.groups = pattern ? this.groupColumns() : all.map((j) => [j])
    this.jacobian = new Float64Array(column.length)
    this.values = new Float64Array(column.length)
    this.nudged = new Float64Array(size)
    this.nudgedSlopes = new Float64Array(size)
  }

  /** The slope evaluations that `update` takes. */
  get cost(): number {
    return this.groups.length
  }

  /** About as many slope evaluations as `factor` is worth, at ten multiplications for each dependence. */
  get factorCost(): number {
    return this.lu.work / (10 * this.values.length)
  }

  /** Takes the Jacobian at `y`, where the slopes are known. Nudges go upward, since amounts end at zero. */
  update(time: number, y: Float64Array, slopes: Float64Array): void {
    const { equations, nudged, nudgedSlopes, jacobian } = this
    nudged.set(y)
    for (const group of this.groups) {
      for (const j of group) nudged[j] += Math.max(NUDGE * Math.abs(y[j]), 1e-3 * equations.tolerance(j, 0))
      equations.slopes(time, nudged, nudgedSlopes)
      for (const j of group) {
        const { rows, places } = this.columns[j]
        for (let k = 0; k < rows.length; k++) {
          const derivative = (nudgedSlopes[rows[k]] - slopes[rows[k]]) / (nudged[j] - y[j])
          jacobian[places[k]] = Number.isFinite(derivative) ? derivative : 0
        }
        nudged[j] = y[j]
      }
    }
    this.factoredAt = Number.NaN
  }

  /** Readies `solve`, keeping the factors if they are for nearly this `c`. Returns false if the matrix is singular. */
  factor(c: number): boolean {
    if (Math.abs(c / this.factoredAt - 1) < 0.02) return true
    const { values, jacobian } = this
    const { size, rowStart } = this.sparsity
    for (let k = 0; k < values.length; k++) values[k] = -c * jacobian[k]
    for (let i = 0; i < size; i++) values[rowStart[i]] += 1
    const isRegular = this.lu.factor(values)
    this.factoredAt = isRegular ? c : Number.NaN
    return isRegular
  }

  solve(x: Float64Array): void {
    this.lu.solve(x)
  }

  /** Unknowns that share no equation can be nudged together: Curtis, Powell & Reid (1974). */
  private groupColumns(): number[][] {
    const { size, rowStart, column } = this.sparsity
    const groups: number[][] = []
    const groupOf = new Int32Array(size)
    const closedTo = new Int32Array(size).fill(-1)
    for (let j = 0; j < size; j++) {
      for (const i of this.columns[j].rows) {
        for (let k = rowStart[i]; k < rowStart[i + 1]; k++) if (column[k] < j) closedTo[groupOf[column[k]]] = j
      }
      while (closedTo[groupOf[j]] === j) groupOf[j]++
      groups[groupOf[j]] ??= []
      groups[groupOf[j]].push(j)
    }
    return groups
  }
}
