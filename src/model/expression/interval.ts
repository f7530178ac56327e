import { STEPWISE } from './functions.ts'
import { type Call, call, constant, type Expression, named } from './tree.ts'

/** A low and a high bound. They are the same node where the value does not vary. */
export type Interval = readonly [Expression, Expression]

/** The names that stand for the bounds of a name. */
export const lowOf = (name: string): string => `<low>${name}`
export const highOf = (name: string): string => `<high>${name}`

const [ZERO, ONE, INFINITY, MINUS_INFINITY] = [0, 1, Infinity, -Infinity].map(constant)

/** Rising functions, with the range of arguments for which each has a value. */
const RISING: Readonly<Record<string, readonly [number?, number?]>> = {
  ...Object.fromEntries('exp atan sinh tanh asinh erf floor ceil trunc'.split(' ').map((name) => [name, []])),
  sqrt: [0],
  ln: [0],
  log10: [0],
  acosh: [1],
  asin: [-1, 1],
  atanh: [-1, 1],
}

const hull = (values: Expression[]): Interval => [call('min', ...values), call('max', ...values)]
const ends = ([low, high]: Interval): Expression[] => (low === high ? [low] : [low, high])
const corners = (name: string, as: Expression[], bs: Expression[]): Expression[] =>
  as.flatMap((a) => bs.map((b) => call(name, a, b)))
const holdsZero = ([low, high]: Interval): Expression => call('&&', call('<=', low, ZERO), call('>=', high, ZERO))
const nearestZero = ([low, high]: Interval): Expression => call('max', low, call('min', high, ZERO))
const not = ([low, high]: Interval): Interval => [call('!', high), call('!', low)]
/** Whether a value is surely, and whether it is possibly, other than 0. */
const truth = (a: Interval): Interval => [
  call('||', call('>', a[0], ZERO), call('<', a[1], ZERO)),
  call('||', call('!=', a[0], ZERO), call('!=', a[1], ZERO)),
]

/** Whether a is surely, and whether it is possibly, above b. Both are asked so that a NaN bound leaves it open. */
function above([aLow, aHigh]: Interval, [bLow, bHigh]: Interval, orEqual: boolean): Interval {
  return [call(orEqual ? '>=' : '>', aLow, bHigh), call('!', call(orEqual ? '<' : '<=', aHigh, bLow))]
}

function unboundedIf(condition: Expression, [low, high]: Interval): Interval {
  return [call('piecewise', MINUS_INFINITY, condition, low), call('piecewise', INFINITY, condition, high)]
}

/** Whether the interval holds `phase` plus a whole number of periods. */
function holdsPhase([low, high]: Interval, phase: number, period: number): Expression {
  const turns = (at: Expression): Expression => call('/', call('-', at, constant(phase)), constant(period))
  return call('>=', call('floor', turns(high)), call('ceil', turns(low)))
}

/**
 * Interval arithmetic (Moore 1966) on trees. The function that it returns gives trees for bounds on a tree's value
 * while each name that `varies` lies between its `lowOf` and its `highOf`. A bound that comes out NaN is no bound.
 */
export function intervals(varies: (name: string) => boolean): (node: Expression) => Interval {
  const known = new Map<Expression, Interval>()
  return function boundsOf(node): Interval {
    let result = known.get(node)
    if (result) return result
    const args = node.kind === 'call' ? node.args.map(boundsOf) : []
    if (node.kind === 'name' && varies(node.name)) result = [named(lowOf(node.name)), named(highOf(node.name))]
    else
      result =
        node.kind === 'call' && args.some(([low, high]) => low !== high) ? operation(node.name, args) : [node, node]
    known.set(node, result)
    return result
  }
}

function operation(name: string, args: Interval[]): Interval {
  const [a, b] = args
  const each = (of: Interval[]): Interval => [
    call(name, ...of.map(([low]) => low)),
    call(name, ...of.map(([, high]) => high)),
  ]
  const atEnds = (): Expression[] => a.map((end) => call(name, end))
  switch (name) {
    case '+':
    case 'min':
    case 'max':
      return each(args)
    case '-':
      return each([a, [b[1], b[0]]])
    case '>':
    case '>=':
      return above(a, b, name === '>=')
    case '<':
    case '<=':
      return above(b, a, name === '<=')
    case 'neg':
      return each([[a[1], a[0]]])
    case 'acos':
      return each([[call('min', a[1], ONE), call('max', a[0], constant(-1))]])
    case '*':
      return args.reduce((x, y) => {
        const products = corners('*', ends(x), ends(y))
        return products.length === 1 ? [products[0], products[0]] : hull(products)
      })
    case '/': {
      // Over a divisor that starts at +0, as in 1 / (1 + K / n), a quotient is infinite on one side only.
      const isOneSided = call('&&', call('==', call('/', ONE, b[0]), INFINITY), truth(a)[0])
      return unboundedIf(call('&&', holdsZero(b), call('!', isOneSided)), hull(corners('/', ends(a), ends(b))))
    }
    case '^': {
      const hasPole = call('&&', call('>=', a[1], ZERO), call('<', b[0], ZERO))
      // The powers of a negative number alternate in sign.
      const isWild = call('&&', call('<', a[0], ZERO), call('||', hasPole, call('<', b[0], b[1])))
      return unboundedIf(isWild, hull(corners('^', [...ends(a), nearestZero(a)], ends(b))))
    }
    case '==': {
      const overlap = call('&&', above(a, b, true)[1], above(b, a, true)[1])
      return [call('&&', call('==', a[0], b[1]), call('==', a[1], b[0])), overlap]
    }
    case '!=':
      return not(operation('==', args))
    case '!':
      return not(truth(a))
    case '&&':
    case '||':
      return each(args.map(truth))
    case 'piecewise':
      return piecewise(args)
    case 'abs':
    case 'cosh':
      return hull([...atEnds(), call(name, nearestZero(a))])
    case 'sin':
    case 'cos': {
      const [crest, [low, high]] = [name === 'sin' ? Math.PI / 2 : 0, hull(atEnds())]
      const [hasTrough, hasCrest] = [crest + Math.PI, crest].map((phase) => holdsPhase(a, phase, 2 * Math.PI))
      return [call('piecewise', constant(-1), hasTrough, low), call('piecewise', ONE, hasCrest, high)]
    }
    case 'tan':
      return unboundedIf(holdsPhase(a, Math.PI / 2, Math.PI), each(args))
    case 'atan2': {
      const [low, high] = hull(corners(name, [...a], [...b]))
      const crossesCut = call('&&', call('<=', b[0], ZERO), holdsZero(a))
      return [
        call('piecewise', constant(-Math.PI), crossesCut, low),
        call('piecewise', constant(Math.PI), crossesCut, high),
      ]
    }
    case 'factorial': {
      const from = call('max', a[0], ZERO)
      // Γ(x + 1) is least here.
      const least = call('max', from, call('min', a[1], constant(0.4616321449683623)))
      return hull([from, a[1], least].map((at) => call(name, at)))
    }
    default: {
      const [from = -Infinity, to = Infinity] = RISING[name]
      return each([[call('max', a[0], constant(from)), call('min', a[1], constant(to))]])
    }
  }
}

function piecewise(args: Interval[]): Interval {
  let [low, high] = args.length % 2 ? args[args.length - 1] : [INFINITY, MINUS_INFINITY]
  for (let i = 2 * (args.length >> 1) - 2; i >= 0; i -= 2) {
    const [[from, to], [surely, possibly]] = [args[i], truth(args[i + 1])]
    low = call('piecewise', from, surely, call('min', from, low), possibly, low)
    high = call('piecewise', to, surely, call('max', to, high), possibly, high)
  }
  return [low, high]
}

export function isStepwise(node: Expression): boolean {
  return node.kind === 'call' && STEPWISE.has(node.name)
}

/** The parts of trees at which their values can jump: comparisons, roundings and the conditions of `piecewise`. */
export function jumpsIn(nodes: readonly Expression[]): Call[] {
  const jumps: Call[] = []
  const seen = new Set<Expression>()
  function visit(node: Expression): void {
    if (node.kind !== 'call' || seen.has(node)) return
    seen.add(node)
    if (STEPWISE.has(node.name)) jumps.push(node)
    for (const [i, arg] of node.args.entries()) {
      const isBareCondition = node.name === 'piecewise' && i % 2 === 1 && !isStepwise(arg)
      if (isBareCondition) jumps.push(call('!=', arg, ZERO))
      visit(arg)
    }
  }
  for (const node of nodes) visit(node)
  return jumps
}
