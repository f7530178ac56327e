import { sumOver } from '../../numerics/sum.ts'
import { poisson } from './distributions.ts'

type Counts = readonly number[]

/** A reaction, written apart from any model so that it can judge one. */
export interface Transition {
  /** By species. */
  readonly change: Counts
  propensity(counts: Counts): number
}

/**
 * Solves the master equation on the states that can be reached from `start`, by uniformization. No reaction leads to a
 * state of more than `most` molecules. The result gives a species' probabilities of the counts 0, 1, 2 ... at `time`.
 */
export function solveMasterEquation(
  transitions: readonly Transition[],
  { start, time, most = Infinity }: { start: Counts; time: number; most?: number },
): (species: number) => number[] {
  const states = [start]
  const places = new Map([[String(start), 0]])
  const [from, to, rates]: number[][] = [[], [], []]
  let fastest = 0
  for (const [place, counts] of states.entries()) {
    let leaving = 0
    for (const { change, propensity } of transitions) {
      const [rate, next] = [propensity(counts), counts.map((n, i) => n + change[i])]
      if (!(rate > 0) || sumOver(next) > most) continue
      if (!places.has(String(next))) places.set(String(next), states.push(next) - 1)
      from.push(place)
      to.push(places.get(String(next)) as number)
      rates.push(rate)
      leaving += rate
    }
    fastest = Math.max(fastest, leaving)
  }

  // The process is a chain that takes a Poisson number of steps, some of which stay where they are.
  const meanSteps = fastest * time
  const chanceOfSteps = poisson(meanSteps)
  const [before, chain, solution] = [0, 1, 2].map(() => new Float64Array(states.length))
  chain[0] = 1
  for (let steps = 0; steps < meanSteps + 8 * Math.sqrt(meanSteps) + 20; steps++) {
    const weight = chanceOfSteps(steps)
    for (let place = 0; place < states.length; place++) solution[place] += weight * chain[place]
    before.set(chain)
    for (let k = 0; k < rates.length; k++) {
      const flow = (before[from[k]] * rates[k]) / fastest
      chain[from[k]] -= flow
      chain[to[k]] += flow
    }
  }

  return (species) => {
    const marginal = Array(states.reduce((length, counts) => Math.max(length, counts[species] + 1), 0)).fill(0)
    for (const [place, counts] of states.entries()) marginal[counts[species]] += solution[place]
    return marginal
  }
}

/** The change of a reaction among the species 1..`species`, from the numbers of its reactants and products. */
export function changeOf(species: number, reactants: Counts, products: Counts): number[] {
  const change = Array(species).fill(0)
  for (const i of reactants) change[i - 1]--
  for (const i of products) change[i - 1]++
  return change
}
