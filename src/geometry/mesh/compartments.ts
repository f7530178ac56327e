import { Groups } from './sets.ts'
import type { Simplices } from './simplices.ts'

/** One compartment for each node and, where regions meet at a node, one for each side. They count from 0 here. */
export interface Compartments {
  readonly count: number
  /** By corner of a cell. */
  readonly at: Int32Array
  readonly node: Int32Array
  /** A part is a connected set of cells that are all in the same regions. Parts count from 0. */
  readonly part: Int32Array
  readonly parts: number
  /** The facets on the outer boundary or between two parts. */
  readonly border: readonly number[]
  /** The first cell of each piece of the mesh that shares no facet with the rest. */
  readonly pieces: readonly number[]
}

/** A number for each cell, the same for cells that are in the same regions. */
export function zonesOf({ cells, corners, regions }: Simplices): Int32Array {
  const zone = new Int32Array(cells.length / corners)
  let count = 1
  for (const members of regions.values()) {
    const older = count
    const within: number[] = []
    for (const cell of members) {
      if (zone[cell] >= older) continue
      within[zone[cell]] ??= count++
      zone[cell] = within[zone[cell]]
    }
  }
  return zone
}

export function compartmentsOf({ cells, corners }: Simplices, zone: Int32Array, across: Int32Array): Compartments {
  const cellGroups = new Groups(zone.length)
  const cornerGroups = new Groups(cells.length)
  const border: number[] = []
  for (let facet = 0; facet < across.length; facet++) {
    const cell = Math.floor(facet / corners)
    const neighbor = Math.floor(across[facet] / corners)
    if (neighbor < 0 || zone[cell] !== zone[neighbor]) border.push(facet)
    else if (cell < neighbor) {
      cellGroups.join(cell, neighbor)
      for (let i = corners * cell; i < corners * (cell + 1); i++)
        for (let j = corners * neighbor; j < corners * (neighbor + 1); j++)
          if (cells[i] === cells[j]) cornerGroups.join(i, j)
    }
  }
  const firsts = cornerGroups.firsts().sort((i, j) => cells[i] - cells[j])
  const at = new Int32Array(cells.length)
  for (const [p, corner] of firsts.entries()) at[corner] = p
  for (let corner = 0; corner < at.length; corner++) at[corner] = at[cornerGroups.first(corner)]

  const partOf = new Map(cellGroups.firsts().map((cell, part) => [cell, part]))
  const part = Int32Array.from(firsts, (corner) => partOf.get(cellGroups.first(Math.floor(corner / corners))) as number)
  for (const facet of border)
    if (across[facet] >= 0) cellGroups.join(Math.floor(facet / corners), Math.floor(across[facet] / corners))
  const node = Int32Array.from(firsts, (corner) => cells[corner])
  return { count: firsts.length, at, node, part, parts: partOf.size, border, pieces: cellGroups.firsts() }
}
