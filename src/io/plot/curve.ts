import { clamp, type Raster } from './raster.ts'

/**
 * The points worth drawing. Of those in a row that share half a column of pixels, only the first, highest, lowest and
 * last show (Jugel et al. 2014), so a million noisy samples cost no more to stroke than a few thousand.
 */
function thin(x: ArrayLike<number>, y: ArrayLike<number>): number[] {
  const kept: number[] = []
  for (let first = 0, last = 0; first < x.length; first = ++last) {
    let [low, high] = [first, first]
    while (Math.abs(x[last + 1] - x[first]) < 0.5 && !Number.isNaN(y[first] + y[last + 1])) {
      last++
      if (y[last] < y[low]) low = last
      if (y[last] > y[high]) high = last
    }
    for (const k of [first, Math.min(low, high), Math.max(low, high), last]) if (k !== kept.at(-1)) kept.push(k)
  }
  return kept
}

/** Strokes a curve given in pixels. NaN leaves a gap, and a point between two gaps shows as a dot. */
export function strokeCurve(
  raster: Raster,
  x: ArrayLike<number>,
  y: ArrayLike<number>,
  width: number,
  dashed: boolean,
): void {
  const kept = thin(x, y)
  const isGap = (k: number) => Number.isNaN(x[k] + y[k])
  let travelled = 0
  kept.forEach((to, k) => {
    const from = kept[k - 1]
    if (isGap(to)) return
    if (isGap(from)) raster.disc(x[to], y[to], isGap(kept[k + 1]) ? width : width / 2)
    else if (dashed) travelled += strokeDashes(raster, x[from], y[from], x[to], y[to], width, travelled)
    else raster.segment(x[from], y[from], x[to], y[to], width)
  })
}

/** Returns the length of the segment. `travelled` is that of the curve before it. */
function strokeDashes(
  raster: Raster,
  x0: number,
  y0: number,
  x1: number,
  y1: number,
  width: number,
  travelled: number,
): number {
  const [dash, period] = [3 * width, 6.5 * width]
  const length = Math.hypot(x1 - x0, y1 - y0)
  const [ux, uy] = [(x1 - x0) / length, (y1 - y0) / length]
  // The segment may run far outside the picture: dash only the stretch that can show.
  const nearest = -x0 * ux - y0 * uy
  const reach = raster.width + raster.height
  const [start, end] = [clamp(nearest - reach, 0, length), clamp(nearest + reach, 0, length)]
  for (let at = start - ((travelled + start) % period); at < end; at += period) {
    const [a, b] = [Math.max(at, start), Math.min(at + dash, end)]
    if (a < b) raster.segment(x0 + a * ux, y0 + a * uy, x0 + b * ux, y0 + b * uy, width)
  }
  return length
}
