import { box, createSimulation, graph, hybrid, lattice, reactions, runEnsemble } from 'corpuscle'
import { expect, onTestFinished } from 'vitest'
import { sumOver } from '../../src/numerics/sum.ts'
import { linearMoments } from '../../src/scenes/reference/linear-lattice.ts'
import { ballMesh } from '../../src/scenes/reference/meshes.ts'
import { lastProfile } from '../../src/scenes/reference/profiles.ts'

// One species with diffusivity 1, which is dense at low x, in spaces where its mean and variance are known exactly.

export const cubes = (shape, periodic = false) => ({
  domain: box({ min: shape.map(() => 0), max: shape, periodic }),
  compartments: lattice({ spacing: 1 }),
})

const volumes = [1, 2.5, 0.6, 1.4, 3, 0.8]
const unequal = graph({
  volumes,
  positions: volumes.map((_, k) => [k + 0.5]),
  edges: [
    [0, 1, 1],
    [0, 2, 0.5],
    [1, 2, 1.5],
    [1, 3, 0.4],
    [2, 3, 0.7],
    [3, 4, 1],
    [4, 5, 0.6],
  ],
})

export const CASES = {
  'a line with a source and decay': { space: cubes([8]), source: 60, decay: 0.5 },
  'a line with drift and an absorbing end': { space: cubes([8]), drift: 0.8, wall: 'left' },
  'a ring with drift': { space: cubes([8], true), drift: -1 },
  'a square with an absorbing side': { space: cubes([6, 3]), source: 30, wall: 'top' },
  'a block': { space: cubes([5, 2, 2]), decay: 0.3, time: 0.5 },
  'a graph of unequal volumes': { space: { compartments: unequal }, source: 20, decay: 0.4 },
  'a tetrahedral mesh with an absorbing surface': {
    space: { compartments: ballMesh(2) },
    edge: 0.1,
    density: 1500,
    wall: 'all',
    time: 0.03,
    // The surface absorbs so fast that 20 leaps leave errors of several percent.
    steps: 80,
  },
}

export function kept(sim) {
  onTestFinished(() => sim.dispose())
  return sim
}

/** `dense` scales all amounts. `steps` is the number of steps, or undefined to leave them to the method. */
export function linearCase(given, options, { dense = 1, steps } = {}) {
  const { space, edge = 3, density = 80, source = 0, decay = 0, drift = 0, wall, time = 1 } = given
  const cells = kept(createSimulation(space)).graph
  const eids = Array.from({ length: cells.count }, (_, k) => k + 1)
  const start = eids.map((p) => Math.round((cells.x[p] < edge ? dense * density : density / 40) * cells.volume[p]))
  const facesOf = (p) =>
    Array.from({ length: cells.rowStart[p + 1] - cells.rowStart[p] }, (_, i) => cells.rowStart[p] + i)
  const jumps = eids.flatMap((p) =>
    facesOf(p).map((face) => {
      const q = cells.neighbor[face]
      const gap = cells.x[q] - cells.x[p]
      const speed = 1 / cells.distance[face] + (drift * (Math.abs(gap) > 1.5 ? -Math.sign(gap) : gap)) / 2
      return [p - 1, q - 1, (speed * cells.area[face]) / cells.volume[p]]
    }),
  )
  const losses = eids.map(() => decay)
  const faces = cells.walls.get(wall === 'all' ? 'surface' : wall)
  for (const [i, p] of faces?.cell.entries() ?? []) losses[p - 1] += faces.area[i] / faces.distance[i] / cells.volume[p]
  const births = eids.map((p) => (cells.x[p] < 1 ? dense * source * cells.volume[p] : 0))

  const A = {
    counts: start,
    diffusivity: 1,
    source: source ? `piecewise(${dense * source}, x < 1, 0)` : undefined,
    velocity: drift ? [drift] : undefined,
    boundary: wall && { [wall]: 'absorb' },
  }
  const systems = hybrid(reactions(`A -> @ ${decay}; A = 0`), options)
  const regions = { dense: `x < ${edge}` }
  return {
    time,
    exact: linearMoments({ start, jumps, decay: losses, source: births }, time),
    build: () => createSimulation({ ...space, regions, species: { A }, dt: steps && time / steps, systems }),
  }
}

export async function profileOf({ build, time }, runs) {
  return lastProfile(await runEnsemble(build, { runs, times: [time], report: ['A@*'] }), 'A')
}

/** Each mean and variance, and the variances' mean ratio, within 4.5 standard errors and the method's own `bias`. */
export async function expectMoments(problem, runs, bias = { mean: 0.01, variance: 0.03 }) {
  const [found, { mean, variance }] = [await profileOf(problem, runs), problem.exact]
  const spreads = variance.map((each) => Math.sqrt((2 + 1 / each) / runs))
  for (const k of mean.keys()) {
    const within = 4.5 * Math.sqrt(variance[k] / runs) + bias.mean * mean[k]
    expect(Math.abs(found.mean[k] - mean[k]), `mean ${found.mean[k]} for ${mean[k]} in ${k + 1}`).toBeLessThan(within)
  }
  const errors = variance.map((each, k) => found.variance[k] / each - 1)
  for (const [k, error] of errors.entries())
    expect(Math.abs(error), `variance in ${k + 1}`).toBeLessThan(4.5 * spreads[k] + bias.variance)
  expect(Math.abs(sumOver(errors)) / errors.length, 'all variances').toBeLessThan(
    (4.5 * Math.hypot(...spreads)) / errors.length + bias.variance,
  )
}
