import { power, product, quotient, sum, ZERO } from '../../../model/expression/algebra.ts'
import { partial } from '../../../model/expression/differentiate.ts'
import {
  call,
  constant,
  type Expression,
  isConstant,
  named,
  namesIn,
  substitute,
} from '../../../model/expression/tree.ts'
import { type Amounts, type Channel, netChange, treeOfFactor } from '../../../model/kinetics/channels.ts'
import type { LocalKinetics } from '../space/local-kinetics.ts'
import { hasContinuousPart, isProduction, reactingFactors, type Sharing } from './coupled-kinetics.ts'

/** The names of the columns, by node, that the terms read. A species' own name stands for its continuous share. */
export const Column = {
  /** Its part of the compartment's count. */
  counts: (species: string): string => `<counts ${species}>`,
  /** 1 where the continuum runs the species' reactions. */
  reacts: (species: string): string => `<reacts ${species}>`,
  source: (species: string): string => `<source ${species}>`,
  factor: (index: number): string => `<factor ${index}>`,
  /** A standard normal variate for a term. */
  noise: (index: number): string => `<noise ${index}>`,
}
export const STEP = '<step>'

/** A rate in the continuum, and what it changes. */
export interface Term {
  readonly rate: Expression
  readonly change: Amounts
}

const positive = (node: Expression): Expression => call('max', node, ZERO)

/**
 * The part of a network that the continuum runs. With `noisy` it is the propensities themselves, whose means are right
 * where amounts scatter; otherwise it is the rate equations, with powers in place of falling products.
 */
export function termsOf(
  kinetics: LocalKinetics,
  counted: ReadonlySet<string>,
  sharing: Sharing,
  noisy: boolean,
): Term[] {
  const { carried, coupling } = sharing

  function rateOf(channel: Channel, amountOf: (species: string) => Expression, gates: readonly string[]): Expression {
    const { form } = channel
    const open = gates.map((name) => named(Column.reacts(name)))
    const factor = named(Column.factor(kinetics.factorOf(channel)))
    if (!form) {
      const law = substitute(kinetics.asWritten(channel).propensity, (name) =>
        kinetics.counted.has(name) ? quotient(positive(amountOf(name)), factor) : undefined,
      )
      return call('piecewise', product([factor, positive(law)]), product([factor, ...open]), ZERO)
    }
    // A decay pulls a share that noise has taken below 0 back up. Anything else would drive it further down.
    const [only, ...others] = reactingFactors(channel, counted)
    const decays = only !== undefined && others.length === 0 && (netChange(channel).get(only.species) ?? 0) < 0
    const amounts = form.factors.map(({ species, offset }) => {
      const amount = substitute(treeOfFactor({ species, offset: noisy ? offset : 0 }), amountOf)
      return decays ? amount : positive(amount)
    })
    const order = form.factors.length
    const scale =
      kinetics.exponentOf(channel) === 1 - order
        ? factor
        : call('piecewise', power(factor, constant(1 - order)), factor, ZERO)
    return product([form.coefficient, scale, ...amounts, ...open])
  }

  const ownShare = (name: string): Expression => named(carried.has(name) ? name : Column.counts(name))
  const whole = (name: string): Expression =>
    carried.has(name) ? sum([named(name), named(Column.counts(name))]) : ownShare(name)
  return kinetics.channels.flatMap((channel): Term[] => {
    const change = netChange(channel)
    if (change.size === 0) return []
    if (coupling === 'interface') {
      const gates = kinetics.speciesOf(channel).filter((name) => counted.has(name))
      return gates.every((name) => carried.has(name)) ? [{ rate: rateOf(channel, ownShare, gates), change }] : []
    }
    if (isProduction(channel, counted, sharing)) return [{ rate: rateOf(channel, whole, [...change.keys()]), change }]
    return hasContinuousPart(channel, counted, sharing) ? [{ rate: rateOf(channel, ownShare, []), change }] : []
  })
}

/** For each species, the sum over the terms of `part`, which gets a term's index and how much it changes the species. */
export function sumsBySpecies(
  terms: readonly Term[],
  species: readonly string[],
  part: (index: number, amount: number) => Expression,
): Expression[] {
  const parts = new Map(species.map((name) => [name, [] as Expression[]]))
  for (const [index, { change }] of terms.entries())
    for (const [name, amount] of change) parts.get(name)?.push(part(index, amount))
  return [...parts.values()].map(sum)
}

/** A term's firings in a step of the chemical Langevin equation. */
export function noisyExtent({ rate }: Term, index: number): Expression {
  const mean = product([rate, named(STEP)])
  return sum([mean, product([call('sqrt', positive(mean)), named(Column.noise(index))])])
}

/** A bound on the eigenvalues of the reactions' Jacobian at a node: its largest row sum. */
export function stiffnessOf(slopes: readonly Expression[], carried: ReadonlySet<string>): Expression {
  const rows = slopes.map((slope) =>
    sum([...namesIn(slope)].filter((name) => carried.has(name)).map((name) => call('abs', partial(slope, name)))),
  )
  return call('max', ZERO, ZERO, ...rows.filter((row) => !isConstant(row, 0)))
}
