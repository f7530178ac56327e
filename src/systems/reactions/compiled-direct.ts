import { type Body, Module } from '../../kernels/emitter/module.ts'
import { inlineStream } from '../../kernels/emitter/random.ts'
import { literal, pair, type Value } from '../../kernels/emitter/value.ts'
import { ONE, product } from '../../model/expression/algebra.ts'
import { compiler, MATH } from '../../model/expression/compile.ts'
import { format } from '../../model/expression/format.ts'
import { type Expression, TIME } from '../../model/expression/tree.ts'
import { type Channel, isSelfLimiting, netChange, treeOfFactor } from '../../model/kinetics/channels.ts'
import { coefficientUpdater } from './coefficients.ts'
import type { Setting } from './engine-samplers.ts'
import type { ModelState } from './model-state.ts'
import { Outcome, type Sampler, Tally } from './sampler.ts'

/** After the tallies stand the time of the last firing, and the exponential variate for the next. */
const [SINCE, WAIT] = [Tally.length, Tally.length + 1]
/** Partial sums are taken in blocks of this many, so that the chains of dependent additions stay short. */
const BLOCK = 4

type Kernel = (until: number, tries: number, ...addresses: number[]) => number

interface Plan {
  /** The species that change, which the kernel keeps in variables. */
  readonly species: readonly string[]
  /** By channel, the propensity without its coefficient. */
  readonly variables: readonly Expression[]
  /** The channels whose propensity may be negative, and the species that a firing may take below zero. */
  readonly doubtful: readonly number[]
  readonly endangered: readonly string[]
  readonly interrupt: Expression | undefined
}

/**
 * The direct method of Gillespie (1977), compiled for one small network. Every propensity is computed anew for each
 * firing and the channel is chosen without a branch, which beats any bookkeeping up to a few dozen channels.
 */
export function compiledDirect({ context, state, interrupt }: Setting, channels: readonly Channel[]): Sampler {
  const { memory, random } = context
  const changes = channels.map(netChange)
  const species = [...new Set(changes.flatMap((change) => [...change.keys()]))]
  const plan: Plan = {
    species,
    variables: channels.map(({ form, propensity }) => (form ? product(form.factors.map(treeOfFactor)) : propensity)),
    doubtful: [...channels.keys()].filter((j) => !channels[j].form),
    endangered: species.filter((name) =>
      changes.some((change, j) => (change.get(name) ?? 0) < 0 && !isSelfLimiting(channels[j], change)),
    ),
    interrupt,
  }

  const table = memory.allocate(Float64Array, channels.length * species.length)
  for (const [j, change] of changes.entries()) {
    for (const [name, amount] of change) table[j * species.length + species.indexOf(name)] = amount
  }
  const own = memory.allocate(Float64Array, WAIT + 1)
  const half = halfOf(channels.length)
  const coefficients = memory.allocate(Float64Array, 2 * half)
  const inLanes = (j: number): number => (j < half ? 2 * j : 2 * (j - half) + 1)
  const refresh = coefficientUpdater(
    state,
    channels.map(({ form }) => form?.coefficient ?? ONE),
    (j, value) => {
      coefficients[inLanes(j)] = value
    },
  )
  const { finishExponential, zigguratEdges } = memory.kernels
  const shapes = { ...plan, variables: plan.variables.map(format), interrupt: interrupt && format(interrupt) }
  const key = `direct ${JSON.stringify([shapes, [...state.slots.keys()]])}`
  const { run } = memory.generated<{ run: Kernel }>(key, () => emit(plan, state), { ...MATH, finishExponential })
  const [values, rates, rows, mine, stream] = [state.values, coefficients, table, own, random.state].map(
    (array) => array.byteOffset,
  )
  const edges = zigguratEdges()

  return {
    channels,
    tallies: own.subarray(0, Tally.length),
    restart() {
      refresh()
      own[SINCE] = state.time
      own[WAIT] = random.exponential()
    },
    advance(until, tries) {
      const outcome = run(until, tries, values, rates, rows, mine, stream, edges)
      if (outcome === Outcome.negativeCount) {
        for (const [name, amount] of changes[own[Tally.culprit]]) state.values[state.slot(name)] -= amount
      }
      state.time = outcome === Outcome.arrived ? until : own[SINCE]
      return outcome
    },
  }
}

function emit({ species, variables, doubtful, endangered, interrupt }: Plan, state: ModelState): Module {
  const addresses = {
    values: 'i32',
    coefficients: 'i32',
    table: 'i32',
    own: 'i32',
    stream: 'i32',
    edges: 'i32',
  } as const
  return new Module().function('run', { until: 'f64', tries: 'i32', ...addresses }, (body, given) => {
    const { until, tries, values, coefficients, table, own } = given
    const stored = (name: string): Value => values.load('f64', 8 * state.slot(name))
    const counts = new Map(species.map((name) => [name, body.let(stored(name))]))
    const [since, wait] = [SINCE, WAIT].map((slot) => body.let(own.load('f64', 8 * slot)))
    const lookUp = (name: string): Value => (name === TIME ? since : (counts.get(name) ?? stored(name)))
    const stream = inlineStream(body, given.stream, given.edges)
    const [outcome, chosen, fired] = [0, 0, 0].map(() => body.let(literal('i32', 0)))

    body.loop((exitIf) => {
      const stopIf = (condition: Value, reason: number): void => {
        body.set(outcome, literal('i32', reason))
        exitIf(condition)
      }
      const rates = variables.map(compiler(body, 'f64', lookUp))
      for (const j of doubtful) stopIf(rates[j].compare('lt', 0), Outcome.badPropensity)
      const { sums, total } = partialSums(body, rates, coefficients)
      stopIf(total.compare('lt', Infinity).unary('not'), Outcome.badPropensity)
      stopIf(fired.compare('ge', tries), Outcome.paused)
      // With no molecules left, rates such as n (n - 1) add up to -0.
      const next = body.let(since.add(wait.div(total.unary('abs'))))
      stopIf(next.compare('le', until).unary('not'), Outcome.arrived)

      // The channel is the number of partial sums at or below the target. A lane that compares true holds -1.
      const target = body.let(stream.uniform().mul(total).splat())
      const below = body.let(
        balanced(
          sums.map((sum) => sum.compare('le', target)),
          (a, b) => a.addBits(b),
        ),
      )
      body.set(chosen, literal('i32', 0).sub(below.lowBits(0)).sub(below.lowBits(1)))
      const row = body.let(table.add(chosen.mul(8 * species.length)))
      for (const [i, count] of [...counts.values()].entries()) body.increase(count, row.load('f64', 8 * i))
      body.set(since, next)
      body.set(wait, stream.exponential())
      body.increase(fired, 1)
      for (const name of endangered) stopIf(lookUp(name).compare('lt', 0), Outcome.negativeCount)
      if (interrupt) stopIf(compiler(body, 'f64', lookUp)(interrupt).compare('ne', 0), Outcome.interrupted)
    })

    stream.save()
    for (const [name, count] of counts) body.store(values, count, 8 * state.slot(name))
    body.store(own, since, 8 * SINCE)
    body.store(own, wait, 8 * WAIT)
    body.store(own, own.load('f64', 8 * Tally.firings).add(fired.unary('toF64', 'f64')), 8 * Tally.firings)
    body.store(own, chosen.unary('toF64', 'f64'), 8 * Tally.culprit)
    return outcome
  })
}

const halfOf = (channels: number): number => Math.max(1, Math.ceil(channels / 2))

/** The running sums of the rates times their coefficients, with the first half in the low lanes and the second half in the high ones. */
function partialSums(body: Body, rates: Value[], coefficients: Value): { sums: Value[]; total: Value } {
  const zero = literal('f64', 0)
  const half = halfOf(rates.length)
  const local: Value[] = []
  let before: Value | undefined
  for (let first = 0; first < half; first += BLOCK) {
    let inBlock: Value | undefined
    for (let i = first; i < Math.min(first + BLOCK, half); i++) {
      const both = pair(rates[i] ?? zero, rates[half + i] ?? zero).mul(coefficients.load('f64x2', 16 * i))
      inBlock = body.let(inBlock?.add(both) ?? both)
      local.push(before ? body.let(before.add(inBlock)) : inBlock)
    }
    before = local[local.length - 1]
  }
  const carry = body.let(pair(zero, local[half - 1].lane(0)))
  const sums = local.map((sum) => body.let(sum.add(carry)))
  return { sums, total: body.let(sums[half - 1].lane(1)) }
}

function balanced(values: Value[], combine: (a: Value, b: Value) => Value): Value {
  const middle = values.length >> 1
  return middle === 0
    ? values[0]
    : combine(balanced(values.slice(0, middle), combine), balanced(values.slice(middle), combine))
}
