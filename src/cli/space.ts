import type { SpeciesOptions } from '../core/species.ts'
import { box } from '../geometry/box.ts'
import { lattice } from '../geometry/layouts.ts'
import { loadMesh } from '../io/files.ts'
import type { Network } from '../model/network.ts'
import { AXES } from '../numerics/space.ts'
import type { ModelOptions } from '../simulation/model-simulation.ts'
import { InputError } from '../support/errors.ts'
import { brief, suggestion } from '../support/words.ts'
import type { RunFlags, SpaceFlags } from './flags.ts'
import { tell } from './terminal.ts'

/** The options that put a model on a lattice or a mesh. */
export function spaceOptions(network: Network, flags: RunFlags): ModelOptions {
  const { lattice: shape, mesh, region, corrected } = flags
  if (shape && mesh) throw new InputError('Give --lattice or --mesh, not both.')
  const ofLattice = (['size', 'periodic', 'mask'] as const).find((name) => flags[name] !== undefined)
  if (ofLattice && !shape) throw new InputError(`--${ofLattice} describes a lattice. Add one, as in --lattice 32x32.`)
  if (!shape && !mesh) {
    const ofSpace = (['diffusivity', 'density', 'region', 'within', 'absorb', 'corrected'] as const).find(
      (name) => flags[name] !== undefined,
    )
    if (ofSpace) throw new InputError(`--${ofSpace} needs space. Add --lattice 32x32, or --mesh with a Gmsh file.`)
    return {}
  }
  if (flags.volume !== undefined)
    throw new InputError('--volume is for one well-mixed compartment. In space, --size or the mesh sets the volume.')
  if (!flags.diffusivity)
    throw new InputError('Say how fast the species move: --diffusivity 0.1 for all, or --diffusivity A=0.1 for one.')

  const species = network.species.map(({ name }) => name)
  const reactions = network.reactions.map(({ name }) => name)
  const { '': usual, ...diffusivity } = flags.diffusivity
  const { density = {}, within = {}, absorb } = flags
  for (const [flag, given, known] of [
    ['diffusivity', diffusivity, species],
    ['density', density, species],
    ['within', within, [...species, ...reactions]],
  ] as const) {
    const unknown = Object.keys(given).find((name) => !known.includes(name))
    if (unknown !== undefined)
      throw new InputError(`--${flag}: ${network.name} has no '${unknown}'. ${suggestion(unknown, known)}`)
  }
  const own = (table: Record<string, string>, name: string): string | undefined =>
    Object.hasOwn(table, name) ? table[name] : undefined
  const optionsOf = (name: string): SpeciesOptions => ({
    diffusivity: own(diffusivity, name) ?? usual,
    density: own(density, name),
    within: own(within, name)?.split(','),
    boundary: absorb && Object.fromEntries(absorb.map((wall) => [wall, 'absorb'])),
  })
  const confined = Object.entries(within).filter(([name]) => reactions.includes(name))
  return {
    ...(shape ? latticeOptions(shape, flags) : { compartments: loadMesh(mesh as string) }),
    regions: region,
    species: Object.fromEntries(species.map((name) => [name, optionsOf(name)])),
    within:
      confined.length > 0
        ? Object.fromEntries(confined.map(([name, regions]) => [name, regions.split(',')]))
        : undefined,
    corrected,
  }
}

/** One length is that of the first axis, and the cells are then cubes. */
function latticeOptions(shape: number[], flags: SpaceFlags): ModelOptions {
  const { size = [1], periodic, mask } = flags
  const axes = AXES.slice(0, shape.length)
  if (!shape.every(Number.isInteger))
    throw new InputError('--lattice counts compartments, so give whole numbers, as in 32x32.')
  if (size.length !== 1 && size.length !== shape.length)
    throw new InputError(`--size needs 1 or ${shape.length} lengths for this lattice.`)
  if (
    typeof periodic === 'string' &&
    ![...periodic.replaceAll(',', '')].every((axis) => (axes as string[]).includes(axis))
  ) {
    throw new InputError(`--periodic ${periodic}: name some of the axes ${axes.join('')}, or none for all.`)
  }
  const max = shape.map((cells, axis) => size[axis] ?? (size[0] * cells) / shape[0])
  if (!flags.size) tell(`size: ${max.map(brief).join('x')}, in the length unit of the diffusivity (see --size)`)
  return {
    domain: box({
      min: shape.map(() => 0),
      max,
      periodic: axes.map((axis) => periodic === true || (periodic ?? '').includes(axis)),
    }),
    compartments: lattice({ spacing: shape.map((cells, axis) => max[axis] / cells), within: mask }),
  }
}
