import { addFloat, float, integer, setFloat, setInteger } from '../access'
import { exponential, normal, poisson, uniform } from '../random'
import { allocate } from './env'
import * as net from './network'

// The approximate methods, which fire all channels together over a step: Poisson tau-leaping with the step control and
// the critical channels of Cao, Gillespie & Petzold (2006), and the chemical Langevin equation of Gillespie (2000).
// Steps that are chosen as the run goes take their rates at the estimated midpoint of Gillespie (2001), which makes
// the means accurate to second order.

/** A channel that can fire fewer times than this before a reactant runs out fires exactly, one at a time. */
const CRITICAL: f64 = 10
/** Where a leap would hold fewer firings than this, so many exact steps are taken instead. */
const WORTH_LEAPING: f64 = 3
const EXACT_STEPS = 50
/** A change of a rate that comes to fewer firings than this in a step is no reason to shorten it. */
const FEW_FIRINGS: f64 = 0.25

let langevin = false
let fixedStep: f64 = 0
let tolerance: f64 = 0
let exactSteps = 0
/** By channel: its rate for the counts as they stand, its rate for those at the midpoint, and whether it is critical. */
let rates: usize = 0
let midRates: usize = 0
let critical: usize = 0
/** By species: the highest order of the laws that read it, its expected change, its gross turnover, and a saved count. */
let orders: usize = 0
let drift: usize = 0
let turnover: usize = 0
let saved: usize = 0

/** A `step` of 0 is chosen as the run goes, so that propensities change by about the share `epsilon` in it. */
export function openLeap(continuous: bool, step: f64, epsilon: f64, orderBySpecies: usize): void {
  langevin = continuous
  fixedStep = step
  tolerance = epsilon
  orders = orderBySpecies
  rates = allocate(usize(net.channels) << 3)
  midRates = allocate(usize(net.channels) << 3)
  critical = allocate(usize(net.channels) << 2)
  drift = allocate(usize(net.species) << 3)
  turnover = allocate(usize(net.species) << 3)
  saved = allocate(usize(net.species) << 3)
}

export function restartLeap(time: f64): void {
  net.setNow(time)
  net.clearFault()
  exactSteps = 0
}

/** For counts that the run may never reach, so that a bad rate is no fault. */
/* @inline */ function trialRate(j: i32): f64 {
  return net.channel(j).law < 0 ? net.propensity(j) : net.variantOf(j, net.Variant.Value)
}

/** Between whole numbers, a law such as n (n - 1) may dip below 0 with no fault of its own. */
function rateOf(j: i32): f64 {
  const rate = langevin ? trialRate(j) : net.propensity(j)
  return rate < Infinity ? net.positivePart(rate) : net.fault(j)
}

/** How often a channel can fire, forward for a `sign` of 1 and backward for -1, before a count runs out. */
function capacity(j: i32, sign: f64): f64 {
  let most = Infinity
  for (let k = net.changesOf(j); k < net.changesOf(j + 1); k++) {
    const used = -sign * net.changeAmount(k)
    if (used > 0) most = min(most, float(net.values, net.changedSpecies(k)) / used)
  }
  return most
}

/**
 * The longest step in which no count that a law reads drifts, or turns over, by more than its share. Bounding the
 * turnover keeps the step within the relaxation time at a steady state, where the drift vanishes.
 */
function stepForCounts(): f64 {
  memory.fill(drift, 0, usize(net.species) << 3)
  memory.fill(turnover, 0, usize(net.species) << 3)
  for (let j = 0; j < net.channels; j++) {
    if (integer(critical, j)) continue
    for (let k = net.changesOf(j); k < net.changesOf(j + 1); k++) {
      addFloat(drift, net.changedSpecies(k), net.changeAmount(k) * float(rates, j))
      addFloat(turnover, net.changedSpecies(k), abs(net.changeAmount(k)) * float(rates, j))
    }
  }
  let step = Infinity
  for (let i = 0; i < net.species; i++) {
    if (float(orders, i) === 0) continue
    const allowed = max((tolerance * float(net.values, i)) / float(orders, i), langevin ? 0.1 : 1)
    step = min(step, allowed / max(abs(float(drift, i)), float(turnover, i) / 2))
  }
  return step
}

/** Shortens a step until each rate that varies in time keeps within the tolerance, or can hardly matter. */
function stepForTime(longest: f64): f64 {
  let step = longest
  for (let j = net.firstTimed; j < net.channels && net.now + step / 2 > net.now; ) {
    net.setTimeBounds(net.now, net.now + step)
    const high = net.variantOf(j, net.Variant.HighInTime)
    const range = high - net.variantOf(j, net.Variant.LowInTime)
    if (high < Infinity && (range <= tolerance * high || range * step <= tolerance * tolerance)) j++
    else step /= 2
  }
  return step
}

/** Takes the rates that vary in time at the middle of the step. */
function centerTimedRates(step: f64): void {
  setFloat(net.values, net.timeSlot, net.now + step / 2)
  for (let j = net.firstTimed; j < net.channels; j++) setFloat(rates, j, rateOf(j))
  if (net.faulty) net.setNow(net.now + step / 2)
}

/** Fills in `midRates`, and returns whether they are within the tolerance, which a steep law's need not be. */
function estimateMidpoint(step: f64): bool {
  for (let i = 0; i < net.species; i++) {
    const shift = (float(drift, i) * step) / 2
    if (shift !== 0) setFloat(net.values, i, max(0, float(saved, i) + (langevin ? shift : nearest(shift))))
  }
  let close = true
  for (let j = 0; j < net.channels; j++) {
    const rate = integer(critical, j) ? float(rates, j) : trialRate(j)
    setFloat(midRates, j, net.positivePart(rate))
    const change = abs(float(midRates, j) - float(rates, j))
    if (!(change <= tolerance * float(rates, j) || change * step <= FEW_FIRINGS)) close = false
  }
  memory.copy(net.values, saved, usize(net.species) << 3)
  return close
}

/** Each extent is cut short where it would take a count below 0, which keeps every conservation law. */
function diffuse(step: f64, used: usize): void {
  for (let j = 0; j < net.channels; j++) {
    const mean = float(used, j) * step
    if (mean === 0) continue
    const extent = mean + sqrt(mean) * normal(net.stream)
    if (net.apply(j, copysign(min(abs(extent), capacity(j, copysign(1.0, extent))), extent))) continue
    for (let k = net.changesOf(j); k < net.changesOf(j + 1); k++) {
      setFloat(net.values, net.changedSpecies(k), max(0, float(net.values, net.changedSpecies(k))))
    }
  }
}

/** Whether a leap has jumped over the 0 of a count or, with several firings, of a law such as k (total - n). */
function hasOvershot(firings: f64): bool {
  for (let i = 0; i < net.species; i++) if (float(net.values, i) < 0 && float(saved, i) >= 0) return true
  for (let j = 0; firings > 1 && j < net.channels; j++) if (net.channel(j).law >= 0 && trialRate(j) < 0) return true
  return false
}

/** Returns the length of the leap, at most `longest`, or -1 if an exact firing lacks its reactants. */
function leap(longest: f64, used: usize): f64 {
  let criticalRate: f64 = 0
  for (let j = 0; j < net.channels; j++) if (integer(critical, j)) criticalRate += float(rates, j)
  for (let limit = longest; limit > 0; limit /= 2) {
    const wait = criticalRate > 0 ? exponential(net.stream) / criticalRate : Infinity
    const step = min(wait, limit)
    if (used === midRates && step < longest) estimateMidpoint(step)
    let target = wait <= limit ? uniform(net.stream) * criticalRate : Infinity
    let firings: f64 = 0
    for (let j = 0; j < net.channels; j++) {
      const rate = float(used, j)
      let times: f64 = 0
      if (!integer(critical, j)) times = rate > 0 ? poisson(net.stream, rate * step) : 0
      else {
        times = f64(target >= 0 && target < rate)
        target -= rate
        if (times > 0) setFloat(net.tallies, net.Tally.Culprit, f64(j))
      }
      if (times > 0) net.apply(j, times)
      firings += times
    }
    if (!hasOvershot(firings)) {
      addFloat(net.tallies, net.Tally.Firings, firings)
      return step
    }
    memory.copy(net.values, saved, usize(net.species) << 3)
    if (wait <= limit && capacity(i32(float(net.tallies, net.Tally.Culprit)), 1) < 1) break
  }
  return -1
}

export function advanceLeap(until: f64, tries: i32): net.Outcome {
  for (let left = tries; net.now < until; left--) {
    if (left === 0) return net.Outcome.Paused
    let total: f64 = 0
    for (let j = 0; j < net.channels; j++) {
      setFloat(rates, j, rateOf(j))
      total += float(rates, j)
      setInteger(critical, j, i32(!langevin && (exactSteps > 0 || capacity(j, 1) < CRITICAL)))
    }
    const used = fixedStep === 0 && exactSteps === 0 ? midRates : rates
    let step = fixedStep
    if (step === 0) {
      step = exactSteps > 0 ? Infinity : stepForCounts()
      if (exactSteps > 0) exactSteps--
      else if (!langevin && step * total < WORTH_LEAPING) exactSteps = EXACT_STEPS
      step = stepForTime(min(step, until - net.now))
    }
    // A sliver of a step, left by rounding, is not worth a step of its own.
    if (step * (1 + 1e-9) >= until - net.now) step = until - net.now
    if (!net.faulty) centerTimedRates(step)
    memory.copy(saved, net.values, usize(net.species) << 3)
    while (!net.faulty && used === midRates && !estimateMidpoint(step)) {
      step /= 2
      centerTimedRates(step)
    }
    if (net.faulty) return net.Outcome.BadPropensity

    const whole = step === until - net.now
    const planned = step
    if (langevin) diffuse(step, used)
    else step = leap(step, used)
    if (step < 0) return net.Outcome.NegativeCount
    net.setNow(whole && step === planned ? until : net.now + step)
    net.tally(net.Tally.Trials, 1)
    if (net.isInterrupted()) return net.Outcome.Interrupted
  }
  return net.Outcome.Arrived
}
