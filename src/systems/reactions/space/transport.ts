import { ELSEWHERE, type SpeciesOptions, type WallCondition } from '../../../core/species.ts'
import type { Context } from '../../../core/system.ts'
import { SIDES } from '../../../geometry/box.ts'
import { type CompartmentGraph, compartmentText, normalOf, regionMask } from '../../../geometry/graph.ts'
import { SURFACE } from '../../../geometry/lattice-graph.ts'
import { InputError } from '../../../support/errors.ts'
import { brief, suggestion } from '../../../support/words.ts'
import type { CompartmentFormulas } from './formulas.ts'

/** How one species moves between the compartments. All are rates per molecule, but for the source. */
export interface Transport {
  /** By face of the graph. */
  readonly jump: Float64Array
  /** By compartment: the loss to absorbing walls, and the molecules that appear per time. */
  readonly loss: Float64Array
  readonly source: Float64Array
}

/** Up to this cell Peclet number, central rates are positive and of second order. */
const HIGHEST_PECLET = 2

/** `reach` stretches the two halves of every jump, before its face and after it, for a jump between unequal meshes. */
export function transportOf(
  context: Context,
  formulas: CompartmentFormulas,
  name: string,
  options: SpeciesOptions,
  time: number,
  reach: readonly [number, number] = [1, 1],
): Transport {
  const { graph } = context
  const { count, volume, rowStart, neighbor, area, distance } = graph
  const who = `species ${name}`
  const inside = options.within === undefined ? undefined : regionMask(`${who}: within`, graph, options.within)
  const diffusivity = diffusivityOf(graph, formulas, who, options.diffusivity ?? 0, time, inside)
  const velocity = (options.velocity ?? []).map((formula, axis) =>
    formulas.at(`${who}: velocity[${axis}]`, formula, time, inside, true),
  )
  if (velocity.length > 0 && velocity.length !== graph.dimension) {
    throw new InputError(
      `${who}: the velocity has ${velocity.length} components, but the compartments' positions have ${graph.dimension}.`,
    )
  }
  const membraneAt = membranesOf(graph, formulas, who, options, time)

  const jump = new Float64Array(neighbor.length)
  const worst = { peclet: 0, at: 0 }
  for (let p = 1; p <= count; p++) {
    for (let face = rowStart[p]; face < rowStart[p + 1]; face++) {
      const q = neighbor[face]
      if (inside && !(inside[p] && inside[q])) continue
      // Each half of the way is a resistance, and a membrane a third one between them.
      const near = (reach[0] * distance[face]) / (2 * diffusivity[p])
      const far = (reach[1] * distance[face]) / (2 * diffusivity[q])
      const membrane = membraneAt?.(p, q)
      let speed = 1 / (near + far)
      if (membrane) speed = near + far < Infinity ? membrane[0] / (1 + membrane[0] * near + membrane[1] * far) : 0
      else if (velocity.length > 0) {
        const drift = velocity.reduce((sum, u, axis) => sum + ((u[p] + u[q]) / 2) * normalOf(graph, p, face, axis), 0)
        if (area[face] > 0 && drift / speed > worst.peclet) Object.assign(worst, { peclet: drift / speed, at: p })
        speed = Math.max(speed + (drift * reach[1]) / (reach[0] + reach[1]), drift, 0)
      }
      jump[face] = (speed * area[face]) / volume[p]
    }
  }
  if (worst.peclet > HIGHEST_PECLET * (1 + 1e-9)) {
    const found = formulas.usesTime
      ? `above ${HIGHEST_PECLET}`
      : `${brief(worst.peclet)} in ${compartmentText(graph, worst.at)}`
    context.warn(
      `the cell Peclet number of ${name} is ${found}, so its drift spreads it more than its diffusivity does. Bring it below ${HIGHEST_PECLET} with smaller compartments, or use molecules.`,
    )
  }

  const source = formulas.at(`${who}: source`, options.source ?? 0, time, inside).map((rate, p) => rate * volume[p])
  const loss = new Float64Array(count + 1)
  for (const [wallName, condition, sign] of conditionsOf(graph, who, options)) {
    const wall = graph.walls.get(wallName)
    if (!wall || condition === 'reflect') continue
    const along = new Uint8Array(count + 1)
    for (const p of wall.cell) along[p] = inside?.[p] ?? 1
    const origin = `${who}: boundary.${wallName}.influx`
    const influx = condition === 'absorb' ? undefined : formulas.at(origin, condition.influx, time, along)
    const side = graph.grid ? (SIDES as readonly string[]).indexOf(wallName) : -1
    for (const [face, p] of wall.cell.entries()) {
      const outflow = side >= 0 && velocity.length > 0 ? (side % 2 ? 1 : -1) * velocity[side >> 1][p] : 0
      if (influx) source[p] += sign * influx[p] * wall.area[face]
      else loss[p] += (sign * Math.max(diffusivity[p] / wall.distance[face], outflow) * wall.area[face]) / volume[p]
    }
  }
  return { jump, loss: loss.map((rate) => Math.max(rate, 0)), source: source.map((rate) => Math.max(rate, 0)) }
}

/** Each wall's condition, with a sign. A mesh's named walls are parts of its surface, whose condition they take back. */
function conditionsOf(
  { walls, grid }: CompartmentGraph,
  who: string,
  { boundary = {} }: SpeciesOptions,
): [string, WallCondition, number][] {
  const { all, ...named } = boundary
  const unknown = Object.keys(named).find((name) => !walls.has(name))
  if (unknown !== undefined)
    throw new InputError(`${who}: there is no wall '${unknown}'. ${suggestion(unknown, walls.keys())}`)
  if (all !== undefined && walls.size === 0)
    throw new InputError(`${who}: the compartments have no walls for boundary.all.`)
  if (grid) return [...walls.keys()].map((name) => [name, named[name] ?? all ?? 'reflect', 1])
  const { [SURFACE]: whole = all ?? 'reflect', ...parts } = named
  checkApart(walls, who, Object.keys(parts))
  const ofParts = Object.entries(parts).flatMap(([name, own]): [string, WallCondition, number][] => [
    [name, whole, -1],
    [name, own, 1],
  ])
  return [[SURFACE, whole, 1], ...ofParts]
}

function checkApart(walls: CompartmentGraph['walls'], who: string, parts: readonly string[]): void {
  const owners = new Map<number, string>()
  for (const name of parts) {
    for (const facet of walls.get(name)?.facets ?? []) {
      const other = owners.get(facet)
      if (other !== undefined)
        throw new InputError(`${who}: the walls ${other} and ${name} overlap. Give only one of them a condition.`)
      owners.set(facet, name)
    }
  }
}

function diffusivityOf(
  graph: CompartmentGraph,
  formulas: CompartmentFormulas,
  who: string,
  given: NonNullable<SpeciesOptions['diffusivity']>,
  time: number,
  inside: Uint8Array | undefined,
): Float64Array {
  if (typeof given !== 'object') return formulas.at(`${who}: the diffusivity`, given, time, inside)
  const { [ELSEWHERE]: elsewhere = 0, ...byRegion } = given
  const values = new Float64Array(graph.count + 1)
  const left = inside?.slice() ?? new Uint8Array(graph.count + 1).fill(1, 1)
  for (const [region, formula] of [...Object.entries(byRegion).reverse(), [ELSEWHERE, elsewhere] as const]) {
    const all = region === ELSEWHERE ? left : regionMask(`${who}: diffusivity`, graph, region)
    const mask = all.map((member, p) => member & left[p])
    const own = formulas.at(`${who}: the diffusivity in ${region}`, formula, time, mask)
    for (let p = 1; p <= graph.count; p++) if (mask[p]) [values[p], left[p]] = [own[p], 0]
  }
  return values
}

/** For a face that is a membrane, its permeabilities from p to q and back. */
function membranesOf(
  graph: CompartmentGraph,
  formulas: CompartmentFormulas,
  who: string,
  { membranes = [] }: SpeciesOptions,
  time: number,
): ((p: number, q: number) => [number, number] | undefined) | undefined {
  if (membranes.length === 0) return undefined
  const all = membranes.map(({ between, permeability }) => {
    const [first, second] = between.map((name, side) => {
      const mask = regionMask(`${who}: membrane`, graph, name === ELSEWHERE ? between[1 - side] : name)
      return name === ELSEWHERE ? mask.map((member) => 1 - member) : mask
    })
    const crosses = (p: number, q: number): boolean => first[p] === 1 && second[q] === 1 && !(first[q] && second[p])
    const sides = [0, 1].map(() => new Uint8Array(graph.count + 1))
    for (let p = 1; p <= graph.count; p++)
      for (const q of graph.neighbor.subarray(graph.rowStart[p], graph.rowStart[p + 1]))
        if (crosses(p, q)) sides[0][p] = sides[1][q] = 1
    if (!sides[0].includes(1))
      throw new InputError(
        `${who}: the regions ${between.join(' and ')} do not touch, so no membrane lies between them.`,
      )
    const [out, back] = [0, 1].map((way) =>
      formulas.at(
        `${who}: a permeability`,
        Array.isArray(permeability) ? permeability[way] : permeability,
        time,
        sides[way],
      ),
    )
    return { crosses, out, back }
  })
  return (p, q) => {
    for (const { crosses, out, back } of all) {
      if (crosses(p, q)) return [out[p], back[q]]
      if (crosses(q, p)) return [back[p], out[q]]
    }
    return undefined
  }
}
