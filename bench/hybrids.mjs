import { ball, box, lattice, reactions, runEnsemble } from 'corpuscle'
import { interleaved, row, seconds } from './harness.mjs'

const line = (length, spacing) => ({ domain: box({ min: [0], max: [length] }), compartments: lattice({ spacing }) })

/** Each preset runs with its defaults, and chooses its own steps. */
const PROBLEMS = {
  // The highest growth rate of the scene srcm-fkpp-cost.
  front: {
    network: reactions('A -> 2 A @ 10; 2 A -> A @ 0.01'),
    ...line(5, 0.1),
    species: { A: { diffusivity: 0.01, density: '100 * (x < 0.1)' } },
    until: 5,
    runs: 300,
  },
  morphogen: {
    network: reactions('A -> @ 0.05'),
    ...line(40, 1),
    species: { A: { diffusivity: 0.8, boundary: { left: { influx: 1000 } } } },
    until: 20,
    runs: 300,
  },
  'source in 3D': {
    network: reactions('made: -> A @ 1e4; A -> @ 1'),
    domain: box({ min: [0, 0, 0], max: [12, 12, 12] }),
    compartments: lattice({ spacing: 1 }),
    regions: { core: ball({ center: [6, 6, 6], radius: 1 }) },
    within: { made: 'core' },
    species: { A: { diffusivity: 0.5 } },
    until: 2,
    runs: 100,
  },
}

const PRESETS = ['srcm', 'spill', 'lo', 'kang', 'ferm']

/** Σ |ours - exact| / Σ exact over the compartments. */
function distance(ours, exact) {
  const sum = (values) => values.reduce((a, b) => a + b)
  return sum(ours.map((value, p) => Math.abs(value - exact[p]))) / sum(exact)
}

async function table(name, { network, until, ...problem }) {
  const options = { ...problem, times: [until], report: ['A@*'] }
  const profiles = async (more) => {
    const { names, mean, sd } = await runEnsemble(network, { ...options, ...more })
    return { mean: names.map((each) => mean[each][0]), variance: names.map((each) => sd[each][0] ** 2) }
  }
  const timeOf = (method) => () =>
    seconds(() => runEnsemble(network, { ...options, method, runs: problem.runs / 10, threads: 1 }))
  const times = await interleaved(Object.fromEntries(['auto', ...PRESETS].map((method) => [method, timeOf(method)])), 3)
  const exact = await profiles({ seed: 'reference' })
  // The exact method's own row, from another seed, shows how much of an error is the noise of the ensembles.
  for (const method of ['auto', ...PRESETS]) {
    const ours = await profiles({ method })
    const [mean, variance] = ['mean', 'variance'].map(
      (moment) => `${(100 * distance(ours[moment], exact[moment])).toFixed(1)}%`,
    )
    row(`${name}, ${method === 'auto' ? 'exact' : method}: times faster than exact`, times.auto / times[method], {
      note: `error in mean ${mean}, in variance ${variance}`,
    })
  }
}

/** The scene srcm-fkpp-cost at its highest growth rate, with its threshold and the longest step that keeps the front's speed. */
async function cost() {
  const { network, runs: _, ...problem } = PROBLEMS.front
  const options = { ...problem, until: undefined, times: [10], runs: 40, threads: 1 }
  const variants = {
    exact: {},
    ...Object.fromEntries(['srcm', 'spill'].map((method) => [method, { method, threshold: 20, dt: 0.04 }])),
  }
  const timeOf = (more) => () => seconds(() => runEnsemble(network, { ...options, ...more }))
  const { exact, ...presets } = await interleaved(
    Object.fromEntries(Object.entries(variants).map(([name, more]) => [name, timeOf(more)])),
    3,
  )
  const [best, time] = Object.entries(presets).sort((a, b) => a[1] - b[1])[0]
  const massAt7 = async (more) =>
    (await runEnsemble(network, { ...options, times: [7], runs: 200, threads: undefined, ...more })).mean.A[0]
  const error = (await massAt7(variants[best])) / (await massAt7({})) - 1
  row('srcm-fkpp-cost to t = 10, best preset: times faster than exact', exact / time, {
    atLeast: 10,
    note: `${best}, mass at t = 7 off by ${(100 * error).toFixed(1)}%`,
  })
}

export default async function () {
  for (const [name, problem] of Object.entries(PROBLEMS)) await table(name, problem)
  await cost()
}
