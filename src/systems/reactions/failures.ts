import type { Context } from '../../core/system.ts'
import { evaluate } from '../../model/expression/evaluate.ts'
import { format } from '../../model/expression/format.ts'
import { namesIn } from '../../model/expression/tree.ts'
import { type Channel, netChange } from '../../model/kinetics/channels.ts'
import { SimulationError } from '../../support/errors.ts'
import { brief, listed } from '../../support/words.ts'
import type { ModelState } from './model-state.ts'
import { Outcome, type Sampler, Tally } from './sampler.ts'

/** An error that names the model, the time, the seed and the run. */
export function failure({ seed, run }: Context, state: ModelState, problem: string): SimulationError {
  return new SimulationError(
    `${state.network.name}: at t = ${brief(state.time)} (seed ${seed}, run ${run}), ${problem}`,
  )
}

export function propensityNow(state: ModelState, { propensity }: Channel): number {
  return evaluate(propensity, state.lookUp)
}

/** Says what is behind an outcome that ends a run. */
export function explain(context: Context, state: ModelState, sampler: Sampler, outcome: number): SimulationError {
  const { channels, tallies } = sampler
  const place = sampler.locate?.(outcome) ?? ''
  const culprit = channels[tallies[Tally.culprit]]
  if (outcome === Outcome.badDelay) {
    return failure(
      context,
      state,
      `${place}the delay of reaction ${culprit.name} is negative or NaN. Make it 0 or more.`,
    )
  }
  if (outcome === Outcome.negativeCount) {
    const taken = culprit.delay?.consuming
      ? [...culprit.reactants]
      : [...netChange(culprit)].map(([name, amount]) => [name, -amount] as const)
    const short = taken.filter(([name, amount]) => state.lookUp(name) < amount).map(([name]) => name)
    return failure(
      context,
      state,
      `${place}reaction ${culprit.name} fired with too little ${listed(short)}, so a count would go negative. Its rate, ${format(culprit.propensity)}, must be 0 then. Mend the law, or make the species a boundary species.`,
    )
  }
  const isBad = (rate: number): boolean => !(rate >= 0 && rate < Infinity)
  const hasBadCoefficient = ({ form }: Channel): boolean =>
    form !== undefined && isBad(evaluate(form.coefficient, state.lookUp))
  const suspects = place ? [culprit] : channels
  const bad = suspects.find((channel) => isBad(propensityNow(state, channel)) || hasBadCoefficient(channel))
  const { name, propensity, form } = bad ?? culprit
  const inputs = [...namesIn(propensity)]
    .filter((each) => !each.startsWith('<'))
    .map((each) => `${each} = ${brief(state.lookUp(each))}`)
  const rate = bad ? propensityNow(state, bad) : Infinity
  const verdict = rate <= 0 ? 'is negative' : bad ? `is ${rate}` : 'has no finite bound'
  const remedy =
    rate <= 0 && !form
      ? 'It cannot be split into a forward and a backward rate: write those as two reactions, or use the method ode.'
      : 'Mend the law or its values.'
  return failure(
    context,
    state,
    `${place}the rate of reaction ${name}, ${format(propensity)}, ${verdict}${inputs.length > 0 ? ` for ${listed(inputs)}` : ''}. ${remedy}`,
  )
}
