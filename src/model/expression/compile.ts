import type { Body } from '../../kernels/emitter/module.ts'
import { literal, pair, type Value } from '../../kernels/emitter/value.ts'
import type { Imports } from '../../kernels/heap.ts'
import { PRIMITIVES } from './functions.ts'
import type { Call, Expression } from './tree.ts'

/** The functions that WebAssembly lacks come from JavaScript. Link a module that holds compiled trees with these. */
export const MATH: Imports = Object.fromEntries([...PRIMITIVES].map(([name, { evaluate }]) => [name, evaluate]))

const ARITHMETIC = { '+': 'add', '-': 'sub', '*': 'mul', '/': 'div', min: 'min', max: 'max' } as const
const COMPARISONS = { '<': 'lt', '<=': 'le', '>': 'gt', '>=': 'ge', '==': 'eq', '!=': 'ne' } as const
const NATIVE = { neg: 'neg', abs: 'abs', sqrt: 'sqrt', floor: 'floor', ceil: 'ceil', trunc: 'trunc' } as const

const isIn = <Table extends object>(table: Table, name: string): name is keyof Table & string => name in table

/**
 * Returns a function that emits the code of a tree into `body`, as scalars or as vectors of two. A part that it has
 * already emitted is reused, so one compiler serves one stretch of straight code.
 */
export function compiler(
  body: Body,
  type: 'f64' | 'f64x2',
  lookUp: (name: string) => Value,
): (node: Expression) => Value {
  const byNode = new Map<Expression, number>()
  const byShape = new Map<string, number>()
  const values: Value[] = []
  const number = (value: number): Value => literal(type, value)
  const truth = (condition: Value): Value => condition.choose(number(1), number(0))

  function emit(node: Expression): number {
    let id = byNode.get(node)
    if (id !== undefined) return id
    const args = node.kind === 'call' ? node.args.map(emit) : []
    const shape = node.kind === 'constant' ? `#${node.value} ${1 / node.value}` : `${node.kind} ${node.name} ${args}`
    id = byShape.get(shape)
    if (id === undefined) {
      const operands = args.map((arg) => values[arg])
      if (node.kind === 'constant') values.push(number(node.value))
      else values.push(body.let(node.kind === 'name' ? lookUp(node.name) : operation(node, operands)))
      id = values.length - 1
      byShape.set(shape, id)
    }
    byNode.set(node, id)
    return id
  }

  function operation(node: Call, args: Value[]): Value {
    const { name } = node
    if (isIn(ARITHMETIC, name)) return args.reduce((a, b) => a.binary(ARITHMETIC[name], b))
    if (isIn(COMPARISONS, name)) return truth(args[0].compare(COMPARISONS[name], args[1]))
    if (isIn(NATIVE, name)) return args[0].unary(NATIVE[name])
    if (name === '!') return truth(args[0].compare('eq', 0))
    if (name === '&&' || name === '||') {
      return truth(args.map((arg) => arg.compare('ne', 0)).reduce((a, b) => a.binary(name === '&&' ? 'and' : 'or', b)))
    }
    if (name === 'piecewise') {
      let result = args.length % 2 ? args[args.length - 1] : number(Number.NaN)
      for (let i = 2 * (args.length >> 1) - 2; i >= 0; i -= 2)
        result = args[i + 1].compare('ne', 0).choose(args[i], result)
      return result
    }
    const exponent = name === '^' && node.args[1].kind === 'constant' ? node.args[1].value : Number.NaN
    if (Number.isInteger(exponent) && Math.abs(exponent) <= 16) return wholePower(args[0], exponent)
    if (type === 'f64') return body.call(name, 'f64', ...args)
    const [low, high] = [0, 1].map((lane) => body.call(name, 'f64', ...args.map((arg) => arg.lane(lane))))
    return pair(low, high)
  }

  function wholePower(base: Value, exponent: number): Value {
    if (exponent < 0) return number(1).div(wholePower(base, -exponent))
    if (exponent < 2) return exponent === 0 ? number(1) : base
    const half = body.let(wholePower(base, exponent >> 1))
    return exponent % 2 ? half.mul(half).mul(base) : half.mul(half)
  }

  return (node) => values[emit(node)]
}
