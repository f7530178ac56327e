import type { Context } from '../../../core/system.ts'
import { regionMask, volumeIn } from '../../../geometry/graph.ts'
import { product } from '../../../model/expression/algebra.ts'
import { constant, namesIn } from '../../../model/expression/tree.ts'
import { type Channel, type Kinetics, kineticsOf, netChange, VOLUME } from '../../../model/kinetics/channels.ts'
import { hasFactor } from '../../../model/kinetics/forms.ts'
import { InputError } from '../../../support/errors.ts'
import { listed, shown, suggestion } from '../../../support/words.ts'
import { isProduction, mixedChannels, type Sharing } from '../continuum/coupled-kinetics.ts'
import type { ModelState } from '../model-state.ts'
import { corrector } from './correction.ts'
import { localMassAction, massActionOf, whereReactantsAre, withoutSelfMeeting } from './local-laws.ts'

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
  /** A channel as the model has it. */
  asWritten(channel: Channel): Channel
  /** Refuses the parameters' current values if the channels do not hold for them. */
  check(): void
}

/** Where a channel happens, and the volume that its law describes. */
interface Site {
  readonly mask: Uint8Array
  readonly volume: number
  /** By exponent, an index into the factors. */
  readonly factors: Map<number, number>
}

/**
 * A law describes the whole domain, or the region that its reaction is confined to, as if that were well mixed. A
 * compartment that is the share s of it has the rate s law(counts / s), which for mass action of order m is the
 * coefficient times s^(1 - m). So the results of mass action do not depend on the size of the compartments.
 */
export function localKinetics(
  context: Context,
  state: ModelState,
  options: SpaceOptions,
  sharing?: Sharing,
): LocalKinetics {
  const { graph, name: who } = context
  const { network } = state
  const whole = kineticsOf(network)
  const local = new Set(network.species.filter(({ rule }) => !rule).map(({ name }) => name))
  const siteOf = siteFinder(context, state, options.within ?? {})
  const correct = options.corrected ? corrector(context, state) : undefined
  const unitSizes = unitSizesOf(state)
  const checks: (() => void)[] = []
  const [others, powers, stranded]: string[][] = [[], [], []]

  const gates = new Map<Channel, string[]>()
  const isLocal = (name: string): boolean => local.has(name)

  function localized(channel: Channel): Channel[] {
    const { name, delay } = channel
    if (delay && !delay.consuming && [...netChange(channel).values()].some((change) => change < 0)) stranded.push(name)
    const { form, ones } = massActionOf(channel, whole.counted, unitSizes)
    for (const size of ones) {
      checks.push(() => {
        if (state.lookUp(size) === 1) return
        throw new InputError(`${who}: the law of ${name} is mass action only while ${size} is 1. Set it in the model.`)
      })
    }
    if (!form) {
      others.push(name)
      return [{ ...channel, propensity: graph.count > 1 ? whereReactantsAre(channel) : channel.propensity }]
    }
    const factors = graph.count > 1 ? withoutSelfMeeting(form.factors) : form.factors
    if (!factors.every(({ species, offset }) => hasFactor(form.factors, species, offset))) powers.push(name)
    const corrected = factors.length === 2 ? correct?.(channel, form, siteOf(channel).volume) : undefined
    if (corrected) checks.push(corrected.check)
    const { coefficient } = corrected ?? form
    const single = { ...channel, ...localMassAction({ coefficient, factors }, isLocal) }
    if (sharing?.coupling !== 'coexist' || delay) return [single]
    // The continuum takes no part of what has become a law.
    const shared = single.form ? whole.counted : new Set<string>()
    return mixedChannels({ ...channel, form: { coefficient, factors } }, shared, sharing).map(
      ({ ways, factors, ...sides }) => {
        const rate = localMassAction({ coefficient: product([constant(ways), coefficient]), factors }, isLocal)
        const mixed = { ...channel, ...sides, ...rate }
        if (isProduction(single, shared, sharing)) gates.set(mixed, [...mixed.products.keys()])
        return mixed
      },
    )
  }

  const written = new Map(
    whole.channels.flatMap((channel) => localized(channel).map((each) => [each, channel] as const)),
  )
  const asWritten = (channel: Channel): Channel => written.get(channel) as Channel
  const warn = (names: string[], text: (list: string) => string): void => {
    if (names.length > 0 && graph.count > 1) context.warn(`${network.name}: ${text(listed(names))}`)
  }
  warn(
    others,
    (list) =>
      `the rate law of ${list} is not mass action, so the result depends on the size of the compartments. It is applied to the concentrations in each one that has the reactants.`,
  )
  warn(
    powers,
    (list) =>
      `in the rate law of ${list}, a power such as A^2 is taken as A (A - 1), so that no molecule meets itself in its compartment.`,
  )
  warn(
    stranded,
    (list) =>
      `the delay of ${list} ends with no effect if the reactants have left the compartment by then. Make it consuming to hold them.`,
  )

  const factors: Float64Array[] = []
  const speciesOf = ({ propensity, reactants, products }: Channel): string[] =>
    [...namesIn(propensity, new Set([...reactants.keys(), ...products.keys()]))].filter(isLocal)
  return {
    ...whole,
    counted: local,
    channels: [...written.keys()],
    factors,
    asWritten,
    factorOf(channel) {
      const site = siteOf(asWritten(channel))
      const exponent = exponentOf(channel)
      const factorIn = (volume: number, p: number): number => (site.mask[p] ? (volume / site.volume) ** exponent : 0)
      if (!site.factors.has(exponent)) site.factors.set(exponent, factors.push(graph.volume.map(factorIn)) - 1)
      return site.factors.get(exponent) as number
    },
    exponentOf,
    speciesOf,
    gatesOf: (channel) =>
      sharing?.coupling === 'coexist'
        ? (gates.get(channel) ?? [])
        : speciesOf(channel).filter((name) => whole.counted.has(name)),
    check() {
      for (const check of checks) check()
    },
  }
}

/** A channel that fits the engine's records is scaled as a whole. Any other is a law, which is scaled from within. */
function exponentOf({ form, timed }: Channel): number {
  return form && !timed && form.factors.length <= 3 ? 1 - form.factors.length : 1
}

/** The sizes of the model's own compartments that are 1. */
function unitSizesOf({ network, lookUp }: ModelState): Set<string> {
  const sizes = network.species.flatMap(({ compartment }) => compartment ?? [])
  const targets = new Set(network.events.flatMap(({ assignments }) => assignments.map(({ target }) => target)))
  return new Set(sizes.filter((name) => lookUp(name) === 1 && !targets.has(name)))
}

/** A channel happens where its reaction and all of its species may be. */
function siteFinder(
  { graph, species, warn, name: who }: Context,
  { network }: ModelState,
  within: NonNullable<SpaceOptions['within']>,
): (channel: Channel) => Site {
  if (typeof within !== 'object' || Array.isArray(within))
    throw new InputError(
      `${who}: within must give regions by reaction, as in { J: 'nucleus' }, but is ${shown(within)}.`,
    )
  const reactions = new Set(network.reactions.map(({ name }) => name))
  const unknown = Object.keys(within).find((name) => !reactions.has(name))
  if (unknown !== undefined)
    throw new InputError(`${who}: within names no reaction '${unknown}'. ${suggestion(unknown, reactions)}`)

  const known = new Map<string, Site>()
  return ({ name, reactants, products, propensity }) => {
    const reaction = [name, name.replace(/( \(reverse\)|_reverse)$/, '')].find((each) => Object.hasOwn(within, each))
    const ofSpecies = [...reactants.keys(), ...products.keys()].map((each) => species.options.get(each)?.within)
    const regions = [reaction && within[reaction], ...ofSpecies].filter((each) => each !== undefined)
    // A macroscopic constant has been divided by the volume of all compartments.
    const isMacroscopic = namesIn(propensity).has(VOLUME)
    const key = JSON.stringify([regions.length > 0 && isMacroscopic, regions])
    if (!known.has(key)) {
      const masks = regions.map((names) => regionMask(`${who}: within`, graph, names))
      const mask = new Uint8Array(graph.count + 1).map((_, p) => Number(p > 0 && masks.every((each) => each[p])))
      known.set(key, { mask, volume: volumeIn(graph, isMacroscopic ? undefined : mask), factors: new Map() })
    }
    const site = known.get(key) as Site
    if (!site.mask.includes(1))
      warn(`${network.name}: reaction ${name} can happen nowhere, since the regions of its species do not overlap.`)
    return site
  }
}
