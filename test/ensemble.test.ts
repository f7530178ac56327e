import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { createSimulation, fireReactions, InputError, reactions, runEnsemble, wellMixed } from 'corpuscle'
import { afterAll, describe, expect, onTestFinished, test } from 'vitest'
import { ensemble, expectClose, meanOf, simulate, varianceOf } from './reactions/common.ts'

const MODEL = 'compartment V = 4; species X in V = 2; -> X; k; X -> ; V * X; k = 20; half := X / 2'

test('the statistics are those of the trajectories, and run i is the simulation after reset(seed, i)', async () => {
  const runs = []
  const onTrajectory = (run, values) => runs.push({ run, X: [...values.X] })
  const { times, mean, sd, method } = await ensemble(MODEL, {
    runs: 700,
    until: 0.9,
    steps: 3,
    seed: 'a',
    onTrajectory,
  })
  expect([times, method]).toEqual([[0, 0.3, 0.6, 0.9], 'direct'])
  expect(runs.map(({ run }) => run)).toEqual([...Array(700).keys()])
  for (const k of times.keys()) {
    const column = runs.map(({ X }) => X[k])
    expectClose(mean.X[k], meanOf(column), 1e-12)
    expectClose(sd.X[k], Math.sqrt(varianceOf(column)), 1e-12)
  }
  const sim = simulate(MODEL)
  sim.reset('a', 613)
  sim.runUntil(0.9)
  expect(sim.total('X')).toBe(runs[613].X[3])
})

test('it reports amounts, concentrations, parameters and functions, for changed values', async () => {
  const options = { times: [0, 2], params: { k: 0, X: 40 }, method: 'ode' }
  const { mean, names } = await ensemble(MODEL, { ...options, report: ['X', '[X]', 'half', 'k'] })
  expect(names.map((name) => mean[name][0])).toEqual([40, 10, 5, 0])
  const own = await ensemble(MODEL, { ...options, report: { ln: (sim) => Math.log(sim.total('X') / 40) } })
  expectClose(own.mean.ln[1], -2)
})

test.each([
  ['counts', '-> X @ 7', 'direct', (width) => width === 1],
  ['widely spread counts', '-> 1000 X @ 7', 'direct', (width) => width > 1],
  ['fractions', '-> X @ 7', 'langevin', (width) => width < 1],
])('a histogram of %s holds every run in its bin', async (_, model, method, isRight) => {
  const values = []
  const onTrajectory = (_, { X }) => values.push(X[1])
  const { histograms } = await ensemble(model, { method, runs: 1000, until: 1, histograms: true, onTrajectory })
  const { start, width, counts } = histograms.X[1]
  const expected = counts.map(() => 0)
  for (const value of values) expected[Math.floor((value - start) / width)]++
  expect(counts).toEqual(expected)
  expect(isRight(width) && counts.length <= 1024 && (width === 1 || counts.length > 500)).toBe(true)
  expect(histograms.X[0]).toEqual({ start: 0, width: 1, counts: [1000] })
})

test('a function that builds a simulation gets the seed, and progress rises to 1', async () => {
  const build = () =>
    createSimulation({ compartments: wellMixed(), seed: 99, systems: [fireReactions(reactions(MODEL))] })
  const fractions = []
  const options = { runs: 20, until: 1, steps: 2, seed: 4 }
  const built = await runEnsemble(build, { ...options, onProgress: (fraction) => fractions.push(fraction) })
  expect(built.mean).toEqual((await ensemble(MODEL, options)).mean)
  expect(fractions).toEqual(fractions.toSorted((a, b) => a - b))
  expect(fractions.at(-1)).toBe(1)
})

test('a warning is given once, and also if the run then fails', async () => {
  const warnings = []
  const options = { runs: 9, until: 50, onWarning: (message) => warnings.push(message) }
  await expect(ensemble('Pool -> A; 1; 2 A -> ; A', options)).rejects.toThrow(/too little A/)
  expect(warnings).toEqual([expect.stringMatching(/Pool is consumed/)])
})

test.each([
  [{ until: undefined }, /until must be a finite number above 0/],
  [{ runs: 0.5 }, /runs must be a whole number/],
  [{ times: [2, 1] }, /times\[1\] must be .* at least 2/],
  [{ report: ['x'] }, /no species, parameter or field 'x'. Did you mean 'X'/],
  [{ report: ['[k]'] }, /\[k\] is a concentration/],
  [{ params: { half: 1 } }, /'half' cannot be set/],
  [{ thread: 1 }, /unknown option 'thread'. Did you mean 'threads'/],
])('%o is refused', async (options, message) => {
  const refused = ensemble(MODEL, { until: 1, ...options })
  await expect(refused).rejects.toThrow(InputError)
  await expect(refused).rejects.toThrow(message)
})

// Workers load the built package, so these tests do too.
describe('on threads', async () => {
  const url = pathToFileURL(createRequire(import.meta.url).resolve('../dist/index.js')).href
  const built = await import(/* @vite-ignore */ url)
  const folder = mkdtempSync(join(tmpdir(), 'corpuscle-'))
  afterAll(() => rmSync(folder, { recursive: true }))

  /** Holds the calling thread up until a worker has answered a block or ended, however small the job or busy the machine. */
  function stalling(waits) {
    let [heard, calls] = [false, 0]
    const listen = (worker) =>
      worker.on('message', (reply) => (heard ||= reply !== 'ready')).on('exit', () => (heard = true))
    process.on('worker', listen)
    onTestFinished(() => {
      process.off('worker', listen)
      expect(heard || !waits).toBe(true)
    })
    return () => (waits ? !heard : calls++ < 5) && Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 15)
  }

  /** A scene in a module. Its system `spy` runs `onWorker` in each step of a worker's runs. */
  async function sceneWith(name, onWorker, top = '') {
    const path = join(folder, `${name}.mjs`)
    writeFileSync(
      path,
      `import { isMainThread } from 'node:worker_threads'
      import * as c from '${url}'
      const onWorker = !isMainThread && !globalThis.__vitest_worker__
      ${top}
      const spy = c.system({ name: 'spy', run(context) { if (onWorker) { ${onWorker} } } })
      const systems = [c.fireReactions(c.reactions('${MODEL}')), spy]
      export default c.scene({
        name: '${name}', url: '${pathToFileURL(path)}', until: 1,
        build: () => c.createSimulation({ compartments: c.wellMixed(), systems }),
      })`,
    )
    return (await import(/* @vite-ignore */ path)).default
  }

  async function outcome(source, threads, { waits = true, ...options } = {}) {
    const [trajectories, warnings] = [[], []]
    const result = await built.runEnsemble(source, {
      ...{ runs: 600, until: 1, steps: 2, histograms: true, threads, ...options },
      onProgress: threads > 1 ? stalling(waits) : undefined,
      onTrajectory: (run, { X }) => trajectories.push([run, ...X]),
      onWarning: (message) => warnings.push(message),
    })
    return { result: { ...result, trajectories }, warnings }
  }

  test('a network gives the same bits on 1, 2 and 3', async () => {
    const on = (threads) =>
      outcome(built.reactions(MODEL), threads, { method: 'langevin', scale: 3, report: ['X', '[X]'] })
    const alone = await on(1)
    for (const threads of [2, 3]) expect(await on(threads)).toEqual(alone)
  })

  test('so does a scene, and the warnings of workers arrive once', async () => {
    const scene = await sceneWith('warns', "context.warn('from a worker')")
    const [alone, together] = [await outcome(scene, 1), await outcome(scene, 3)]
    expect(together.result).toEqual(alone.result)
    expect([alone.warnings, together.warnings]).toEqual([[], ['from a worker']])
  })

  test("a worker's error keeps its kind and its message", async () => {
    const scene = await sceneWith('throws', "throw new c.SimulationError('failed in a worker')")
    const error = await outcome(scene, 2).catch((error) => error)
    expect([error instanceof built.SimulationError, error.message]).toEqual([true, 'failed in a worker'])
  })

  test('the first run that fails is the one named', async () => {
    const network = built.reactions('-> X; 1; J: 9 X -> ; X * (X > 4) * 1e3')
    const [alone, together] = [await outcome(network, 1).catch(String), await outcome(network, 3).catch(String)]
    expect(alone).toMatch(/run [1-9]\d*\), reaction J fired/)
    expect(together).toBe(alone)
  })

  test.each([
    ['ends', 'process.exit(1)', ''],
    ['cannot-load', '', "if (onWorker) throw new Error('not here')"],
    ['never-loads', '', 'if (onWorker) await new Promise((resolve) => setTimeout(resolve, 1e6))'],
  ])('the calling thread does the share of a worker that %s', async (name, onWorker, top) => {
    const scene = await sceneWith(name, onWorker, top)
    expect(await outcome(scene, 2, { waits: name !== 'never-loads' })).toEqual(await outcome(scene, 1))
  })
})
