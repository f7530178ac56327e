import { setFloat } from '../access'
import * as net from './network'

// Integrals over time of propensities, with the counts as they stand.

/** In place of a channel: the sum of all that vary in time. */
export const ALL_TIMED: i32 = -1
/** The error allowed in a panel's 4-point rule, in expected firings. The 7-point rule that is used does far better. */
const TOLERANCE: f64 = 1e-8
/** A jump is cornered until it can hide no more than this many firings, and a steep smooth stretch likewise. */
const UNSEEN_AT_JUMP: f64 = 1e-11
const UNSEEN_IF_SMOOTH: f64 = 1e-4
/** Unless as few are at stake, a rate's bounds may exceed what the nodes of a panel see by only this share. */
const UNSEEN_SHARE: f64 = 1.0 / 16
/** A search for a firing pauses after so many panels, since the firing may never come. */
const MOST_PANELS = 16
const LONGEST_PANEL: f64 = 1e300

/** After `integrate`: the integral up to the time that it returned. */
export let spent: f64 = 0

let first: i32 = 0
let end: i32 = 0
let steady: f64 = 0
/** After `panel`. */
let error: f64 = 0
let lastRate: f64 = 0
/** The extremes of the rate: at the nodes after `panel`, and by its bounds after `isTame`. */
let leastSeen: f64 = 0
let mostSeen: f64 = 0
let leastPossible: f64 = 0
let mostPossible: f64 = 0

/** NaN if a law is negative or not finite then. That is a fault only once the run gets there. */
function rateAt(time: f64): f64 {
  setFloat(net.values, net.timeSlot, time)
  let sum = steady
  for (let j = first; j < end; j++) {
    const rate = net.variantOf(j, net.Variant.Value)
    sum += rate >= 0 && rate < Infinity ? rate : NaN
  }
  leastSeen = min(leastSeen, sum)
  mostSeen = max(mostSeen, sum)
  return sum
}

/** The Gauss-Lobatto rule of 4 points and its Kronrod extension to 7: Gander & Gautschi (2000). */
function panel(from: f64, rateAtStart: f64, to: f64): f64 {
  const half = (to - from) / 2
  const middle = from + half
  leastSeen = mostSeen = rateAtStart
  const outer = rateAt(middle - half * sqrt(2.0 / 3)) + rateAt(middle + half * sqrt(2.0 / 3))
  const inner = rateAt(middle - half / sqrt(5.0)) + rateAt(middle + half / sqrt(5.0))
  const center = rateAt(middle)
  lastRate = rateAt(to)
  const ends = rateAtStart + lastRate
  const kronrod = (half * (77 * ends + 432 * outer + 625 * inner + 672 * center)) / 1470
  error = abs(kronrod - (half * (ends + 5 * inner)) / 6)
  return kronrod
}

/** Whether the laws' bounds show that no jump or spike can lie between the nodes of a panel. */
function isTame(from: f64, to: f64): bool {
  net.setTimeBounds(from, to)
  leastPossible = mostPossible = steady
  for (let j = first; j < end; j++) {
    const high = net.variantOf(j, net.Variant.HighInTime)
    const range = high - net.variantOf(j, net.Variant.LowInTime)
    leastPossible += high - range
    mostPossible += high
    if (range * (to - from) <= UNSEEN_AT_JUMP) continue
    if (net.variantOf(j, net.Variant.Smooth) === 0) return false
    if (!(range * (to - from) <= UNSEEN_IF_SMOOTH || (range <= high / 2 && high < Infinity))) return false
  }
  return true
}

/** Whether a pulse on top of a steady rate, which is tame, may still lie between the nodes of the last panel. */
function mayHidePulse(length: f64): bool {
  const unseen = max(mostPossible - mostSeen, leastSeen - leastPossible)
  return unseen > UNSEEN_SHARE * mostSeen && unseen * length > UNSEEN_IF_SMOOTH
}

/** A law that compares NaN has loose bounds even at single times, so no splitting could tighten them. */
function isOpaque(from: f64, to: f64): bool {
  return isLooseAt(from) && isLooseAt(to)
}

function isLooseAt(time: f64): bool {
  net.setTimeBounds(time, time)
  for (let j = first; j < end; j++) {
    if (net.variantOf(j, net.Variant.HighInTime) > net.variantOf(j, net.Variant.LowInTime)) return true
  }
  return false
}

/** The time within a panel at which the integral from its start is `wanted`, by Newton's method inside a bracket. */
function solve(from: f64, rateAtStart: f64, to: f64, whole: f64, wanted: f64): f64 {
  let low = from
  let high = to
  let time = from + (to - from) * (wanted / whole)
  for (let round = 0; round < 100; round++) {
    const excess = panel(from, rateAtStart, time) - wanted
    if (excess > 0) high = time
    else low = time
    const next = time - excess / lastRate
    const inside = next >= low && next <= high
    if (abs(excess) < 1e-7 && inside) return next
    time = inside ? next : (low + high) / 2
  }
  return time
}

/**
 * Integrates a channel's propensity plus a `constant` from the time `from`. It stops at `to`, or where the integral
 * reaches `budget`, or, if `to` is infinite, after a while. It returns that time.
 */
export function integrate(channel: i32, constant: f64, from: f64, to: f64, budget: f64): f64 {
  first = channel === ALL_TIMED ? net.firstTimed : channel
  end = channel === ALL_TIMED ? net.channels : channel + 1
  steady = constant
  spent = 0
  let time = from
  for (let j = first; j < end && from === net.now; j++) net.lawOf(j)
  let rate = rateAt(from)
  let length = min(rate > 0 ? (1.25 * budget) / rate : max(abs(from), 1), LONGEST_PANEL)
  for (let panels = 0; time < to && !net.faulty && (panels < MOST_PANELS || to < Infinity); ) {
    const stop = min(time + length, to)
    if (stop === Infinity) {
      time = stop
      break
    }
    const canSplit = time + (stop - time) / 4 > time && stop - time > 1e-30
    length = (stop - time) / 4
    if (canSplit && !isTame(time, stop) && !isOpaque(time, stop)) continue
    const whole = panel(time, rate, stop)
    if (canSplit && !(error <= TOLERANCE * max(1, whole))) continue
    if (canSplit && mayHidePulse(stop - time) && !isOpaque(time, stop)) continue
    if (!(whole >= 0)) {
      time = stop
      break
    }
    if (spent + whole >= budget) {
      time = solve(time, rate, stop, whole, budget - spent)
      spent = budget
      break
    }
    spent += whole
    length = min(max(3 * (stop - time), abs(stop) * 1e-15), LONGEST_PANEL)
    rate = lastRate
    time = stop
    panels++
  }
  net.setNow(net.now)
  return time
}
