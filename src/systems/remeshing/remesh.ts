import { cloudOf, Position, Spacing, Volume } from '../../components/space.ts'
import type { Component } from '../../core/component.ts'
import type { EntitySet } from '../../core/entity-set.ts'
import { type Context, type System, system } from '../../core/system.ts'
import { cellsOf, writeCenters } from '../../geometry/layouts.ts'
import { NO_FLOATS } from '../../kernels/memory.ts'
import { ParticleToMesh, REMESHING_KERNELS, type RemeshingKernel } from '../../numerics/particle-to-mesh.ts'
import { NearestPoints } from '../../numerics/search/nearest.ts'
import { AXES, OwnCloud } from '../../numerics/space.ts'
import { InputError, SimulationError } from '../../support/errors.ts'
import { checkChoice, checkNumber, checkOptions } from '../../support/validate.ts'

export interface RemeshOptions {
  /** In whole steps. Default: 1. */
  every?: number
  /** 'm4' (M'4, the default) keeps the moments of each field up to the second, and 'lambda44' (Λ4,4) up to the fourth. */
  kernel?: RemeshingKernel
  /** Of the new lattice. It should be no finer than the particles. Default: their mean spacing at the start. */
  spacing?: number
  name?: string
}

/** A constant field may grow by this factor without a warning. At the corner of an even cloud it grows by nearly that. */
const UNEVEN = 1.25

/**
 * Replaces the particles by a lattice that fills the domain. Fields are interpolated so that their integrals stay
 * the same, at walls too. Any other component follows its own `carry`.
 */
export function remesh(options: RemeshOptions = {}): System {
  checkOptions('remesh', options, ['every', 'kernel', 'spacing', 'name'])
  const { name = 'remesh', every = 1, kernel = 'm4', spacing } = options
  checkChoice(name, 'kernel', kernel, REMESHING_KERNELS)
  if (spacing !== undefined) checkNumber(name, 'spacing', spacing, { above: 0 })
  return system({
    name,
    every,
    reads: [Position, Volume],
    writes: [Position, Spacing, Volume],
    setup: (context) => remesher(context, kernel, spacing ?? context.spacing),
    run: ({ state: replaceParticles }) => replaceParticles(),
  })
}

function remesher(context: Context, kernel: RemeshingKernel, spacing: number): () => void {
  const { name, domain, memory, particles, events } = context
  if (spacing === 0) throw new InputError(`${name}: the simulation starts with no particles, so give a spacing.`)
  const cells = cellsOf(name, domain, spacing)
  const nodes = new OwnCloud(memory).resize(cells.count)
  writeCenters(domain, cells, nodes)
  const toMesh = new ParticleToMesh(memory, domain, cells.shape, kernel)
  const search = new NearestPoints(memory, domain)
  const meshes: Float64Array[] = []
  let ones = NO_FLOATS
  const nearest = (): Int32Array => search.index(cloudOf(particles), 0.75 * cells.spacing).find(nodes)

  return () => {
    const before = particles.count
    const interpolated = particles
      .components()
      .filter((each) => each.carry === 'interpolate' && isOnAll(name, particles, each))
    const columns = interpolated.flatMap((each) => columnsOf(particles.read(each)))
    // A last column of ones shows how evenly the particles cover the lattice.
    ones = memory.fit(ones, before + 1).fill(1)
    columns.push(ones)
    while (meshes.length < columns.length) meshes.push(memory.allocate(Float64Array, cells.count + 1))
    toMesh.spread(cloudOf(particles), particles.read(Volume), columns, meshes)
    if (memory.kernels.largest(meshes[columns.length - 1].byteOffset, 0, 1, cells.count + 1) > UNEVEN) {
      context.warn(
        'the particles lie so unevenly that the fields are off by a quarter or more in places. Remesh more often, start from a lattice without jitter, and keep the new spacing no finer than the old.',
      )
    }

    particles.replaceAll(cells.count, nearest)
    const position = particles.write(Position)
    for (const axis of AXES) memory.kernels.copy(position[axis].byteOffset, nodes[axis].byteOffset, 1, cells.count + 1)
    particles.write(Spacing).fill(cells.spacing, 1)
    particles.write(Volume).fill(cells.volume, 1)
    for (const [i, column] of interpolated.flatMap((each) => columnsOf(particles.write(each))).entries())
      column.set(meshes[i])
    events.emit('remesh', { time: context.time, before, after: cells.count })
  }
}

function columnsOf(columns: unknown): Float64Array[] {
  return columns instanceof Float64Array ? [columns] : Object.values(columns as object)
}

/** False if no particle has the component. On some but not all, it cannot be interpolated. */
function isOnAll(who: string, particles: EntitySet, component: Component): boolean {
  const members = particles.countOf(component)
  if (members === 0 || members === particles.count) return members > 0
  throw new SimulationError(
    `${who}: only ${members} of ${particles.count} particles have '${component.name}', so it cannot be interpolated. Attach it to all, or make it a component with carry: 'nearest' or 'reset'.`,
  )
}
