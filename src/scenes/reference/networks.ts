// Networks of any size, in the text notation, on the species S1, S2 ... Each function gives whole statements, so
// texts can be joined. Every specific rate is 1 in a volume of 1, which makes k = 1/2 for two of a kind.

/** 1, 2 ... `last` */
export const upTo = (last: number): number[] => Array.from({ length: last }, (_, i) => i + 1)

const lines = (statements: readonly string[]): string => statements.map((statement) => `${statement}\n`).join('')
const after = (delay: number): string => (delay > 0 ? ` after ${delay} consuming` : '')

/** Declares the species with their counts. Put it first: the model lists its species in the order that it meets them. */
export function population(species: number, countOf: (i: number) => number): string {
  return lines(upTo(species).map((i) => `species S${i} = ${countOf(i)}`))
}

/** S1 → S2 → ... */
export function linearChain(species: number): string {
  return lines(upTo(species - 1).map((i) => `S${i} -> S${i + 1} @ 1`))
}

/** The chain closed into a ring. Reaction i is `hop_i`, and the even ones hold their molecule for the `delay`. */
export function cyclicChain(species: number, { delay = 0, rateOf = (_: number): number => 1 } = {}): string {
  return lines(
    upTo(species).map((i) => `hop_${i}: S${i} -> S${(i % species) + 1} @ ${rateOf(i)}${after(i % 2 ? 0 : delay)}`),
  )
}

/**
 * Colloidal aggregation, in which Si is a cluster of i monomers. `fuse_i_j` joins two clusters, with i ≤ j, and
 * `split_i_j` parts them again, after the `delay`. The reactions come in the order of their first reactants.
 */
export function colloids(species: number, { splitting = true, delay = 0 } = {}): string {
  const splits = (size: number): string[] =>
    upTo(splitting ? Math.floor(size / 2) : 0).map(
      (i) => `split_${i}_${size - i}: S${size} -> S${i} + S${size - i} @ 1${after(delay)}`,
    )
  const fusions = (i: number): string[] =>
    upTo(species - i)
      .slice(i - 1)
      .map((j) => `fuse_${i}_${j}: S${i} + S${j} -> S${i + j} @ ${i === j ? 0.5 : 1}`)
  return lines(upTo(species).flatMap((i) => [...splits(i), ...fusions(i)]))
}

/** Any two different species react, and give the two lowest-numbered others. It takes at least 4 species. */
export function allPairs(species: number): string {
  const reaction = (i: number, j: number): string => {
    const [p, q] = upTo(4).filter((other) => other !== i && other !== j)
    return `S${i} + S${j} -> S${p} + S${q} @ 1`
  }
  return lines(upTo(species).flatMap((i) => upTo(species - i).map((gap) => reaction(i, i + gap))))
}
