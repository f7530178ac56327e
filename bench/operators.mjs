import {
  box,
  createSimulation,
  dcpse,
  derivative,
  errorsOf,
  evolve,
  field,
  Neighbors,
  neighbors,
  Position,
  points,
} from 'corpuscle'
import { baseline, demand, interleaved, isolated, median, row, seconds } from './harness.mjs'

const exact = (x, y) => -8 * Math.PI ** 2 * Math.sin(2 * Math.PI * x) * Math.cos(2 * Math.PI * y)

/** The workload of dcpse-build.c. */
function laplacian(side) {
  const h = 1 / side
  const [x, y] = [new Float64Array(side * side), new Float64Array(side * side)]
  let state = 1
  const jitter = () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0
    return 0.5 * (state / 2 ** 32 - 0.5)
  }
  for (let i = 0; i < x.length; i++) {
    x[i] = ((i % side) + 0.5 + jitter()) * h
    y[i] = (Math.floor(i / side) + 0.5 + jitter()) * h
  }
  return createSimulation({
    domain: box({ min: [0, 0], max: [1, 1] }),
    particles: points({ x, y, spacing: h }),
    fields: { f: 'sin(2 * pi * x) * cos(2 * pi * y)' },
    dt: 1,
    threads: 1,
    systems: [neighbors({ radius: 3.5 * h }), dcpse({ order: 2, width: 1.5 }), evolve('g = lap(f)')],
  })
}

/** A step after the particles have moved: search, build and apply. */
function rebuild(sim) {
  sim.particles.write(Position)
  return seconds(() => sim.step())
}

export async function costPerParticle(side) {
  const before = process.memoryUsage().rss
  const sim = laplacian(side)
  const times = []
  for (let round = 0; round < 6; round++) times.push(await rebuild(sim))
  const peak = 1024 * process.resourceUsage().maxRSS
  return { seconds: median(times.slice(1)) / side ** 2, bytes: (peak - before) / side ** 2, peak }
}

export default async function () {
  const sim = laplacian(448)
  let c
  const { ours, theirs, apply, theirApply } = await interleaved({
    ours: () => rebuild(sim),
    apply: () =>
      seconds(() => sim.get(derivative('lap')).apply(sim.particles.read(field('f')), sim.particles.write(field('g')))),
    theirs() {
      c = baseline('dcpse-build', 448, 1)
      return c.searchSeconds + c.buildSeconds + c.applySeconds
    },
    theirApply: () => c.applySeconds,
  })
  const { rms, max } = errorsOf(sim, 'g', exact)
  demand('the number of neighbors', sim.get(Neighbors).rowStart[c.particles + 1], c.neighbours, 0)
  demand('the RMS error', rms, c.rmsError, 1e-6)
  demand('the largest error', max, c.maxError, 1e-6)
  sim.dispose()
  row('search + build + apply, 200,704 particles: time / C', ours / theirs, {
    atMost: 3.5,
    note: `${Math.round(1000 * ours)} ms`,
  })
  row('apply alone: time / C', apply / theirApply)

  const [small, large] = [316, 1000].map((side) => isolated(import.meta.url, 'costPerParticle', side))
  row('time per particle, 1e6 / 1e5', large.seconds / small.seconds, { atMost: 1.5 })
  row('memory per particle, 1e6 / 1e5', large.bytes / small.bytes, {
    atMost: 1.5,
    note: `${Math.round(large.bytes)} bytes`,
  })
  row('peak memory of the process at 1e6, GB', large.peak / 1e9, { atMost: 1.5 })
}
