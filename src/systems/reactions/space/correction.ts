import type { Context } from '../../../core/system.ts'
import { difference, product, quotient, sum } from '../../../model/expression/algebra.ts'
import { evaluate } from '../../../model/expression/evaluate.ts'
import { isAxis, parseFormula } from '../../../model/expression/spatial.ts'
import { constant, type Expression, namesIn } from '../../../model/expression/tree.ts'
import { withoutAssignments } from '../../../model/initial-values.ts'
import type { Channel } from '../../../model/kinetics/channels.ts'
import type { ProductForm } from '../../../model/kinetics/forms.ts'
import { extent } from '../../../numerics/space.ts'
import { InputError } from '../../../support/errors.ts'
import { brief } from '../../../support/words.ts'
import type { ModelState } from '../model-state.ts'

/** The lattice's Green function at the origin: Erban & Chapman (2009), here for any box. */
export function latticeConstant(shape: readonly number[], periodic: readonly boolean[]): number {
  const [xs, ys, zs] = shape.map((cells, axis) =>
    Array.from({ length: cells }, (_, i) => 1 - Math.cos(((periodic[axis] ? 2 : 1) * Math.PI * i) / cells)),
  )
  let total = 0
  for (const x of xs) for (const y of ys) for (const z of zs) if (x + y + z > 0) total += 1 / (x + y + z)
  return total / (2 * xs.length * ys.length * zs.length)
}

/** Gives a channel's coefficient, where its law describes so much `volume`, and a check that this is valid now. */
export type Corrector = (
  channel: Channel,
  form: ProductForm,
  volume: number,
) => { coefficient: Expression; check(): void }

/**
 * Two molecules meet less often on a fine lattice than they should. To make up for it, the constant k of a bimolecular
 * channel becomes k D h / (D h - β k), where D is the sum of the two diffusivities or, for two of a kind, their own.
 */
export function corrector(context: Context, state: ModelState): Corrector {
  const { graph, name: who } = context
  const refuse = (why: string): never => {
    throw new InputError(`${who}: corrected rates need ${why}. Leave out the option corrected.`)
  }
  const shape = graph.grid?.shape ?? []
  if (shape.length !== 3 || graph.count !== graph.grid?.cellAt.length) refuse('a 3D lattice that fills its box')
  const [h, ...others] = shape.map((cells, axis) => extent(context.domain, axis) / cells)
  if (others.some((step) => Math.abs(step / h - 1) > 1e-9)) refuse('cubic compartments')
  const beta = latticeConstant(shape, context.domain.periodic)
  const inline = withoutAssignments(state.network)
  const parameters = new Set(state.network.parameters.map(({ name }) => name))

  function diffusivityOf(species: string): Expression {
    const given = context.species.options.get(species)?.diffusivity ?? 0
    const tree = typeof given === 'object' ? undefined : parseFormula(given, `species ${species}: the diffusivity`)
    if (typeof tree === 'object' && [...namesIn(inline(tree))].every((name) => parameters.has(name) && !isAxis(name)))
      return inline(tree)
    return refuse(`the diffusivity of ${species} to be a number, or a constant of the model`)
  }

  return ({ name, timed }, { coefficient, factors }, volume) => {
    if (timed) refuse(`the rate of ${name} not to vary in time`)
    const meeting = product([sum([...new Set(factors.map(({ species }) => species))].map(diffusivityOf)), constant(h)])
    const needed = product([coefficient, constant(beta * volume)])
    return {
      coefficient: quotient(product([coefficient, meeting]), difference(meeting, needed)),
      check() {
        const [has, needs] = [meeting, needed].map((tree) => evaluate(tree, state.lookUp))
        if (has > Math.max(needs, 0)) return
        const remedy =
          has > 0
            ? `Use a spacing above ${brief((h * needs) / has)} (now ${brief(h)}), or molecules`
            : 'Give its reactants a diffusivity'
        throw new InputError(
          `${who}: reaction ${name} has no valid corrected rate, since even reacting at every meeting is too slow. ${remedy}.`,
        )
      },
    }
  }
}
