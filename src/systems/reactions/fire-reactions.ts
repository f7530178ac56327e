import { count, Firings } from '../../components/counts.ts'
import { Volume } from '../../components/space.ts'
import { type Context, type System, system } from '../../core/system.ts'
import { constant } from '../../model/expression/tree.ts'
import { initialValues } from '../../model/initial-values.ts'
import { kineticsOf } from '../../model/kinetics/channels.ts'
import type { Network } from '../../model/network.ts'
import { inMolecules, type Scale } from '../../model/scale.ts'
import { InputError } from '../../support/errors.ts'
import { checkChoice, checkNumber, checkOptions } from '../../support/validate.ts'
import { listed, shown, suggestion } from '../../support/words.ts'
import { withShares } from './continuum/coupled-kinetics.ts'
import { Engine, type FiringSeat } from './firing-seat.ts'
import {
  type Concrete,
  countsWhole,
  isDeterministic,
  isSpatial,
  METHODS,
  type Method,
  resolveMethod,
} from './methods.ts'
import { Reactor } from './reactor.ts'
import type { SpaceOptions } from './space/local-kinetics.ts'

export interface FireReactionsOptions extends SpaceOptions {
  /** Default: 'auto', the fastest exact method that is valid for the network. */
  method?: Method
  /** Molecules per unit of the model's amounts. All amounts are then in molecules. Default: they are counts already. */
  scale?: Scale
  /**
   * A fixed step for 'tau-leap', 'langevin', 'euler' and 'leapfrog', or the length of the time slabs of 'trssa'.
   * Default: chosen as the run goes, or for 'euler' and 'leapfrog' a hundredth of the simulation's step.
   */
  step?: number
  /** The relative error of 'ode' (default: 1e-8), or the change of a propensity in a leap (default: 0.03). */
  tolerance?: number
  name?: string
}

export const FIRING_OPTIONS = ['method', 'scale', 'step', 'tolerance', 'within', 'corrected'] as const

/** The methods that have a use for an option. */
const TAKERS = {
  step: ['tau-leap', 'langevin', 'euler', 'leapfrog', 'trssa'],
  tolerance: ['tau-leap', 'langevin', 'ode', 'integrated-direct'],
  within: ['next-subvolume', 'psrd'],
  corrected: ['next-subvolume', 'psrd'],
}

const NO_REACTIONS: Network = { name: 'diffusion', species: [], parameters: [], reactions: [], events: [] }

/**
 * Moves a reaction network on in time, and lets its molecules jump between the compartments. The species are the
 * compartments' `count` components. With no network, the simulation's species only move.
 */
export function fireReactions(model: Network = NO_REACTIONS, options: FireReactionsOptions = {}): System {
  checkOptions('fireReactions', options, [...FIRING_OPTIONS, 'name'])
  const { name = 'fireReactions', scale, step, tolerance, within, corrected } = options
  if (!Array.isArray(model?.reactions)) {
    throw new InputError(`${name}: expected a network from reactions() or readSbml(), but got ${shown(model)}.`)
  }
  const asked = checkChoice(name, 'method', options.method ?? 'auto', METHODS)
  const scaled = scale === undefined ? model : inMolecules(model, scale, countsWhole(asked))
  if (step !== undefined) checkNumber(name, 'step', step, { above: 0 })
  if (tolerance !== undefined) checkNumber(name, 'tolerance', tolerance, { min: 1e-14, max: 0.5 })

  const initial = initialValues(scaled)
  return system({
    name,
    reads: [Volume],
    writes: [Firings, ...scaled.species.map((species) => count(species.name))],
    params: Object.fromEntries(scaled.parameters.map((each) => [each.name, initial.get(each.name) as number])),
    setup(context) {
      const network = withSpeciesOf(context, scaled)
      const method = resolveMethod(network, asked, needsSpace(context, options) ? Math.max(2, context.graph.count) : 1)
      for (const [option, takers] of Object.entries(TAKERS) as [keyof typeof TAKERS, string[]][]) {
        if (options[option] === undefined || options[option] === false || takers.includes(method)) continue
        throw new InputError(
          `${name}: the method ${method} has no use for ${option}. Leave it out, or use ${listed(takers, 'or')}.`,
        )
      }
      for (const warning of warningsAbout(network, method)) context.warn(`${network.name}: ${warning}`)
      for (const warning of context.graph.warnings ?? []) context.warn(warning)
      const space = { within, corrected }
      const held = context.time > 0 ? countsHeld(context, network) : undefined
      const running = { reactor: new Reactor(context, network, method, { step, tolerance, ...space }) }
      running.reactor.restart(held)
      const seat: FiringSeat = {
        model,
        network,
        space,
        share(sharing) {
          if (asked !== 'auto' && !isSpatial(asked)) {
            throw new InputError(
              `${name}: the method ${asked} cannot share a network with a continuum. Leave out the method.`,
            )
          }
          const spatial = resolveMethod(network, asked, Math.max(2, context.graph.count))
          const reactor = new Reactor(context, withShares(network, sharing), spatial, space, sharing)
          reactor.takeOver(running.reactor)
          running.reactor = reactor
          return reactor
        },
        refresh: () => running.reactor.refresh(),
      }
      context.provide<unknown, unknown>(Firings, ({ detail }) =>
        detail === Engine.detail ? seat : running.reactor.report(),
      )
      return running
    },
    reset: ({ state }) => state.reactor.restart(),
    start(context) {
      if (!context.available(Firings) || !needsSpace(context, options)) return
      throw new InputError(
        `${name}: in space, a second fireReactions would move every molecule twice. Join the networks.`,
      )
    },
    run: ({ state }, dt) => state.reactor.advance(dt),
  })
}

/** Copies of the counts that the compartments have already. */
function countsHeld({ compartments }: Context, { species }: Network): Map<string, Float64Array> {
  const present = species.filter(({ name }) => compartments.has(count(name)))
  return new Map(present.map(({ name }) => [name, compartments.read(count(name)).slice()]))
}

function needsSpace({ graph, species }: Context, { within, corrected }: SpaceOptions): boolean {
  return (
    graph.count > 1 ||
    (graph.grid !== undefined && Boolean(within ?? corrected)) ||
    [...species.options.values()].some(({ source, boundary }) => (source ?? (graph.grid && boundary)) !== undefined)
  )
}

/** The network, and besides the species that the simulation has options for, which do not react. */
function withSpeciesOf({ species, name: who, warn }: Context, network: Network): Network {
  const own = new Set(network.species.map(({ name }) => name))
  const added = [...species.options].filter(([name]) => !own.has(name))
  for (const [name, { density, counts, source, boundary }] of added) {
    if (network.parameters.some((each) => each.name === name))
      throw new InputError(`${who}: '${name}' is a parameter of ${network.name}, not a species.`)
    if (own.size > 0 && (density ?? counts ?? source ?? boundary) === undefined)
      warn(`species ${name} is not in ${network.name}, and has no molecules. ${suggestion(name, own)}`)
  }
  if (added.length === 0) return network
  return {
    ...network,
    species: [...network.species, ...added.map(([name]) => ({ name, initial: constant(0), fixed: false }))],
  }
}

function warningsAbout(network: Network, method: Concrete): string[] {
  const warnings = [...(network.warnings ?? [])]
  if (isDeterministic(method)) return warnings
  const { placeholders } = kineticsOf(network)
  if (placeholders.length > 0) {
    const [is, it] = placeholders.length > 1 ? ['are', 'they'] : ['is', 'it']
    warnings.push(
      `${listed(placeholders)} ${is} consumed but in no rate law, so ${it} ${is} taken to be unlimited, like a boundary species.`,
    )
  }
  if (network.molarUnit) {
    warnings.push(
      `the amounts are declared in ${network.molarUnit.name}, but are taken as counts of molecules. Convert them with --scale (the option scale), or use the method ode.`,
    )
  }
  return warnings
}
