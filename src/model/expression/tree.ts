/**
 * The one expression tree. Operators are calls too: `a - b` is a call of `-`, and `-a` one of `neg`.
 * `+`, `*`, `min`, `max`, `&&` and `||` take any number of arguments. Truth is 1 and falsehood 0.
 * Trees are never changed, so they may share nodes.
 */
export type Expression = Constant | Name | Call

export interface Constant {
  readonly kind: 'constant'
  readonly value: number
}

export interface Name {
  readonly kind: 'name'
  readonly name: string
  /** Offset in the text that it was read from, for messages. */
  readonly at?: number
}

export interface Call {
  readonly kind: 'call'
  readonly name: string
  readonly args: readonly Expression[]
  readonly at?: number
}

export const constant = (value: number): Constant => ({ kind: 'constant', value })
export const named = (name: string): Name => ({ kind: 'name', name })
export const call = (name: string, ...args: Expression[]): Call => ({ kind: 'call', name, args })

/** The name that stands for time in a reaction network. It is no identifier, so no model can define it. */
export const TIME = '<time>'

export function isConstant(node: Expression, value: number): boolean {
  return node.kind === 'constant' && node.value === value
}

/** Rebuilds a tree from the leaves up. `change` sees each node after its arguments, and returns it or its replacement. */
export function transform(node: Expression, change: (node: Expression) => Expression): Expression {
  if (node.kind !== 'call') return change(node)
  const args = node.args.map((arg) => transform(arg, change))
  return change(args.every((arg, i) => arg === node.args[i]) ? node : { ...node, args })
}

/** Replaces each name for which `lookUp` has an expression. Replacements are not searched again. */
export function substitute(node: Expression, lookUp: (name: string) => Expression | undefined): Expression {
  return transform(node, (leaf) => (leaf.kind === 'name' ? (lookUp(leaf.name) ?? leaf) : leaf))
}

/** The names in a tree, in order of first use, added to `names`. */
export function namesIn(node: Expression, names = new Set<string>()): Set<string> {
  if (node.kind === 'name') names.add(node.name)
  else if (node.kind === 'call') for (const arg of node.args) namesIn(arg, names)
  return names
}
