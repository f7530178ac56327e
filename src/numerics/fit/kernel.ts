import { type Body, type Local, Module } from '../../kernels/emitter/module.ts'
import { gather, literal, pair, type Type, type Value } from '../../kernels/emitter/value.ts'
import { AXES, type Space } from '../space.ts'
import { factorial } from '../special.ts'
import { type Fit, type MomentSystem, momentSystem, orderOf, type Powers, totalOf } from './basis.ts'

// The generated kernel that builds stencils, two rows at a time, in the slices of kernels/assembly/stencils.ts.
// Its workspace holds vectors: the constants below, then the matrix, then a record for each pair of neighbors.

const VECTOR = 16
/** Adding this rounds a number to a whole one, which it leaves in the low bits. */
const ROUNDER = 1.5 * 2 ** 52
const TAYLOR = Array.from({ length: 11 }, (_, n) => (-1) ** n / factorial(n))
export const CONSTANTS = [...TAYLOR, ROUNDER, -Math.LOG2E, Math.LN2, 600]
/** A record holds the scaled offset z along each axis, and then the window. */
const RECORD = 4 * VECTOR
const WINDOW = 3 * VECTOR
/** Sums that one pass over the neighbors can keep in registers. */
const SUMS_PER_PASS = 9

const ARRAYS = ['work', 'centers', 'lengths', 'sliceStart', 'index', 'spacing', 'conditions', 'damping'] as const

/** The length of the workspace, in floats, for rows of at most `longest` neighbors. */
export function workspaceLength(basisSize: number, longest: number): number {
  return ((CONSTANTS.length + basisSize ** 2) * VECTOR + longest * RECORD) / 8
}

/**
 * `fit(first, end, width, ...ARRAYS, ...axes, ...outputs)`, where each axis is its targets, points and period, and each
 * output is a functional's weights and norms. A row's norm is |Σ w| + Σ |w|, and its condition is the sum of the
 * matrix's diagonal entries over their pivots. Its damping is the least ±Σ w / Σ |w| of the functionals that must damp,
 * with the sign that a finite difference has, and is written only if there are any.
 */
export function emitFit(fit: Fit, space: Space): Module {
  const system = momentSystem(fit, space.dimension)
  const axes = AXES.slice(0, space.dimension)
  const parameters: Record<string, Type> = { first: 'i32', end: 'i32', width: 'f64' }
  for (const name of ARRAYS) parameters[name] = 'i32'
  for (const axis of axes) Object.assign(parameters, { [`t${axis}`]: 'i32', [axis]: 'i32', [`period${axis}`]: 'f64' })
  for (const i of fit.functionals.keys()) Object.assign(parameters, { [`weights${i}`]: 'i32', [`norms${i}`]: 'i32' })

  return new Module().function('fit', parameters, (body, given) => {
    const matrix = body.let(given.work.add(CONSTANTS.length * VECTOR))
    const records = body.let(matrix.add(system.basis.length ** 2 * VECTOR))

    body.for(given.first, given.end, 2, (row) => {
      const bounds = given.sliceStart.at(row.binary('shr', 1), 4)
      const begin = body.let(bounds.load('i32'))
      const stop = body.let(records.at(bounds.load('i32', 4).sub(begin), RECORD))
      const eachRecord = (visit: (record: Local) => void): void => {
        const record = body.let(records)
        body.loop((exitIf) => {
          exitIf(record.compare('eq', stop))
          visit(record)
          body.increase(record, RECORD)
        })
      }
      const lanes = (array: Value, indices: Value): Value =>
        gather(array.at(indices.load('i32'), 8), array.at(indices.load('i32', 4), 8))

      // z = (x_q - x_p) / ε, and the window exp(-|z|²), which is 0 for padding.
      const centers = body.let(given.centers.at(row, 4))
      const inverseWidth = body.let(literal('f64x2', 1).div(lanes(given.spacing, centers).mul(given.width.splat())))
      const offsets = axes.map((axis, a) => {
        const center = body.let(lanes(given[`t${axis}`], centers))
        if (!space.periodic[a]) return (x: Value) => x.sub(center)
        const period = body.let(given[`period${axis}`].splat())
        const inverse = body.let(literal('f64x2', 1).div(period))
        return (x: Value) => {
          const gap = body.let(x.sub(center))
          return gap.sub(period.mul(gap.mul(inverse).unary('nearest')))
        }
      })
      const indices = body.let(given.index.at(begin, 8))
      eachRecord((record) => {
        for (const [a, axis] of axes.entries()) {
          body.store(record, offsets[a](lanes(given[axis], indices)).mul(inverseWidth), a * VECTOR)
        }
        body.increase(indices, 8)
      })
      const lengths = [0, 4].map((offset) => given.lengths.at(row, 4).load('i32', offset).unary('toF64', 'f64'))
      const left = body.let(pair(lengths[0], lengths[1]))
      eachRecord((record) => {
        const squares = offsetsIn(body, record, axes.length).map((z) => z.mul(z))
        const window = expOfMinus(body, given.work, total(squares))
        body.store(record, window.binary('and', left.compare('gt', 0)), WINDOW)
        body.set(left, left.sub(given.work.load('f64x2')))
      })

      fillMatrix(body, matrix, system, axes.length, fit.centered, eachRecord)
      const { inversePivots, condition } = factorize(body, matrix, system.basis.length)
      body.store(given.conditions.at(row, 8), condition)

      const dampings: Value[] = []
      for (const [i, functional] of fit.functionals.entries()) {
        const scale = body.let(literal('f64x2', 1))
        for (let k = 0; k < orderOf(functional); k++) body.set(scale, scale.mul(inverseWidth))
        const solution = substitute(body, matrix, inversePivots, system.moments[i], scale)
        const terms = solution.map((coefficient, j) => ({ powers: system.basis[j], coefficient }))
        const out = body.let(given[`weights${i}`].at(begin, VECTOR))
        const [sum, sizes] = [body.let(literal('f64x2', 0)), body.let(literal('f64x2', 0))]
        eachRecord((record) => {
          const weight = body.let(horner(terms, offsetsIn(body, record, axes.length)).mul(record.load('f64x2', WINDOW)))
          body.store(out, weight)
          body.increase(out, VECTOR)
          body.increase(sum, weight)
          body.increase(sizes, weight.unary('abs'))
        })
        body.store(given[`norms${i}`].at(row, 8), sizes.add(sum.unary('abs')))
        if (functional.damping) dampings.push(sum.div(sizes).mul(orderOf(functional) % 4 === 0 ? -1 : 1))
      }
      if (dampings.length === 0) return
      const least = dampings.reduce((a, b) => a.least(b))
      body.store(given.damping.at(row, 8), least)
    })
  })
}

function total(values: Value[]): Value {
  return values.reduce((sum, value) => sum.add(value))
}

function offsetsIn(body: Body, record: Value, dimension: number): Value[] {
  return Array.from({ length: dimension }, (_, axis) => body.let(record.load('f64x2', axis * VECTOR)))
}

/** exp(-s) = 2^n exp(-r), with r = s + n ln 2 within ±0.35, to a relative 3e-13. */
function expOfMinus(body: Body, work: Value, s: Value): Value {
  const constants = CONSTANTS.map((_, i) => work.load('f64x2', i * VECTOR))
  const [rounder, minusLog2e, ln2, largest] = constants.slice(TAYLOR.length)
  const capped = body.let(s.least(largest))
  const rounded = body.let(capped.mul(minusLog2e).add(rounder))
  let power = body.let(capped.add(rounded.sub(rounder).mul(ln2)))
  // Estrin's scheme, whose chains of dependent operations are short.
  let terms = constants.slice(0, TAYLOR.length)
  while (terms.length > 1) {
    terms = terms.flatMap((term, i, all) => (i % 2 ? [] : [all[i + 1] ? term.add(all[i + 1].mul(power)) : term]))
    power = body.let(power.mul(power))
  }
  return terms[0].addBits(rounded.shiftBits(52))
}

/** A = Σ window P Pᵀ, lower half. Many entries are the same moment, and each moment is summed once. */
function fillMatrix(
  body: Body,
  matrix: Value,
  { basis }: MomentSystem,
  dimension: number,
  centered: boolean,
  eachRecord: (visit: (record: Local) => void) => void,
): void {
  const moments = new Map<string, { powers: Powers; offsets: number[] }>()
  for (const [i, a] of basis.entries()) {
    for (const [j, b] of basis.slice(0, i + 1).entries()) {
      const powers: Powers = [a[0] + b[0], a[1] + b[1], a[2] + b[2]]
      const moment = moments.get(String(powers)) ?? { powers, offsets: [] }
      moment.offsets.push((i * basis.length + j) * VECTOR)
      moments.set(String(powers), moment)
    }
  }
  // In this order most monomials are one multiplication away from the one before.
  const ordered = [...moments.values()].sort(
    ({ powers: a }, { powers: b }) => a[2] - b[2] || a[1] - b[1] || a[0] - b[0],
  )
  const perPass = Math.ceil(ordered.length / Math.ceil(ordered.length / SUMS_PER_PASS))
  for (let first = 0; first < ordered.length; first += perPass) {
    const pass = ordered.slice(first, first + perPass)
    // A center counts as its own neighbor, with z = 0 and a window of 1.
    const sums = pass.map(({ powers }) => body.let(literal('f64x2', Number(centered && totalOf(powers) === 0))))
    eachRecord((record) => {
      const z = offsetsIn(body, record, dimension)
      const known = new Map<string, Value>([['0,0,0', record.load('f64x2', WINDOW)]])
      const windowed = (powers: readonly number[]): Value => {
        const axis = powers.findIndex((power) => power > 0)
        const value = known.get(String(powers)) ?? body.let(windowed(powers.with(axis, powers[axis] - 1)).mul(z[axis]))
        known.set(String(powers), value)
        return value
      }
      for (const [i, { powers }] of pass.entries()) body.increase(sums[i], windowed(powers))
    })
    for (const [i, { offsets }] of pass.entries()) for (const offset of offsets) body.store(matrix, sums[i], offset)
  }
}

/** A = L D Lᵀ in place, a column at a time. The loop over rows is not unrolled, so the code grows as size². */
function factorize(body: Body, matrix: Value, size: number): { inversePivots: Value[]; condition: Value } {
  const stride = size * VECTOR
  const inversePivots: Value[] = []
  const condition = body.let(literal('f64x2', 0))
  for (let j = 0; j < size; j++) {
    const entry = (k: number, row = j): Value => matrix.load('f64x2', row * stride + k * VECTOR)
    const scaled = Array.from({ length: j }, (_, k) => body.let(entry(k).mul(entry(k, k))))
    const reduced = (at: (k: number) => Value): Value => scaled.reduce((rest, u, k) => rest.sub(u.mul(at(k))), at(j))
    const pivot = body.let(reduced(entry))
    const inverse = body.let(literal('f64x2', 1).div(pivot))
    body.increase(condition, entry(j).mul(inverse).unary('abs'))
    body.store(matrix, pivot, j * stride + j * VECTOR)
    inversePivots.push(inverse)
    body.for((j + 1) * stride, size * stride, stride, (offset) => {
      const row = body.let(matrix.add(offset))
      body.store(row, reduced((k) => row.load('f64x2', k * VECTOR)).mul(inverse), j * VECTOR)
    })
  }
  return { inversePivots, condition }
}

/** Solves the leading block of L D Lᵀ a = scale × moments. */
function substitute(
  body: Body,
  matrix: Value,
  inversePivots: Value[],
  moments: readonly number[],
  scale: Value,
): Value[] {
  const lower = (i: number, j: number): Value => matrix.load('f64x2', (i * inversePivots.length + j) * VECTOR)
  const first = moments.findIndex((moment) => moment !== 0)
  const solution = moments.map((moment) => body.let(moment === 0 ? literal('f64x2', 0) : scale.mul(moment)))
  for (let i = first + 1; i < solution.length; i++) {
    for (let k = first; k < i; k++) body.set(solution[i], solution[i].sub(lower(i, k).mul(solution[k])))
  }
  for (let i = solution.length - 1; i >= 0; i--) {
    body.set(solution[i], solution[i].mul(inversePivots[i]))
    for (let k = solution.length - 1; k > i; k--) body.set(solution[i], solution[i].sub(lower(k, i).mul(solution[k])))
  }
  return solution
}

/** Σ coefficient z^powers, by Horner's rule along each axis in turn. */
function horner(terms: { powers: Powers; coefficient: Value }[], z: Value[], axis = 0): Value {
  if (axis === z.length) return terms[0].coefficient
  const parts: Value[] = []
  for (const power of new Set(terms.map(({ powers }) => powers[axis]))) {
    const group = terms.filter(({ powers }) => powers[axis] === power)
    parts[power] = horner(group, z, axis + 1)
  }
  let value = parts[parts.length - 1]
  for (let power = parts.length - 2; power >= 0; power--) {
    value = parts[power] ? value.mul(z[axis]).add(parts[power]) : value.mul(z[axis])
  }
  return value
}
