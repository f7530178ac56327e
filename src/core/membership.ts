import {
  $internal,
  addComponent,
  addEntity,
  commitRemovals,
  createWorld,
  hasComponent,
  type InternalWorld,
  removeComponent,
  removeEntity,
  resetWorld,
} from 'bitecs'
import type { Component } from './component.ts'

/** What the entity set knows to be true. */
interface Truth {
  count(): number
  componentsOf(eid: number): Component[]
}

/**
 * Keeps a bitecs world in step with an entity set, and notices when anyone else changes it.
 *
 * Every bitecs mutator also updates the world's map from an entity to its components. Standing in for that map shows
 * each foreign change at no cost, and saves the `Set` per entity that is most of what bitecs spends.
 */
export class Membership {
  /** bitecs's own mutators have been used. `rebuild` undoes that. */
  tampered = false
  readonly #world: InternalWorld
  readonly #truth: Truth
  #count = 0
  #ours = false
  #unordered = false

  constructor(world: object, truth: Truth) {
    this.#world = createWorld(world) as InternalWorld
    this.#truth = truth
    this.#watch()
  }

  /** Adds or removes entities at the tail, so that the ids stay 1..count. New ones get `components`. */
  resize(count: number, components: readonly Component[]): void {
    const world = this.#world
    this.#ours = true
    for (; this.#count > count; this.#count--) removeEntity(world, this.#count)
    commitRemovals(world)
    for (; this.#count < count; this.#count++) {
      const eid = addEntity(world)
      for (const each of components) addComponent(world, eid, each)
    }
    this.#ours = false
    // Removing from the tail keeps a query in order only if it is ordered and has every entity.
    for (const query of world[$internal].queries) this.#unordered ||= query.dense.length !== count
  }

  set(eid: number, component: Component, member: boolean): void {
    if (hasComponent(this.#world, eid, component) === member) return
    this.#ours = this.#unordered = true
    if (member) addComponent(this.#world, eid, component)
    else removeComponent(this.#world, eid, component)
    this.#ours = false
  }

  /** Puts every query in rising order, so that results do not depend on the history of changes. */
  settle(): void {
    if (!this.#unordered) return
    this.#unordered = false
    commitRemovals(this.#world)
    for (const query of this.#world[$internal].queries) query.sort((a, b) => a - b)
  }

  rebuild(): void {
    resetWorld(this.#world)
    this.#watch()
    this.#count = 0
    this.resize(this.#truth.count(), [])
    for (let eid = 1; eid <= this.#count; eid++)
      for (const each of this.#truth.componentsOf(eid)) this.set(eid, each, true)
    this.tampered = false
  }

  #watch(): void {
    const notice = (): void => {
      this.tampered ||= !this.#ours
    }
    const ignored = { add: notice, delete: notice }
    const map = {
      set: notice,
      delete: notice,
      get: (eid: number) => (this.#ours ? ignored : Object.assign(this.#truth.componentsOf(eid), ignored)),
      keys: () => Array.from({ length: this.#count }, (_, i) => i + 1),
    }
    Object.assign(this.#world[$internal], { entityComponents: map })
  }
}
