import type { Context } from '../../../core/system.ts'
import { regionMask, volumeIn } from '../../../geometry/graph.ts'
import { difference, product, quotient } from '../../../model/expression/algebra.ts'
import { constant, named, namesIn } from '../../../model/expression/tree.ts'
import { type Channel, type Kinetics, kineticsOf, VOLUME } from '../../../model/kinetics/channels.ts'
import { type ProductForm, productForm } from '../../../model/kinetics/forms.ts'
import { InputError } from '../../../support/errors.ts'
import { listed, suggestion } from '../../../support/words.ts'
import { isProduction, mixedChannels, type Sharing, speciesBehind } from '../continuum/coupled-kinetics.ts'
import { type ModelState, SHARE } from '../model-state.ts'
import { corrector } from './correction.ts'

export interface SpaceOptions {
  /** By a reaction's name, the region or the regions outside of which it does not happen. */
  within?: Readonly<Record<string, string | readonly string[]>>
  /** Corrects bimolecular rates for the size of the compartments, on a 3D lattice. Default: false. */
  corrected?: boolean
}

/** A network as each compartment sees it, where boundary species have local amounts too. */
export interface LocalKinetics extends Kinetics {
  /** The species that a channel reads or changes. */
  speciesOf(channel: Channel): string[]
  /** Arrays by compartment that scale channels, and which of them a channel has. */
  readonly factors: Float64Array[]
  factorOf(channel: Channel): number
  /** The power of a compartment's share that the channel's factor is. */
  exponentOf(channel: Channel): number
  /** The species whose regimes can turn a channel off. */
  gatesOf(channel: Channel): string[]
}

/**
 * A law describes the whole domain, or the region that its reaction is confined to, as if that were well mixed. A
 * compartment that is the share s of it has the rate s law(counts / s), which for mass action of order m is the
 * coefficient times s^(1 - m). So the results of mass action do not depend on the size of the compartments.
 */
export function localKinetics(
  context: Context,
  state: ModelState,
  { within = {}, corrected }: SpaceOptions,
  sharing?: Sharing,
): LocalKinetics {
  const { graph, name: who } = context
  const { network } = state
  const whole = kineticsOf(network)
  const local = new Set(network.species.filter(({ rule }) => !rule).map(({ name }) => name))
  const reactionNames = new Set(network.reactions.map(({ name }) => name))
  const unknown = Object.keys(within).find((name) => !reactionNames.has(name))
  if (unknown !== undefined)
    throw new InputError(`${who}: within names no reaction '${unknown}'. ${suggestion(unknown, reactionNames)}`)
  const correct = corrected ? corrector(context, state) : undefined

  const gates = new Map<Channel, string[]>()
  const channels = whole.channels.flatMap((written): Channel[] => {
    const plain = productForm(written.propensity, (name) => local.has(name))
    if (!plain) return [{ ...written, form: undefined }]
    const form = correct?.(written.name, plain) ?? plain
    const channel = withForm(written, form)
    if (sharing?.coupling !== 'coexist' || written.delay) return [channel]
    return mixedChannels(channel, whole.counted, sharing).map(({ factors, ways, ...sides }) => {
      const mixed = withForm(
        { ...written, ...sides },
        { coefficient: product([constant(ways), form.coefficient]), factors },
      )
      if (isProduction(channel, whole.counted, sharing)) gates.set(mixed, [...mixed.products.keys()])
      return mixed
    })
  })
  const others = channels.filter(({ form }) => !form).map(({ name }) => name)
  if (others.length > 0 && graph.count > 1) {
    context.warn(
      `${network.name}: the rate law of ${listed(others)} is not mass action, so the result depends on the size of the compartments. It is applied to each one's concentrations.`,
    )
  }

  const factors: Float64Array[] = []
  const known = new Map<string, number>()
  function factorOf(channel: Channel): number {
    const reaction = [channel.name, channel.name.replace(/( \(reverse\)|_reverse)$/, '')].find((name) =>
      Object.hasOwn(within, name),
    )
    const ofSpecies = [...channel.reactants.keys(), ...channel.products.keys()].map(
      (name) => context.species.options.get(speciesBehind(name))?.within,
    )
    const regions = [reaction && within[reaction], ...ofSpecies].filter((each) => each !== undefined)
    const exponent = exponentOf(channel)
    const isMacroscopic = namesIn(channel.propensity).has(VOLUME)
    const key = JSON.stringify([exponent, isMacroscopic, regions])
    if (!known.has(key)) {
      const masks = regions.map((names) => regionMask(`${who}: within`, graph, names))
      const mask = new Uint8Array(graph.count + 1).map((_, p) => Number(p > 0 && masks.every((each) => each[p])))
      const reference = volumeIn(graph, isMacroscopic ? undefined : mask)
      if (!mask.includes(1))
        context.warn(
          `${network.name}: reaction ${channel.name} can happen nowhere, since the regions of its species do not overlap.`,
        )
      known.set(
        key,
        factors.push(graph.volume.map((volume, p) => (mask[p] ? (volume / reference) ** exponent : 0))) - 1,
      )
    }
    return known.get(key) as number
  }

  const speciesOf = ({ propensity, reactants, products }: Channel): string[] =>
    [...namesIn(propensity, new Set([...reactants.keys(), ...products.keys()]))].filter((name) => local.has(name))
  const gatesOf = (channel: Channel): string[] =>
    sharing?.coupling === 'coexist'
      ? (gates.get(channel) ?? [])
      : speciesOf(channel).filter((name) => whole.counted.has(name))
  return { ...whole, counted: local, channels, factors, factorOf, exponentOf, speciesOf, gatesOf }
}

/** As a law, mass action is evaluated for counts / s, so the molecule that is already taken must be scaled too. */
function withForm(channel: Channel, form: ProductForm): Channel {
  const factors = form.factors.map(({ species, offset }) =>
    difference(named(species), quotient(constant(offset), named(SHARE))),
  )
  return { ...channel, form, propensity: product([form.coefficient, ...factors]) }
}

/** A channel that fits the engine's records is scaled as a whole. Any other is a law, which is scaled from within. */
function exponentOf({ form, timed }: Channel): number {
  return form && !timed && form.factors.length <= 3 ? 1 - form.factors.length : 1
}
