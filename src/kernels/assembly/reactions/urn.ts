import { addFloat, float, integer, setFloat, setInteger } from '../access'
import { Stream, uniform } from '../random'
import { allocate } from './env'

/** A running sum is added up afresh when it falls below this share of its peak, since rounding stays behind. */
const DECLINE: f64 = 1e-6
/** One bin for each exponent of a float. */
const BINS: usize = 2048

export enum Search {
  /** In a fixed order. */
  Linear,
  /** Each item that is drawn moves one place forward: McCollum et al. (2006). */
  Sorting,
  /** By bisection of the partial sums: Li & Petzold (2006). */
  Bisection,
  /** A bin of weights within a factor of 2, and then rejection inside it: Slepoy, Thompson & Plimpton (2008). */
  Binned,
}

/** After a draw: how many weights were looked at, and how far into the drawn one the target lay (unless binned). */
export let steps: i32 = 0
export let remainder: f64 = 0

/* @inline */ function binOf(weight: f64): i32 {
  return i32(reinterpret<u64>(weight) >> 52) & 0x7ff
}

/** Draws the items 0..count - 1 in proportion to their weights. */
/* @unmanaged */ export class Urn {
  total: f64
  peak: f64
  weights: usize
  count: i32
  search: Search
  /** The items in the order of the search. When binned: the highest bin first, and those of weight 0 last. */
  order: usize
  /** The partial sums, of which the first `summed` are up to date; or the sum of each bin. */
  sums: usize
  summed: i32
  /** When binned: where each item stands in `order`. Bin b runs from binStart[b] up to binStart[b - 1]. */
  place: usize
  binStart: usize
  lowest: i32
  highest: i32

  /** `urns` side by side. Each needs `open`. */
  static allocate(urns: i32): Urn {
    return changetype<Urn>(allocate(usize(urns) << 6))
  }

  /* @inline */ at(index: i32): Urn {
    return changetype<Urn>(changetype<usize>(this) + (usize(index) << 6))
  }

  /** `weights` and `order` have room for `count` items. */
  open(search: Search, count: i32, weights: usize, order: usize): Urn {
    this.search = search
    this.count = count
    this.weights = weights
    this.order = order
    if (search === Search.Bisection) this.sums = allocate(usize(count) << 3)
    if (search !== Search.Binned) return this
    this.sums = allocate(BINS << 3)
    this.binStart = allocate(BINS << 2)
    this.place = allocate(usize(count) << 2)
    return this
  }

  static create(search: Search, count: i32): Urn {
    return Urn.allocate(1).open(search, count, allocate(usize(count) << 3), allocate(usize(count) << 2))
  }

  /** Sets every weight to 0, and forgets the order. */
  empty(): void {
    for (let i = 0; i < this.count; i++) {
      setFloat(this.weights, i, 0)
      setInteger(this.order, i, i)
      if (this.place) setInteger(this.place, i, i)
    }
    this.total = this.peak = 0
    this.summed = 0
    this.lowest = 1
    this.highest = 0
    if (this.place) setInteger(this.binStart, 0, 0)
  }

  /* @inline */ set(item: i32, weight: f64): void {
    const old = float(this.weights, item)
    setFloat(this.weights, item, weight)
    if (this.search === Search.Binned) this.rebin(item, old, weight)
    else if (this.search === Search.Bisection) this.summed = min(this.summed, item)
    const total = this.total + (weight - old)
    this.total = total
    if (total > this.peak) this.peak = total
    else if (total < DECLINE * this.peak) this.addUp(false)
  }

  /** Replaces the running sums. The sum of a bin drifts only slowly, so that is redone only if `thoroughly`. */
  addUp(thoroughly: bool): void {
    let total: f64 = 0
    if (this.search !== Search.Binned) for (let i = 0; i < this.count; i++) total += float(this.weights, i)
    else {
      for (let bin = this.lowest; bin <= this.highest; bin++) {
        if (thoroughly) {
          setFloat(this.sums, bin, 0)
          for (let i = integer(this.binStart, bin); i < integer(this.binStart, bin - 1); i++) {
            addFloat(this.sums, bin, float(this.weights, integer(this.order, i)))
          }
        }
        total += float(this.sums, bin)
      }
    }
    this.total = this.peak = total
  }

  /** The item at `target`, which lies below the total. It is -1 if rounding has carried the target past the end. */
  /* @inline */ draw(target: f64, stream: Stream): i32 {
    if (this.search === Search.Binned) return this.drawFromBins(target, stream)
    return this.search === Search.Bisection ? this.bisect(target) : this.walk(target)
  }

  private walk(target: f64): i32 {
    const order = this.order
    const weights = this.weights
    let left = target
    for (let i = 0, count = this.count; i < count; i++) {
      const item = integer(order, i)
      const weight = float(weights, item)
      if (left < weight) {
        steps = i + 1
        remainder = left
        if (this.search === Search.Sorting && i > 0) {
          setInteger(order, i, integer(order, i - 1))
          setInteger(order, i - 1, item)
        }
        return item
      }
      left -= weight
    }
    return this.missed()
  }

  private bisect(target: f64): i32 {
    let sum = this.summed > 0 ? float(this.sums, this.summed - 1) : 0
    for (let i = this.summed; i < this.count; i++) {
      sum += float(this.weights, i)
      setFloat(this.sums, i, sum)
    }
    this.summed = this.count
    let low = 0
    let high = this.count
    for (steps = 0; low < high; steps++) {
      const middle = (low + high) >> 1
      if (float(this.sums, middle) > target) high = middle
      else low = middle + 1
    }
    return low < this.count ? low : this.missed()
  }

  private drawFromBins(target: f64, stream: Stream): i32 {
    let bin = this.highest
    for (let left = target; bin >= this.lowest && left >= float(this.sums, bin); bin--) left -= float(this.sums, bin)
    if (bin < this.lowest) return this.missed()
    const first = integer(this.binStart, bin)
    const members = f64(integer(this.binStart, bin - 1) - first)
    const ceiling = reinterpret<f64>(u64(bin + 1) << 52)
    steps = this.highest - bin + 1
    let item: i32
    let drawn: f64
    do {
      // The whole part picks a member, and the fraction decides whether it is accepted.
      drawn = uniform(stream) * members
      item = integer(this.order, first + i32(drawn))
      steps++
    } while ((drawn - floor(drawn)) * ceiling >= float(this.weights, item))
    return item
  }

  private missed(): i32 {
    this.addUp(true)
    return -1
  }

  /** Bin 0, which is that of 0 and of subnormal numbers, stands for all items behind the lowest bin. */
  private rebin(item: i32, old: f64, weight: f64): void {
    const from = binOf(old)
    const to = binOf(weight)
    if (from === to) {
      addFloat(this.sums, to, weight - old)
      return
    }
    if (to > 0 && (to < this.lowest || to > this.highest)) this.widen(to)
    const binStart = this.binStart
    const goal = to > 0 ? to : this.lowest - 1
    // The item leaves a gap, which passes from bin to bin: each bin's outermost member moves into it.
    let gap = integer(this.place, item)
    let bin = from > 0 ? from : this.lowest - 1
    for (; bin > goal; bin--) {
      const last = integer(binStart, bin - 1) - 1
      setInteger(binStart, bin - 1, last)
      gap = this.fill(gap, last)
    }
    for (; bin < goal; bin++) {
      const first = integer(binStart, bin)
      setInteger(binStart, bin, first + 1)
      gap = this.fill(gap, first)
    }
    setInteger(this.order, gap, item)
    setInteger(this.place, item, gap)

    addFloat(this.sums, to, weight)
    if (from === 0) return
    setFloat(this.sums, from, this.isEmpty(from) ? 0 : float(this.sums, from) - old)
    while (this.highest > this.lowest && this.isEmpty(this.highest)) this.highest--
    while (this.lowest < this.highest && this.isEmpty(this.lowest)) this.lowest++
  }

  /* @inline */ private isEmpty(bin: i32): bool {
    return integer(this.binStart, bin) === integer(this.binStart, bin - 1)
  }

  /* @inline */ private fill(gap: i32, from: i32): i32 {
    if (from === gap) return gap
    const moved = integer(this.order, from)
    setInteger(this.order, gap, moved)
    setInteger(this.place, moved, gap)
    return from
  }

  private widen(bin: i32): void {
    const filled = integer(this.binStart, this.lowest - 1)
    if (filled === 0) {
      this.lowest = bin + 1
      this.highest = bin
      setInteger(this.binStart, bin, 0)
    }
    while (this.highest < bin) {
      setInteger(this.binStart, ++this.highest, 0)
      setFloat(this.sums, this.highest, 0)
    }
    while (this.lowest > bin) {
      setFloat(this.sums, --this.lowest, 0)
      setInteger(this.binStart, this.lowest - 1, filled)
    }
  }
}

/** The search that suits so many items, if their weights may differ widely. */
export function searchFor(count: i32): Search {
  return count > 48 ? Search.Binned : Search.Sorting
}
