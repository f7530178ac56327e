import type { LineFigure, Series } from '../figure.ts'
import { createPage, createPlot, dataBox, drawAxes, drawGrid } from './axes.ts'
import { type Color, mix, paletteColor } from './colors.ts'
import { strokeCurve } from './curve.ts'
import { createLegend } from './legend.ts'
import { type Box, Raster } from './raster.ts'
import { chooseScale, Extent, type Scale } from './scale.ts'

const ASPECT = 1.6

/** A series in pixels. */
interface Trace {
  style: Series['style']
  color: Color
  x: ArrayLike<number>
  y: ArrayLike<number>
  spread?: { low: ArrayLike<number>; high: ArrayLike<number> }
  /** The width of a bar, and where it starts. */
  bar: { width: number; base: number }
}

export function drawLines(figure: LineFigure, size: { width?: number; height?: number }): Raster {
  const width = size.width ?? Math.round((size.height ?? 750) * ASPECT)
  const page = createPage(width, size.height ?? Math.round(width / ASPECT))
  const { em } = page
  const raster = new Raster(page.width, page.height)
  const colors = seriesColors(figure.series)
  const entries = figure.series.map((series, k) => ({
    label: series.label,
    sample: (raster: Raster, box: Box) => drawTraces(raster, [sampleTrace(series, colors[k], box)], em),
  }))
  const legend = createLegend(entries, page)
  const scales = chooseScales(figure)
  const plot = createPlot(dataBox(page, figure.title, scales.y, legend.height), scales.x, scales.y, em)

  // Bars and bands may reach zero, which on a log axis lies beyond the low end.
  const beyond = scales.y.range[0] < scales.y.range[1] ? page.height : 0
  const placeEdge = (value: number) => (scales.y.log && value <= 0 ? beyond : plot.y.place(value))
  const traces = figure.series.map((series, k): Trace => {
    const x = Float64Array.from(series.x).map(plot.x.place)
    const y = Float64Array.from(series.y)
    const { style, spread } = series
    const edge = (sign: number, by: ArrayLike<number>) => y.map((value, n) => placeEdge(value + sign * by[n]))
    const barWidth = style === 'bars' ? 0.86 * (leastGap(x) ?? 4 * em) : 0
    return {
      style,
      color: colors[k],
      x,
      y: y.map(plot.y.place),
      spread: spread && { low: edge(-1, spread), high: edge(1, spread) },
      bar: { width: barWidth, base: placeEdge(0) },
    }
  })
  drawGrid(raster, plot)
  raster.within(plot.box, () => drawTraces(raster, traces, em))
  drawAxes(raster, plot, figure)
  legend.draw(raster, plot.box)
  return raster
}

/** Dashes that share a solid curve's colour are darker, or they would vanish just where the two agree. */
function seriesColors(series: readonly Series[]): Color[] {
  const solid = new Set(
    series.map(({ style = 'line', color }, k) => (style === 'line' || style === 'steps' ? (color ?? k) : -1)),
  )
  return series.map(({ style, color }, k) => {
    return mix(paletteColor(color ?? k), 0, style === 'dashed' && solid.has(color ?? k) ? 0.55 : 0)
  })
}

/** The least distance between two different values. */
function leastGap(values: ArrayLike<number>): number | undefined {
  const sorted = Float64Array.from(values).sort()
  const gaps = new Extent(true)
  for (let k = 1; k < sorted.length; k++) gaps.add(sorted[k] - sorted[k - 1])
  return gaps.min < Infinity ? gaps.min : undefined
}

function chooseScales(figure: LineFigure): { x: Scale; y: Scale } {
  const [xs, ys] = [new Extent(figure.x.log), new Extent(figure.y.log)]
  const ends = figure.x.range ?? [figure.x.log ? Number.MIN_VALUE : -Number.MAX_VALUE, Number.MAX_VALUE]
  const [from, to] = [Math.min(...ends), Math.max(...ends)]
  for (const { x, y, spread, style } of figure.series) {
    const halfBar = style === 'bars' ? (leastGap(x) ?? 0) / 2 : 0
    if (style === 'bars') ys.add(0)
    for (let k = 0; k < x.length; k++) {
      // A point outside the range of x still counts if the curve runs from it into that range.
      const [before, after] = figure.x.range ? [x[k - 1] ?? x[k], x[k + 1] ?? x[k]] : [x[k], x[k]]
      const isShown = x[k] >= from && x[k] <= to
      if (!isShown && !(Math.max(before, x[k], after) > from && Math.min(before, x[k], after) < to)) continue
      xs.add(x[k])
      xs.add(x[k] - halfBar)
      xs.add(x[k] + halfBar)
      ys.add(y[k])
      if (spread) ys.add(y[k] - spread[k])
      if (spread) ys.add(y[k] + spread[k])
    }
  }
  const has = (wanted: Series['style']) => figure.series.some(({ style }) => style === wanted)
  const y = chooseScale(figure.y, ys, 0.05)
  if (has('bars') && ys.min === 0 && !figure.y.range) y.range = [0, y.range[1]]
  return { x: chooseScale(figure.x, xs, has('points') || has('bars') ? 0.04 : 0), y }
}

/** What stands for a series in the legend. */
function sampleTrace({ style, spread }: Series, color: Color, { left, top, right, bottom }: Box): Trace {
  const x = style === 'points' || style === 'bars' ? [(left + right) / 2] : [left, right]
  const level = (y: number) => x.map(() => y)
  return {
    style,
    color,
    x,
    y: level(style === 'bars' ? top : (top + bottom) / 2),
    spread: spread && style !== 'bars' ? { low: level(bottom), high: level(top) } : undefined,
    bar: { width: 0.7 * (right - left), base: bottom },
  }
}

/** Turns a trace into the corners of its steps. */
function staircase(trace: Trace): Trace {
  const twice = (values: ArrayLike<number>, shift: number) =>
    new Float64Array(Math.max(2 * values.length - 1, 0)).map((_, k) => values[(k + shift) >> 1])
  const { x, y, spread } = trace
  return {
    ...trace,
    x: twice(x, 1),
    y: twice(y, 0),
    spread: spread && { low: twice(spread.low, 0), high: twice(spread.high, 0) },
  }
}

/** Areas go beneath all curves, and references and points above them. */
function drawTraces(raster: Raster, given: readonly Trace[], em: number): void {
  const traces = given.map((trace) => (trace.style === 'steps' ? staircase(trace) : trace))
  const layer = ({ style }: Trace) => (style === 'points' ? 2 : style === 'dashed' ? 1 : 0)
  for (const trace of traces) drawArea(raster, trace)
  for (const trace of traces.toSorted((a, b) => layer(a) - layer(b))) drawMarks(raster, trace, em)
}

function drawArea(raster: Raster, { style, color, x, y, spread, bar }: Trace): void {
  for (let k = 0; k < x.length; k++) {
    if (style === 'bars') {
      const left = Math.round(x[k] - bar.width / 2)
      raster.rectangle(left, y[k], Math.max(Math.round(x[k] + bar.width / 2), left + 1), bar.base)
    } else if (spread && style !== 'points' && !Number.isNaN(y[k - 1] + y[k])) {
      raster.band(x[k - 1], spread.low[k - 1], spread.high[k - 1], x[k], spread.low[k], spread.high[k])
    }
  }
  raster.paint(color, style === 'bars' ? 0.55 : 0.18)
}

function drawMarks(raster: Raster, { style, color, x, y, spread }: Trace, em: number): void {
  if (style === 'points' || style === 'bars') {
    const radius = em * (x.length > 200 ? 0.17 : 0.33)
    for (let k = 0; k < x.length; k++) {
      if (style === 'points') raster.disc(x[k], y[k], radius)
      if (!spread || Number.isNaN(y[k])) continue
      raster.segment(x[k], spread.low[k], x[k], spread.high[k], em / 9)
      for (const end of [spread.low[k], spread.high[k]]) raster.segment(x[k] - radius, end, x[k] + radius, end, em / 9)
    }
  } else strokeCurve(raster, x, y, 0.18 * em, style === 'dashed')
  raster.paint(color)
}
