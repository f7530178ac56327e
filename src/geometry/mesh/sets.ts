/** Numbers sets of up to four nodes from 0, in the order in which they are first seen. */
export class NodeSets {
  count = 0
  /** Four for each set, from the highest down, and then -1. */
  #nodes: Int32Array
  /** A hash table of the sets' numbers plus 1, at most half full. */
  #slots: Int32Array

  constructor(expected = 0) {
    const room = 2 ** Math.ceil(Math.log2(expected + 8))
    this.#nodes = new Int32Array(4 * room)
    this.#slots = new Int32Array(2 * room)
  }

  /** The set's number. The order of the nodes does not matter. */
  add(i: number, j: number, k = -1, l = -1): number {
    const a = Math.max(i, j, k, l)
    const b = Math.max(Math.min(Math.max(i, j), Math.max(k, l)), Math.min(i, j), Math.min(k, l))
    const d = Math.min(i, j, k, l)
    const c = i + j + k + l - a - b - d
    if (4 * this.count === this.#nodes.length) this.#grow()
    const slot = this.#slotOf(a, b, c, d)
    if (this.#slots[slot] === 0) {
      const at = 4 * this.count
      this.#nodes[at] = a
      this.#nodes[at + 1] = b
      this.#nodes[at + 2] = c
      this.#nodes[at + 3] = d
      this.#slots[slot] = ++this.count
    }
    return this.#slots[slot] - 1
  }

  /** The two highest nodes of one set after another. */
  pairs(): Int32Array {
    return new Int32Array(2 * this.count).map((_, i) => this.#nodes[4 * (i >> 1) + (i & 1)])
  }

  #slotOf(a: number, b: number, c: number, d: number): number {
    const nodes = this.#nodes
    const mask = this.#slots.length - 1
    const hash =
      Math.imul(a, 0x9e3779b1) + Math.imul(b, 0x85ebca6b) + Math.imul(c, 0xc2b2ae35) + Math.imul(d, 0x27d4eb2f)
    for (let slot = (hash ^ (hash >>> 15)) & mask; ; slot = (slot + 1) & mask) {
      const at = 4 * (this.#slots[slot] - 1)
      if (at < 0 || (nodes[at] === a && nodes[at + 1] === b && nodes[at + 2] === c && nodes[at + 3] === d)) return slot
    }
  }

  #grow(): void {
    const old = this.#nodes
    this.#nodes = new Int32Array(2 * old.length)
    this.#nodes.set(old)
    this.#slots = new Int32Array(old.length)
    for (let at = 0; at < old.length; at += 4)
      this.#slots[this.#slotOf(old[at], old[at + 1], old[at + 2], old[at + 3])] = at / 4 + 1
  }
}

/** Items from 0, joined into groups. */
export class Groups {
  readonly #parent: Int32Array

  constructor(size: number) {
    this.#parent = new Int32Array(size)
    for (let i = 0; i < size; i++) this.#parent[i] = i
  }

  /** The lowest item of the group. */
  first(item: number): number {
    const parent = this.#parent
    let i = item
    while (parent[i] !== i) i = parent[i] = parent[parent[i]]
    return i
  }

  join(i: number, j: number): void {
    const a = this.first(i)
    const b = this.first(j)
    this.#parent[Math.max(a, b)] = Math.min(a, b)
  }

  /** The first item of each group. */
  firsts(): number[] {
    const firsts: number[] = []
    for (let i = 0; i < this.#parent.length; i++) if (this.#parent[i] === i) firsts.push(i)
    return firsts
  }
}
