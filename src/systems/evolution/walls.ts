import type { FillImages } from '../../components/derivatives.ts'
import type { Context } from '../../core/system.ts'
import { SIDES } from '../../geometry/box.ts'
import { type Equation, readEquations } from '../../model/equations.ts'
import { difference, ZERO } from '../../model/expression/algebra.ts'
import { type Binding, ColumnKernel } from '../../model/expression/column-kernel.ts'
import { partial } from '../../model/expression/differentiate.ts'
import { evaluate } from '../../model/expression/evaluate.ts'
import { parseExpression } from '../../model/expression/parse.ts'
import { checkNames, isAxis } from '../../model/expression/spatial.ts'
import { type Expression, isConstant, named, namesIn, substitute, transform } from '../../model/expression/tree.ts'
import { AXES } from '../../numerics/space.ts'
import { InputError } from '../../support/errors.ts'
import { checkOptions } from '../../support/validate.ts'
import { listed } from '../../support/words.ts'

type Side = (typeof SIDES)[number] | 'all'

/** Conditions by side, such as `{ left: 'u = 0', right: 'dn(u) = 1' }`. `all` stands for the sides not named. */
export type Boundary = { readonly [side in Side]?: string | readonly string[] }

export interface Condition extends Equation {
  readonly side: Side
}

export function readBoundary(boundary: Boundary, origin: string): Condition[] {
  checkOptions(`${origin}: boundary`, boundary, [...SIDES, 'all'])
  return Object.entries(boundary).flatMap(([side, text]) =>
    readEquations(text, `${origin}: boundary.${side}`, ['dn']).map((equation) => ({ ...equation, side: side as Side })),
  )
}

const [SLOPE, INNER, DEPTH, WALL] = ['<dn>', '<inner>', '<depth>', '<wall>']

/**
 * The value at an image for which a dn(u) + b u + c = 0 holds midway to its source, that is on the wall:
 * there dn(u) = (image - inner) / (2 depth) and u = (image + inner) / 2.
 */
const IMAGE = parseExpression('((a - b * depth) * inner - 2 * depth * c) / (a + b * depth)', 'image')

/** How one field's images are filled at one wall. */
interface Rule {
  readonly kernel: ColumnKernel
  /** The condition is on dn(), and is not that nothing gets through. */
  readonly givesSlope: boolean
}

/** Gives the mirror images of fields the values that the conditions ask for. A wall with none lets nothing through. */
export class Walls {
  /** The time at which conditions are evaluated. */
  time = 0
  readonly #context: Context
  /** By field, then wall. */
  readonly #rules = new Map<string, (Rule | undefined)[]>()

  /** `fields` are those whose derivatives the equations take. */
  constructor(context: Context, conditions: readonly Condition[], fields: readonly string[]) {
    this.#context = context
    const { domain, memory, params } = context
    const walls = [...SIDES.keys()].filter((wall) => domain.periodic[wall >> 1] === false)
    const taken = new Set<string>()
    // Named sides come last, so that they override `all`.
    for (const condition of conditions.toSorted((a, b) => Number(b.side === 'all') - Number(a.side === 'all'))) {
      const { side } = condition
      const chosen = walls.filter((wall) => side === 'all' || SIDES[wall] === side)
      if (chosen.length === 0) {
        const others =
          walls.length > 0 ? `Its walls are ${listed(walls.map((wall) => SIDES[wall]))}.` : 'It is periodic all round.'
        throw new InputError(`${context.name}: the domain has no wall for boundary.${side}. ${others}`)
      }
      const { field, image, givesSlope } = imageOf(condition, fields)
      checkNames(`${context.name}: boundary.${side}`, image, domain.dimension, [...Object.keys(params), INNER, DEPTH])
      if (taken.has(`${side} ${field}`)) condition.fail(`'${field}' has a condition on this side already.`)
      taken.add(`${side} ${field}`)
      const rules = this.#rules.get(field) ?? []
      for (const wall of chosen) {
        const onWall = substitute(image, (name) => (name === AXES[wall >> 1] ? named(WALL) : undefined))
        const kernel = new ColumnKernel(memory, [onWall], (name) => isAxis(name) || name === INNER || name === DEPTH)
        rules[wall] = { kernel, givesSlope }
      }
      this.#rules.set(field, rules)
    }
  }

  givesSlope(field: string, wall: number): boolean {
    return this.#rules.get(field)?.[wall]?.givesSlope ?? false
  }

  /** What fills the images of a field, or undefined if it has no conditions. */
  fillerFor(field: string): FillImages | undefined {
    const rules = this.#rules.get(field)
    if (!rules) return undefined
    const { domain, params } = this.#context
    return (values, mirror) => {
      for (let wall = 0; wall < 6; wall++) {
        mirror.reflect(wall, values)
        const bind = (name: string): Binding => {
          if (name === WALL) return (wall % 2 ? domain.max : domain.min)[wall >> 1]
          if (name === INNER || name === DEPTH) return name === INNER ? values : mirror.depth
          return isAxis(name) ? mirror.cloud[name] : name === 't' ? this.time : params[name]
        }
        rules[wall]?.kernel.run(mirror.wallStart[wall], mirror.wallStart[wall + 1], bind, [values])
      }
    }
  }
}

function imageOf(
  { left, right, fail }: Condition,
  fields: readonly string[],
): { field: string; image: Expression; givesSlope: boolean } {
  const written = difference(left, right)
  const about = [...namesIn(written)].filter((name) => fields.includes(name))
  if (about.length !== 1) {
    const candidates = fields.length > 0 ? `Those are: ${listed(fields)}.` : 'The equations take none.'
    fail(`a condition must be about exactly one of the fields whose derivatives are taken. ${candidates}`)
  }
  const [field] = about
  const residual = transform(written, (part) => {
    if (part.kind !== 'call' || part.name !== 'dn') return part
    const [inner, ...more] = part.args
    return inner?.kind === 'name' && inner.name === field && more.length === 0
      ? named(SLOPE)
      : fail(`write dn(${field}).`, part.at)
  })
  const [a, b] = [partial(residual, SLOPE), partial(residual, field)]
  const used = namesIn(a, namesIn(b))
  if (used.has(field) || used.has(SLOPE) || (isConstant(a, 0) && isConstant(b, 0))) {
    fail(`a condition must be linear in ${field} and dn(${field}).`)
  }
  const c = substitute(residual, (name) => (name === field || name === SLOPE ? ZERO : undefined))
  const parts: Record<string, Expression> = { a, b, c, inner: named(INNER), depth: named(DEPTH) }
  const closed = isConstant(b, 0) && namesIn(c).size === 0 && evaluate(c, () => 0) === 0
  return { field, image: substitute(IMAGE, (name) => parts[name]), givesSlope: !isConstant(a, 0) && !closed }
}
