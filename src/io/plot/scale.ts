import type { Axis } from '../figure.ts'
import { clamp } from './raster.ts'
import { superscript } from './text.ts'

export type Range = readonly [number, number]

/** The values at the two ends of an axis, which differ. */
export interface Scale {
  range: Range
  log: boolean
}

/** A minor tick has an empty label. */
export interface Tick {
  value: number
  label: string
}

/** Gathers the least and greatest of the values that an axis can show. */
export class Extent {
  min = Infinity
  max = -Infinity
  private readonly floor: number

  constructor(log = false) {
    this.floor = log ? 0 : -Infinity
  }

  add(value: number): void {
    if (!(value > this.floor && value < Infinity)) return
    this.min = Math.min(this.min, value)
    this.max = Math.max(this.max, value)
  }
}

/** The axis's own range, or else the extent with a `margin`, as a share of it, at each end. */
export function chooseScale(
  { range, log = false }: Omit<Axis, 'label'>,
  { min, max }: Pick<Extent, 'min' | 'max'>,
  margin = 0,
): Scale {
  let [from, to] = range ?? (min <= max ? [min, max] : log ? [1, 10] : [0, 1])
  // Values that differ only by rounding count as constant.
  const resolution = log ? Math.max(1e-11 * from, 1e-322) : Math.max(1e-13 * Math.abs(from), 1e-305)
  if (Math.abs(to - from) <= resolution) {
    const half = Math.abs(from) > 1e-300 ? Math.abs(from) / 10 : 1
    ;[from, to] = log ? [from / 10, to * 10] : [from - half, to + half]
  } else if (!range) {
    const pad = log ? to ** margin / from ** margin : to * margin - from * margin
    ;[from, to] = log ? [from / pad, to * pad] : [from - pad, to + pad]
  }
  const finite = (value: number) => clamp(value, log ? Number.MIN_VALUE : -Number.MAX_VALUE, Number.MAX_VALUE)
  return { range: [finite(from), finite(to)], log }
}

/** Maps the ends of the scale to `start` and `end`, and a value that it cannot show to NaN. */
export function projection({ range, log }: Scale, start: number, end: number): (value: number) => number {
  // Halving keeps the widest range from overflowing, and the clamp does so for the geometry of a far outlier.
  const warp = log ? Math.log10 : (value: number) => value / 2
  const origin = warp(range[0])
  const span = warp(range[1]) - origin
  return (value) => {
    const warped = warp(value)
    return Number.isFinite(warped) ? start + clamp((warped - origin) / span, -1e9, 1e9) * (end - start) : NaN
  }
}

/** Round values along the scale, of which about `count` have labels. */
export function chooseTicks({ range, log }: Scale, count: number): Tick[] {
  const [low, high] = [Math.min(...range), Math.max(...range)]
  return log && high / low >= 8 ? logTicks(low, high, count) : linearTicks(low, high, count)
}

/** Widens a linear scale to the round values that it just misses, so that 0.001 to 0.998 reads as 0 to 1. */
export function roundEnds({ range: [min, max] }: Scale): Scale {
  const near = chooseTicks(chooseScale({}, { min, max }, 0.02), 7).map(({ value }) => value)
  return { range: [Math.min(min, ...near), Math.max(max, ...near)], log: false }
}

/** Read from text, since 3 * 0.1 is not 0.3. */
const decimal = (digits: number, power: number): number => Number(`${digits}e${power}`)

/** The nearest of 1, 2 and 5 times a power of ten. */
function roundStep(step: number): [digit: number, power: number] {
  const power = Math.floor(Math.log10(step))
  const digit = step / decimal(1, power)
  return digit > 7 ? [1, power + 1] : [digit > 3.2 ? 5 : digit > 1.4 ? 2 : 1, power]
}

function linearTicks(low: number, high: number, count: number): Tick[] {
  const [digit, power] = roundStep(Math.max(high / count - low / count, Number.MIN_VALUE))
  const step = decimal(digit, power)
  const first = Math.ceil(low / step - 1e-9)
  const length = Math.floor(high / step + 1e-9) - first + 1
  const multiples = Array.from({ length }, (_, k) => (first + k) * digit)
  const magnitude = power + String(Math.max(...multiples.map(Math.abs))).length - 1
  const shared = magnitude < -3 || magnitude > 5 ? magnitude : 0
  return multiples.map((multiple) => {
    const digits = decimal(multiple, power - shared).toFixed(clamp(shared - power, 0, 20))
    const label = multiple === 0 ? '0' : shared === 0 ? digits : `${digits}×10${superscript(shared)}`
    return { value: decimal(multiple, power), label: label.replace('-', '−') }
  })
}

function logTicks(low: number, high: number, count: number): Tick[] {
  const decades = Math.log10(high) - Math.log10(low)
  const stride = Math.max(1, decimal(...roundStep(decades / count)))
  const labelled = decades < Math.max(2, count / 3) ? [1, 2, 5] : [1]
  const plain = low > 2e-4 && high < 5e4
  const ticks: Tick[] = []
  for (let power = Math.floor(Math.log10(low)); power <= Math.log10(high); power++) {
    for (let digit = 1; digit <= (decades <= count ? 9 : 1); digit++) {
      const value = decimal(digit, power)
      if (value < low || value > high) continue
      const label = plain ? String(value) : `${digit === 1 ? '' : `${digit}×`}10${superscript(power)}`
      if (power % stride === 0 && labelled.includes(digit)) ticks.push({ value, label })
      else if (stride <= 5) ticks.push({ value, label: '' })
    }
  }
  return ticks
}
