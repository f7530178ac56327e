import type { CompartmentGraph } from '../../../geometry/graph.ts'
import type { Transport } from './transport.ts'

/** Compartments with the same rates, and their neighbors at the same offsets, share one record. */
export interface Kinds {
  /** The records, as kernels/assembly/reactions/compartment.ts lays them out. */
  readonly records: number[]
  /** By compartment, where its record starts. */
  readonly start: Int32Array
}

/**
 * A lattice has only a few kinds, which stay in the cache. `factors` scale the channels, by compartment, and `uses`
 * says for how many species each transport stands.
 */
export function kindsOf(
  graph: CompartmentGraph,
  factors: readonly Float64Array[],
  transports: readonly Transport[],
  uses: readonly number[],
): Kinds {
  const { count, rowStart, neighbor } = graph
  const records: number[] = []
  const start = new Int32Array(count + 1)
  const known = new Map<number, number>()
  for (let p = 1; p <= count; p++) {
    const first = records.length
    const [from, to] = [rowStart[p], rowStart[p + 1]]
    // All absorbing walls are one more face, which leads nowhere.
    const hasWall = transports.some(({ loss }) => loss[p] > 0)
    records.push(
      to - from + Number(hasWall),
      transports.reduce((sum, { source }, i) => sum + uses[i] * source[p], 0),
    )
    for (const factor of factors) records.push(factor[p])
    for (const { jump, loss } of transports) {
      let leaving = 0
      for (let face = from; face < to; face++) leaving += jump[face]
      records.push(leaving + loss[p])
    }
    for (const { source } of transports) records.push(source[p])
    for (let face = from; face < to; face++) records.push(neighbor[face] - p)
    if (hasWall) records.push(0)
    for (const { jump, loss } of transports) {
      for (let face = from; face < to; face++) records.push(jump[face])
      if (hasWall) records.push(loss[p])
    }

    let hash = 0
    for (let i = first; i < records.length; i++) hash = 1.000123 * hash + records[i]
    const twin = known.get(hash)
    let same = twin !== undefined
    for (let i = first; same && i < records.length; i++) same = records[i] === records[(twin as number) + i - first]
    start[p] = same ? (twin as number) : first
    if (same) records.length = first
    else known.set(hash, first)
  }
  return { records, start }
}
