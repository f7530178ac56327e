import type { FieldFigure } from '../figure.ts'
import { createPage, createPlot, createRuler, dataBox, drawAxes, drawFrame, type Plot } from './axes.ts'
import { type Color, DIVERGING, mapColor, PAPER, paletteColor, SEQUENTIAL } from './colors.ts'
import { createLegend } from './legend.ts'
import { type Box, clamp, Raster } from './raster.ts'
import { chooseScale, Extent, projection, roundEnds, type Scale } from './scale.ts'

/** How far a point's cell may reach, in spacings. A lattice needs 0.71, and one stretched to twice its length 1.03. */
const CELL_REACH = 1.1
const DOT_RADIUS = 0.4
/** Values have both signs when the lesser extreme is this share of the greater. Ringing at a jump reaches 0.09. */
const BOTH_SIGNS = 0.15
/** Palette indices, starting with hues that stand out from the sequential map and from each other. */
const MARKER_ORDER = [3, 5, 1, 6, 0, 2, 4, 7, 8, 9]

interface Shading {
  scale: Scale
  color: (value: number) => Color
}

export function drawField(figure: FieldFigure, size: { width?: number; height?: number }): Raster {
  const fullWidth = size.width ?? Math.round((size.height ?? 800) * 1.5)
  const page = createPage(fullWidth, size.height ?? Math.round(fullWidth * 0.75))
  const { em } = page
  const { points, markers = [] } = figure
  const [x, y] = [figure.x, figure.y].map((axis) => chooseScale(axis, new Extent()))
  const shading = chooseShading(figure)
  const markerColor = (k: number) => paletteColor(MARKER_ORDER[k] ?? k)
  const entries = markers.map(({ label }, k) => ({
    label,
    sample(raster: Raster, { top, right, bottom }: Box) {
      raster.disc(right - em / 2, (top + bottom) / 2, em / 3)
      raster.paint(markerColor(k))
    },
  }))
  const legend = createLegend(entries, page)

  // The domain takes what it can of the free box, to equal scale. The colour bar of a thin strip stays legible.
  const free = dataBox(page, figure.title, y, legend.height)
  const hasBar = points.x.length > 0
  if (hasBar) free.right -= Math.ceil(4.2 * em + createRuler(shading.scale, free.bottom, free.top, em, 'y').labelWidth)
  const [freeWidth, freeHeight] = [Math.max(free.right - free.left, 1), free.bottom - free.top]
  const [spanX, spanY] = [x, y].map(({ range }) => Math.abs(range[1] - range[0]))
  const zoom = Math.min(freeWidth / spanX, freeHeight / spanY)
  const [width, height] = [spanX, spanY].map((span) => Math.max(Math.round(span * zoom), 1))
  const barHeight = hasBar ? clamp(10 * em, height, freeHeight) : height

  // A side of the picture that the caller left open shrinks to fit.
  const trimX = size.width || legend.height > 3 * em ? 0 : Math.min(freeWidth - width, Math.round(page.width / 3))
  const trimY = size.height ? 0 : freeHeight - barHeight
  const raster = new Raster(page.width - trimX, page.height - trimY)
  const left = free.left + ((freeWidth - trimX - width) >> 1)
  const top = free.top + ((freeHeight - trimY - height) >> 1)
  const plot = createPlot({ left, top, right: left + width, bottom: top + height }, x, y, em)

  raster.within(plot.box, () => {
    if (figure.style === 'dots') drawDots(raster, plot, points, zoom, shading)
    else drawCells(raster, plot, points, zoom, shading)
    drawMarkers(raster, plot, markers, markerColor)
  })
  drawAxes(raster, plot, figure)
  legend.draw(raster, plot.box)
  if (hasBar) {
    const [barLeft, barTop] = [plot.box.right + 2 * em, top - ((barHeight - height) >> 1)]
    const bar = { left: barLeft, top: barTop, right: barLeft + Math.round(1.4 * em), bottom: barTop + barHeight }
    drawColorBar(raster, bar, shading, figure.label, em)
  }
  return raster
}

function chooseShading({ points, range }: FieldFigure): Shading {
  const extent = new Extent()
  for (let k = 0; k < points.value.length; k++) extent.add(points.value[k])
  const scale = range ? chooseScale({ range }, extent) : roundEnds(chooseScale({}, extent))
  const [low, high] = [Math.min(...scale.range), Math.max(...scale.range)]
  const largest = Math.max(-low, high)
  const diverges = Math.min(-low, high) > BOTH_SIGNS * largest
  const mapped: Scale = diverges ? { range: [-largest, largest], log: false } : scale
  const position = projection(mapped, 0, 1)
  const map = diverges ? DIVERGING : SEQUENTIAL
  return { scale: range ? scale : mapped, color: (value) => mapColor(map, position(clamp(value, low, high))) }
}

/** Each point claims the pixels within its reach that no nearer point holds, so the cost is about that of the pixels. */
function drawCells(raster: Raster, plot: Plot, points: FieldFigure['points'], zoom: number, shading: Shading): void {
  const { left, top, right, bottom } = plot.box
  const nearest = new Float64Array(raster.pixels.length).fill(Infinity)
  for (let k = 0; k < points.x.length; k++) {
    const x = plot.x.place(points.x[k]) - 0.5
    const y = plot.y.place(points.y[k]) - 0.5
    const reach = Math.max(CELL_REACH * points.size[k] * zoom || 0, 0.75)
    const color = Number.isFinite(points.value[k]) ? shading.color(points.value[k]) : PAPER
    for (let j = Math.max(Math.ceil(y - reach), top); j <= y + reach && j < bottom; j++) {
      for (let i = Math.max(Math.ceil(x - reach), left); i <= x + reach && i < right; i++) {
        const distanceSquared = (i - x) ** 2 + (j - y) ** 2
        const at = j * raster.width + i
        // A tie goes to the earlier point, or rounding would fray the edges of a lattice's cells.
        if (distanceSquared > reach * reach || distanceSquared > nearest[at] - 1e-6) continue
        nearest[at] = distanceSquared
        raster.pixels[at] = color
      }
    }
  }
}

function drawDots(raster: Raster, plot: Plot, points: FieldFigure['points'], zoom: number, shading: Shading): void {
  for (let k = 0; k < points.x.length; k++) {
    if (!Number.isFinite(points.value[k])) continue
    const radius = Math.max(DOT_RADIUS * points.size[k] * zoom || 0, 0.7)
    raster.disc(plot.x.place(points.x[k]), plot.y.place(points.y[k]), radius)
    raster.paint(shading.color(points.value[k]))
  }
}

/** Markers shrink as they grow many. Until they are specks, a pale rim sets them off from the field. */
function drawMarkers(
  raster: Raster,
  plot: Plot,
  markers: NonNullable<FieldFigure['markers']>,
  colorOf: (k: number) => Color,
): void {
  const { box, em } = plot
  const count = markers.reduce((sum, { x }) => sum + x.length, 0)
  const radius = clamp(0.1 * Math.sqrt(((box.right - box.left) * (box.bottom - box.top)) / count), 0.7, em / 4)
  const addDiscs = ({ x, y }: (typeof markers)[number], size: number) => {
    for (let k = 0; k < x.length; k++) raster.disc(plot.x.place(x[k]), plot.y.place(y[k]), size)
  }
  if (radius > 1) for (const marker of markers) addDiscs(marker, 1.35 * radius)
  raster.paint(PAPER, 0.9)
  markers.forEach((marker, k) => {
    addDiscs(marker, radius)
    raster.paint(colorOf(k))
  })
}

function drawColorBar(raster: Raster, bar: Box, { scale, color }: Shading, label: string, em: number): void {
  for (let j = bar.top; j < bar.bottom; j++) {
    const share = (bar.bottom - j - 0.5) / (bar.bottom - bar.top)
    raster.rectangle(bar.left, j, bar.right, j + 1)
    raster.paint(color((1 - share) * scale.range[0] + share * scale.range[1]))
  }
  drawFrame(raster, bar, createRuler(scale, bar.bottom, bar.top, em, 'y'), label, 1, em)
}
