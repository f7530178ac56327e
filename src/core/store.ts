import type { Memory, NumberArray } from '../kernels/memory.ts'
import { InputError } from '../support/errors.ts'
import { shown, suggestion } from '../support/words.ts'
import { arrayTypesOf, type Component } from './component.ts'

export interface NotFinite {
  readonly component: Component
  readonly eid: number
  readonly value: number
}

/** One component's data in one entity set. Past the set's count, every column holds zeros. */
export class Store {
  readonly component: Component
  columns: NumberArray[]
  /** 1 for each entity that has the component, or undefined if all have it. */
  members: Uint8Array | undefined
  /** It was attached to all, so new entities get it too. */
  automatic = false
  /** It was attached to all from outside a step, so it is again after a reset. */
  standing = false
  /** In this run, nobody has yet said which entities have it. */
  unassigned = true
  version = 0
  /** `write` has handed out its arrays since the last audit. */
  open = false
  readonly #memory: Memory
  #capacity: number
  #view: unknown
  #viewCount = -1

  constructor(memory: Memory, component: Component, capacity: number) {
    this.#memory = memory
    this.#capacity = capacity
    this.component = component
    this.columns = arrayTypesOf(component.schema).map((type) => memory.allocate(type, capacity + 1))
    this.members = memory.allocate(Uint8Array, capacity + 1)
  }

  /** The columns as users see them. They end at `count`, so a write to an entity that does not exist has no effect. */
  view(count: number): unknown {
    if (count !== this.#viewCount) {
      const { schema } = this.component
      const arrays = this.columns.map((column) => column.subarray(0, count + 1))
      this.#view =
        typeof schema === 'function'
          ? arrays[0]
          : Object.fromEntries(Object.keys(schema).map((key, i) => [key, arrays[i]]))
      this.#viewCount = count
    }
    return this.#view
  }

  has(eid: number): boolean {
    return !this.members || this.members[eid] === 1
  }

  includeAll(): void {
    if (this.members) this.#memory.free(this.members)
    this.members = undefined
  }

  /** The flags of membership, made now if all entities had the component. */
  subset(count: number): Uint8Array {
    this.members ??= this.#memory.allocate(Uint8Array, this.#capacity + 1).fill(1, 1, count + 1)
    return this.members
  }

  grow(capacity: number): void {
    this.#capacity = capacity
    for (const [i, column] of this.columns.entries()) this.columns[i] = this.#memory.fit(column, capacity + 1, true)
    this.members &&= this.#memory.fit(this.members, capacity + 1, true)
    this.#viewCount = -1
  }

  /** Zeroes values and membership from `first` up to `end`. */
  clear(first: number, end: number): void {
    for (const column of this.columns) column.fill(0, first, end)
    this.members?.fill(0, first, end)
  }

  /** If values must be finite: the first of the entities 1..count that has one which is not. */
  findNotFinite(count: number): NotFinite | undefined {
    for (const column of this.columns) {
      if (!this.component.finite || !(column instanceof Float64Array)) continue
      const eid = this.#memory.kernels.firstNotFinite(column.byteOffset, 1, count + 1)
      if (eid <= count) return { component: this.component, eid, value: column[eid] }
    }
    return undefined
  }

  move(to: number, from: number): void {
    for (const column of this.columns) column[to] = column[from]
    if (this.members) this.members[to] = this.members[from]
  }

  /** Entity p takes what entity `source[p]` had, for p = 1..count. */
  gather(source: Int32Array, count: number, scratch: Float64Array): void {
    for (const column of this.members ? [...this.columns, this.members] : this.columns) {
      const bytes = column.BYTES_PER_ELEMENT
      this.#memory.kernels.gather(scratch.byteOffset, column.byteOffset, source.byteOffset, bytes, 1, count + 1)
      new Uint8Array(column.buffer).copyWithin(
        column.byteOffset + bytes,
        scratch.byteOffset + bytes,
        scratch.byteOffset + (count + 1) * bytes,
      )
    }
  }
}

/** Checks the values that `spawn` was given for a component, and copies them out by column. */
export function initialColumns(component: Component, given: unknown, count: number): (number | Float64Array)[] {
  const who = `spawn: component '${component.name}'`
  const copy = (values: unknown): number | Float64Array => {
    if (typeof values === 'number') return values
    if ((values as ArrayLike<number> | null)?.length === count) return Float64Array.from(values as ArrayLike<number>)
    throw new InputError(`${who}: expected a number or ${count} of them, but got ${shown(values)}.`)
  }
  if (typeof component.schema === 'function') return [copy(given ?? 0)]
  const keys = Object.keys(component.schema)
  if (given !== undefined && (typeof given !== 'object' || given === null || Array.isArray(given))) {
    throw new InputError(`${who}: expected values by column, as in { ${keys[0]}: 1 }, but got ${shown(given)}.`)
  }
  const byKey = (given ?? {}) as Record<string, unknown>
  const unknown = Object.keys(byKey).find((key) => !keys.includes(key))
  if (unknown !== undefined) throw new InputError(`${who} has no column '${unknown}'. ${suggestion(unknown, keys)}`)
  return keys.map((key) => copy(byKey[key] ?? 0))
}
