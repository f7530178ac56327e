import { Position, Spacing } from '../components/space.ts'
import { field, Id, isField } from '../core/component.ts'
import type { Domain } from '../geometry/box.ts'
import { AXES } from '../numerics/space.ts'
import type { Simulation } from '../simulation/simulation.ts'
import { brief } from '../support/words.ts'
import type { Table } from './csv.ts'
import type { Axis, Figure } from './figure.ts'

// What simulations and ensembles look like as figures and tables.

export interface FieldView {
  readonly field: string
  /** 'filled' (the default) shows the field, and 'dots' the particles that carry it. */
  readonly style?: 'filled' | 'dots'
  /** Of the color bar. */
  readonly range?: readonly [number, number]
}

/** A field on the particles: a profile in 1D, a map in 2D, and the slice through the middle of z in 3D. */
export function fieldFigure(sim: Simulation, { field: name, style, range }: FieldView, title = name): Figure {
  const values = sim.particles.read(field(name))
  const { dimension, min, max } = sim.domain as Domain
  const { x, y, z } = sim.particles.read(Position)
  const spacing = sim.particles.read(Spacing)
  const axis = (index: number): Axis => ({ label: AXES[index], range: [min[index], max[index]] })
  const middle = dimension === 3 ? (min[2] + max[2]) / 2 : 0
  const heading = `${title}, t = ${brief(sim.time)}${dimension === 3 ? `, z = ${brief(middle)}` : ''}`
  const inSlice = (p: number): boolean =>
    p > 0 && z[p] - middle > -0.5001 * spacing[p] - Number.MIN_VALUE && z[p] - middle <= 0.4999 * spacing[p]
  const eids = [...values.keys()].filter(inSlice)
  if (dimension === 1) eids.sort((p, q) => x[p] - x[q])
  const pick = (column: Float64Array): Float64Array => Float64Array.from(eids, (p) => column[p])

  if (dimension === 1) {
    const series = { label: '', x: pick(x), y: pick(values), style: style === 'dots' ? ('points' as const) : undefined }
    return { kind: 'lines', title: heading, x: axis(0), y: { label: name, range }, series: [series] }
  }
  const points = { x: pick(x), y: pick(y), value: pick(values), size: pick(spacing) }
  return { kind: 'field', title: heading, x: axis(0), y: axis(1), label: name, points, style, range }
}

/** One row for each particle: its Id, its position and its fields. */
export function particleTable({ particles, domain }: Simulation): Table {
  const position = particles.read(Position)
  const columns = [
    ['id', particles.read(Id)] as const,
    ...AXES.slice(0, domain?.dimension).map((axis) => [axis, position[axis]] as const),
    ...particles
      .components()
      .filter(isField)
      .map((each) => [each.name, particles.read(each)] as const),
  ]
  return { columns: columns.map(([name, values]) => ({ name, values: values.slice(1) })) }
}

/** Means and standard deviations over time, as an ensemble gives them. */
export interface Course {
  readonly runs: number
  readonly times: readonly number[]
  readonly names: readonly string[]
  readonly mean: Readonly<Record<string, ArrayLike<number>>>
  readonly sd: Readonly<Record<string, ArrayLike<number>>>
}

/** Each quantity over time, with a band of one standard deviation if there were several runs. */
export function courseFigure({ runs, times, names, mean, sd }: Course, title: string): Figure {
  return {
    kind: 'lines',
    title: runs > 1 ? `${title}: mean ± sd of ${runs} runs` : title,
    x: { label: 'time' },
    y: { label: names.length === 1 ? names[0] : 'amount' },
    series: names.map((name) => ({ label: name, x: times, y: mean[name], spread: runs > 1 ? sd[name] : undefined })),
  }
}

/** Drops the last digits, which hold only the rounding of a long sum. */
function tidy(values: ArrayLike<number>): number[] {
  return Array.from(values, (value) => Number(value.toPrecision(13)))
}

/** `time, X, ...` for one run, and `time, X-mean, X-sd, ...` for several. */
export function courseTable({ runs, times, names, mean, sd }: Course): Table {
  const columns = names.flatMap((name) =>
    runs === 1
      ? [{ name, values: mean[name] }]
      : [
          { name: `${name}-mean`, values: tidy(mean[name]) },
          { name: `${name}-sd`, values: tidy(sd[name]) },
        ],
  )
  return { columns: [{ name: 'time', values: times }, ...columns] }
}
