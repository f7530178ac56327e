import { fileURLToPath } from 'node:url'
import { createSimulation, Firings, fireReactions, reactions, runEnsemble } from 'corpuscle'
import { loadModel } from 'corpuscle/node'
import { colloids, cyclicChain, population } from '../dist/scenes/reference/networks.js'
import { baseline, costPerEvent, demand, interleaved, row, seconds } from './harness.mjs'

const average = (values) => values.reduce((sum, value) => sum + value) / values.length

async function vilar() {
  const network = loadModel(fileURLToPath(new URL('../examples/vilar.ant', import.meta.url)))
  const runs = 40
  const report = {
    ...Object.fromEntries(network.species.map(({ name }) => [name, (sim) => sim.total(name)])),
    firings: (sim) => sim.get(Firings).firings,
  }
  let [ensemble, c] = []
  const { ours, theirs } = await interleaved({
    async ours() {
      const time = await seconds(async () => {
        ensemble = await runEnsemble(network, { runs, until: 200, steps: 200, report, threads: 1 })
      })
      return (runs * ensemble.mean.firings[200]) / time
    },
    theirs() {
      c = baseline('ssa-vilar', 1, 200, runs)
      return c.eventsPerSecond
    },
  })
  demand('the firings in a run', ensemble.mean.firings[200], c.events / runs, 0.04)
  for (const name of ['A', 'R', 'C'])
    demand(`the mean of ${name}`, average(ensemble.mean[name]), c[`mean${name}`], 0.04)
  row('Vilar oscillator: firings per second / C', ours / theirs, {
    atLeast: 0.7,
    note: `${(ours / 1e6).toFixed(1)} million`,
  })
}

/** With all counts and rates 1, by the method that `auto` picks. */
async function large(label, text, massOf, atMost) {
  const sim = createSimulation({ systems: [fireReactions(reactions(text))] })
  const mass = () => sim.species.reduce((sum, name, i) => sum + massOf(i + 1) * sim.total(name), 0)
  const before = mass()
  const [cost] = await costPerEvent([sim])
  demand('the mass', mass(), before, 0)
  row(`${label}: baseline events per firing`, cost, { atMost, note: sim.get(Firings).method })
  sim.dispose()
}

async function loading(species) {
  const text = population(species, () => 1) + cyclicChain(species)
  let sim
  const time = await seconds(() => {
    sim = createSimulation({ systems: [fireReactions(reactions(text))] })
    sim.runUntil(0.01)
  })
  demand('the firings', sim.get(Firings).firings, 0.01 * species, 0.15)
  row('1e5 reactions and species, from text to first firings: seconds', time)
  sim.dispose()
}

export default async function () {
  await vilar()
  await large('cyclic chain of 1000', population(1000, () => 1) + cyclicChain(1000), () => 1, 13)
  await large('aggregation of 100', population(100, () => 1) + colloids(100), (size) => size, 58)
  await loading(100_000)
}
