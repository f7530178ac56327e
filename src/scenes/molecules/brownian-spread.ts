import { Species } from '../../components/counts.ts'
import { Position } from '../../components/space.ts'
import { system } from '../../core/system.ts'
import { box } from '../../geometry/box.ts'
import { AXES } from '../../numerics/space.ts'
import { param } from '../../simulation/params.ts'
import { createSimulation, type Simulation } from '../../simulation/simulation.ts'
import { moveMolecules } from '../../systems/molecules/move-molecules.ts'
import { below, type Check, near } from '../checks.ts'
import { scene } from '../scene.ts'

/** The bars are for at least so many. */
const MOLECULES = 100_000
const BINS = 20
/** The box, and where the molecules start on each axis. With no walls, the box is too wide to be felt. */
const SETTINGS = {
  none: { min: -3, max: 3, start: 0, until: 0.1 },
  reflect: { min: 0, max: 1, start: 0.1, until: 1 },
  absorb: { min: 0, max: 1, start: 0.5, until: 0.1 },
}

/** The share that has not left the unit interval, from its middle, with D = 1. */
function survival(t: number): number {
  let sum = 0
  for (let n = 1; n < 200; n += 2)
    sum += (4 / (n * Math.PI)) * Math.sin((n * Math.PI) / 2) * Math.exp(-((n * Math.PI) ** 2) * t)
  return sum
}

function meanSquare({ molecules }: Simulation): number {
  const { x, y, z } = molecules.read(Position)
  return x.reduce((sum, _, p) => sum + x[p] ** 2 + y[p] ** 2 + z[p] ** 2, 0) / molecules.count
}

/** The largest relative difference of a bin along x from the mean. */
function unevenness({ molecules }: Simulation): number {
  const bins = new Float64Array(BINS)
  for (const x of molecules.read(Position).x.subarray(1)) bins[Math.min(Math.floor(x * BINS), BINS - 1)]++
  return Math.max(...bins.map((seen) => Math.abs((seen * BINS) / molecules.count - 1)))
}

export const brownianSpread = scene({
  name: 'brownian-spread',
  about: 'Molecules spread from a point, freely or between walls that reflect or absorb them.',
  source: 'Einstein (1905)',
  params: {
    molecules: param.integer(MOLECULES, { min: 100, max: 4e6, full: 1e6, about: 'molecules at the start' }),
    dimension: param.integer(2, { min: 1, max: 3, about: 'axes of the box' }),
    walls: param.choice('absorb', { choices: ['none', 'reflect', 'absorb'], about: 'what the walls do' }),
    dt: param.number(0.005, { min: 1e-4, max: 0.1, about: 'length of a step' }),
  },
  fullSize: 'a million molecules',
  until: ({ walls }) => SETTINGS[walls].until,
  show: { species: ['A'] },
  build({ molecules: count, dimension, walls, dt }) {
    const { min, max, start } = SETTINGS[walls]
    const axes = AXES.slice(0, dimension)
    const point = Object.fromEntries(axes.map((axis) => [axis, start]))
    const release = system({
      name: 'release',
      setup: ({ molecules, species }) => molecules.spawn(count, [Position, point], [Species, species.indexOf('A')]),
      run() {},
    })
    return createSimulation({
      domain: box({ min: axes.map(() => min), max: axes.map(() => max) }),
      species: { A: { diffusivity: 1, boundary: { all: walls === 'absorb' ? 'absorb' : 'reflect' } } },
      dt,
      systems: [moveMolecules(), release],
    })
  },
  async checks({ run, params }) {
    const molecules = Math.max(params.molecules, MOLECULES)
    const source = 'analytic'
    const checks: Check[] = []
    for (const dimension of [1, 2, 3]) {
      const free = await run({ molecules, dimension, walls: 'none' })
      const label = `mean squared displacement in ${dimension}D`
      checks.push(near(label, meanSquare(free), 2 * dimension * free.time, { relative: 0.02, source }))
    }
    const reflected = await run({ molecules, dimension: 1, walls: 'reflect' })
    const absorbed = await run({ molecules, dimension: 1, walls: 'absorb' })
    const share = absorbed.total('A') / molecules
    return [
      ...checks,
      below(`reflected: largest deviation of ${BINS} bins from flat`, unevenness(reflected), 0.06, { source }),
      near('absorbed: share that survives', share, survival(absorbed.time), { within: 0.007, source }),
    ]
  },
})
