import { Volume } from '../components/space.ts'
import { field, isField } from '../core/component.ts'
import type { Network } from '../model/network.ts'
import { sumOver } from '../numerics/sum.ts'
import type { Simulation } from '../simulation/simulation.ts'
import { InputError } from '../support/errors.ts'
import { checkNumber } from '../support/validate.ts'
import { suggestion } from '../support/words.ts'

export type Observable = (sim: Simulation) => number

/**
 * What to record. A name is a species' amount, a parameter or a field's integral, and `[X]` is a concentration.
 * `X@nucleus` is the amount in a region, `X@7` that in compartment 7, and `X@*` stands for every compartment.
 * Functions, given by name, keep an ensemble on the calling thread.
 */
export type Report = readonly string[] | Readonly<Record<string, Observable>>

const fieldsOf = (sim: Simulation): string[] =>
  sim.particles
    .components()
    .filter(isField)
    .map(({ name }) => name)

/** By default, every species and every field or, in a model with neither, every parameter. */
export function observablesOf(report: Report | undefined, sim: Simulation, network?: Network): [string, Observable][] {
  if (report && !Array.isArray(report)) return Object.entries(report)
  const all = [...sim.species, ...fieldsOf(sim)]
  const names: readonly string[] = report ?? (all.length > 0 ? all : Object.keys(sim.params))
  const species = new Set(sim.species)
  const compartments = new Map(network?.species.map(({ name, compartment }) => [name, compartment]))

  // Observables are called in turn, so the amounts in all compartments are taken once for those that follow.
  let latest: { name: string; amounts: Float64Array } | undefined
  function amountsOf(each: Simulation, name: string): Float64Array {
    if (latest?.name !== name) latest = { name, amounts: each.amounts(name) }
    return latest.amounts
  }

  function observable(text: string): Observable {
    const [, placed, place] = /^(.+?)\s*@\s*(.+)$/.exec(text) ?? []
    if (placed !== undefined) {
      if (!species.has(placed))
        throw new InputError(`report: there is no species '${placed}'. ${suggestion(placed, species)}`)
      if (!/^\d+$/.test(place) || sim.graph.regions.has(place)) return (each) => each.total(placed, place)
      const eid = checkNumber('report', `the compartment in ${text}`, Number(place), { min: 1, max: sim.graph.count })
      return (each) => amountsOf(each, placed)[eid]
    }
    const inBrackets = /^\[\s*(.*?)\s*\]$/.exec(text)?.[1]
    const name = inBrackets ?? text
    if (species.has(name)) {
      const size = compartments.get(name)
      if (inBrackets === undefined) return (each) => each.total(name)
      if (size !== undefined) return (each) => each.total(name) / each.params[size]
      return (each) => each.total(name) / sumOver(each.compartments.read(Volume))
    }
    if (inBrackets !== undefined) {
      throw new InputError(
        `report: ${text} is a concentration, but there is no species '${name}'. ${suggestion(name, sim.species)}`,
      )
    }
    if (name in sim.params) return (each) => each.params[name]
    if (sim.particles.has(field(name))) return (each) => each.integral(name)
    throw new InputError(
      `report: there is no species, parameter or field '${name}'. ${suggestion(name, [...all, ...Object.keys(sim.params)])}`,
    )
  }

  const everywhere = (name: string): string[] =>
    Array.from({ length: sim.graph.count }, (_, i) => name.replace(/\*$/, String(i + 1)))
  const spelledOut = names.flatMap((name) => (/@\s*\*$/.test(name) ? everywhere(name) : String(name)))
  return [...new Set(spelledOut)].map((name, i) => {
    const observe = observable(name)
    if (i > 0) return [name, observe]
    const afresh: Observable = (each) => {
      latest = undefined
      return observe(each)
    }
    return [name, afresh]
  })
}
