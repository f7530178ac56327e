import { type Equation, readEquations, SPATIAL_DERIVATIVES } from '../../model/equations.ts'
import { isAxis } from '../../model/expression/spatial.ts'
import { type Expression, namesIn, transform } from '../../model/expression/tree.ts'

/** One equation of `evolve`: `dt(field) = formula` if it is a rate, and `field = formula` otherwise. */
export interface Line {
  readonly field: string
  readonly isRate: boolean
  readonly formula: Expression
  readonly fail: Equation['fail']
}

export const isReserved = (name: string): boolean => isAxis(name) || name === 't'

export function readLines(text: string | readonly string[], origin: string): Line[] {
  const lines = readEquations(text, origin, ['dt', ...SPATIAL_DERIVATIVES]).map(({ left, right, fail }): Line => {
    const isRate = left.kind === 'call' && left.name === 'dt' && left.args.length === 1
    const target = isRate ? left.args[0] : left
    if (target.kind !== 'name') return fail("the left side must be a field or its dt(), as in 'dt(u) = lap(u)'.")
    if (isReserved(target.name)) fail(`'${target.name}' is a coordinate, not a field. To move particles, use advect().`)
    transform(right, (part) =>
      part.kind === 'call' && part.name === 'dt' ? fail('dt() may stand only on the left.', part.at) : part,
    )
    return { field: target.name, isRate, formula: right, fail }
  })

  const hasRates = lines.some((line) => line.isRate)
  for (const [i, line] of lines.entries()) {
    if (lines.slice(0, i).some(({ field }) => field === line.field))
      line.fail(`'${line.field}' has an equation already.`)
    const early = lines.slice(i).find(({ field, isRate }) => !isRate && namesIn(line.formula).has(field))
    if (hasRates && !line.isRate && early) {
      line.fail(
        `'${early.field}' is used before it is assigned. Reorder the lines, or move this one to an evolve() of its own.`,
      )
    }
  }
  return lines
}
