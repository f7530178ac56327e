import type { Context } from '../../core/system.ts'
import { volumeIn } from '../../geometry/graph.ts'
import { type Expression, namesIn } from '../../model/expression/tree.ts'
import { type Channel, kineticsOf, netChange, VOLUME } from '../../model/kinetics/channels.ts'
import type { Network } from '../../model/network.ts'
import { InputError } from '../../support/errors.ts'
import { suggestion } from '../../support/words.ts'
import { withinMask } from './options.ts'

/** By a reaction's name, the region or the regions outside of which it does not happen. */
export type Within = Readonly<Record<string, string | readonly string[]>>

/** A channel as single molecules go through it. Species are given by their indices. */
export interface Rule {
  readonly name: string
  /** The molecules that must meet: none, one or two. The first `kept` of them come out as they went in. */
  readonly inputs: readonly number[]
  readonly kept: number
  readonly made: readonly number[]
  /** Times `scale`, it is the macroscopic constant k. */
  readonly coefficient: Expression
  readonly scale: number
  /** Where all of these are held as molecules it happens here, and elsewhere in `fireReactions`. */
  readonly species: readonly string[]
  /** By compartment, if it is confined. */
  readonly mask: Uint8Array | undefined
}

/** Refuses a network that single molecules cannot follow. */
export function checkNetwork(who: string, network: Network): void {
  const refuse = (what: string, remedy = 'Use fireReactions alone'): never => {
    throw new InputError(`${who}: ${network.name}: molecules cannot take ${what}. ${remedy}.`)
  }
  if (network.events.length > 0) refuse(`the event ${network.events[0].name}`)
  const ruled = [...network.species, ...network.parameters].find(({ rule }) => rule?.kind === 'rate')
  if (ruled) refuse(`the rate rule for ${ruled.name}`)
  for (const channel of kineticsOf(network).channels) {
    const { name, form, delay } = channel
    const elementary = 'Write it as steps of at most two molecules, or use fireReactions alone'
    if (delay) refuse(`the delay of ${name}`)
    if (!form) refuse(`the rate law of ${name}, which is not mass action`, elementary)
    const factors = form?.factors ?? []
    if (factors.length > 2) refuse(`reaction ${name}, which is of order ${factors.length}`, elementary)
    for (const [species, change] of netChange(channel)) {
      if (factors.filter((factor) => factor.species === species).length + change >= 0) continue
      refuse(
        `the rate law of ${name}, which is not mass action in the ${-change} ${species} that it uses up`,
        elementary,
      )
    }
  }
}

/** A law describes the whole domain, or the region that its reaction is confined to, as it does for compartments. */
export function rulesOf(context: Context, network: Network, within: Within): Rule[] {
  const { name: who, graph, species: table, warn } = context
  const reactions = network.reactions.map(({ name }) => name)
  const unknown = Object.keys(within).find((name) => !reactions.includes(name))
  if (unknown !== undefined)
    throw new InputError(`${who}: within names no reaction '${unknown}'. ${suggestion(unknown, reactions)}`)

  function maskOf({ name, reactants, products }: Channel): Uint8Array | undefined {
    const reaction = [name, name.replace(/( \(reverse\)|_reverse)$/, '')].find((each) => Object.hasOwn(within, each))
    const ofSpecies = [...reactants.keys(), ...products.keys()].map((each) => table.options.get(each)?.within)
    const masks = [reaction && within[reaction], ...ofSpecies].flatMap((regions) =>
      regions === undefined ? [] : [withinMask(context, who, regions)],
    )
    const mask = masks[0]?.map((_, p) => Number(masks.every((each) => each[p])))
    if (mask && !mask.includes(1))
      warn(`${network.name}: reaction ${name} can happen nowhere, since the regions of its species do not overlap.`)
    return mask
  }

  return kineticsOf(network).channels.flatMap((channel): Rule[] => {
    const { name, form, reactants, products, propensity } = channel
    const mask = maskOf(channel)
    if (!form || mask?.includes(1) === false) return []
    const met = form.factors.map(({ species }) => species)
    if (met[0] === met[1] && form.factors.length === 2 && form.factors.every(({ offset }) => offset === 0))
      warn(
        `${network.name}: in reaction ${name}, ${met[0]}² is taken as ${met[0]} (${met[0]} - 1), the pairs that exist.`,
      )
    const copies = (sign: number): string[] =>
      [...netChange(channel)].flatMap(([species, change]) => Array(Math.max(0, sign * change)).fill(species))
    const [used, kept] = [copies(-1), [...met]]
    for (const species of used) kept.splice(kept.indexOf(species), 1)
    const volume = volumeIn(graph, namesIn(propensity).has(VOLUME) ? undefined : mask)
    return [
      {
        name,
        inputs: [...kept, ...used].map((species) => table.indexOf(species)),
        kept: kept.length,
        made: copies(1).map((species) => table.indexOf(species)),
        coefficient: form.coefficient,
        scale: volume ** (met.length - 1),
        species: [...new Set([...met, ...reactants.keys(), ...products.keys()])],
        mask,
      },
    ]
  })
}
