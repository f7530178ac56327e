import type { Context } from '../../core/system.ts'
import { SIDES } from '../../geometry/box.ts'
import { SURFACE } from '../../geometry/lattice-graph.ts'
import { roundAtRandom } from '../../numerics/apportion.ts'
import { Sites } from '../../numerics/sites.ts'
import { InputError } from '../../support/errors.ts'
import { checkNumber } from '../../support/validate.ts'
import type { Barriers } from './barriers.ts'
import { Intensity } from './intensity.ts'
import type { Population } from './population.ts'

const point = new Float64Array(3)

/** Where a species lies at time 0, if its options say so. It is for a simulation with one compartment. */
export function initialDensity(context: Context, name: string): Intensity | undefined {
  const { density, counts } = context.species.options.get(name) ?? {}
  const who = `species ${name}`
  if (density !== undefined) return new Intensity(context, `${who}: the density`, density, {}, true)
  if (counts === undefined) return undefined
  if (counts?.length !== 1)
    throw new InputError(`${who}: counts needs a value for the one compartment, but has ${counts?.length}.`)
  return new Intensity(context, who, checkNumber(who, 'counts[0]', counts[0], { min: 0 }) / context.graph.volume[1])
}

/** Adds molecules, independently of each other. Their number is `expected`, rounded at random if it is not whole. */
export function place(context: Context, population: Population, species: number, where: Intensity, expected: number) {
  const [number] = roundAtRandom(Float64Array.of(expected), context.random)
  population.reserve(number)
  point.fill(0)
  for (let i = 0; i < number; i++) {
    where.draw(point)
    population.add(species, point, 0)
  }
}

/** A species' source, and its influxes through walls. */
export function sourcesOf(context: Context, name: string, { conditions }: Barriers): Intensity[] {
  const { domain, graph, species } = context
  const sites = new Sites(domain, graph.grid?.shape)
  const cellAt = graph.grid?.cellAt
  const { source } = species.options.get(name) ?? {}
  const keep = cellAt && ((site: number) => cellAt[site] > 0)
  const sources = source === undefined ? [] : [new Intensity(context, `species ${name}: source`, source, { keep })]
  for (const [wall, condition] of conditions) {
    if (typeof condition !== 'object') continue
    for (let index = 0; index < 2 * domain.dimension; index++) {
      if (wall !== SURFACE && wall !== SIDES[index]) continue
      const face = { axis: index >> 1, side: index & 1 }
      const isOnWall = (behind: number): boolean => (wall === SURFACE ? cellAt?.[behind] === 0 : behind < 0)
      const support = { face, keep: keep && ((site: number) => keep(site) && isOnWall(sites.neighbor(site, face))) }
      sources.push(new Intensity(context, `species ${name}: boundary.${wall}.influx`, condition.influx, support))
    }
  }
  return sources
}

/** Adds what a source gives from `time` on for `h`. In cells that hold counts, that is left to `fireReactions`. */
export function emit(
  { random }: Context,
  population: Population,
  species: number,
  source: Intensity,
  { closed }: Barriers,
  time: number,
  h: number,
): void {
  const { total } = source.update(time + h / 2)
  if (!closed) population.reserve(Math.floor(total * h))
  point.fill(0)
  for (let wait = random.exponential() / total; wait < h; wait += random.exponential() / total) {
    const site = source.draw(point)
    if (!closed?.[site]) population.add(species, point, time + wait)
  }
}
