import { derivative } from '../../components/derivatives.ts'
import { Position } from '../../components/space.ts'
import { box } from '../../geometry/box.ts'
import { lattice, points } from '../../geometry/layouts.ts'
import type { Figure } from '../../io/figure.ts'
import { nearestImage } from '../../numerics/space.ts'
import { param } from '../../simulation/params.ts'
import { evolve } from '../../systems/evolution/evolve.ts'
import { above, below, errorsOf, near } from '../checks.ts'
import { type CheckContext, scene } from '../scene.ts'
import { DIRECTION, examine, type Kernel, operators, pulse, SIGMA, SOURCE } from './common.ts'

// How the error of an operator falls with the spacing: Sec. 4.

type Context = CheckContext<unknown>

const RATIOS = [0.5, 0.9, 1.4]

/** An operator's errors at spacings that halve. */
interface Curve extends Kernel {
  readonly label: string
  readonly spacings: number[]
  readonly errors: number[]
}

function curveOf(kernel: Kernel, coarsest: number, levels: number, errorAt: (spacing: number) => number): Curve {
  const spacings = Array.from({ length: levels }, (_, level) => coarsest / 2 ** level)
  return { ...kernel, label: `r = ${kernel.order}, c = ${kernel.c}`, spacings, errors: spacings.map(errorAt) }
}

function orderOf({ errors }: Curve, coarse: number, fine: number): number {
  return Math.log2(errors[coarse] / errors[fine]) / (fine - coarse)
}

function figureOf(title: string, error: string, curves: readonly Curve[]): Figure {
  return {
    kind: 'lines',
    title,
    x: { label: 'spacing h', log: true },
    y: { label: error, log: true },
    series: curves.flatMap(({ label, spacings: x, errors: y }, color) => [
      { label, x, y, color },
      { label: '', x, y, color, style: 'points' as const },
    ]),
  }
}

/** The RMS error of the second derivative of the Gaussian of Eq. (22), over the derivative's peak. */
function errorOnLine(context: Context, kernel: Kernel, spacing: number): number {
  const width = 0.05
  const f = (x: number): number => Math.exp(-((x / width) ** 2)) / (Math.sqrt(Math.PI) * width)
  const exact = (x: number): number => ((4 * (x / width) ** 2 - 2) / width ** 2) * f(x)
  const options = {
    domain: box({ min: [-0.5], max: [0.5] }),
    particles: lattice({ spacing }),
    fields: { f },
    dt: 1,
    systems: [...operators(spacing, kernel), evolve('g = dx(dx(f))')],
  }
  return examine(context, options, (sim) => {
    sim.step()
    return errorsOf(sim, 'g', exact).rms / Math.abs(exact(0))
  })
}

export const dcpse1d = scene({
  name: 'dcpse-1d',
  about: 'A second derivative on a 1D lattice converges at the order asked for, whatever the width of the kernel.',
  source: SOURCE,
  params: { levels: param.integer(5, { min: 4, max: 12, full: 11, about: 'spacings, halving from 1/50' }) },
  fullSize: "down to h = 1/51200, where rounding takes over, as in the paper's Fig. 1",
  checks(context) {
    const curves = [2, 4].flatMap((order) =>
      RATIOS.map((c) => {
        const kernel = { order, c, cutoff: order / 2 + 1 }
        return curveOf(kernel, 1 / 50, context.params.levels, (h) => errorOnLine(context, kernel, h))
      }),
    )
    context.plot(figureOf('dcpse-1d: a second derivative on a lattice', 'RMS error / peak', curves))
    const orders = curves.map((curve) =>
      near(`order, ${curve.label}`, orderOf(curve, 2, 3), curve.order, { within: 0.2, source: 'paper, Fig. 1' }),
    )
    const errors = curves
      .filter(({ c }) => c === 1.4)
      .map(({ label, order, errors }) =>
        below(`error at h = 1/400, ${label}`, errors[3], order === 2 ? 3e-4 : 1e-6, { source: 'NumPy implementation' }),
      )
    return [...orders, ...errors]
  },
})

/**
 * The largest relative error of d/dx at one σ from the center of the pulse, over the clouds about 4 × 4 particles of a
 * jittered lattice. The seed fixes the clouds, and the spacing only scales them. The paper has four clouds, but one
 * seed in a hundred then gives all of them so small a leading error that order 6 does not show at these spacings.
 */
function errorInClouds(context: Context, kernel: Kernel, spacing: number): number {
  const stride = Math.ceil(kernel.cutoff / kernel.c / 2) + 1
  const side = 4 * stride
  const domain = box({ min: [0, 0], max: [side * spacing, side * spacing], periodic: true })
  const options = { domain, particles: lattice({ spacing, jitter: 0.5 }), systems: operators(spacing, kernel) }
  const centers = [0, 1, 2, 3].flatMap((i) => [0, 1, 2, 3].map((j) => 1 + stride * (i + j * side)))
  const exact = (-2 / SIGMA) * pulse(SIGMA, 0)
  return examine(context, options, (sim) => {
    const { x, y } = sim.particles.read(Position)
    const errors = centers.map((p) => {
      const f = x.map((_, q) =>
        pulse(nearestImage(domain, 0, x[q] - x[p]) + SIGMA, nearestImage(domain, 1, y[q] - y[p])),
      )
      return Math.abs(sim.get(derivative('dx')).apply(f)[p] / exact - 1)
    })
    return Math.max(...errors)
  })
}

export const dcpseIrregular = scene({
  name: 'dcpse-irregular',
  about: 'A first derivative keeps orders 2, 4 and 6 on random clouds.',
  source: SOURCE,
  params: { levels: param.integer(3, { min: 3, max: 12, full: 8, about: 'spacings, halving from 0.01' }) },
  fullSize: "down to h = 8e-5, where rounding takes over, as in the paper's Fig. 2",
  checks(context) {
    const leastOrder: Record<number, number> = { 2: 1.8, 4: 3.7, 6: 5.3 }
    const curves = [2, 4, 6].flatMap((order) =>
      RATIOS.map((c) => {
        const kernel = { order, c, cutoff: order + 1.5 }
        return curveOf(kernel, 0.01, context.params.levels, (h) => errorInClouds(context, kernel, h))
      }),
    )
    context.plot(figureOf('dcpse-irregular: a first derivative on random clouds', 'largest relative error', curves))
    return curves.map((curve) =>
      above(`order, ${curve.label}`, orderOf(curve, 0, 2), leastOrder[curve.order], {
        reference: curve.order,
        source: 'paper, Fig. 2',
      }),
    )
  },
})

/** The largest error of a directional derivative over its peak, on nodes that reach the edges of the square. */
function errorUpToEdge(context: Context, kernel: Kernel, spacing: number): number {
  const side = Math.round(0.5 / spacing) + 1
  const nodes = Array.from({ length: side * side }, (_, i) => i)
  const [x, y] = [nodes.map((i) => (i % side) * spacing), nodes.map((i) => Math.floor(i / side) * spacing)]
  const f = (x: number, y: number): number => pulse(x - 0.35, y - 0.45)
  const exact = (x: number, y: number): number =>
    (-2 / SIGMA ** 2) * (DIRECTION.ux * (x - 0.35) + DIRECTION.uy * (y - 0.45)) * f(x, y)
  const options = {
    domain: box({ min: [0, 0], max: [0.5, 0.5] }),
    particles: points({ x, y, spacing }),
    fields: { f },
    dt: 1,
    systems: [...operators(spacing, kernel), evolve('g = ux * dx(f) + uy * dy(f)', { params: DIRECTION })],
  }
  return examine(context, options, (sim) => {
    sim.step()
    return errorsOf(sim, 'g', exact).max / ((Math.SQRT2 / SIGMA) * pulse(SIGMA / Math.SQRT2, 0))
  })
}

export const dcpseBoundary = scene({
  name: 'dcpse-boundary',
  about: 'One-sided stencils keep their order up to the edge, for a pulse that the edge cuts through.',
  source: SOURCE,
  params: { levels: param.integer(3, { min: 3, max: 6, full: 5, about: 'spacings, halving from 0.02' }) },
  fullSize: "up to 401² nodes; the paper's Fig. 5 has 51²",
  checks(context) {
    const curves = [1, 2, 3, 4].map((order) => {
      const kernel = { order, c: 0.9, cutoff: order + 1.5 }
      return curveOf(kernel, 0.02, context.params.levels, (h) => errorUpToEdge(context, kernel, h))
    })
    context.plot(figureOf('dcpse-boundary: a derivative up to the edge', 'largest error / peak', curves))
    return curves.map((curve) =>
      above(`order in the max norm, ${curve.label}`, orderOf(curve, 1, 2), curve.order - 0.3, {
        reference: curve.order,
        source: 'paper, Fig. 4',
      }),
    )
  },
})
