import { fileURLToPath } from 'node:url'
import { Firings, runEnsemble } from 'corpuscle'
import { loadModel } from 'corpuscle/node'
import { baseline, demand, interleaved, row, seconds } from './harness.mjs'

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

export default async function () {
  await vilar()
}
