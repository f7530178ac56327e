// `npm run conformance -- <folder> [part...]` holds the simulator against public SBML test data. The folder has the
// parts dsmts and sbml-semantic, with cases of the SBML Test Suite, and biomodels, with model files.
import { readdirSync } from 'node:fs'
import { basename, join } from 'node:path'
import { methodsFor, runEnsemble } from 'corpuscle'
import { loadModel } from 'corpuscle/node'
import { casesIn } from './cases.mjs'

const quiet = { onWarning() {} }
const verdicts = []

/** `test` returns what is wrong, if anything. */
async function judge(label, test) {
  const problem = await test().catch((error) => error.message)
  verdicts.push(!problem)
  if (problem) console.log(`FAIL ${label}: ${problem}`)
}

/** Where the means and deviations of an ensemble miss the bounds of Evans, Gillespie & Wilkinson (2008). */
async function misses({ times, variables, expected, settings }, network, options) {
  const report = variables.map(({ column }) => column)
  const { runs, mean, sd } = await runEnsemble(network, { times, report, ...options, ...quiet })
  const [meanBound, sdBound] = [settings.meanRange, settings.sdRange].map((range) => Number(/,(.*)\)/.exec(range)[1]))
  return variables.flatMap(({ name, column }) =>
    times.flatMap((time, k) => {
      const [mu, sigma] = [expected[`${name}-mean`][k], expected[`${name}-sd`][k]]
      const [m, s] = [mean[column][k], sd[column][k]]
      const meanHolds = sigma === 0 ? m === mu : Math.abs((Math.sqrt(runs) * (m - mu)) / sigma) < meanBound
      const sdHolds = sigma === 0 ? s === 0 : Math.abs(Math.sqrt(runs / 2) * ((s / sigma) ** 2 - 1)) < sdBound
      return [!meanHolds && `${name}-mean at ${time}`, !sdHolds && `${name}-sd at ${time}`].filter(Boolean)
    }),
  )
}

/** A correct simulator misses now and then, so only a miss that recurs with another seed and more runs is a fault. */
async function stochasticCase(each, network, method, runs) {
  const first = await misses(each, network, { method, runs, seed: 1 })
  if (first.length === 0) return undefined
  const second = await misses(each, network, { method, runs: 4 * runs, seed: 2 })
  return first.filter((miss) => second.includes(miss)).join(', ')
}

/** These two cases fire a hundred times more often than the others. */
const COSTLIEST = ['00005', '00023']

const PARTS = {
  async dsmts(folder) {
    for (const each of casesIn(folder)) {
      for (const path of each.models)
        await judge(basename(path), async () => stochasticCase(each, loadModel(path), 'auto', 10_000))
      if (COSTLIEST.includes(each.number)) continue
      const network = loadModel(each.models[0])
      for (const { name, exact, refusal } of methodsFor(network)) {
        if (exact && !refusal)
          await judge(`${network.name} by ${name}`, () => stochasticCase(each, network, name, 1000))
      }
    }
  },

  async 'sbml-semantic'(folder) {
    for (const { models, times, variables, expected, settings } of casesIn(folder)) {
      await judge(basename(models[0]), async () => {
        const report = variables.map(({ column }) => column)
        const { mean } = await runEnsemble(loadModel(models[0]), { method: 'ode', times, report, ...quiet })
        for (const { name, column } of variables) {
          const tolerance = (wanted) => Number(settings.absolute) + Number(settings.relative) * Math.abs(wanted)
          const agrees = (wanted, k) =>
            Object.is(wanted, mean[column][k]) || Math.abs(wanted - mean[column][k]) <= tolerance(wanted)
          const k = expected[name].findIndex((wanted, at) => !agrees(wanted, at))
          if (k >= 0) return `${column} at ${times[k]} is ${mean[column][k]}, not ${expected[name][k]}`
        }
      })
    }
  },

  /** These come with no results, so the rate equations are held against a tighter tolerance. */
  async biomodels(folder) {
    for (const name of readdirSync(folder).filter((file) => file.endsWith('.xml'))) {
      const run = (options) =>
        runEnsemble(loadModel(join(folder, name)), { until: 5000, steps: 50, ...options, ...quiet })
      await judge(`${name} by ode`, async () => {
        const [usual, tight] = [await run({ method: 'ode' }), await run({ method: 'ode', tolerance: 1e-11 })]
        for (const [species, values] of Object.entries(tight.mean)) {
          const size = Math.max(...values.map(Math.abs))
          if (!values.every((value, k) => Math.abs(value - usual.mean[species][k]) <= 1e-3 * size))
            return `${species} has not converged`
        }
      })
      await judge(`${name} by auto`, async () => {
        const network = loadModel(join(folder, name))
        // A model in fractional amounts needs a scale, and may be too stiff to fire for long.
        const holdsCounts = !methodsFor(network).some(({ refusal }) => refusal?.includes('--scale'))
        const { mean } = await run(holdsCounts ? { runs: 2 } : { runs: 2, scale: 100, until: 5 })
        const counts = network.species.filter(({ fixed }) => !fixed).flatMap(({ name }) => [...mean[name]])
        if (!counts.every((count) => count >= 0 && Number.isInteger(2 * count)))
          return 'a count is negative or fractional'
        if (Object.values(mean).every((values) => values.every((value) => value === values[0])))
          return 'nothing has happened'
      })
    }
  },
}

const [root, ...chosen] = process.argv.slice(2)
if (root === undefined || chosen.some((part) => !Object.hasOwn(PARTS, part))) {
  console.error(`Usage: npm run conformance -- <folder> [${Object.keys(PARTS).join('] [')}]`)
  process.exit(2)
}
for (const part of chosen.length > 0 ? chosen : Object.keys(PARTS)) {
  const [started, before] = [performance.now(), verdicts.length]
  await PARTS[part](join(root, part))
  console.log(`${part}: ${verdicts.length - before} tests in ${((performance.now() - started) / 1000).toFixed(1)} s`)
}
const failed = verdicts.filter((passed) => !passed).length
console.log(`${verdicts.length - failed} passed, ${failed} failed`)
process.exitCode = failed > 0 || verdicts.length === 0 ? 1 : 0
