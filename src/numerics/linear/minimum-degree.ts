import type { Sparsity } from './lu.ts'

/** Once every unknown is coupled to this share of the others, the rest fills in whatever the order. */
const AS_GOOD_AS_DENSE = 0.3

export interface Elimination {
  /** The unknowns, in the order in which to eliminate them. */
  readonly order: Int32Array
  /** For each in that order, the later ones that it is coupled to when its turn comes. */
  readonly coupled: readonly Int32Array[]
}

/** Always eliminates the unknown with the fewest couplings in A + Aᵀ: Tinney & Walker (1967), scheme 2. */
export function minimumDegree({ size, rowStart, column }: Sparsity): Elimination {
  const neighbors = Array.from({ length: size }, () => new Set<number>())
  for (let i = 0; i < size; i++) {
    for (const j of column.subarray(rowStart[i], rowStart[i + 1])) {
      if (j === i) continue
      neighbors[i].add(j)
      neighbors[j].add(i)
    }
  }

  // An unknown is filed again whenever its degree changes, and outdated entries are skipped.
  const byDegree: number[][] = Array.from({ length: size }, () => [])
  for (let i = size - 1; i >= 0; i--) byDegree[neighbors[i].size].push(i)
  const done = new Uint8Array(size)
  const order = new Int32Array(size)
  const coupled: Int32Array[] = []
  let degree = 0
  while (degree < AS_GOOD_AS_DENSE * (size - coupled.length)) {
    const next = byDegree[degree].pop()
    if (next === undefined) degree++
    if (next === undefined || done[next] || neighbors[next].size !== degree) continue
    const clique = Int32Array.from(neighbors[next])
    done[next] = 1
    order[coupled.length] = next
    coupled.push(clique)
    neighbors[next].clear()
    for (const i of clique) {
      const around = neighbors[i]
      around.delete(next)
      for (const j of clique) if (j !== i) around.add(j)
      byDegree[around.size].push(i)
      degree = Math.min(degree, around.size)
    }
  }
  for (let i = 0; i < size; i++) {
    if (done[i]) continue
    order[coupled.length] = i
    coupled.push(order.subarray(coupled.length + 1))
  }
  return { order, coupled }
}
