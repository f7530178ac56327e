import { type Arithmetic, inLowestTerms, VectorSet, type WholeVector } from './whole-vectors.ts'

/**
 * A basis of the vectors of length `size` that are orthogonal to all `columns`. It is keyed by an index at which only
 * that vector has an entry, a positive one.
 *
 * It starts from the unit vectors, and each column that some of them violate uses up one to mend the others.
 */
export function leftNullSpace(
  columns: readonly WholeVector[],
  size: number,
  arithmetic: Arithmetic,
): Map<number, WholeVector> {
  const units = Array.from({ length: size }, (_, i): WholeVector => new Map([[i, 1n]]))
  const basis = new VectorSet(size)
  for (const unit of units) basis.add(unit)
  for (const j of closeKnitOrder(columns, size)) {
    const products = new Map<WholeVector, bigint>()
    for (const [i, value] of columns[j]) {
      arithmetic.spend(basis.at(i).size)
      for (const vector of basis.at(i))
        products.set(vector, (products.get(vector) ?? 0n) + value * (vector.get(i) as bigint))
    }
    const violating = [...products].filter(([, product]) => product !== 0n)
    if (violating.length === 0) continue
    const [pivot, theirs] = violating.reduce((best, each) => (each[0].size <= best[0].size ? each : best))
    basis.delete(pivot)
    for (const [vector, own] of violating) {
      if (vector === pivot) continue
      arithmetic.cancel(vector, own, pivot, theirs)
      basis.refresh(vector, pivot.keys())
    }
  }
  return new Map([...units.entries()].filter(([, vector]) => basis.all.has(vector) && inLowestTerms(vector)))
}

/** A basis of the combinations of `columns` that are zero, found one at a time and keyed in the same way. */
export function* rightNullSpace(
  columns: readonly WholeVector[],
  size: number,
  arithmetic: Arithmetic,
): Generator<[number, WholeVector]> {
  const echelon = new Echelon(arithmetic)
  for (const j of closeKnitOrder(columns, size)) {
    // Entries at negative indices ride along, and record the combination.
    const rest = echelon.add(new Map(columns[j]).set(-1 - j, 1n))
    if (rest) yield [j, new Map([...inLowestTerms(rest)].map(([tag, value]) => [-1 - tag, value]))]
  }
}

/** Independent vectors, each of which leads with an index of its own: of its indices, the one that was met last. */
export class Echelon {
  private readonly met = new Map<number, number>()
  private readonly byLead = new Map<number, WholeVector>()

  constructor(private readonly arithmetic: Arithmetic) {}

  /** Keeps the vector if it is independent of those kept. If not, returns what is left of it at negative indices. */
  add(vector: WholeVector): WholeVector | undefined {
    const { met, byLead } = this
    const open = new Set([...vector.keys()].filter((i) => i >= 0))
    for (const i of open) if (!met.has(i)) met.set(i, met.size)
    while (open.size > 0) {
      this.arithmetic.spend(open.size / 4)
      let lead = -1
      for (const i of open) if (lead < 0 || (met.get(i) as number) > (met.get(lead) as number)) lead = i
      const pivot = byLead.get(lead)
      if (!pivot) {
        byLead.set(lead, vector)
        return undefined
      }
      this.arithmetic.cancel(vector, vector.get(lead) as bigint, pivot, pivot.get(lead) as bigint)
      for (const i of pivot.keys()) {
        if (i >= 0 && vector.has(i)) open.add(i)
        else open.delete(i)
      }
    }
    return vector
  }
}

/**
 * The columns, each time the one with the fewest indices that no earlier one has. Most then bring at most one new
 * index, which can be solved for without filling in.
 */
function* closeKnitOrder(columns: readonly WholeVector[], size: number): Generator<number> {
  const users: number[][] = Array.from({ length: size }, () => [])
  for (const [j, column] of columns.entries()) for (const i of column.keys()) users[i].push(j)
  const unmet = columns.map((column) => column.size)
  const queues = Array.from({ length: unmet.reduce((a, b) => Math.max(a, b), 0) + 1 }, () => ({
    members: [] as number[],
    next: 0,
  }))
  for (const [j, count] of unmet.entries()) queues[count].members.push(j)
  for (let fewest = 0; fewest < queues.length; ) {
    const queue = queues[fewest]
    if (queue.next === queue.members.length) {
      fewest++
      continue
    }
    const j = queue.members[queue.next++]
    if (unmet[j] !== fewest) continue
    unmet[j] = -1
    yield j
    for (const i of columns[j].keys()) {
      for (const user of users[i].splice(0)) {
        if (unmet[user] < 0) continue
        queues[--unmet[user]].members.push(user)
        fewest = Math.min(fewest, unmet[user])
      }
    }
  }
}
