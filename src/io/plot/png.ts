import { encode } from 'fast-png'
import { InputError } from '../../support/errors.ts'
import { checkChoice, checkNumber, checkOptions } from '../../support/validate.ts'
import type { Figure } from '../figure.ts'
import { drawField } from './field.ts'
import { drawLines } from './lines.ts'

const WHO = 'renderPng'

/**
 * Draws a figure as the bytes of a PNG file. Text and lines grow with the picture, which by default is at most 1200
 * pixels wide. A side that is left out follows from the other, and from the shape of a field's domain.
 */
export function renderPng(figure: Figure, size: { width?: number; height?: number } = {}): Uint8Array {
  checkOptions(WHO, size, ['width', 'height'])
  for (const [side, pixels] of Object.entries(size)) {
    if (pixels !== undefined) checkNumber(WHO, side, pixels, { min: 200, max: 8000, whole: true })
  }
  checkFigure(figure)
  const { width, height, pixels } = figure.kind === 'lines' ? drawLines(figure, size) : drawField(figure, size)
  const data = new Uint8Array(3 * pixels.length)
  for (let k = 0; k < pixels.length; k++) {
    data[3 * k] = pixels[k] >> 16
    data[3 * k + 1] = pixels[k] >> 8
    data[3 * k + 2] = pixels[k]
  }
  return encode({ width, height, data, channels: 3 })
}

function checkFigure(figure: Figure): void {
  checkChoice(WHO, 'kind', figure.kind, ['lines', 'field'])
  for (const name of ['x', 'y'] as const) {
    const { range, log } = figure[name]
    checkRange(`${name}.range`, range, log)
    if (figure.kind === 'field' && (log || !range)) {
      throw new InputError(`${WHO}: a field is drawn to scale, so give its ${name} axis a range, and no log.`)
    }
  }
  if (figure.kind === 'lines') {
    for (const { label, x, y, spread, style = 'line', color = 0 } of figure.series) {
      checkLengths(`series '${label}'`, x, { y, spread: spread ?? y })
      checkChoice(`${WHO}: series '${label}'`, 'style', style, ['line', 'dashed', 'steps', 'points', 'bars'])
      checkNumber(`${WHO}: series '${label}'`, 'color', color, { min: 0, whole: true })
    }
  } else {
    const { x, y, value, size } = figure.points
    checkLengths('points', x, { y, value, size })
    for (const { label, x, y } of figure.markers ?? []) checkLengths(`markers '${label}'`, x, { y })
    checkChoice(WHO, 'style', figure.style ?? 'filled', ['filled', 'dots'])
    checkRange('range', figure.range)
  }
}

function checkRange(name: string, range: readonly number[] | undefined, log = false): void {
  if (range) for (const end of [0, 1]) checkNumber(WHO, `${name}[${end}]`, range[end], log ? { above: 0 } : {})
}

function checkLengths(owner: string, x: ArrayLike<number>, others: Record<string, ArrayLike<number>>): void {
  for (const [name, values] of Object.entries(others)) {
    if (values?.length === x.length) continue
    throw new InputError(
      `${WHO}: ${owner}: x has ${x.length} values, but ${name} has ${values?.length ?? 0}. Give both the same length.`,
    )
  }
}
