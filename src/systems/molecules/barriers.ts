import { Regime, regime } from '../../components/counts.ts'
import type { WallCondition } from '../../core/species.ts'
import type { Context } from '../../core/system.ts'
import { SIDES } from '../../geometry/box.ts'
import { SURFACE } from '../../geometry/lattice-graph.ts'
import { InputError } from '../../support/errors.ts'
import { conditionsOf, withinMask } from './options.ts'

/** What a site of the lattice is to a species. Molecules enter only those that are open. */
export const Site = { open: 0, counts: 1, masked: 2, barred: 3 } as const

/** The walls and the closed cells that one species' molecules meet. */
export class Barriers {
  readonly conditions: ReadonlyMap<string, WallCondition>
  /** By axis, the walls that absorb: 1 for the low one, 2 for the high one and 4 for the surface of the mask. */
  readonly absorbs: readonly number[]
  /** By site, unless all are open. */
  closed: Uint8Array | undefined
  /** Some compartments hold molecules, and others counts. */
  hasInterface = false
  readonly #context: Context
  readonly #name: string
  readonly #inside: Uint8Array | undefined
  readonly #sites: Uint8Array
  #version = -1

  constructor(context: Context, name: string) {
    const { within, membranes = [] } = context.species.options.get(name) ?? {}
    if (membranes.length > 0)
      throw new InputError(
        `species ${name}: molecules cannot cross membranes. Leave them out, or hold ${name} as counts.`,
      )
    this.#context = context
    this.#name = name
    this.#inside = within === undefined ? undefined : withinMask(context, `species ${name}`, within)
    this.#sites = context.memory.allocate(Uint8Array, context.graph.grid?.cellAt.length ?? 0)
    this.conditions = conditionsOf(context, name)
    this.absorbs = context.domain.min.map((_, axis) =>
      [SIDES[2 * axis], SIDES[2 * axis + 1], SURFACE].reduce(
        (bits, wall, bit) => (this.conditions.get(wall) === 'absorb' ? bits | (1 << bit) : bits),
        0,
      ),
    )
  }

  /** Follows the compartments' regimes. */
  update(): void {
    const { compartments, graph } = this.#context
    const held = regime(this.#name)
    if (!graph.grid || compartments.version(held) === this.#version) return
    this.#version = compartments.version(held)
    const regimes = compartments.has(held) ? compartments.read(held) : undefined
    const [{ cellAt }, sites] = [graph.grid, this.#sites]
    for (let site = 0; site < sites.length; site++) {
      const p = cellAt[site]
      if (p === 0) sites[site] = Site.masked
      else if (this.#inside?.[p] === 0) sites[site] = Site.barred
      else sites[site] = regimes && regimes[p] !== Regime.molecules ? Site.counts : Site.open
    }
    this.closed = sites.some((state) => state !== Site.open) ? sites : undefined
    this.hasInterface = sites.includes(Site.counts) && sites.includes(Site.open)
  }
}
