import { initialValues } from '../../model/initial-values.ts'
import { kineticsOf } from '../../model/kinetics/channels.ts'
import type { Network } from '../../model/network.ts'
import { brief } from '../../support/words.ts'

/** An amount this close to a whole number, relative to its size, was meant as that number. */
const NEAR = 1e-4

export function isNearWhole(amount: number): boolean {
  return Math.abs(amount - Math.round(amount)) <= NEAR * Math.abs(amount)
}

/** Why an amount cannot be a count of molecules, as the end of a sentence about it. */
export function countProblem(amount: number): string | undefined {
  if (!(amount >= 0)) return `is ${brief(amount)}, but a count of molecules must be 0 or more.`
  if (amount >= 2 ** 53) return `is ${brief(amount)}. Counts past 2^53 cannot be held exactly: use the method ode.`
  if (isNearWhole(amount)) return undefined
  return `is ${amount}, but a stochastic method counts whole molecules. Say how many make one unit with --scale N or --scale avogadro (the option scale), or use the method ode.`
}

const problems = new WeakMap<Network, string | undefined>()

export function initialCountProblem(network: Network): string | undefined {
  if (!problems.has(network)) {
    const values = initialValues(network)
    const problemOf = (name: string): string | undefined => countProblem(values.get(name) as number)
    const name = [...kineticsOf(network).counted].find(problemOf)
    problems.set(network, name && `${network.name}: the initial amount of ${name} ${problemOf(name)}`)
  }
  return problems.get(network)
}
