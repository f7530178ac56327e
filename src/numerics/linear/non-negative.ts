import { Echelon } from './null-space.ts'
import { type Arithmetic, inLowestTerms, VectorSet, type WholeVector } from './whole-vectors.ts'

/** Another basis of a null space, with as many non-negative vectors as can be, the sparsest first. */
export function nonNegativeBasis(
  basis: ReadonlyMap<number, WholeVector>,
  size: number,
  arithmetic: Arithmetic,
): WholeVector[] {
  const bySize = (vectors: Iterable<WholeVector>): WholeVector[] => [...vectors].sort((a, b) => a.size - b.size)
  const echelon = new Echelon(arithmetic)
  return [...bySize(extremeRays(basis, size, arithmetic)), ...bySize(basis.values())].filter(
    (vector) => !echelon.add(new Map([...vector].filter(([i]) => basis.has(i)))),
  )
}

/**
 * The non-negative vectors of the space that are no sum of others, by the double description method: Motzkin, Raiffa,
 * Thompson & Thrall (1953). One index after another, the rays that are negative there give way to their blends with
 * adjacent positive ones.
 */
function extremeRays(basis: ReadonlyMap<number, WholeVector>, size: number, arithmetic: Arithmetic): Set<WholeVector> {
  const rays = new VectorSet(size)
  for (const vector of basis.values()) rays.add(vector)
  const settled = new Set(basis.keys())

  /** No third ray lies within the settled entries of these two. */
  function areAdjacent(a: WholeVector, b: WholeVector): boolean {
    arithmetic.spend(a.size + b.size)
    const isWithin = (ray: WholeVector): boolean => {
      for (const i of ray.keys()) {
        arithmetic.spend(0.25)
        if (settled.has(i) && !a.has(i) && !b.has(i)) return false
      }
      return true
    }
    for (const i of new Set([...a.keys(), ...b.keys()])) {
      if (!basis.has(i)) continue
      for (const ray of rays.at(i)) if (ray !== a && ray !== b && isWithin(ray)) return false
    }
    return true
  }

  for (let i = 0; i < size; i++) {
    const entry = (ray: WholeVector): bigint => ray.get(i) as bigint
    const negative = [...rays.at(i)].filter((ray) => entry(ray) < 0n)
    const positive = [...rays.at(i)].filter((ray) => entry(ray) > 0n)
    const blends = negative.flatMap((low) =>
      positive
        .filter((high) => areAdjacent(low, high))
        .map((high) => {
          const blend = new Map(low)
          arithmetic.cancel(blend, entry(low), high, entry(high))
          return inLowestTerms(blend)
        }),
    )
    for (const ray of negative) rays.delete(ray)
    for (const ray of blends) rays.add(ray)
    settled.add(i)
  }
  return rays.all
}
