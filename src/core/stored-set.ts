import { MAX_ENTITIES } from '../geometry/layouts.ts'
import { type Memory, NO_FLOATS, NO_INTEGERS } from '../kernels/memory.ts'
import { InputError } from '../support/errors.ts'
import { checkNumber } from '../support/validate.ts'
import { shown, suggestion } from '../support/words.ts'
import { type Columns, type Component, Id, isField, type Schema } from './component.ts'
import type { EntitySet, SetName, Spawned } from './entity-set.ts'
import { Membership } from './membership.ts'
import { initialColumns, type NotFinite, Store } from './store.ts'

/** An entity set, with the controls that only its simulation uses. */
export class StoredSet implements EntitySet {
  readonly name: SetName
  /** Counts the changes that a reset would undo. */
  edits = 0
  readonly #memory: Memory
  readonly #stores = new Map<Component, Store>()
  readonly #membership: Membership
  readonly #open: Store[] = []
  #count = 0
  #capacity = 0
  #clock = 0
  #lastId = 0
  #closed = false
  /** While a system runs: the changes that wait for it to return. */
  #deferring = false
  #waiting: (() => void)[] = []
  #doomed: number[] = []
  #unborn = 0
  #scratch = NO_FLOATS
  #source = NO_INTEGERS

  constructor(name: SetName, memory: Memory) {
    this.name = name
    this.#memory = memory
    this.#membership = new Membership(this, {
      count: () => this.#count,
      componentsOf: (eid) => this.components().filter((component) => this.has(component, eid)),
    })
    this.attach(Id)
  }

  get count(): number {
    return this.#count
  }

  read<S extends Schema>(component: Component<S>): Columns<S> {
    return (this.#stores.get(component) ?? this.#firstRead(component)).view(this.#count) as Columns<S>
  }

  write<S extends Schema>(component: Component<S>): Columns<S> {
    const store = this.#store(component)
    if (store.unassigned && isField(component)) this.attach(component)
    this.#touch(store)
    this.edits++
    return this.read(component)
  }

  version(component: Component): number {
    return this.#stores.get(component)?.version ?? 0
  }

  has(component: Component, eid?: number): boolean {
    const store = this.#stores.get(component)
    return store !== undefined && (eid === undefined || (eid >= 1 && eid <= this.#count && store.has(eid)))
  }

  countOf(component: Component): number {
    const store = this.#stores.get(component)
    return store ? (store.members?.reduce((sum, member) => sum + member, 0) ?? this.#count) : 0
  }

  components(): Component[] {
    return [...this.#stores.keys()]
  }

  spawn(count = 1, ...components: Spawned[]): number {
    this.#checkMovable('spawn')
    const first = this.#count + this.#unborn + 1
    checkNumber(`${this.name}.spawn`, 'the count', count, { whole: true, min: 0, max: MAX_ENTITIES + 1 - first })
    const initial = components.map((each) => {
      const [component, values] = Array.isArray(each) ? each : [each]
      return { store: this.#store(component), columns: initialColumns(component, values, count) }
    })
    for (const { store } of initial) store.unassigned = false
    this.#unborn += count
    this.edits++
    this.#change(() => {
      this.#unborn -= count
      this.#append(count)
      for (const { store, columns } of initial) {
        for (const [i, values] of columns.entries()) {
          if (typeof values === 'number') store.columns[i].fill(values, first, first + count)
          else store.columns[i].set(values, first)
        }
        for (let eid = first; store.members && eid < first + count; eid++) this.#setMember(store, eid, true)
      }
    })
    return first
  }

  remove(eids: number | Iterable<number>): void {
    this.#checkMovable('remove')
    const all = typeof eids === 'object' && eids?.[Symbol.iterator] ? [...eids] : [eids as number]
    for (const eid of all) this.#checkEid('remove', eid)
    for (const eid of all) this.#doomed.push(eid)
    this.edits++
    if (!this.#deferring) this.#removeDoomed()
  }

  attach(component: Component, eid?: number): void {
    this.#setMembers('attach', component, eid, true)
  }

  detach(component: Component, eid?: number): void {
    this.#setMembers('detach', component, eid, false)
  }

  reorder(order: Int32Array): void {
    this.#checkMovable('reorder')
    const source = this.#checkedSource('reorder', order, this.#count)
    const seen = this.#scratch.fill(0)
    for (let p = 1; p <= this.#count; p++) {
      if (seen[source[p]]++ > 0)
        throw new InputError(`${this.name}.reorder: entity ${source[p]} stands twice in the order.`)
    }
    for (const store of this.#stores.values()) store.gather(source, this.#count, this.#scratch)
    this.#changedThroughout()
  }

  replaceAll(count: number, nearest: () => Int32Array): void {
    this.#checkMovable('replaceAll')
    checkNumber(`${this.name}.replaceAll`, 'the count', count, { whole: true, min: 0, max: MAX_ENTITIES })
    const stores = [...this.#stores.values()]
    const carried = stores.filter((store) => store.component.carry === 'nearest' && this.#count > 0)
    const source = carried.length > 0 ? this.#checkedSource('replaceAll', nearest(), count) : undefined
    this.#checkNothingWaits('replaceAll')
    this.#reserve(count)
    for (const store of stores) {
      // Entities that all have a component which is interpolated are followed by entities that all have it.
      const { carry } = store.component
      const onAll = carry === 'interpolate' && this.#count > 0 && this.countOf(store.component) === this.#count
      if (source && carried.includes(store)) store.gather(source, count, this.#scratch)
      else {
        store.clear(1, this.#count + 1)
        if (onAll || store.automatic) store.members?.fill(1, 1, count + 1)
      }
    }
    this.#resize(count)
    this.#giveIds(1)
    this.#changedThroughout()
  }

  /** From now until `commit` or `abandon`, changes wait. */
  defer(): void {
    this.#membership.settle()
    this.#deferring = true
  }

  commit(): void {
    this.#deferring = false
    if (this.#waiting.length > 0) for (const change of this.#waiting.splice(0)) change()
    if (this.#doomed.length > 0) this.#removeDoomed()
  }

  abandon(): void {
    this.#deferring = false
    this.#waiting = []
    this.#doomed = []
    this.#unborn = 0
  }

  /** Whether bitecs's own mutators were used on the set. Their changes are undone. */
  undoTampering(): boolean {
    if (!this.#membership.tampered) return false
    this.#membership.rebuild()
    return true
  }

  /**
   * Ends the writes since the last audit, and finds a value among them that should be finite and is not.
   * Versions move once more, since an array may have been changed after something was derived from it.
   */
  audit(): NotFinite | undefined {
    for (let store = this.#open.at(-1); store; store = this.#open.at(-1)) {
      store.version = ++this.#clock
      const found = store.findNotFinite(this.#count)
      if (found) return found
      store.open = false
      this.#open.pop()
    }
    return undefined
  }

  /** Starts again with `count` zeroed entities, which have the components that were attached to all. */
  restart(count: number): void {
    this.abandon()
    this.undoTampering()
    this.#reserve(count)
    for (const store of this.#stores.values()) {
      if (!store.standing) store.subset(this.#count)
      store.automatic = store.standing
      store.unassigned = !store.standing
      store.clear(0, this.#count + 1)
    }
    this.#resize(count)
    for (const store of this.#stores.values()) if (store.standing && store.members) this.attach(store.component)
    this.#lastId = 0
    this.#giveIds(1)
    this.#changedThroughout()
  }

  close(): void {
    this.#closed = true
    this.#stores.clear()
    this.#count = 0
  }

  #store(component: Component): Store {
    let store = this.#stores.get(component)
    if (store) return store
    this.#checkUsable(component)
    store = new Store(this.#memory, component, this.#capacity)
    this.#stores.set(component, store)
    return store
  }

  #checkUsable(component: Component): void {
    if (this.#closed) throw new InputError(`${this.name}: the simulation was disposed.`)
    if (component?.kind === 'component') return
    throw new InputError(`${this.name}: expected the result of component() or field(), but got ${shown(component)}.`)
  }

  /** A system may read a component that no entity has yet. Any other first read is a mistake. */
  #firstRead(component: Component): Store {
    this.#checkUsable(component)
    if (this.#deferring && !isField(component)) return this.#store(component)
    const known = this.components().map(({ name }) => name)
    const hint = isField(component) ? suggestion(component.name, known) : 'Attach it first.'
    throw new InputError(`The ${this.name} have no '${component.name}'. ${hint}`)
  }

  #touch(store: Store): void {
    store.version = ++this.#clock
    if (!store.open) this.#open.push(store)
    store.open = true
  }

  #change(change: () => void): void {
    if (this.#deferring) this.#waiting.push(change)
    else change()
  }

  #checkMovable(method: string): void {
    if (this.name !== 'compartments') return
    throw new InputError(
      `compartments.${method}: faces and regions refer to compartments by their eids, so these cannot change. Create a simulation with another lattice, graph or mesh.`,
    )
  }

  #checkEid(method: string, eid: number): void {
    const last = this.#count + this.#unborn
    if (Number.isInteger(eid) && eid >= 1 && eid <= last) return
    throw new InputError(`${this.name}.${method}: there is no entity ${shown(eid)}. The eids are 1 to ${last}.`)
  }

  #checkNothingWaits(method: string): void {
    if (this.#waiting.length + this.#doomed.length === 0) return
    throw new InputError(
      `${this.name}.${method} moves entities at once. Call it before spawn, remove, attach or detach.`,
    )
  }

  #checkedSource(method: string, eids: Int32Array, count: number): Int32Array {
    this.#checkNothingWaits(method)
    this.#source = this.#memory.fit(this.#source, count + 1)
    this.#scratch = this.#memory.fit(this.#scratch, count + 1)
    for (let p = 1; p <= count; p++) {
      this.#checkEid(method, eids?.[p])
      this.#source[p] = eids[p]
    }
    return this.#source
  }

  #setMembers(method: string, component: Component, eid: number | undefined, member: boolean): void {
    if (eid !== undefined) this.#checkEid(method, eid)
    if (component === Id && !member) throw new InputError(`${this.name}.detach: every entity keeps its Id.`)
    const store = this.#store(component)
    if (eid === undefined && !this.#deferring) store.standing = member
    else this.edits++
    store.unassigned = false
    this.#change(() => {
      if (eid === undefined) store.automatic = member
      const [first, last] = [eid ?? 1, eid ?? this.#count]
      if (!member) store.subset(this.#count)
      for (let p = first; store.members && p <= last; p++) this.#setMember(store, p, member)
      if (!member) store.clear(first, last + 1)
      else if (eid === undefined) store.includeAll()
      this.#touch(store)
    })
  }

  #setMember(store: Store, eid: number, member: boolean): void {
    store.subset(this.#count)[eid] = Number(member)
    this.#membership.set(eid, store.component, member)
  }

  #reserve(count: number): void {
    if (count <= this.#capacity) return
    const capacity = Math.max(count, Math.ceil(1.25 * this.#capacity))
    for (const store of this.#stores.values()) store.grow(capacity)
    this.#capacity = capacity
  }

  #resize(count: number): void {
    if (count === this.#count) return
    const universal: Component[] = []
    for (const store of this.#stores.values()) {
      store.clear(count + 1, this.#count + 1)
      if (!store.members) universal.push(store.component)
      this.#touch(store)
    }
    this.#count = count
    this.#membership.resize(count, universal)
  }

  #append(count: number): void {
    const first = this.#count + 1
    this.#reserve(this.#count + count)
    this.#resize(this.#count + count)
    this.#giveIds(first)
    for (const store of this.#stores.values()) {
      if (!store.automatic || !store.members) continue
      for (let eid = first; eid <= this.#count; eid++) this.#setMember(store, eid, true)
    }
  }

  #giveIds(first: number): void {
    const ids = this.#store(Id).columns[0]
    for (let eid = first; eid <= this.#count; eid++) ids[eid] = ++this.#lastId
  }

  /** From the highest down, so that the entity which fills a gap is never itself doomed. */
  #removeDoomed(): void {
    let last = this.#count
    for (const eid of [...new Set(this.#doomed.splice(0))].sort((a, b) => b - a)) {
      for (const store of this.#stores.values()) {
        store.move(eid, last)
        if (store.members) this.#membership.set(eid, store.component, store.has(eid))
      }
      last--
    }
    this.#resize(last)
  }

  #changedThroughout(): void {
    for (const store of this.#stores.values()) {
      for (let eid = 1; store.members && eid <= this.#count; eid++)
        this.#membership.set(eid, store.component, store.has(eid))
      this.#touch(store)
    }
  }
}
