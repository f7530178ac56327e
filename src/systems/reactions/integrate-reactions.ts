import { continuum, regime } from '../../components/counts.ts'
import { type Carried, Continuum, type Coupling } from '../../components/coupling.ts'
import { type Context, type System, system } from '../../core/system.ts'
import { kineticsOf, netChange } from '../../model/kinetics/channels.ts'
import type { Network } from '../../model/network.ts'
import { InputError } from '../../support/errors.ts'
import { checkChoice, checkNumber, checkOptions } from '../../support/validate.ts'
import { listed } from '../../support/words.ts'
import { reasonsToStayDiscrete } from './continuum/coupled-kinetics.ts'
import { ContinuumIntegrator, type ContinuumSettings } from './continuum/integrator.ts'
import { Pace } from './continuum/pace.ts'
import type { Phases } from './continuum/phases.ts'
import { Engine, type FiringSeat } from './firing-seat.ts'

export interface IntegrateReactionsOptions {
  /** 'ode' (the default) follows the rate equations by RK4. 'langevin' keeps the noise, by Euler-Maruyama with Heun's drift. */
  method?: 'ode' | 'langevin'
  /** On a lattice, the continuum's mesh is this many times finer along each axis. Default: 1. */
  subcells?: number
  /**
   * Which subcells a molecule that crosses an interface joins or leaves: all (`even`, the default), one at `random`,
   * or the one `adjacent` to the interface. The last two are schemes 1 and 2 of Kang & Erban (2019).
   */
  crossing?: ContinuumSettings['crossing']
  /** For 'langevin': shortens the steps, so that no share changes by more than this part of itself in one. */
  tolerance?: number
  /** Shortens the steps to the mean time between two molecules that cross an interface. Default: false. */
  synchronized?: boolean
  /** Where counts and continuum coexist: a species that is dense is produced continuously, and else by events. Default: true. */
  adaptiveProduction?: boolean
  name?: string
}

/**
 * Advances the continuous share of a network's species: their reactions and their transport. It takes over from the
 * `fireReactions` of the same network before it, wherever `convertRegimes` after it says so.
 */
export function integrateReactions(network?: Network, options: IntegrateReactionsOptions = {}): System {
  checkOptions('integrateReactions', options, [
    'method',
    'subcells',
    'crossing',
    'tolerance',
    'synchronized',
    'adaptiveProduction',
    'name',
  ])
  const {
    name = 'integrateReactions',
    method = 'ode',
    subcells = 1,
    crossing = 'even',
    tolerance,
    synchronized = false,
    adaptiveProduction = true,
  } = options
  checkChoice(name, 'method', method, ['ode', 'langevin'])
  checkChoice(name, 'crossing', crossing, ['even', 'random', 'adjacent'])
  checkNumber(name, 'subcells', subcells, { whole: true, min: 1 })
  if (tolerance !== undefined) checkNumber(name, 'tolerance', tolerance, { above: 0, max: 1 })
  if (tolerance !== undefined && method !== 'langevin')
    throw new InputError(`${name}: the method ${method} has no use for tolerance. Leave it out, or use langevin.`)

  return system({
    name,
    reads: [Engine],
    writes: [Continuum],
    setup(context) {
      const carrier = new Carrier(
        context,
        network,
        { method, subcells, crossing, tolerance, synchronized },
        adaptiveProduction,
      )
      context.provide(Continuum, () => (coupling) => carrier.couple(coupling))
      return carrier
    },
    reset: ({ state }) => state.restart(),
    start({ state, requested }) {
      if (requested().length > 1)
        throw new InputError(`${name}: only one convertRegimes can follow it. Give that one the rule for all species.`)
      // With no `convertRegimes` to say otherwise, it carries whatever share it is given.
      if (requested().length === 0) state.couple('coexist')
    },
    longestStep: ({ state }) => state.longestStep(),
    run: ({ state }, dt) => state.advance(dt),
  })
}

interface Coupled {
  readonly seat: FiringSeat
  readonly coupling: Coupling
  readonly carried: Carried
  readonly integrator: ContinuumIntegrator
  readonly phases: Phases | undefined
  readonly pace: Pace | undefined
  readonly hasRules: boolean
}

class Carrier {
  readonly #context: Context
  readonly #network: Network | undefined
  readonly #settings: ContinuumSettings
  readonly #adaptiveProduction: boolean
  #coupled: Coupled | undefined

  constructor(
    context: Context,
    network: Network | undefined,
    settings: ContinuumSettings,
    adaptiveProduction: boolean,
  ) {
    this.#context = context
    this.#network = network
    this.#settings = settings
    this.#adaptiveProduction = adaptiveProduction
  }

  restart(): void {
    this.#coupled?.integrator.restart()
    this.#coupled?.pace?.restart()
  }

  couple(coupling: Coupling): Carried {
    const { name: who, warn, get } = this.#context
    const seat = get(Engine)
    if (this.#coupled?.seat !== seat || this.#coupled.coupling !== coupling) {
      if (this.#network !== undefined && this.#network !== seat.model) {
        throw new InputError(`${who}: its network is not that of the fireReactions before it. Give both the same one.`)
      }
      const sealed = this.#settings.crossing === 'adjacent'
      if (sealed && coupling === 'coexist')
        throw new InputError(`${who}: crossing 'adjacent' needs an interface. Leave out the rate of convertRegimes.`)
      const { counted, channels } = kineticsOf(seat.network)
      const reasons = reasonsToStayDiscrete(seat.network, coupling)
      for (const reason of new Set(reasons.values())) {
        const names = [...reasons.keys()].filter((name) => reasons.get(name) === reason)
        warn(`${seat.network.name}: ${listed(names)} stay${names.length > 1 ? '' : 's'} discrete, since ${reason}.`)
      }
      const species = new Map([...counted].filter((name) => !reasons.has(name)).map((name) => [name, 1]))
      for (const [name, amount] of channels.flatMap((channel) => [...netChange(channel)])) {
        if (species.has(name)) species.set(name, Math.max(species.get(name) ?? 1, Math.abs(amount)))
      }
      this.#attach(species.keys())
      const sharing = {
        coupling,
        carried: new Set(species.keys()),
        adaptiveProduction: this.#adaptiveProduction,
        sealed,
      }
      const { state, phases } = seat.share(sharing)
      const integrator = new ContinuumIntegrator(this.#context, state, sharing, seat.space, this.#settings)
      const pace = this.#context.dt === undefined ? new Pace(this.#context, state, phases, species.keys()) : undefined
      const hasRules = [...seat.network.species, ...seat.network.parameters].some(({ rule }) => rule)
      this.#coupled = { seat, coupling, carried: { species }, integrator, phases, pace, hasRules }
    }
    this.#attach(this.#coupled.carried.species.keys())
    return this.#coupled.carried
  }

  #attach(species: Iterable<string>): void {
    for (const name of species)
      for (const each of [continuum(name), regime(name)]) this.#context.compartments.attach(each)
  }

  longestStep(): number {
    const window = this.#coupled?.integrator.longestStep() ?? Infinity
    return this.#coupled?.pace?.longestStep(window) ?? window
  }

  advance(dt: number): void {
    if (!this.#coupled) return
    const { seat, integrator, phases, pace, hasRules } = this.#coupled
    const { time } = this.#context
    pace?.beforeContinuum()
    if (phases?.isCut) phases.replay(time, dt, (from, length) => integrator.advance(from, length))
    else integrator.advance(time, dt)
    pace?.afterContinuum(dt)
    if (hasRules) seat.refresh()
  }
}
