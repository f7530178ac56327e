import { sumOver } from '../../numerics/sum.ts'

/** A reaction, with the species that it changes and the names that its rate uses. */
export interface GraphNode {
  readonly name: string
  readonly changes: Iterable<string>
  readonly uses: Iterable<string>
}

/**
 * Which rates a firing changes: its own too, if it changes what that uses. Edges may number the square of the reactions,
 * so they are not stored.
 */
export class DependencyGraph {
  readonly names: readonly string[]
  /** By species, the reactions that use it. The most used species come first. */
  private readonly users: number[][]
  /** By reaction, the places in `users` of what it changes, in order. */
  private readonly changes: number[][]
  private degrees: Int32Array | undefined

  constructor(nodes: readonly GraphNode[]) {
    const users = new Map<string, number[]>()
    for (const [j, { uses }] of nodes.entries()) {
      for (const name of uses) {
        if (!users.has(name)) users.set(name, [])
        users.get(name)?.push(j)
      }
    }
    const ranked = [...users].sort(([, a], [, b]) => b.length - a.length)
    const places = new Map(ranked.map(([name], i) => [name, i]))
    this.names = nodes.map(({ name }) => name)
    this.users = ranked.map(([, reactions]) => reactions)
    this.changes = nodes.map(({ changes }) => [...changes].flatMap((name) => places.get(name) ?? []).sort(ascending))
  }

  /** The reactions whose rates change when this one fires, all by their places in `names`. */
  dependents(reaction: number): number[] {
    return [...new Set(this.changes[reaction].flatMap((i) => this.users[i]))].sort(ascending)
  }

  /** The number of edges. */
  get edges(): number {
    return sumOver(this.outDegrees())
  }

  /** The most rates that one firing changes. */
  get degreeOfCoupling(): number {
    return this.outDegrees().reduce((a, b) => Math.max(a, b), 0)
  }

  /** Reactions that change the same much-used species are taken in a row, and share the count of those species' users. */
  private outDegrees(): Int32Array {
    if (this.degrees) return this.degrees
    const { changes, users } = this
    const degrees = new Int32Array(changes.length)
    const reached = new Int32Array(changes.length)
    let count = 0
    let last: number[] = []
    for (const j of [...changes.keys()].sort((a, b) => inDictionaryOrder(changes[a], changes[b]))) {
      const shared = sharedStart(last, changes[j])
      for (const i of last.slice(shared)) for (const user of users[i]) if (--reached[user] === 0) count--
      last = changes[j]
      for (const i of last.slice(shared)) for (const user of users[i]) if (reached[user]++ === 0) count++
      degrees[j] = count
    }
    this.degrees = degrees
    return degrees
  }
}

const ascending = (a: number, b: number): number => a - b

function sharedStart(a: readonly number[], b: readonly number[]): number {
  let length = 0
  while (length < a.length && a[length] === b[length]) length++
  return length
}

function inDictionaryOrder(a: readonly number[], b: readonly number[]): number {
  const shared = sharedStart(a, b)
  return (a[shared] ?? -1) - (b[shared] ?? -1)
}
