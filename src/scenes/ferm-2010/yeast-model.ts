import type { SpeciesOptions } from '../../core/species.ts'
import { box } from '../../geometry/box.ts'
import { type CompartmentGraph, volumeIn } from '../../geometry/graph.ts'
import { lattice } from '../../geometry/layouts.ts'
import { reactions } from '../../model/read.ts'
import { hybrid } from '../../simulation/hybrid.ts'
import type { SimulationOptions } from '../../simulation/options.ts'
import { param, type ValuesOf } from '../../simulation/params.ts'
import { createSimulation, type Simulation } from '../../simulation/simulation.ts'
import { fireReactions } from '../../systems/reactions/fire-reactions.ts'
import { ballMesh } from '../reference/meshes.ts'

// The yeast cell of Section 4.2, in µm and s. The paper's mesh of 6889 vertices is not available. In its place stand
// 12³ cubes, or 6525 vertices of tetrahedra in a ball of the same volume.

export const H = 8 / 12
const [NUCLEUS, CELL] = [0.993, 2.455]
/** 1.2e8 per molar and second. */
const BINDING = 0.1993

export const yeastParams = {
  grid: param.choice('lattice', { choices: ['lattice', 'mesh'], full: 'mesh', about: 'cubes or tetrahedra' }),
  method: param.choice('ferm', { choices: ['ferm', 'exact'], about: 'how molecules diffuse' }),
}

const shell =
  (inner: number, outer: number) =>
  (x: number, y: number, z: number): boolean =>
    Math.hypot(x, y, z) >= inner && Math.hypot(x, y, z) < outer

export const REGIONS = {
  nucleus: shell(0, NUCLEUS),
  cytosol: shell(NUCLEUS, CELL),
  cell: shell(0, CELL),
  medium: shell(CELL, Infinity),
}

/** The permeability of a membrane that lowers the diffusivity between two cubes from `free` to `across`. */
export const permeabilityFor = (across: number, free: number): number => 1 / (H * (1 / across - 1 / free))

function tetrahedra(): CompartmentGraph {
  const unit = ballMesh(12)
  const radius = Math.cbrt(8 ** 3 / volumeIn(unit))
  const [x, y, z, distance] = [unit.x, unit.y, unit.z, unit.distance].map((all) => all.map((each) => each * radius))
  const [area, volume] = [unit.area.map((each) => each * radius ** 2), unit.volume.map((each) => each * radius ** 3)]
  return { ...unit, x, y, z, distance, area, volume, walls: new Map() }
}

/** Table 4.2, for the species `own`, whose enzyme the `other` inhibits and which activates `target`. */
const halfOf = (own: string, other: string, target: string): string => `
  E${own} -> E${own} + ${own}                   @ 150
  E${own} + ${other} -> E${own}${other}         @ ${BINDING}
  E${own}${other} -> E${own} + ${other}         @ 10
  E${own}${other} + ${other} -> E${own}${other}2  @ ${BINDING}
  E${own}${other}2 -> E${own}${other} + ${other}  @ 10
  ${own} + ${target} -> ${own} + ${target}p     @ ${BINDING}
  ${target}p -> ${target}                       @ 1
  fast${own}: ${own} ->                         @ 6
  slow${own}: ${own} ->                         @ 1
  ${own} = 0; E${own} = 300; E${own}${other} = 0; E${own}${other}2 = 0; ${target} = 300; ${target}p = 0
`

/** The species of each conserved total, and where they live. */
export const POOLS = [
  { names: ['EA', 'EAB', 'EAB2'], within: 'cytosol' },
  { names: ['EB', 'EBA', 'EBA2'], within: 'cytosol' },
  { names: ['X', 'Xp'], within: 'nucleus' },
  { names: ['Y', 'Yp'], within: 'nucleus' },
]

/** The cell, with some inert species besides, which may depend on the volume of the cytosol. */
export function yeast(
  { grid, method }: ValuesOf<typeof yeastParams>,
  inert: (cytosol: number) => Record<string, SpeciesOptions> = () => ({}),
): Simulation {
  const space: SimulationOptions =
    grid === 'mesh'
      ? { compartments: tetrahedra(), regions: REGIONS }
      : { domain: box({ min: [-4, -4, -4], max: [4, 4, 4] }), compartments: lattice({ spacing: H }), regions: REGIONS }
  const empty = createSimulation(space)
  const cytosol = volumeIn(empty.graph, empty.graph.regions.get('cytosol'))
  empty.dispose()

  const model = reactions(halfOf('A', 'B', 'X') + halfOf('B', 'A', 'Y'))
  const within = { fastA: 'cytosol', fastB: 'cytosol', slowA: 'nucleus', slowB: 'nucleus' }
  const signal: SpeciesOptions = {
    diffusivity: 1,
    within: 'cell',
    membranes: [{ between: ['nucleus', 'cytosol'], permeability: permeabilityFor(0.01, 1) }],
  }
  const proteins = POOLS.flatMap((pool) => pool.names.map((name) => [name, { diffusivity: 1, within: pool.within }]))
  const tolerances = { tolerance: 0.05, negativeChance: 0.05, noiseTolerance: 0.05 }
  return createSimulation({
    ...space,
    species: { A: signal, B: signal, ...Object.fromEntries(proteins), ...inert(cytosol) },
    systems: method === 'exact' ? [fireReactions(model, { within })] : hybrid(model, { method, within, ...tolerances }),
  })
}
