import type { Expression } from '../expression/tree.ts'
import type { ModelEvent, MolarUnit, Participant, Quantity, Reaction } from '../network.ts'

/**
 * A model as a reader found it, with SBML's meaning: `buildNetwork` checks it and turns it into a `Network`.
 *
 * Its expressions are as written. A name may mean a concentration, a local parameter or a reaction's rate. A call
 * with an `at` was made by name, and means the model's own function if there is one; any other is an operator.
 * Every `at` is an offset in the text that was read.
 */
export interface Draft {
  readonly name: string
  readonly species: readonly DraftSpecies[]
  /** Compartments are among them. */
  readonly parameters: readonly DraftQuantity[]
  readonly functions: readonly DraftFunction[]
  readonly reactions: readonly DraftReaction[]
  readonly events: readonly DraftEvent[]
  /** What names mean where the model does not define them. */
  readonly predefined: ReadonlyMap<string, Expression>
  /** The built-in functions that may be called by name. */
  readonly builtIns: ReadonlySet<string>
  readonly molarUnit?: MolarUnit
  readonly warnings: readonly string[]
  readonly fail: Fail
}

export type Fail = (at: number | undefined, problem: string) => never

export interface Definition {
  readonly name: string
  readonly at: number
}

export interface DraftQuantity extends Definition {
  /** A parameter without one is left out if nothing uses it. A species without one starts at 0. */
  initial?: Expression
  rule?: Quantity['rule']
}

export interface DraftSpecies extends DraftQuantity {
  readonly compartment?: string
  /** Its name means its concentration: in formulas, and as the target of a rule or an event. */
  readonly meansConcentration: boolean
  startsAsConcentration: boolean
  readonly boundary: boolean
  /** What a reaction's change to it is multiplied by. */
  readonly conversionFactor?: Expression
}

export interface DraftFunction extends Definition {
  readonly parameters: readonly string[]
  readonly body: Expression
}

export interface DraftParticipant extends Participant {
  readonly at: number
}

export interface DraftReaction extends Definition {
  readonly reactants: readonly DraftParticipant[]
  readonly products: readonly DraftParticipant[]
  readonly rate: Reaction['rate']
  readonly delay?: Reaction['delay']
  /** Parameters that only its rate sees. They hide anything else of the same name. */
  readonly locals?: readonly DraftQuantity[]
}

export interface DraftEvent extends Definition, Omit<ModelEvent, 'assignments'> {
  readonly assignments: readonly { readonly target: string; readonly formula: Expression; readonly at: number }[]
}

/** The function that gives its argument's derivative in time. */
export const RATE_OF = 'rateOf'

/** Avogadro's number as SBML Level 3 fixes it. */
export const AVOGADRO = 6.02214179e23

export const UNCHECKED_CONSTRAINTS =
  "the model's constraints are not checked. They do not change its course, but its results hold only while they are met."

export function isSpecies(quantity: DraftQuantity): quantity is DraftSpecies {
  return 'boundary' in quantity
}

const PREFIXES = ['', 'milli', 'micro', 'nano', 'pico', 'femto', 'atto', 'zepto']

/** The unit of so many moles, or undefined if that is one molecule. */
export function molarUnit(moles: number): MolarUnit | undefined {
  if (Math.abs(moles * AVOGADRO - 1) < 0.01) return undefined
  const prefix = PREFIXES.find((_, i) => Math.abs(moles * 1000 ** i - 1) < 1e-9)
  return { name: prefix === undefined ? `${Number(moles.toPrecision(6))} mole` : `${prefix}mole`, moles }
}
