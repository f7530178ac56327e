import { derivative } from '../../components/derivatives.ts'
import { Position } from '../../components/space.ts'
import { box } from '../../geometry/box.ts'
import { lattice } from '../../geometry/layouts.ts'
import { param } from '../../simulation/params.ts'
import { below, near } from '../checks.ts'
import { type CheckContext, scene } from '../scene.ts'
import { examine, type Kernel, operators, SOURCE, stencilOf } from './common.ts'

// What an operator does to a wave exp(i k x), with h = 1: Sec. 5.

type Context = CheckContext<unknown>

const RING = 128
/** The waves that fit on a ring of that many particles, up to k = π. */
const WAVENUMBERS = Array.from({ length: RING / 2 + 1 }, (_, j) => (2 * Math.PI * j) / RING)

/** For each wave, the real and the imaginary part of k_mod in D exp(i k x) = i k_mod exp(i k x). */
function modifiedWavenumbers(context: Context, kernel: Kernel): { real: number; imaginary: number }[] {
  const options = {
    domain: box({ min: [0], max: [RING], periodic: true }),
    particles: lattice({ spacing: 1 }),
    systems: operators(1, kernel),
  }
  return examine(context, options, (sim) => {
    const { x } = sim.particles.read(Position)
    const slope = (wave: typeof Math.sin, k: number): number =>
      sim.get(derivative('dx')).apply(x.map((each) => wave(k * (each - x[1]))))[1]
    return WAVENUMBERS.map((k) => ({ real: slope(Math.sin, k), imaginary: -slope(Math.cos, k) }))
  })
}

/** k_mod of the second-order kernel of Eq. (15). */
function secondOrder(k: number, c: number, cutoff: number): number {
  let [waves, squares] = [0, 0]
  for (let j = 1; j <= cutoff / c + 1e-9; j++) {
    waves += j * Math.exp(-((c * j) ** 2)) * Math.sin(j * k)
    squares += j * j * Math.exp(-((c * j) ** 2))
  }
  return waves / squares
}

export const dcpseDispersion = scene({
  name: 'dcpse-dispersion',
  about: 'A first derivative on a lattice slows short waves, and the less so the narrower its kernel.',
  source: SOURCE,
  params: { cutoff: param.number(2, { min: 1.4, max: 8, about: 'cutoff, in kernel widths' }) },
  fullSize: 'one stencil, as at the quick size',
  checks(context) {
    const { cutoff } = context.params
    const cases = [0.5, 0.9, 1.4].map((c) => ({ c, found: modifiedWavenumbers(context, { order: 2, c, cutoff }) }))
    const x = WAVENUMBERS
    context.plot({
      kind: 'lines',
      title: 'dcpse-dispersion: DC-PSE (dots) and Eq. (15)',
      x: { label: 'k h' },
      y: { label: 'modified k h', range: [0, 1.5] },
      series: [
        ...cases.flatMap(({ c, found }, color) => [
          { label: `c = ${c}`, x, y: x.map((k) => secondOrder(k, c, cutoff)), color },
          { label: '', x, y: found.map(({ real }) => real), style: 'points' as const, color },
        ]),
        { label: 'no dispersion', x, y: x, style: 'dashed', color: 9 },
      ],
    })
    return cases.map(({ c, found }) => {
      const gaps = found.map(({ real, imaginary }, j) => Math.hypot(real - secondOrder(x[j], c, cutoff), imaginary))
      return below(`gap in the modified k h, c = ${c}`, Math.max(...gaps), 1e-10, { source: 'paper, Eq. (15)' })
    })
  },
})

/** Particles this far apart share no neighbor, so their clouds are independent. */
const STRIDE = 17
const CLOUDS_PER_RING = 1000

/** Whether some wave grows under the stencil: Re D exp(i k x) > 0, Sec. 5.3.1. */
function isUnstable(stencil: ReturnType<typeof stencilOf>): boolean {
  return WAVENUMBERS.some((k) => {
    let growth = 0
    for (const { offset, weight } of stencil) growth += weight * (Math.cos(k * offset[0]) - 1)
    return growth > 0
  })
}

/** The percentage of clouds, jittered by up to h/2, on which the second derivative is unstable. */
function unstableShare(context: Context, clouds: number, c: number, zerothMoment: number | undefined): number {
  const options = {
    domain: box({ min: [0], max: [STRIDE * CLOUDS_PER_RING], periodic: true }),
    particles: lattice({ spacing: 1, jitter: 0.5 }),
    systems: operators(1, { order: 2, c, cutoff: 3.5, zerothMoment }),
  }
  return examine(context, options, (sim) => {
    let unstable = 0
    for (let cloud = 0; cloud < clouds; cloud++) {
      if (cloud % CLOUDS_PER_RING === 0) sim.reset(sim.seed, cloud)
      if (isUnstable(stencilOf(sim, 'dxx', 1 + STRIDE * (cloud % CLOUDS_PER_RING)))) unstable++
    }
    return (100 * unstable) / clouds
  })
}

export const dcpseStability = scene({
  name: 'dcpse-stability',
  about: 'Whether a second derivative makes waves grow on distorted particles depends on its zeroth moment.',
  source: SOURCE,
  params: { clouds: param.integer(4000, { min: 1000, max: 1e7, full: 1e6, about: 'random clouds for each check' }) },
  fullSize: 'a million clouds; the paper has 1e4 in its figures and 1e7 in Table 3',
  checks(context) {
    const { clouds } = context.params
    const ratios = [0.5, 0.65, 0.8, 0.95, 1.1, 1.25, 1.4]
    const plotted = Math.min(clouds / 4, 1e4)
    context.plot({
      kind: 'lines',
      title: 'dcpse-stability: diffusion on random clouds',
      x: { label: 'c = spacing / kernel width' },
      y: { label: 'unstable clouds, %' },
      series: [0, undefined, 5].map((moment) => ({
        label: `zeroth moment ${moment ?? 'not fixed'}`,
        x: ratios,
        y: ratios.map((c) => unstableShare(context, plotted, c, moment)),
      })),
    })
    const source = 'NumPy implementation'
    // Four standard errors of the share, and of the reference, which counted 400,000 clouds.
    const within = 4 * Math.sqrt(30 * 70 * (1 / clouds + 1 / 4e5))
    return [
      below('% of clouds unstable, zeroth moment 5', unstableShare(context, clouds, 0.5, 5), 0.1, { source }),
      near('% of clouds unstable, zeroth moment 0', unstableShare(context, clouds, 0.5, 0), 30, { within, source }),
    ]
  },
})
