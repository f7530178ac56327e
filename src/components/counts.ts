import { type Component, component, type Field } from '../core/component.ts'
import { type Resource, resource } from '../core/resource.ts'

const counts = new Map<string, Field>()

function registered<Value>(known: Map<string, Value>, species: string, make: () => Value): Value {
  const value = known.get(species) ?? make()
  known.set(species, value)
  return value
}

/** How many molecules of a species each compartment holds. A name always gives the same component. */
export function count(species: string): Field {
  return counts.get(species) ?? registered(counts, species, () => component(species, Float64Array, { carry: 'reset' }))
}

export interface FiringReport {
  /** The method in use, which `auto` has chosen. */
  readonly method: string
  /** Reactions fired since the last reset. A delayed one counts when it starts. */
  readonly firings: number
  /** Jumps of molecules between compartments, or into walls. */
  readonly jumps: number
  /** Weights looked at while choosing reactions. With `updates`, it measures a method's cost without a clock. */
  readonly searchSteps: number
  /** Propensities or partial propensities computed anew or, for RSSA, renewals of bounds. */
  readonly updates: number
  /** RSSA's candidates, accepted or not, or the steps of an approximate method. */
  readonly trials: number
  /** Delayed reactions that could not complete, because their reactants were gone. */
  readonly dropped: number
  /** By reaction, how many delays are running. */
  underway(): Record<string, number>
}

/** What `fireReactions` has done so far. */
export const Firings: Resource<FiringReport> = resource('firings', 'fireReactions()')

/** How a compartment holds a species: the values of `regime(species)`. */
export const Regime = {
  counts: 0,
  molecules: 1,
  /** All of it is continuous. */
  continuum: 2,
  /** The same, but its reactions are exact events. */
  interface: 3,
  /** Counts and continuum coexist, and the counts are turning into continuum. */
  mixed: 4,
  /** Counts, whose jumps are taken in Poisson leaps. */
  leap: 5,
  /** Counts, whose jumps are taken as mean fluxes. */
  macroscopic: 6,
} as const

const regimes = new Map<string, Component<Uint8ArrayConstructor>>()
const held = new Map<string, Field>()

/**
 * How each compartment holds a species: a value of `Regime`. `fireReactions` leaves to other systems the jumps between
 * two compartments that do not hold plain counts, and the reactions whose species are all molecules or continuum.
 */
export function regime(species: string): Component<Uint8ArrayConstructor> {
  return registered(regimes, species, () => component(`regime of ${species}`, Uint8Array, { carry: 'reset' }))
}

/**
 * How many single molecules of a species lie in each compartment. `fireReactions` lets them jump to compartments that
 * hold counts, and notes in `count` how many have come, or with a minus sign gone.
 */
export function moleculeCount(species: string): Field {
  return registered(held, species, () => component(`molecules of ${species}`, Float64Array, { carry: 'reset' }))
}

/** A molecule's species, as an index into `sim.species`. */
export const Species: Component<Int32ArrayConstructor> = component('species', Int32Array)

const shares = new Map<string, Field>()

/** The continuous share of a species in each compartment, in molecules. It counts in every total. */
export function continuum(species: string): Field {
  return (
    shares.get(species) ??
    registered(shares, species, () =>
      component(`continuum of ${species}`, Float64Array, { carry: 'reset', finite: true }),
    )
  )
}
