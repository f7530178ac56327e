import type { Page } from './axes.ts'
import { type Box, clamp, type Raster } from './raster.ts'
import { drawText, textWidth } from './text.ts'

export interface LegendEntry {
  label: string
  /** Draws a sample of the series in a small box. */
  sample?: (raster: Raster, box: Box) => void
}

interface Legend {
  height: number
  /** Draws the legend beneath the axis of a plot's box, where it can hide no data. */
  draw: (raster: Raster, box: Box) => void
}

/** Sets entries in columns, in at most a third of the page. The last entry counts those that do not fit. */
export function createLegend(all: readonly LegendEntry[], { width, height, em }: Page): Legend {
  const [rowHeight, sampleWidth, indent, gap] = [1.8 * em, 2.4 * em, 3 * em, 1.8 * em]
  let entries = all.filter(({ label }) => label)
  const room = width - 2 * em + gap
  const widthOf = (list: LegendEntry[]) => list.reduce((most, { label }) => Math.max(most, textWidth(label, em)), 0)
  const maxRows = Math.max(1, Math.floor(height / 3 / rowHeight))
  const columnWidth = (list: LegendEntry[]) => indent + widthOf(list) + gap

  // Labels are shortened to make more columns only when the rows run out.
  const inOneRow = entries.reduce((sum, entry) => sum + columnWidth([entry]), 0) <= room
  const wanted = Math.max(Math.floor(room / columnWidth(entries)), Math.ceil(entries.length / maxRows), 1)
  const maxColumns = Math.max(1, Math.floor(room / Math.min(columnWidth(entries), 14 * em)))
  const columnCount = inOneRow ? Math.max(entries.length, 1) : Math.min(wanted, maxColumns)
  const rows = Math.min(Math.ceil(entries.length / columnCount), maxRows)
  const places = rows * columnCount
  if (entries.length > places)
    entries = [...entries.slice(0, places - 1), { label: `+${entries.length - places + 1} more` }]
  const columns = Array.from({ length: rows && Math.ceil(entries.length / rows) }, (_, k) =>
    entries.slice(k * rows, (k + 1) * rows),
  )
  const widths = columns.map((column) => Math.min(columnWidth(column), inOneRow ? room : room / columnCount))

  return {
    height: rows && rows * rowHeight + 0.8 * em,
    draw(raster, box) {
      const total = widths.reduce((sum, each) => sum + each, -gap)
      let left = clamp((box.left + box.right - total) / 2, em, raster.width - em - total)
      columns.forEach((column, k) => {
        column.forEach(({ label, sample }, row) => {
          const y = Math.round(box.bottom + 6.2 * em + row * rowHeight)
          sample?.(raster, { left, right: left + sampleWidth, top: y - em / 2, bottom: y + em / 2 })
          const style = { size: em, room: widths[k] - indent - gap + 1 + (sample ? 0 : indent) }
          drawText(raster, label, sample ? left + indent : left, y, style)
        })
        left += widths[k]
      })
    },
  }
}
