import { PRIMITIVES } from './functions.ts'
import type { Expression } from './tree.ts'

/** Evaluates a tree once, as for an initial value. What runs in a loop is compiled instead. */
export function evaluate(node: Expression, lookUp: (name: string) => number): number {
  if (node.kind === 'constant') return node.value
  if (node.kind === 'name') return lookUp(node.name)
  const primitive = PRIMITIVES.get(node.name)
  if (!primitive) throw new Error(`${node.name}() is no primitive`)
  return primitive.evaluate(...node.args.map((arg) => evaluate(arg, lookUp)))
}
