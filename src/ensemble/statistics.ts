/** How often a quantity took each value. Bin i holds the values from `start + i width` up to the next bin's start. */
export interface Histogram {
  readonly start: number
  /** 1 for whole numbers, or else a power of two: the least that needs at most 1024 bins. */
  readonly width: number
  readonly counts: readonly number[]
}

/** A histogram while it grows: counts by floor(value / width), from `low` to `high`. */
interface Bins {
  width: number
  low: number
  high: number
  counts: Map<number, number>
}

/** The statistics of some runs, for each entry of a trajectory. It is plain data, so a worker can send it. */
export interface Tally {
  runs: number
  readonly mean: Float64Array
  /** Σ (value - mean)² */
  readonly squares: Float64Array
  readonly bins: Bins[] | undefined
}

const MOST_BINS = 1024

export function emptyTally(size: number, histograms: boolean): Tally {
  return { runs: 0, mean: new Float64Array(size), squares: new Float64Array(size), bins: histograms ? [] : undefined }
}

/** Adds one run, by the update of Welford (1962). */
export function addRun(tally: Tally, values: Float64Array): void {
  const { mean, squares, bins } = tally
  tally.runs++
  for (let i = 0; i < values.length; i++) {
    const value = values[i]
    const gap = value === mean[i] ? 0 : value - mean[i]
    mean[i] += gap / tally.runs
    if (gap !== 0 && tally.runs > 1) squares[i] += gap * (value - mean[i])
    if (!bins || !Number.isFinite(value)) continue
    const width = Number.isInteger(value) ? 0 : 2 ** Math.max(Math.floor(Math.log2(Math.abs(value))) - 30, -1000)
    addToBins(bins, i, value, width, 1)
  }
}

/** Adds the runs of `other`: Chan, Golub & LeVeque (1983). */
export function merge(tally: Tally, other: Tally): void {
  const share = other.runs / (tally.runs + other.runs)
  for (let i = 0; i < tally.mean.length; i++) {
    const gap = other.mean[i] === tally.mean[i] ? 0 : other.mean[i] - tally.mean[i]
    tally.squares[i] += other.squares[i] + (tally.runs > 0 ? gap * gap * tally.runs * share : 0)
    tally.mean[i] += gap * share
    const theirs = other.bins?.[i]
    if (!tally.bins || !theirs) continue
    for (const [bin, count] of theirs.counts) addToBins(tally.bins, i, bin * (theirs.width || 1), theirs.width, count)
  }
  tally.runs += other.runs
}

/** A width of 0 stands for exact whole numbers, which fit bins of any width. */
function addToBins(all: Bins[], index: number, value: number, width: number, count: number): void {
  all[index] ??= { width: 0, low: value, high: value, counts: new Map() }
  const bins = all[index]
  bins.low = Math.min(bins.low, value)
  bins.high = Math.max(bins.high, value)
  let wanted = Math.max(bins.width, width)
  while (Math.floor(bins.high / (wanted || 1)) - Math.floor(bins.low / (wanted || 1)) >= MOST_BINS)
    wanted = 2 * (wanted || 1)
  const add = (at: number, runs: number): void => {
    const bin = Math.floor(at / (wanted || 1))
    bins.counts.set(bin, (bins.counts.get(bin) ?? 0) + runs)
  }
  if (wanted !== bins.width) {
    const old = bins.counts
    bins.counts = new Map()
    for (const [bin, runs] of old) add(bin * (bins.width || 1), runs)
    bins.width = wanted
  }
  add(value, count)
}

export function histogramOf(bins: Bins | undefined): Histogram {
  if (!bins) return { start: 0, width: 1, counts: [] }
  const width = bins.width || 1
  const [first, last] = [bins.low, bins.high].map((value) => Math.floor(value / width))
  return {
    start: first * width,
    width,
    counts: Array.from({ length: last - first + 1 }, (_, i) => bins.counts.get(first + i) ?? 0),
  }
}
