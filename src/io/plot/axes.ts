import type { Figure } from '../figure.ts'
import { FRAME, GRID } from './colors.ts'
import { type Box, clamp, type Raster } from './raster.ts'
import { chooseTicks, projection, type Scale, type Tick } from './scale.ts'
import { drawText, textWidth } from './text.ts'

/** The size of a picture, and `em`: the height of a capital, in which all else is measured. */
export interface Page {
  width: number
  height: number
  em: number
}

/** An axis laid out in pixels. */
export interface Ruler {
  place: (value: number) => number
  ticks: Tick[]
  /** Of the widest label. */
  labelWidth: number
}

/** The box that holds the data, and its axes. */
export interface Plot {
  box: Box
  x: Ruler
  y: Ruler
  em: number
}

export function createPage(width: number, height: number): Page {
  return { width, height, em: Math.max(8, Math.round(Math.min(width / 92, height / 50))) }
}

/** Lays a scale between two pixel edges, with as many labels as read well. */
export function createRuler(scale: Scale, start: number, end: number, em: number, direction: 'x' | 'y'): Ruler {
  const place = projection(scale, start, end)
  for (let count = clamp(Math.abs(end - start) / (7 * em), 4, 7); ; count *= 0.8) {
    const ticks = chooseTicks(scale, count)
    const labelled = ticks.filter(({ label }) => label)
    const labelWidth = Math.max(0, ...labelled.map(({ label }) => textWidth(label, em)))
    // The edge of the picture may push the last label inwards by half its width.
    const needed = direction === 'x' ? 1.5 * labelWidth + em / 2 : 1.6 * em
    const crowded = labelled.some(
      ({ value }, k) => k > 0 && Math.abs(place(value) - place(labelled[k - 1].value)) < needed,
    )
    if (!crowded || count < 1.25) return { place, ticks, labelWidth }
  }
}

export function createPlot(box: Box, x: Scale, y: Scale, em: number): Plot {
  return { box, em, x: createRuler(x, box.left, box.right, em, 'x'), y: createRuler(y, box.bottom, box.top, em, 'y') }
}

/** What is left of the page for data, after the title, the axes and a legend. */
export function dataBox({ width, height, em }: Page, title: string, y: Scale, legendHeight: number): Box {
  const top = Math.round((title ? 4.2 : 2) * em)
  const bottom = Math.max(Math.round(height - 5.4 * em - legendHeight), top + 1)
  const left = Math.round(Math.min(4.4 * em + createRuler(y, bottom, top, em, 'y').labelWidth, width / 2))
  return { left, top, right: width - 3 * em, bottom }
}

/** The thickness of frames, ticks and grid lines, in whole pixels so that they are sharp. */
const hairline = (em: number): number => Math.max(1, Math.round(em / 13))

/** Where the hairline for a tick starts. One at the end of an axis continues the frame. */
function snap(position: number, low: number, high: number, em: number): number {
  if (position < low + 0.5) return low - hairline(em)
  return position > high - 0.5 ? high : Math.round(position - hairline(em) / 2)
}

export function drawGrid(raster: Raster, { box, x, y, em }: Plot): void {
  for (const { value, label } of x.ticks) {
    const at = snap(x.place(value), box.left, box.right, em)
    if (label) raster.rectangle(at, box.top, at + hairline(em), box.bottom)
  }
  for (const { value, label } of y.ticks) {
    const at = snap(y.place(value), box.top, box.bottom, em)
    if (label) raster.rectangle(box.left, at, box.right, at + hairline(em))
  }
  raster.paint(GRID)
}

/** Frames a box from the outside, with the ticks and label of a vertical axis on its left (-1) or right (1). */
export function drawFrame(raster: Raster, box: Box, ruler: Ruler, title: string, side: -1 | 1, em: number): void {
  const { left, top, right, bottom } = box
  const line = hairline(em)
  for (const x of [left - line, right]) raster.rectangle(x, top - line, x + line, bottom + line)
  for (const y of [top - line, bottom]) raster.rectangle(left, y, right, y + line)
  raster.paint(FRAME)
  const edge = side < 0 ? left : right
  for (const { value, label } of ruler.ticks) {
    const at = snap(ruler.place(value), top, bottom, em)
    raster.rectangle(edge, at, edge + side * Math.round(em * (label ? 0.5 : 0.3)), at + line)
    raster.paint(FRAME)
    drawText(raster, label, edge + side * em, at, { size: em, align: side < 0 ? 1 : 0 })
  }
  const middle = (top + bottom) / 2
  const style = { size: 1.08 * em, align: 0.5, turned: true, room: 2 * middle - em }
  drawText(raster, title, edge + side * (2.7 * em + ruler.labelWidth), middle, style)
}

/** Draws all that surrounds the data: the frame, both axes and the title. */
export function drawAxes(raster: Raster, { box, x, y, em }: Plot, figure: Figure): void {
  drawFrame(raster, box, y, figure.y.label, -1, em)
  for (const { value, label } of x.ticks) {
    const at = snap(x.place(value), box.left, box.right, em)
    raster.rectangle(at, box.bottom, at + hairline(em), box.bottom + Math.round(em * (label ? 0.5 : 0.3)))
    raster.paint(FRAME)
    drawCentered(raster, label, at, box.bottom + 1.6 * em, em)
  }
  const middle = (box.left + box.right) / 2
  drawCentered(raster, figure.x.label, middle, box.bottom + 3.7 * em, 1.08 * em)
  const fitting = ((raster.width - 3 * em) / textWidth(figure.title, em)) * em
  drawCentered(raster, figure.title, middle, box.top - 2.1 * em, clamp(fitting, em, 1.3 * em), true)
}

/** Centres text on x, as nearly as the edges of the picture allow. */
function drawCentered(raster: Raster, text: string, x: number, y: number, size: number, bold = false): void {
  const room = raster.width - size
  const half = (Math.min(textWidth(text, size), room) + size) / 2
  drawText(raster, text, clamp(x, half, raster.width - half), y, { size, align: 0.5, bold, room })
}
