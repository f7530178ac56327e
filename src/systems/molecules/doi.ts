import type { Context } from '../../core/system.ts'
import { extent } from '../../numerics/space.ts'
import { sumOver } from '../../numerics/sum.ts'
import { InputError } from '../../support/errors.ts'
import { brief } from '../../support/words.ts'
import type { Rule } from './rules.ts'

// The Doi model: two molecules within a radius R react at a rate λ. Reactions use up the pairs that are close, so in
// 3D λ must exceed k / (the ball's volume) by a boost. Erban & Chapman (2009) give it:
//
//   k = 4π D R (1 - tanh(x) / x),  x = R sqrt(λ / D)
//
// The reverse reaction gets the same boost, and leaves its products evenly within the ball. That is detailed balance.

/** The largest chance of reacting in one substep. */
export const HIGHEST_CHANCE = 0.1
/** The default radius is at least so many times the least that is possible. The boost is then below 1.7. */
const ROOM = 3
const HIGHEST_BOOST = 1.7
/** To save substeps, the default radius grows up to these shares of the domain and of a compartment. */
const WIDEST = { domain: 1 / 50, compartment: 1 / 4 }
/** An error in a rate above this share gets a warning. */
const NOTABLE = 0.05

/** Two species that react with each other. */
export interface Pair {
  readonly species: readonly number[]
  /** Indices of rules. */
  readonly rules: readonly number[]
}

export interface Calibration {
  readonly radius: number
  /** By rule: for each pair within the radius, for each molecule, or for each volume. */
  readonly rates: readonly number[]
  /** By rule: it undoes a reaction of two molecules, so it leaves its two products apart. */
  readonly splits: readonly boolean[]
}

const keyOf = (species: readonly number[]): string => species.toSorted().join()
const outputsOf = ({ inputs, kept, made }: Rule): number[] => [...inputs.slice(0, kept), ...made]

export function pairsOf(rules: readonly Rule[]): Pair[] {
  const pairs = new Map<string, { species: readonly number[]; rules: number[] }>()
  for (const [j, { inputs }] of rules.entries()) {
    if (inputs.length < 2) continue
    const pair = pairs.get(keyOf(inputs)) ?? { species: inputs, rules: [] }
    pairs.set(keyOf(inputs), pair)
    pair.rules.push(j)
  }
  return [...pairs.values()]
}

export function ballVolume(dimension: number, radius: number): number {
  return [2, Math.PI, (4 * Math.PI) / 3][dimension - 1] * radius ** dimension
}

/** For `share` = k / (4π D R), below 1. */
function boostFor(share: number): number {
  if (share < 1e-4) return 1 + 1.2 * share
  let [low, high] = [0, 1 / (1 - share)]
  for (let i = 0; i < 60; i++) {
    const x = (low + high) / 2
    if (1 - Math.tanh(x) / x < share) low = x
    else high = x
  }
  return (low * low) / (3 * share)
}

/** `constants` are the rules' macroscopic ones, and `diffusivities` are by species. */
export function calibrate(
  context: Context,
  rules: readonly Rule[],
  pairs: readonly Pair[],
  constants: readonly number[],
  diffusivities: readonly number[],
  given: number | undefined,
): Calibration {
  const { name: who, domain, warn } = context
  const { dimension } = domain
  // Two of a kind make half as many pairs.
  const perPair = rules.map(({ inputs }, j) => constants[j] * (inputs.length === 2 && inputs[0] === inputs[1] ? 2 : 1))
  const depletes = (j: number): boolean => rules[j].kept < 2 && constants[j] > 0
  const pairIndex = new Map(pairs.map(({ species }, i) => [keyOf(species), i]))
  const [from, to] = [(rule: Rule) => rule.inputs, outputsOf].map((side) =>
    rules.map((rule) => pairIndex.get(keyOf(side(rule)))),
  )
  const reverses = rules.map((rule, j) => {
    const undoes = (i: number): boolean => depletes(i) && keyOf(outputsOf(rules[i])) === keyOf(rule.inputs)
    return constants[j] > 0 && (pairs[to[j] ?? -1]?.rules.some(undoes) ?? false)
  })

  // The least radius of each pair. Two that turn into each other deplete one ball, and share their boost.
  const own = pairs.map(({ species: [a, b], rules: members }) => {
    const k = sumOver(members.filter(depletes).map((j) => perPair[j]))
    return dimension === 3 && k > 0 ? k / (4 * Math.PI * (diffusivities[a] + diffusivities[b])) : 0
  })
  const least = [...own]
  for (let changed = true; changed; ) {
    changed = false
    for (const [j, a] of from.entries()) {
      const b = to[j]
      if (!reverses[j] || a === undefined || b === undefined) continue
      const shared = Math.max(least[a], least[b], own[a] + own[b])
      changed ||= shared > Math.min(least[a], least[b])
      least[a] = least[b] = shared
    }
  }

  const needed = Math.max(0, ...least)
  const fastest = Math.max(0, ...pairs.map((pair) => sumOver(pair.rules.map((j) => perPair[j]))))
  const radius = given ?? Math.max(ROOM * needed, radiusForOneStep(context, fastest))
  const culprit = needed > 0 ? rules[pairs[least.indexOf(needed)].rules.find(depletes) as number].name : ''
  if (needed === Infinity)
    throw new InputError(
      `${who}: the reactants of ${culprit} do not diffuse, so they never meet. Give one a diffusivity.`,
    )
  if (radius <= needed && needed > 0) {
    throw new InputError(
      `${who}: within a radius of ${brief(radius)}, reaction ${culprit} is too slow even if every meeting reacts. The radius must exceed ${brief(needed)}: use ${brief(ROOM * needed)}, or leave it out.`,
    )
  }
  if (fastest > 0) checkFit(context, radius, given === undefined ? culprit : undefined)

  const boosts = least.map((each) => (each > 0 ? boostFor(each / radius) : 1))
  const isNotable = (pair = -1): boolean => 1 - 1 / boosts[pair] > NOTABLE
  for (const [j, rule] of rules.entries()) {
    const outputs = outputsOf(rule)
    const near = outputs.flatMap((a, i) => (i < rule.kept ? [] : outputs.slice(0, i).map((b) => keyOf([a, b]))))
    if (constants[j] > 0 && !reverses[j] && near.some((key) => isNotable(pairIndex.get(key)))) {
      warn(
        `the products of ${rule.name} start side by side, and often react with each other before they part. A well-mixed model leaves that out, and a larger radius makes it rarer.`,
      )
    }
    const isElsewhere = (i: number): boolean =>
      depletes(i) && (rules[i].mask?.some((is, p) => p > 0 && !is && rule.mask?.[p] !== 0) ?? false)
    if (isNotable(from[j]) && pairs[from[j] as number].rules.some(isElsewhere)) {
      warn(
        `${rule.name} shares its reactants with a reaction that is confined, and is too fast outside that one's region. A larger radius makes that less.`,
      )
    }
  }
  return {
    radius,
    rates: perPair.map((k, j) => {
      const pair = from[j]
      if (pair === undefined) return reverses[j] ? k * boosts[to[j] as number] : k
      return k && (k * boosts[pair]) / ballVolume(dimension, radius)
    }),
    splits: reverses.map((does, j) => does && from[j] === undefined),
  }
}

function radiusForOneStep({ domain, graph, dt = 0 }: Context, k: number): number {
  const volume = (HIGHEST_BOOST * k * dt) / HIGHEST_CHANCE
  const widest = domain.min.map(
    (_, axis) => Math.min(WIDEST.domain, WIDEST.compartment / (graph.grid?.shape[axis] ?? 1)) * extent(domain, axis),
  )
  return Math.min((volume / ballVolume(domain.dimension, 1)) ** (1 / domain.dimension), ...widest)
}

/** The ball must fit into the domain. `culprit` is the reaction that has set a default radius. */
function checkFit({ name: who, domain, warn }: Context, radius: number, culprit: string | undefined): void {
  const extents = domain.min.map((_, axis) => extent(domain, axis))
  const remedy = culprit ? `Raise the diffusivities in ${culprit}, or lower its rate.` : 'Lower the radius.'
  if (2 * radius > Math.min(...extents))
    throw new InputError(`${who}: the radius, ${brief(radius)}, is more than half as wide as the domain. ${remedy}`)
  // On average, each wall cuts off a layer of about a fifth of the radius.
  const lost = sumOver(extents.map((length, axis) => (domain.periodic[axis] ? 0 : (0.4 * radius) / length)))
  if (lost > NOTABLE)
    warn(`so much of the domain lies within the radius of a wall that pairs react over 5% too slowly. ${remedy}`)
}

/** Warns of the pairs whose rate will be off in 1D or 2D. `densities` are the mean ones, by species. */
export function checkLowDimension(
  { domain: { dimension }, warn }: Context,
  rules: readonly Rule[],
  pairs: readonly Pair[],
  { radius, rates }: Calibration,
  diffusivities: readonly number[],
  densities: (species: number) => number,
): void {
  if (dimension === 3) return
  for (const { species, rules: members } of pairs) {
    const [a, b] = species
    if (densities(a) === 0 || densities(b) === 0) continue
    let k = 0
    for (const j of members) if (rules[j].kept < 2) k += rates[j] * ballVolume(dimension, radius)
    // At these limits, the rate up to the half-life is 3 to 4% low.
    const [limit, crowd] = dimension === 2 ? [0.1, 1] : [0.02, Math.max(densities(a), densities(b))]
    if (!(k > limit * crowd * (diffusivities[a] + diffusivities[b]))) continue
    warn(
      `in ${dimension}D, molecules have no constant rate of meeting. For ${rules[members[0]].name}, k / ${dimension === 2 ? 'D' : '(D × density)'} is above ${limit}, so it will be slower than its constant says. An equilibrium is still right.`,
    )
  }
}
