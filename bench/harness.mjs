import { execFileSync } from 'node:child_process'
import { mkdirSync } from 'node:fs'
import { fileURLToPath } from 'node:url'
import { Firings } from 'corpuscle'

const here = (path) => fileURLToPath(new URL(path, import.meta.url))
const compiled = new Set()

/** Runs one of the C baselines, compiled for this machine, and returns the JSON that it prints. */
export function baseline(name, ...args) {
  if (!compiled.has(name)) {
    mkdirSync(here('build'), { recursive: true })
    execFileSync(process.env.CC ?? 'gcc', [
      '-O3',
      '-march=native',
      here(`${name}.c`),
      '-o',
      here(`build/${name}`),
      '-lm',
    ])
    compiled.add(name)
  }
  return JSON.parse(execFileSync(here(`build/${name}`), args.map(String)))
}

/** Runs a function of a benchmark module in a fresh process, for figures that include memory. */
export function isolated(url, name, ...args) {
  const program = `console.log(JSON.stringify(await (await import(${JSON.stringify(url)})).${name}(...${JSON.stringify(args)})))`
  return JSON.parse(execFileSync(process.execPath, ['--input-type=module', '-e', program]))
}

export async function seconds(work) {
  const started = performance.now()
  await work()
  return (performance.now() - started) / 1000
}

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1]

/** Calls the measurements in turn, round after round, and returns the median of each. The first round only warms up. */
export async function interleaved(measurements, rounds = 5) {
  const results = Object.fromEntries(Object.keys(measurements).map((name) => [name, []]))
  for (let round = 0; round <= rounds; round++) {
    for (const [name, measure] of Object.entries(measurements)) results[name].push(await measure())
  }
  return Object.fromEntries(Object.entries(results).map(([name, values]) => [name, median(values.slice(1))]))
}

const eventsOf = (sim) => sim.get(Firings).firings + sim.get(Firings).jumps

/** For each simulation, its time for a firing or a jump over the time that ssa-vilar.c takes for one. */
export async function costPerEvent(sims, events = 3e6) {
  const measurements = sims.map((sim) => {
    let span = 1e-6
    for (; eventsOf(sim) < events / 100; span *= 2) sim.runUntil(sim.time + span)
    span = (sim.time * events) / eventsOf(sim)
    return async () => {
      const before = eventsOf(sim)
      return (await seconds(() => sim.runUntil(sim.time + span))) / (eventsOf(sim) - before)
    }
  })
  const { unit, ...ours } = await interleaved({
    ...measurements,
    unit: () => 1 / baseline('ssa-vilar', 1, 200, 20).eventsPerSecond,
  })
  return Object.values(ours).map((time) => time / unit)
}

/** A fast answer counts only if it is right. */
export function demand(what, value, expected, relative) {
  if (!(Math.abs(value / expected - 1) <= relative)) throw new Error(`${what} is ${value}, but should be ${expected}`)
}

export function row(what, value, { atMost, atLeast, note = '' } = {}) {
  const target = atMost !== undefined ? `at most ${atMost}` : atLeast !== undefined ? `at least ${atLeast}` : ''
  const missed = value > atMost || value < atLeast ? 'MISSED' : ''
  console.log(
    `  ${what.padEnd(62)}${value.toPrecision(3).padStart(9)}  ${target.padEnd(14)}${missed.padEnd(7)}${note}`.trimEnd(),
  )
}
