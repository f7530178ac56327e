import { type Expression, TIME } from './tree.ts'

const COMPARISON = 3
const SIGN = 6
const POWER = 7
const ATOM = 8
const INFIX = new Map<string, number>([
  ['||', 1],
  ['&&', 2],
  ...['<', '<=', '>', '>=', '==', '!='].map((name) => [name, COMPARISON] as const),
  ['+', 4],
  ['-', 4],
  ['*', 5],
  ['/', 5],
])

/** A tree as text, with the brackets that it needs and no more. */
export function format(node: Expression): string {
  return written(node).text
}

function written(node: Expression): { text: string; tightness: number } {
  if (node.kind === 'constant') return { text: String(node.value), tightness: node.value < 0 ? SIGN : ATOM }
  if (node.kind === 'name') return { text: node.name === TIME ? 'time' : node.name, tightness: ATOM }
  const { name, args } = node
  if (name === 'neg' || name === '!') {
    return { text: (name === '!' ? '!' : '-') + operand(args[0], POWER), tightness: SIGN }
  }
  if (name === '^') return { text: `${operand(args[0], ATOM)}^${operand(args[1], SIGN)}`, tightness: POWER }
  const tightness = INFIX.get(name)
  if (tightness === undefined) return { text: `${name}(${args.map(format).join(', ')})`, tightness: ATOM }
  const parts = args.map((arg, i) => operand(arg, i === 0 && tightness !== COMPARISON ? tightness : tightness + 1))
  return { text: parts.join(` ${name} `), tightness }
}

function operand(node: Expression, least: number): string {
  const { text, tightness } = written(node)
  return tightness < least ? `(${text})` : text
}
