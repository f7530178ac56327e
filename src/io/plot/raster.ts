import { type Color, mix, PAPER } from './colors.ts'

/** A rectangle in pixels. y points down, and pixel (i, j) has its centre at (i + 0.5, j + 0.5). */
export interface Box {
  left: number
  top: number
  right: number
  bottom: number
}

export const clamp = (value: number, low: number, high: number): number => Math.min(Math.max(value, low), high)

/**
 * An antialiased picture. Shapes gather in a mask and `paint` then colours them as one, so that the joints of a line
 * or of a translucent band do not show. A shape with a coordinate that is NaN draws nothing.
 */
export class Raster {
  readonly width: number
  readonly height: number
  readonly pixels: Int32Array
  /** Shapes show only inside this box of whole pixels. */
  clip: Box
  private readonly mask: Float32Array
  private readonly masked: Int32Array
  private maskedCount = 0

  constructor(width: number, height: number) {
    this.width = width
    this.height = height
    this.pixels = new Int32Array(width * height).fill(PAPER)
    this.mask = new Float32Array(width * height)
    this.masked = new Int32Array(width * height)
    this.clip = { left: 0, top: 0, right: width, bottom: height }
  }

  /** Runs `draw` with shapes cut to `box`. */
  within(box: Box, draw: () => void): void {
    const outer = this.clip
    this.clip = box
    draw()
    this.clip = outer
  }

  /** A line with round ends. */
  segment(x0: number, y0: number, x1: number, y1: number, width: number): void {
    const { left, top, right, bottom } = this.clip
    const reach = width / 2 + 0.5
    const dx = x1 - x0
    const dy = y1 - y0
    const lengthSquared = dx * dx + dy * dy || 1
    const endRow = Math.min(Math.max(y0, y1) + reach, bottom)
    for (let j = Math.max(Math.floor(Math.min(y0, y1) - reach), top); j < endRow; j++) {
      // Only the stretch of the line from a to b comes within reach of this row.
      const y = j + 0.5 - y0
      const a = dy === 0 ? x0 : x0 + dx * clamp((y - reach) / dy, 0, 1)
      const b = dy === 0 ? x1 : x0 + dx * clamp((y + reach) / dy, 0, 1)
      const endColumn = Math.min(Math.max(a, b) + reach, right)
      for (let i = Math.max(Math.floor(Math.min(a, b) - reach), left); i < endColumn; i++) {
        const x = i + 0.5 - x0
        const t = clamp((x * dx + y * dy) / lengthSquared, 0, 1)
        this.cover(i, j, reach - Math.sqrt((x - t * dx) ** 2 + (y - t * dy) ** 2))
      }
    }
  }

  disc(x: number, y: number, radius: number): void {
    this.segment(x, y, x, y, 2 * radius)
  }

  /** The region between the line from (x0, a0) to (x1, a1) and the line from (x0, b0) to (x1, b1), in whole columns. */
  band(x0: number, a0: number, b0: number, x1: number, a1: number, b1: number): void {
    const { left, top, right, bottom } = this.clip
    const endColumn = Math.min(Math.max(x0, x1), right)
    for (let i = Math.max(Math.floor(Math.min(x0, x1)), left); i < endColumn; i++) {
      const t = x0 === x1 ? 0 : clamp((i + 0.5 - x0) / (x1 - x0), 0, 1)
      const a = a0 + (a1 - a0) * t
      const b = b0 + (b1 - b0) * t
      const from = Math.max(Math.min(a, b), top)
      const to = Math.min(Math.max(a, b), bottom)
      for (let j = Math.floor(from); j < to; j++) this.cover(i, j, Math.min(j + 1, to) - Math.max(j, from))
    }
  }

  rectangle(x0: number, y0: number, x1: number, y1: number): void {
    this.band(x0, y0, y1, x1, y0, y1)
  }

  /** Colours the shapes made since the last call. */
  paint(color: Color, opacity = 1): void {
    const { pixels, mask, masked } = this
    for (let k = 0; k < this.maskedCount; k++) {
      const at = masked[k]
      pixels[at] = mix(pixels[at], color, Math.min(mask[at], 1) * opacity)
      mask[at] = 0
    }
    this.maskedCount = 0
  }

  private cover(i: number, j: number, share: number): void {
    const at = j * this.width + i
    if (!(share > this.mask[at] + 1e-3)) return
    if (this.mask[at] === 0) this.masked[this.maskedCount++] = at
    this.mask[at] = share
  }
}
