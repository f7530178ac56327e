import { box } from '../../geometry/box.ts'
import { lattice } from '../../geometry/layouts.ts'
import { param } from '../../simulation/params.ts'
import { createSimulation, type Simulation } from '../../simulation/simulation.ts'
import { evolve } from '../../systems/evolution/evolve.ts'
import { type Check, errorsOf, near } from '../checks.ts'
import { scene } from '../scene.ts'
import { DIRECTION, operators, pulse, SOURCE } from './common.ts'

const [LOW, HIGH] = [-0.1, 1]

/** RMS errors over the peak, with the paper's spacing of 0.02. */
const KNOWN = [
  { order: 2, c: 0.55, error: 0.054 },
  { order: 2, c: 0.9, error: 0.021 },
  { order: 2, c: 1.4, error: 0.013 },
  { order: 4, c: 0.55, error: 0.0078 },
  { order: 4, c: 0.9, error: 0.0012 },
]

const inside = (x: number, y: number): number => Number(Math.min(x, y) > LOW && Math.max(x, y) < HIGH)
const exact = (x: number, y: number, t: number): number =>
  inside(x, y) * pulse(x - 0.15 - DIRECTION.ux * t, y - 0.15 - DIRECTION.uy * t)

/** Over the n² particles of the square. */
function errorsOverPeak(sim: Simulation, n: number): { max: number; rms: number } {
  const { max, rms } = errorsOf(sim, 'f', exact)
  return { max: max / pulse(0, 0), rms: (rms * Math.sqrt(sim.particles.count)) / n / pulse(0, 0) }
}

/** Appendix C. */
export const pulseAdvection = scene({
  name: 'pulse-advection',
  about: 'A pulse crosses fixed particles, and trails ripples where the operator is dispersive.',
  source: SOURCE,
  params: {
    n: param.integer(55, { min: 20, max: 1000, about: 'particles along a side' }),
    order: param.integer(2, { min: 2, max: 6, about: 'order of the operators' }),
    c: param.number(0.9, { min: 0.5, max: 1.4, about: 'spacing over kernel width' }),
  },
  fullSize: "the paper's, which is the quick size too",
  until: 0.5,
  show: { field: 'f' },
  build({ n, order, c }) {
    const spacing = (HIGH - LOW) / n
    // The paper's 2 and 3 kernel widths at orders 2 and 4, and never fewer spacings than a centered difference has.
    const reach = Math.ceil(order / 2)
    const cutoff = Math.max(reach + 1, reach * c)
    // A rim of particles holds the zeros outside the square. Mirroring f = 0 in a wall that the flow leaves through
    // would make waves grow.
    const rim = Math.ceil(cutoff / c / 2) * spacing
    return createSimulation({
      domain: box({ min: [LOW - rim, LOW - rim], max: [HIGH + rim, HIGH + rim], periodic: true }),
      particles: lattice({ spacing }),
      fields: { f: exact, inside },
      dt: order === 2 ? spacing / 2 : 20 * spacing ** 2,
      systems: [
        ...operators(spacing, { order, c, cutoff }),
        evolve('dt(f) = -inside * (ux * dx(f) + uy * dy(f))', { params: DIRECTION, method: 'leapfrog' }),
      ],
    })
  },
  measure(sim, { n }) {
    const { max, rms } = errorsOverPeak(sim, n)
    return { 'RMS error / peak': rms, 'largest error / peak': max }
  },
  async checks({ run }) {
    const checks: Check[] = []
    for (const { order, c, error } of KNOWN) {
      const { rms } = errorsOverPeak(await run({ n: 55, order, c }), 55)
      const label = `RMS error / peak, r = ${order}, c = ${c}`
      checks.push(near(label, rms, error, { relative: 0.2, source: 'NumPy implementation' }))
    }
    return checks
  },
})
