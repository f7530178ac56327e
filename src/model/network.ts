import type { Expression } from './expression/tree.ts'

/**
 * A reaction network: plain data, the same whether it was read from text or from SBML.
 *
 * Its expressions hold only primitives, and their only names are `TIME`, species and parameters. A species' name
 * always means its amount: where a model means a concentration, its reader has divided by the compartment's size.
 * Species and parameters share one namespace.
 */
export interface Network {
  /** What messages call the model: its file's name, or its own. */
  readonly name: string
  readonly species: readonly Species[]
  /** Constants, variables and the sizes of the model's compartments. One local to a reaction is `reaction.name`. */
  readonly parameters: readonly Quantity[]
  readonly reactions: readonly Reaction[]
  readonly events: readonly ModelEvent[]
  /** The unit of amounts, such as `nanomole`, if the model declares one that is not a count. */
  readonly molarUnit?: MolarUnit
  /** What the reader passed over that a user should hear of. Each is a message to follow the model's name. */
  readonly warnings?: readonly string[]
}

export interface MolarUnit {
  readonly name: string
  readonly moles: number
}

export interface Quantity {
  readonly name: string
  /** The value at time 0, which may use others' values at time 0. An assignment rule's formula stands here too. */
  readonly initial: Expression
  /** An `assignment` gives the value at all times, and a `rate` its derivative. Assignments form no cycle. */
  readonly rule?: { readonly kind: 'assignment' | 'rate'; readonly formula: Expression }
}

export interface Species extends Quantity {
  /** The parameter that holds the size of the model's compartment for it, if it has one. */
  readonly compartment?: string
  /** Reactions do not change it: a boundary or constant species, or one with a rule. */
  readonly fixed: boolean
}

export interface Participant {
  readonly species: string
  /** An expression, since SBML lets it vary. Nearly always it is a constant. */
  readonly stoichiometry: Expression
}

export interface Reaction {
  readonly name: string
  /** Each species stands at most once on a side. */
  readonly reactants: readonly Participant[]
  readonly products: readonly Participant[]
  /**
   * A `law` is the rate in firings per time, as written. With `mass-action` the formula is the macroscopic
   * constant k, which each method combines with the reactants and the volume.
   */
  readonly rate: { readonly kind: 'law' | 'mass-action'; readonly formula: Expression }
  /**
   * The time from a firing to its completion. A consuming reaction takes its reactants at the start; any other makes
   * its whole change at the end.
   */
  readonly delay?: { readonly duration: Expression; readonly consuming: boolean }
}

/** Assignments made when a condition turns true, with the meaning that SBML Level 3 gives them. */
export interface ModelEvent {
  readonly name: string
  readonly trigger: Expression
  /** What the trigger counts as just before time 0. */
  readonly initiallyTrue: boolean
  /** It still happens if the trigger turns false before it is carried out. */
  readonly persistent: boolean
  readonly valuesFromTriggerTime: boolean
  readonly delay?: Expression
  readonly priority?: Expression
  readonly assignments: readonly EventAssignment[]
}

export interface EventAssignment {
  readonly target: string
  readonly formula: Expression
  /** The formula is a concentration: multiply it by this parameter, as it stands when the event is carried out. */
  readonly times?: string
}
