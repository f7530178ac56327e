import { cloudOf, Position, Spacing, Volume } from '../components/space.ts'
import { field } from '../core/component.ts'
import type { Host } from '../core/stage.ts'
import { contains, type Domain, pointText } from '../geometry/box.ts'
import { cellsOf, type Lattice, type Points, writeCenters } from '../geometry/layouts.ts'
import { Memory } from '../kernels/memory.ts'
import type { Binding } from '../model/expression/column-kernel.ts'
import { evaluator, type Formula, parseFormula } from '../model/expression/spatial.ts'
import { estimateDensity } from '../numerics/density.ts'
import { Random } from '../numerics/random.ts'
import { AXES, confine, extent, pointOf } from '../numerics/space.ts'
import { InputError } from '../support/errors.ts'
import { placeCompartments } from './compartments.ts'
import type { SimulationOptions } from './options.ts'
import { testFor } from './where.ts'

/** Fills the entity sets as they are at time 0. */
export function placeEntities(host: Host, { particles }: SimulationOptions): void {
  const { domain } = host
  host.molecules.restart(0)
  placeCompartments(host)
  if (!domain || !particles) host.particles.restart(0)
  else {
    const memory = new Memory(host.heap)
    if (particles.kind === 'lattice') placeLattice(host, domain, particles, memory)
    else placePoints(host, domain, particles, memory)
    memory.freeAll()
  }
}

function placeLattice(host: Host, domain: Domain, { spacing, jitter, within }: Lattice, memory: Memory): void {
  const { particles } = host
  const cells = cellsOf('lattice', domain, spacing)
  particles.restart(cells.count)
  const position = particles.write(Position)
  writeCenters(domain, cells, position)
  particles.write(Spacing).fill(cells.spacing, 1)
  particles.write(Volume).fill(cells.volume, 1)
  host.spacing = cells.spacing
  if (within) {
    const isInside = testFor('lattice: within', within, domain.dimension, host.parameters.values)
    particles.remove(
      Array.from({ length: cells.count }, (_, i) => i + 1).filter((p) => !isInside(pointOf(domain, position, p))),
    )
  }
  if (jitter === 0) return
  const random = new Random(memory, 'jitter').restart(host.seed, host.run)
  for (const [axis, along] of cells.shape.entries()) {
    const [x, most] = [position[AXES[axis]], (jitter * extent(domain, axis)) / along]
    for (let p = 1; p <= particles.count; p++) x[p] += most * (2 * random.uniform() - 1)
  }
  confine(memory, domain, cloudOf(particles))
}

function placePoints(host: Host, domain: Domain, layout: Points, memory: Memory): void {
  const { particles } = host
  const { dimension } = domain
  const count = layout.x.length
  particles.restart(count)
  const position = particles.write(Position)
  for (const [axis, name] of AXES.entries()) {
    const given = layout[name]
    if (axis < dimension === (given === undefined)) {
      throw new InputError(`points: the domain is ${dimension}D, so ${given ? 'leave out' : 'give'} ${name}.`)
    }
    if (given) position[name].set(given, 1)
  }
  for (let p = 1; p <= count; p++) {
    const point = pointOf(domain, position, p)
    if (contains(domain, point)) continue
    throw new InputError(
      `points: point ${p - 1} at ${pointText(point)} lies outside the domain. Widen the box, or drop the point.`,
    )
  }
  confine(memory, domain, cloudOf(particles))

  const [spacing, volume] = [particles.write(Spacing), particles.write(Volume)]
  const estimate =
    layout.spacing === undefined && count > 0 ? estimateDensity(memory, domain, cloudOf(particles)) : undefined
  const at = (values: number | ArrayLike<number> | undefined, p: number): number | undefined =>
    typeof values === 'object' ? values[p - 1] : values
  let total = 0
  for (let p = 1; p <= count; p++) {
    spacing[p] = at(layout.spacing, p) ?? estimate?.spacing[p] ?? 0
    volume[p] = at(layout.volume, p) ?? estimate?.volume[p] ?? spacing[p] ** dimension
    total += spacing[p] ** dimension
  }
  host.spacing = count > 0 ? (total / count) ** (1 / dimension) : (at(layout.spacing, 1) ?? 0)
}

/** Gives the particles' fields their values at time 0. */
export function initializeFields(host: Host, { fields }: SimulationOptions): void {
  const { particles, domain } = host
  if (!fields || !domain) return
  const memory = new Memory(host.heap)
  const scope: Record<string, Binding> = Object.assign(Object.create(null), host.parameters.values)
  for (const [name, given] of Object.entries(fields)) {
    const origin = `field '${name}'`
    if (name in host.parameters.values) throw new InputError(`${origin}: a parameter has the same name. Rename one.`)
    const values = particles.write(field(name))
    if (typeof given !== 'object' || given === null) {
      const evaluate = evaluator(memory, domain.dimension, origin, parseFormula(given as Formula, origin), scope)
      evaluate(particles.read(Position), particles.count, 0, values)
    } else if (given.length === particles.count) values.set(given, 1)
    else
      throw new InputError(
        `${origin}: expected a value for each of the ${particles.count} particles, but got ${given.length}.`,
      )
    scope[name] = values
  }
  memory.freeAll()
}
