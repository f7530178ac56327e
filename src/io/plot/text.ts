import { INK } from './colors.ts'
import { GLYPHS, MISSING } from './glyphs.ts'
import type { Raster } from './raster.ts'

type Point = readonly [x: number, y: number]

const CAPITAL = 14
const LETTER_GAP = 3.6
const SPACE = 6
const SUPERSCRIPTS = '⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺'
const SUBSCRIPTS = '₀₁₂₃₄₅₆₇₈₉'

/** The points that the pen passes in one stroke of a glyph. */
function trace(stroke: string): Point[] {
  const words = stroke.trim().split(' ')
  const points = words.map((word) => word.replace('~', '').split(',').map(Number))
  return points.flatMap(([x, y], k): Point[] => {
    if (words[k][0] !== '~') return [[x, y]]
    const [from, to] = [k - 1, k + 1].map((n) => {
      return words[n][0] === '~' ? [(x + points[n][0]) / 2, (y + points[n][1]) / 2] : points[n]
    })
    // The quarter of an ellipse that touches both legs of the corner.
    return Array.from({ length: 9 }, (_, step) => {
      const a = 1 - Math.sin((step * Math.PI) / 16)
      const b = 1 - Math.cos((step * Math.PI) / 16)
      return [x + a * (from[0] - x) + b * (to[0] - x), y + a * (from[1] - y) + b * (to[1] - y)]
    })
  })
}

/** Sets a line of text in the units of the font. Accents are dropped. */
function typeset(text: string): { strokes: Point[][]; width: number } {
  const strokes: Point[][] = []
  let width = -LETTER_GAP
  for (const character of text.normalize('NFD').replace(/\p{M}/gu, '').replaceAll('…', '...')) {
    if (/\s/.test(character)) {
      width += SPACE
      continue
    }
    const rise = SUPERSCRIPTS.includes(character) ? 7 : SUBSCRIPTS.includes(character) ? -3 : 0
    const scale = rise === 0 ? 1 : 0.7
    const start = width + LETTER_GAP * (rise === 0 ? 1 : 0.85)
    for (const stroke of (GLYPHS[character.normalize('NFKC')] ?? MISSING).split(';')) {
      const points = trace(stroke).map(([x, y]): Point => [start + x * scale, rise + y * scale])
      width = Math.max(width, ...points.map(([x]) => x))
      strokes.push(points)
    }
  }
  return { strokes, width: Math.max(width, 0) }
}

/** `size` is the height of a capital, in pixels. */
export function textWidth(text: string, size: number): number {
  return (typeset(text).width * size) / CAPITAL
}

/** The text, without its middle if it is wider than `room`: labels often differ only at their ends. */
export function shorten(text: string, size: number, room: number): string {
  const characters = [...text]
  let short = text
  for (let keep = Math.floor(Math.min(characters.length / 2, room / size)); keep > 0; keep--) {
    if (textWidth(short, size) <= room) break
    short = `${characters.slice(0, keep).join('')}…${characters.slice(-keep).join('')}`
  }
  return short
}

export function superscript(power: number): string {
  return String(power).replace(/./g, (digit) => (digit === '-' ? '⁻' : SUPERSCRIPTS[Number(digit)]))
}

interface TextStyle {
  size: number
  /** The share of the text that comes before the anchor: 0.5 centres it. */
  align?: number
  /** Reads upwards. */
  turned?: boolean
  bold?: boolean
  /** The greatest width. */
  room?: number
}

/** Draws a line of text, anchored at half the height of a capital. */
export function drawText(raster: Raster, text: string, x: number, y: number, style: TextStyle): void {
  const { size, align = 0, turned = false, bold = false, room = Infinity } = style
  const { strokes, width } = typeset(shorten(text, size, room))
  const scale = size / CAPITAL
  // A baseline through pixel centres keeps the strokes along it sharp.
  const baseline = Math.floor((turned ? x : y) + size / 2) + 0.5
  const place = ([u, v]: Point): Point => {
    const along = (u - align * width) * scale
    return turned ? [baseline - v * scale, y - along] : [x + along, baseline - v * scale]
  }
  for (const stroke of strokes) {
    const points = stroke.map(place)
    for (let k = 1; k < points.length; k++) raster.segment(...points[k - 1], ...points[k], scale * (bold ? 1.9 : 1.5))
  }
  raster.paint(INK)
}
