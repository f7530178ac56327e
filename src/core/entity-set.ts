import type { Columns, Component, Schema } from './component.ts'

export const SET_NAMES = ['particles', 'compartments', 'molecules'] as const
export type SetName = (typeof SET_NAMES)[number]

/** One number for all new entities, or one for each. */
type Initial = number | ArrayLike<number>

/** A component for new entities, alone or with values: `Marked`, `[Dye, 1]` or `[Position, { x, y }]`. */
export type Spawned = Component | readonly [Component, Initial | Readonly<Record<string, Initial>>]

/**
 * A bitecs world that holds exactly the entities 1..count, with their components in columns indexed by eid.
 *
 * Sorting and removal move the data, so eids and arrays are valid only until the set next changes. Inside a system,
 * `spawn`, `remove`, `attach` and `detach` take effect when it returns. bitecs may query the set, but not change it.
 */
export interface EntitySet {
  readonly name: SetName
  readonly count: number

  /** A component's columns, to look at. */
  read<S extends Schema>(component: Component<S>): Columns<S>
  /** The same columns, to change. Whatever was derived from the component is rebuilt when next needed. */
  write<S extends Schema>(component: Component<S>): Columns<S>
  /** A number that changes whenever the component's columns may have. */
  version(component: Component): number
  /** Whether an entity has the component or, with no eid, whether the set stores it. */
  has(component: Component, eid?: number): boolean
  /** How many entities have the component. */
  countOf(component: Component): number
  /** The components that the set stores. */
  components(): Component[]

  /** Adds entities, zeroed but for the values given, and returns the eid of the first. */
  spawn(count?: number, ...components: Spawned[]): number
  /** Removes one entity or several. The last entities move into the gaps. */
  remove(eids: number | Iterable<number>): void
  /** Gives a component to one entity or, with no eid, to all, later ones included. */
  attach(component: Component, eid?: number): void
  /** Takes a component from one entity or from all, and zeroes its values. */
  detach(component: Component, eid?: number): void

  /** At once, moves entity `order[p]` to slot p, for p = 1..count. */
  reorder(order: Int32Array): void
  /**
   * At once, replaces all entities by `count` new ones with new Ids. Components that carry over from the nearest
   * entity take it from `nearest()[p]`, which is called only if there are any. All others are zeroed.
   */
  replaceAll(count: number, nearest: () => Int32Array): void
}
