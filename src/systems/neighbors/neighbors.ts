import { cacheOrder } from '../../components/cache-order.ts'
import { neighborsOf, type Radii } from '../../components/neighbors.ts'
import { cloudOf, Position, Spacing } from '../../components/space.ts'
import { spacingReader } from '../../components/spacing.ts'
import type { Field } from '../../core/component.ts'
import { type EntitySet, SET_NAMES, type SetName } from '../../core/entity-set.ts'
import { cached, type Resource } from '../../core/resource.ts'
import { type Context, type System, system } from '../../core/system.ts'
import { NO_FLOATS } from '../../kernels/memory.ts'
import { reachFor } from '../../numerics/fit/basis.ts'
import { CellList, typical } from '../../numerics/search/cell-list.ts'
import { InputError } from '../../support/errors.ts'
import { checkChoice, checkNumber, checkOptions } from '../../support/validate.ts'

export interface NeighborsOptions {
  /**
   * A length, or a component that holds one for each entity. It is also the cutoff of DC-PSE stencils.
   * Default: what the operators need, in each particle's own spacing.
   */
  radius?: number | Field
  /** The set whose entities get lists. Default: 'particles'. */
  of?: SetName
  /** The set that the neighbors belong to. Default: the same set, in which no entity is its own neighbor. */
  among?: SetName
  name?: string
}

/** Without it, rounding would drop some of the lattice nodes that lie exactly at the radius. */
const ROUNDING_MARGIN = 1 + 1e-9

/** Counted over all systems, so that one which replaces another never repeats a version of its radii. */
let radiiBuilt = 0

/** Provides neighbor lists, and now and then sorts the entities so that neighbors lie close in memory. */
export function neighbors(options: NeighborsOptions = {}): System {
  checkOptions('neighbors', options, ['radius', 'of', 'among', 'name'])
  const { name = 'neighbors', radius, of = 'particles', among = of } = options
  checkChoice(name, 'set', of, SET_NAMES)
  checkChoice(name, 'set', among, SET_NAMES)
  const radiusField = typeof radius === 'object' && radius?.schema === Float64Array ? radius : undefined
  if (radius !== undefined && !radiusField) checkNumber(name, 'radius', radius, { above: 0 })
  const Lists = neighborsOf(of, among)

  return system({
    name,
    reads: radiusField ? [Position, radiusField] : [Position],
    writes: [Lists],
    setup(context) {
      const [targets, points] = [context[of], context[among]]
      const cells = new CellList(context.memory, context.domain)
      const radii = radiiOf(context, targets, radius)
      const lists = cached(
        () => radii().version + points.version(Position),
        () => {
          const { radius } = radii()
          cells.index(cloudOf(points), typical(radius, targets.count))
          return cells.search({ targets: cloudOf(targets), radius, skipSelf: of === among })
        },
      )
      context.provide<unknown, unknown>(Lists, (wanted) => (wanted.detail ? radii() : lists()))
      return cacheOrder(context, targets, () => typical(radii().radius, targets.count))
    },
    run: ({ state: keepInOrder }) => keepInOrder(),
  })
}

function radiiOf(context: Context, set: EntitySet, given: number | Field | undefined): () => Radii {
  const { memory, domain } = context
  const spacing = spacingReader(memory, domain, set, set === context.particles ? context.spacing : 0)
  const radii = { radius: NO_FLOATS, reach: undefined as number | undefined, version: 0 }
  let requested: readonly Resource[] | undefined
  let requests = 0

  function version(): number {
    if (requested !== context.requested()) requests++
    requested = context.requested()
    return requests + set.version(Position) + set.version(typeof given === 'object' ? given : Spacing)
  }

  function neededReach(): number {
    const needs = context.requested().map(({ detail }) => (detail as { reach(): number } | undefined)?.reach() ?? 0)
    return Math.max(0, ...needs) || reachFor(3, domain.dimension)
  }

  return cached(version, () => {
    const radius = memory.fit(radii.radius, set.count + 1)
    radii.radius = radius
    radii.reach = given === undefined ? neededReach() : undefined
    radii.version = ++radiiBuilt
    if (typeof given === 'number') radius.fill(given * ROUNDING_MARGIN)
    else {
      const lengths = given ? set.read(given) : spacing()
      const factor = (radii.reach ?? 1) * ROUNDING_MARGIN
      for (let p = 1; p <= set.count; p++) {
        radius[p] = factor * lengths[p]
        if (radius[p] >= 0 && radius[p] < Infinity) continue
        throw new InputError(
          `${context.name}: the radius of entity ${p} is ${lengths[p]}. Give it a length of 0 or more.`,
        )
      }
    }
    return radii
  })
}
