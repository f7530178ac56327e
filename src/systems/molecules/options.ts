import { count, Firings, moleculeCount } from '../../components/counts.ts'
import type { WallCondition } from '../../core/species.ts'
import type { Context } from '../../core/system.ts'
import { SIDES } from '../../geometry/box.ts'
import { regionMask } from '../../geometry/graph.ts'
import { evaluate } from '../../model/expression/evaluate.ts'
import { checkNames, isAxis, parseFormula } from '../../model/expression/spatial.ts'
import { namesIn } from '../../model/expression/tree.ts'
import { volumeOf } from '../../numerics/space.ts'
import { InputError } from '../../support/errors.ts'
import { brief, suggestion } from '../../support/words.ts'

// What the options of a simulation and of its species mean for molecules.

/** Refuses a simulation in which molecules cannot live. */
export function checkSetting({ name, domain, graph, dt }: Context): void {
  if (!graph.grid && graph.count > 1)
    throw new InputError(`${name}: molecules live in a box, not on a mesh or a graph. Use a lattice, or counts.`)
  if (!graph.grid && Math.abs(graph.volume[1] / volumeOf(domain) - 1) > 1e-9) {
    throw new InputError(
      `${name}: the compartment has the volume ${brief(graph.volume[1])}, but the domain ${brief(volumeOf(domain))}. Leave out compartments.`,
    )
  }
  if (dt === undefined) throw new InputError(`${name}: molecules move in steps. Give createSimulation a dt.`)
}

/** Whether `fireReactions` holds a species as counts, and nothing turns them into molecules. */
export function isOnlyCounted({ compartments }: Context, name: string): boolean {
  return compartments.has(count(name)) && !compartments.has(moleculeCount(name))
}

/** The jumps across an interface start from where the molecules are, and only `convertMolecules` carries them out. */
export function checkBeforeFirings({ name, available, species, compartments }: Context): void {
  if (!available(Firings) || !species.names.some((each) => compartments.has(moleculeCount(each)))) return
  throw new InputError(
    `${name} comes after fireReactions. The order must be moveMolecules, reactMolecules, fireReactions, convertMolecules.`,
  )
}

/** Returns a function that gives a species' diffusivity at a time. */
export function diffusivityOf(context: Context, name: string): (time: number) => number {
  const origin = `species ${name}: the diffusivity`
  const given = context.species.options.get(name)?.diffusivity ?? 0
  const tree = typeof given === 'object' ? undefined : parseFormula(given, origin)
  if (typeof tree !== 'object' || [...namesIn(tree)].some(isAxis)) {
    throw new InputError(
      `${origin} of molecules cannot vary in space. Give a number, or text in parameters and t, or hold ${name} as counts.`,
    )
  }
  checkNames(origin, tree, context.domain.dimension, Object.keys(context.params))
  return (time) => {
    const value = evaluate(tree, (each) => (each === 't' ? time : context.params[each]))
    if (value >= 0 && value < Infinity) return value
    throw new InputError(`${origin} is ${brief(value)}. Make it 0 or more.`)
  }
}

/** By compartment, whether it lies in the regions. */
export function withinMask({ graph }: Context, who: string, regions: string | readonly string[]): Uint8Array {
  if (graph.grid) return regionMask(`${who}: within`, graph, regions)
  throw new InputError(
    `${who}: within needs compartments to mark out its region. Give createSimulation compartments: lattice({ spacing }).`,
  )
}

/** A species' condition at each wall that there is. */
export function conditionsOf({ graph, domain, species }: Context, name: string): Map<string, WallCondition> {
  const sides = SIDES.filter((_, side) => domain.periodic[side >> 1] === false)
  const walls: readonly string[] = graph.grid ? [...graph.walls.keys()] : sides
  const { all, ...named } = species.options.get(name)?.boundary ?? {}
  const unknown = Object.keys(named).find((wall) => !walls.includes(wall))
  if (unknown !== undefined)
    throw new InputError(`species ${name}: there is no wall '${unknown}'. ${suggestion(unknown, walls)}`)
  if (all !== undefined && walls.length === 0)
    throw new InputError(`species ${name}: the domain has no walls for boundary.all.`)
  return new Map(walls.map((wall) => [wall, named[wall] ?? all ?? 'reflect']))
}
