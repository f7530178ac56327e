import { count, isCount } from '../components/counts.ts'
import { Volume } from '../components/space.ts'
import { field, isField } from '../core/component.ts'
import type { Network } from '../model/network.ts'
import type { Simulation } from '../simulation/simulation.ts'
import { InputError } from '../support/errors.ts'
import { suggestion } from '../support/words.ts'

export type Observable = (sim: Simulation) => number

/**
 * What to record. A name is a species' amount, a parameter or a field's integral, and `[X]` is a concentration.
 * Functions, given by name, keep an ensemble on the calling thread.
 */
export type Report = readonly string[] | Readonly<Record<string, Observable>>

const speciesOf = (sim: Simulation): string[] =>
  sim.compartments
    .components()
    .filter(isCount)
    .map(({ name }) => name)
const fieldsOf = (sim: Simulation): string[] =>
  sim.particles
    .components()
    .filter(isField)
    .map(({ name }) => name)

/** By default, every species and every field or, in a model with neither, every parameter. */
export function observablesOf(report: Report | undefined, sim: Simulation, network?: Network): [string, Observable][] {
  if (report && !Array.isArray(report)) return Object.entries(report)
  const all = [...speciesOf(sim), ...fieldsOf(sim)]
  const names: readonly string[] = report ?? (all.length > 0 ? all : Object.keys(sim.params))
  const compartments = new Map(network?.species.map(({ name, compartment }) => [name, compartment]))

  function observable(text: string): Observable {
    const inBrackets = /^\[\s*(.*?)\s*\]$/.exec(text)?.[1]
    const name = inBrackets ?? text
    if (sim.compartments.has(count(name))) {
      const size = compartments.get(name)
      if (inBrackets === undefined) return (each) => each.total(name)
      if (size !== undefined) return (each) => each.total(name) / each.params[size]
      return (each) => each.total(name) / each.compartments.read(Volume).reduce((sum, volume) => sum + volume)
    }
    if (inBrackets !== undefined) {
      throw new InputError(
        `report: ${text} is a concentration, but there is no species '${name}'. ${suggestion(name, speciesOf(sim))}`,
      )
    }
    if (name in sim.params) return (each) => each.params[name]
    if (sim.particles.has(field(name))) return (each) => each.integral(name)
    throw new InputError(
      `report: there is no species, parameter or field '${name}'. ${suggestion(name, [...all, ...Object.keys(sim.params)])}`,
    )
  }

  return [...new Set(names)].map((name) => [name, observable(String(name))])
}
