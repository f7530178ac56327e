import { Position } from '../../components/space.ts'
import { box } from '../../geometry/box.ts'
import { lattice } from '../../geometry/layouts.ts'
import { param } from '../../simulation/params.ts'
import { createSimulation, type Simulation } from '../../simulation/simulation.ts'
import { advect } from '../../systems/advection/advect.ts'
import { evolve } from '../../systems/evolution/evolve.ts'
import { below, errorsOf, near } from '../checks.ts'
import { shearFlow } from '../reference/shear-flow.ts'
import { scene } from '../scene.ts'
import { operators, SOURCE } from './common.ts'

/** The first terms of the Fourier series of a square wave. */
const WAVES = [1, 3, 5, 7].map((j, k) => ({ wavenumber: 2 * Math.PI * j, amplitude: (-1) ** k / j }))

const stripe = (x: number): number =>
  WAVES.reduce((sum, { wavenumber, amplitude }) => sum + amplitude * Math.cos(wavenumber * x), 0)

/** A field whose range has decayed below this is only rounding. */
const FLAT = 1e-12

/** `percent` is the largest error over the range that the reference has on the particles. */
function errorOf(sim: Simulation): { max: number; rms: number; range: number; percent: number } {
  const exact = shearFlow(WAVES, sim.params.Pe, sim.time)
  const { x, y } = sim.particles.read(Position)
  let [low, high] = [Infinity, -Infinity]
  for (let p = 1; p <= sim.particles.count; p++) {
    const value = exact(x[p], y[p])
    low = Math.min(low, value)
    high = Math.max(high, value)
  }
  const { max, rms } = errorsOf(sim, 'dye', exact)
  return { max, rms, range: high - low, percent: (100 * max) / (high - low) }
}

/** Sec. 4.4 and Appendix B. */
export const shearDiffusion = scene({
  name: 'shear-diffusion',
  about: 'A stripe of dye diffuses on particles that a shear flow carries along, with no remeshing.',
  source: SOURCE,
  params: {
    n: param.integer(128, { min: 16, max: 1000, full: 320, about: 'particles along a side' }),
    Pe: param.number(1000, { min: 1, max: 1e4, about: 'Péclet number: advection over diffusion' }),
  },
  fullSize: "the paper's finest, 320² particles",
  until: ({ Pe }) => (Pe + 2 - 2 * Math.sqrt(Pe + 1)) / Pe,
  show: { field: 'dye' },
  build: ({ n, Pe }) =>
    createSimulation({
      domain: box({ min: [0, 0], max: [1, 1], periodic: [true, false] }),
      particles: lattice({ spacing: 1 / n }),
      fields: { dye: stripe },
      dt: (0.15 * Pe) / n ** 2,
      systems: [
        ...operators(1 / n, { order: 2, c: 0.9, cutoff: 2, zerothMoment: 5 }),
        evolve('dt(dye) = lap(dye) / Pe', { params: { Pe }, method: 'euler' }),
        advect({ velocity: ['y', 0] }),
      ],
    }),
  measure(sim) {
    const { max, rms, range, percent } = errorOf(sim)
    return { 'RMS error': rms, 'largest error': max, ...(range > FLAT && { 'largest error, % of range': percent }) }
  },
  async checks({ run, full }) {
    const error = async (n: number, Pe: number) => errorOf(await run({ n, Pe }))
    const source = 'spectral solution'
    const n = full ? 160 : 50
    // The largest error lies in the rows next to the walls, and at these sizes falls more slowly, at order 1.7.
    const order = Math.log2((await error(n, 1000)).rms / (await error(2 * n, 1000)).rms)
    return [
      below('largest error, % of range, Pe = 100, 42²', (await error(42, 100)).percent, 0.1, { source }),
      below('largest error, % of range, Pe = 1000, 67²', (await error(67, 1000)).percent, 0.25, { source }),
      near(`order of the RMS error, ${n}² to ${2 * n}²`, order, 2, { within: 0.2, source }),
    ]
  },
})
