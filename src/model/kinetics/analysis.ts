import { nonNegativeBasis } from '../../numerics/linear/non-negative.ts'
import { leftNullSpace, rightNullSpace } from '../../numerics/linear/null-space.ts'
import { Arithmetic, inLowestTerms, TooMuchWork, type WholeVector } from '../../numerics/linear/whole-vectors.ts'
import { InputError } from '../../support/errors.ts'
import { shown } from '../../support/words.ts'
import { namesIn } from '../expression/tree.ts'
import { initialValues, withoutAssignments } from '../initial-values.ts'
import type { Network } from '../network.ts'
import { type Kinetics, kineticsOf, netChange } from './channels.ts'
import { DependencyGraph, type GraphNode } from './dependency-graph.ts'
import { type Column, columnsOf } from './stoichiometry.ts'

/** The entries that one elimination may touch: some seconds' worth. */
const ALLOWANCE = 3e7
/** Making flux modes non-negative takes all of them at once, which only a small network can afford. */
const MOST_REACTIONS_TO_TIDY = 300

/** Numbers by name, in the network's order and without the zeros. */
export type Coefficients = ReadonlyMap<string, number>

/** A weighted sum of amounts that no reaction changes. */
export interface ConservationLaw {
  /** Whole numbers with no common factor. If none is negative, the law counts a moiety. */
  readonly weights: Coefficients
  /** The sum at time 0. */
  readonly total: number
}

/** What follows from a network's structure. Each part is worked out when it is first asked for. */
export interface NetworkAnalysis {
  /** By reaction, the net change of each species that it changes: NaN where that varies during a run. */
  readonly stoichiometry: readonly Coefficients[]
  /** A basis of the laws, with as many moieties as there can be. Throws `InputError` if that is out of reach. */
  readonly conservationLaws: readonly ConservationLaw[]
  /** How many vectors `fluxModes` yields. */
  readonly fluxModeCount: number
  /**
   * A whole-number basis of the rates, by reaction, at which no amount changes. Reactions with a varying stoichiometry
   * take no part. Throws `InputError` when the next one is out of reach.
   */
  fluxModes(): Iterable<Coefficients>
  /** Between the directions that a stochastic method fires, or between the reactions if only `ode` applies. */
  readonly dependencyGraph: DependencyGraph
}

export function analyzeNetwork(network: Network): NetworkAnalysis {
  if (!Array.isArray(network?.reactions)) {
    throw new InputError(`analyzeNetwork: expected a network, as from reactions(), but got ${shown(network)}.`)
  }
  const { species, reactions } = network
  const values = once(() => initialValues(network))
  const columns = once(() => columnsOf(network, values()))
  const steady = once(() => [...columns().keys()].filter((j) => columns()[j].varying.length === 0))
  const steadyColumns = (): WholeVector[] => steady().map((j) => columns()[j].whole)

  const explained = (error: unknown, what: string): unknown =>
    error instanceof TooMuchWork
      ? new InputError(`${network.name}: the reactions are too entangled to find ${what} exactly.`)
      : error
  const attempt = <Result>(what: string, work: () => Result): Result => {
    try {
      return work()
    } catch (error) {
      throw explained(error, what)
    }
  }

  // A law must hold whatever value a varying stoichiometry takes.
  const basis = once(() => {
    const constraints = columns().flatMap(({ whole, varying }) => [whole, ...varying])
    return leftNullSpace(constraints, species.length, new Arithmetic(ALLOWANCE))
  })
  const stoichiometry = once(() => columns().map((column) => changeOf(column, network)))
  const laws = once(() =>
    preferringNonNegative(new Map([...basis()].filter(([i]) => !species[i].fixed)), species.length).map((vector) => {
      const weights = coefficientsOf(vector, species)
      const total = [...weights].reduce((sum, [name, weight]) => sum + weight * (values().get(name) as number), 0)
      return { weights, total }
    }),
  )
  const fluxModeCount = once(() => {
    const isSteady = steady().length === reactions.length
    const left = isSteady ? basis() : leftNullSpace(steadyColumns(), species.length, new Arithmetic(ALLOWANCE))
    return steady().length - (species.length - left.size)
  })
  const graph = once(() => new DependencyGraph(graphNodes(network, stoichiometry)))

  return {
    get stoichiometry() {
      return stoichiometry()
    },
    get conservationLaws() {
      return attempt('the conservation laws', laws)
    },
    get fluxModeCount() {
      return attempt('the flux modes', fluxModeCount)
    },
    *fluxModes() {
      try {
        const found = rightNullSpace(steadyColumns(), species.length, new Arithmetic(ALLOWANCE))
        const isSmall = reactions.length <= MOST_REACTIONS_TO_TIDY
        for (const [, mode] of isSmall ? preferringNonNegative(new Map(found), reactions.length).entries() : found) {
          const rates = [...mode].map(([k, rate]) => [steady()[k], rate * columns()[steady()[k]].denominator] as const)
          yield coefficientsOf(inLowestTerms(new Map(rates)), reactions)
        }
      } catch (error) {
        throw explained(error, 'all flux modes')
      }
    },
    get dependencyGraph() {
      return graph()
    },
  }
}

/** The network as the stochastic methods see it, unless its stoichiometry rules them out. */
export function kineticsIfAny(network: Network): Kinetics | undefined {
  try {
    return kineticsOf(network)
  } catch (error) {
    if (error instanceof InputError) return undefined
    throw error
  }
}

/** Remembers the result, or the failure. */
function once<Result>(work: () => Result): () => Result {
  let outcome: { result: Result } | { error: unknown } | undefined
  return () => {
    try {
      outcome ??= { result: work() }
    } catch (error) {
      outcome = { error }
    }
    if ('error' in outcome) throw outcome.error
    return outcome.result
  }
}

/** There may be exponentially many non-negative vectors to choose from, and then the basis stays as it is. */
function preferringNonNegative(basis: ReadonlyMap<number, WholeVector>, size: number): WholeVector[] {
  try {
    return nonNegativeBasis(basis, size, new Arithmetic(ALLOWANCE / 10))
  } catch (error) {
    if (error instanceof TooMuchWork) return [...basis.values()]
    throw error
  }
}

/** With the sign that makes the first one positive. */
function coefficientsOf(vector: WholeVector, named: readonly { name: string }[]): Coefficients {
  const entries = [...vector].sort(([a], [b]) => a - b).map(([i, value]) => [named[i].name, Number(value)] as const)
  if (entries.some(([, value]) => !Number.isFinite(value))) throw new TooMuchWork()
  return new Map(entries.map(([name, value]) => [name, value * Math.sign(entries[0][1])]))
}

function changeOf({ whole, denominator, varying }: Column, { species }: Network): Coefficients {
  const change = new Map([...whole].map(([i, value]) => [i, Number(value) / Number(denominator)]))
  for (const part of varying) for (const i of part.keys()) change.set(i, Number.NaN)
  return new Map([...change].sort(([a], [b]) => a - b).map(([i, value]) => [species[i].name, value]))
}

function graphNodes(network: Network, stoichiometry: () => readonly Coefficients[]): GraphNode[] {
  const channels = kineticsIfAny(network)?.channels
  if (channels) {
    return channels.map((each) => ({
      name: each.name,
      changes: netChange(each).keys(),
      uses: namesIn(each.propensity),
    }))
  }
  const inline = withoutAssignments(network)
  return network.reactions.map(({ name, rate, reactants }, j) => {
    const implied = rate.kind === 'mass-action' ? reactants.map(({ species }) => species) : []
    return { name, changes: stoichiometry()[j].keys(), uses: namesIn(inline(rate.formula), new Set(implied)) }
  })
}
