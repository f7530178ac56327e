import { box } from '../../geometry/box.ts'
import { lattice } from '../../geometry/layouts.ts'
import { param } from '../../simulation/params.ts'
import { below } from '../checks.ts'
import { type CheckContext, scene } from '../scene.ts'
import { examine, operators, SOURCE, stencilOf } from './common.ts'

/** The cutoff, in spacings. */
const RADIUS = 2

/** A finite-difference stencil for h = 1. */
interface Limit {
  readonly label: string
  readonly equation: number
  readonly dimension: number
  readonly derivative: string
  readonly order: number
  /** By offset. */
  readonly weights: Readonly<Record<string, number>>
}

const LIMITS: readonly Limit[] = [
  {
    label: 'centered difference',
    equation: 16,
    dimension: 2,
    derivative: 'dx',
    order: 2,
    weights: { '-1,0': -1 / 2, '1,0': 1 / 2 },
  },
  {
    label: 'five-point Laplacian',
    equation: 17,
    dimension: 2,
    derivative: 'lap',
    order: 1,
    weights: { '0,0': -4, '-1,0': 1, '1,0': 1, '0,-1': 1, '0,1': 1 },
  },
  {
    label: 'fourth-order difference',
    equation: 18,
    dimension: 1,
    derivative: 'dx',
    order: 4,
    weights: { '-2': 1 / 12, '-1': -8 / 12, '1': 8 / 12, '2': -1 / 12 },
  },
]

/** The largest difference between a weight of the DC-PSE stencil and that of the limit. */
function gapTo(context: CheckContext<unknown>, limit: Limit, c: number): number {
  const { dimension, derivative, order, weights } = limit
  const origin = Array(dimension).fill(0)
  const options = {
    domain: box({ min: origin, max: origin.map(() => 16), periodic: true }),
    particles: lattice({ spacing: 1 }),
    systems: operators(1, { order, c, cutoff: RADIUS * c }),
  }
  const stencil = examine(context, options, (sim) => stencilOf(sim, derivative, 1))
  const found = new Map(stencil.map(({ offset, weight }) => [String(offset), weight]))
  found.set(String(origin), -stencil.reduce((sum, { weight }) => sum + weight, 0))
  const offsets = [...found.keys(), ...Object.keys(weights)]
  return Math.max(...offsets.map((offset) => Math.abs((found.get(offset) ?? 0) - (weights[offset] ?? 0))))
}

export const dcpseFdLimit = scene({
  name: 'dcpse-fd-limit',
  about: 'As the kernel narrows, the stencils on a lattice become the classical finite differences.',
  source: SOURCE,
  params: { c: param.number(4, { min: 4, max: 8, about: 'spacing over the width of the narrowest kernel' }) },
  fullSize: 'one stencil, as at the quick size',
  checks(context) {
    const { c } = context.params
    const ratios = Array.from({ length: 15 }, (_, i) => 0.5 + ((c - 0.5) * i) / 14)
    const series = LIMITS.map((limit) => ({
      label: limit.label,
      x: ratios,
      y: ratios.map((ratio) => gapTo(context, limit, ratio)),
    }))
    context.plot({
      kind: 'lines',
      title: `dcpse-fd-limit: a cutoff of ${RADIUS} h`,
      x: { label: 'c = spacing / kernel width' },
      y: { label: 'largest gap in a weight', log: true },
      series,
    })
    return LIMITS.map((limit) =>
      below(`gap to the ${limit.label}, c = ${c}`, gapTo(context, limit, c), 1e-5, {
        source: `paper, Eq. (${limit.equation})`,
      }),
    )
  },
})
