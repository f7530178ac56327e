import { count, Firings } from '../../components/counts.ts'
import { Volume } from '../../components/space.ts'
import { type System, system } from '../../core/system.ts'
import { initialValues } from '../../model/initial-values.ts'
import { kineticsOf } from '../../model/kinetics/channels.ts'
import type { Network } from '../../model/network.ts'
import { inMolecules, type Scale } from '../../model/scale.ts'
import { InputError } from '../../support/errors.ts'
import { checkChoice, checkNumber, checkOptions } from '../../support/validate.ts'
import { listed, shown } from '../../support/words.ts'
import { type Concrete, countsWhole, isDeterministic, METHODS, type Method, resolveMethod } from './methods.ts'
import { WellMixed } from './well-mixed.ts'

export interface FireReactionsOptions {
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

export const FIRING_OPTIONS = ['method', 'scale', 'step', 'tolerance'] as const

/** The methods that have a use for an option. */
const TAKERS = {
  step: ['tau-leap', 'langevin', 'euler', 'leapfrog', 'trssa'],
  tolerance: ['tau-leap', 'langevin', 'ode', 'integrated-direct'],
}

/** Moves a reaction network on in time. Its species are the compartments' `count` components. */
export function fireReactions(model: Network, options: FireReactionsOptions = {}): System {
  checkOptions('fireReactions', options, [...FIRING_OPTIONS, 'name'])
  const { name = 'fireReactions', scale, step, tolerance } = options
  if (!Array.isArray(model?.reactions)) {
    throw new InputError(`${name}: expected a network from reactions() or readSbml(), but got ${shown(model)}.`)
  }
  const asked = checkChoice(name, 'method', options.method ?? 'auto', METHODS)
  const network = scale === undefined ? model : inMolecules(model, scale, countsWhole(asked))
  const method = resolveMethod(network, asked)
  if (step !== undefined) checkNumber(name, 'step', step, { above: 0 })
  if (tolerance !== undefined) checkNumber(name, 'tolerance', tolerance, { min: 1e-14, max: 0.5 })
  for (const [option, takers] of Object.entries(TAKERS) as [keyof typeof TAKERS, string[]][]) {
    if (options[option] === undefined || takers.includes(method)) continue
    throw new InputError(
      `${name}: the method ${method} has no use for ${option}. Leave it out, or use ${listed(takers, 'or')}.`,
    )
  }

  const initial = initialValues(network)
  return system({
    name,
    reads: [Volume],
    writes: [Firings, ...network.species.map((species) => count(species.name))],
    params: Object.fromEntries(network.parameters.map((each) => [each.name, initial.get(each.name) as number])),
    setup(context) {
      for (const warning of warningsAbout(network, method)) context.warn(`${network.name}: ${warning}`)
      const run = new WellMixed(context, network, method, { step, tolerance })
      context.provide(Firings, () => run.report())
      return run
    },
    reset: ({ state }) => state.restart(),
    run: ({ state }, dt) => state.advance(dt),
  })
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
