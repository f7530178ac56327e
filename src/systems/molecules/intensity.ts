import type { Context } from '../../core/system.ts'
import { pointText } from '../../geometry/box.ts'
import { CHUNK, NO_FLOATS, NO_INTEGERS } from '../../kernels/memory.ts'
import { type Evaluator, evaluator, type Formula, isAxis, parseFormula } from '../../model/expression/spatial.ts'
import { namesIn } from '../../model/expression/tree.ts'
import { type Face, Sites } from '../../numerics/sites.ts'
import { AXES, OwnCloud, pointOf } from '../../numerics/space.ts'
import { InputError } from '../../support/errors.ts'
import { brief } from '../../support/words.ts'

/** With no lattice, a formula is tabulated on so many cells per axis, by the number of axes along which it varies. */
const CELLS = { once: [1, 12_000, 600, 120], everyStep: [1, 1200, 120, 30] }
/** A table in which one cell holds more than this share is too coarse. */
const PEAK = 0.1

export interface Support {
  /** The formula is per area, on this face of the cells. */
  readonly face?: Face
  /** Which cells of the simulation's lattice count. */
  readonly keep?: (site: number) => boolean
}

/** A density or a source, from which points are drawn. It is taken as even within each cell of a table. */
export class Intensity {
  /** Its integral, as of the last `update`. */
  total = 0
  readonly #context: Context
  readonly #origin: string
  readonly #support: Support
  readonly #sites: Sites
  readonly #evaluate: Evaluator
  /** The parameters that it uses, and t if so, with their values in the table. */
  readonly #inputs: Map<string, number>
  readonly #centers: OwnCloud
  readonly #values: Float64Array
  /** The cells where it is above 0, with the integral up to and including each. */
  #table = NO_INTEGERS
  #sums = NO_FLOATS
  #size = -1

  constructor(context: Context, origin: string, formula: Formula, support: Support = {}, isInitial = false) {
    const { domain, graph, memory, params } = context
    const parsed = parseFormula(formula, origin)
    const axes = AXES.slice(0, domain.dimension)
    const names: string[] =
      typeof parsed === 'object' ? [...namesIn(parsed)] : parsed.length > axes.length ? [...axes, 't'] : axes
    const varies = axes.map((name, axis) => names.includes(name) && axis !== support.face?.axis)
    const cells = CELLS[names.includes('t') && !isInitial ? 'everyStep' : 'once'][varies.filter(Boolean).length]
    this.#context = context
    this.#origin = origin
    this.#support = support
    this.#sites = new Sites(domain, graph.grid?.shape ?? varies.map((does) => (does ? cells : 1)))
    this.#evaluate = evaluator(memory, domain.dimension, origin, parsed, params)
    this.#inputs = new Map(names.filter((name) => !isAxis(name)).map((name) => [name, Number.NaN]))
    this.#centers = new OwnCloud(memory).resize(Math.min(CHUNK, this.#sites.count))
    this.#values = memory.allocate(Float64Array, this.#centers.count + 1)
  }

  update(time: number): this {
    for (const [name, earlier] of this.#inputs) {
      const value = name === 't' ? time : this.#context.params[name]
      if (value !== earlier) this.#size = -1
      this.#inputs.set(name, value)
    }
    if (this.#size < 0) this.#tabulate(time)
    return this
  }

  /** Writes a random point, and returns its site. */
  draw(point: Float64Array): number {
    const { random } = this.#context
    const target = random.uniform() * this.total
    let low = 0
    for (let high = this.#size - 1; low < high; ) {
      const middle = (low + high) >> 1
      if (this.#sums[middle] > target) high = middle
      else low = middle + 1
    }
    this.#sites.scatter(this.#table[low], random, point, this.#support.face)
    return this.#table[low]
  }

  #tabulate(time: number): void {
    const { memory, domain, graph } = this.#context
    const [sites, centers, values, { face, keep }] = [this.#sites, this.#centers, this.#values, this.#support]
    const measure = sites.widths.reduce((product, width, axis) => (axis === face?.axis ? product : product * width), 1)
    let [size, total, peak] = [0, 0, 0]
    for (let site = 0; site < sites.count; ) {
      const room = size + centers.count > this.#table.length ? 2 * size + centers.count : 0
      this.#table = memory.fit(this.#table, room, true)
      this.#sums = memory.fit(this.#sums, room, true)
      const [table, sums, first] = [this.#table, this.#sums, size - 1]
      let count = 0
      for (; site < sites.count && count < centers.count; site++)
        if (keep?.(site) ?? true) table[first + ++count] = site
      for (let axis = 0; axis < domain.dimension; axis++) {
        const [column, share] = [centers[AXES[axis]], axis === face?.axis ? face.side : 0.5]
        for (let i = 1; i <= count; i++) column[i] = sites.coordinate(table[first + i], axis, share)
      }
      this.#evaluate(centers, count, time, values)
      for (let i = 1; i <= count; i++) {
        if (values[i] === 0) continue
        if (!(values[i] > 0 && values[i] < Infinity)) {
          const place = sites.count > 1 ? ` at ${pointText(pointOf(domain, centers, i))}` : ''
          throw new InputError(`${this.#origin} is ${brief(values[i])}${place}. Make it 0 or more.`)
        }
        peak = Math.max(peak, values[i] * measure)
        total += values[i] * measure
        table[size] = table[first + i]
        sums[size++] = total
      }
    }
    this.#size = size
    this.total = total
    if (graph.grid || sites.count === 1 || peak <= PEAK * total) return
    this.#context.warn(
      `${this.#origin} is too narrow for the ${sites.shape.join(' × ')} cells on which it is tabulated. Widen it, or spawn those molecules yourself.`,
    )
  }
}
