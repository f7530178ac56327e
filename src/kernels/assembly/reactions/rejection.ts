import { float, integer, setFloat, setInteger } from '../access'
import { exponential, uniform } from '../random'
import { allocate } from './env'
import * as net from './network'
import { searchFor, steps, Urn } from './urn'

// The rejection-based SSA of Thanh, Priami & Zunino (2014), and its form for rates that vary in time, tRSSA: Thanh &
// Priami (2015). Candidates come at the rate of an upper bound that holds while the counts stay in their intervals
// and the time in its slab, and are thinned. Bounds are renewed only when a count or the time leaves its range.

const SPREAD: f64 = 0.1
const LEAST_SPREAD: f64 = 3
/** A slab is short enough if its bounds differ by no more than this share of the total, or waste hardly a trial. */
const SLACK: f64 = 0.25
/** After so many rejections in a row, the bounds are taken to be too loose. */
const PATIENCE = 64

export let urn: Urn = changetype<Urn>(0)
let lows: usize = 0
let escaped: usize = 0
/** The length of all slabs, or 0 if they are fitted to the rates. */
let fixedSlab: f64 = 0
let slabLength: f64 = 0
let slabEnd: f64 = 0
let rejections = 0

export function open(slab: f64): void {
  urn = Urn.create(searchFor(net.channels), net.channels)
  lows = allocate(usize(net.channels) << 3)
  escaped = allocate(usize(net.species) << 2)
  fixedSlab = slab
}

export function restart(): void {
  urn.empty()
  rejections = 0
  slabLength = 1
  slabEnd = Infinity
  for (let slot = 0; slot < net.slots; slot++) center(slot, slot < net.species)
  for (let j = 0; j < net.firstTimed; j++) bound(j)
  if (net.firstTimed < net.channels) startSlab(fixedSlab)
}

function center(slot: i32, wide: bool): void {
  const value = float(net.values, slot)
  const spread = wide ? max(LEAST_SPREAD, nearest(SPREAD * value)) : 0
  setFloat(net.bounds, 2 * slot, wide ? max(0, value - spread) : value)
  setFloat(net.bounds, 2 * slot + 1, value + spread)
}

/** `side` is 0 for the low bound and 1 for the high one. */
/* @inline */ function productBound(record: net.Channel, side: i32): f64 {
  const second = net.positivePart(float(net.bounds, 2 * record.second + side) - f64(record.secondOffset))
  const third = net.positivePart(float(net.bounds, 2 * record.third + side) - f64(record.thirdOffset))
  return record.coefficient * float(net.bounds, 2 * record.owner + side) * second * third
}

function bound(j: i32): void {
  const record = net.channel(j)
  let low = record.law < 0 ? productBound(record, 0) : net.variantOf(j, net.Variant.Low)
  let high = record.law < 0 ? productBound(record, 1) : net.variantOf(j, net.Variant.High)
  // A law that may be negative is looked at now. One with no bound, such as A / (A + B) near 0, gets exact counts.
  if (!(low >= 0)) net.lawOf(j)
  if (!(high < Infinity)) {
    narrow()
    low = 0
    high = highAsCountsStand(j)
  }
  setFloat(lows, j, low)
  urn.set(j, high < Infinity ? net.positivePart(high) : net.fault(j))
}

/** Shortens the slab until a rate has a bound in it, or until it is too short for the rate to change. */
function highAsCountsStand(j: i32): f64 {
  while (j >= net.firstTimed && slabEnd - net.now > 2 * shortestSlab()) {
    const high = net.variantOf(j, net.Variant.HighInTime)
    if (high < Infinity) return high
    endSlabAt(net.now + (slabEnd - net.now) / 2)
  }
  return net.propensity(j)
}

function shortestSlab(): f64 {
  return max(net.now * 1e-15, 1e-30)
}

function endSlabAt(time: f64): void {
  slabEnd = time
  net.setTimeBounds(net.now, time)
}

function startSlab(length: f64): void {
  if (length > 0) endSlabAt((floor(net.now / length + 1e-9) + 1) * length)
  else {
    for (let j = net.firstTimed; j < net.channels; j++) urn.set(j, 0)
    slabLength = min(2 * max(slabLength, shortestSlab()), 1e300)
    while (!isShortEnough() && slabLength > 2 * shortestSlab()) slabLength /= 2
  }
  for (let j = net.firstTimed; j < net.channels; j++) bound(j)
  net.tally(net.Tally.Updates, 1)
}

function isShortEnough(): bool {
  endSlabAt(net.now + slabLength)
  let low: f64 = 0
  let high: f64 = 0
  for (let j = net.firstTimed; j < net.channels; j++) {
    low += net.variantOf(j, net.Variant.LowInTime)
    high += net.variantOf(j, net.Variant.HighInTime)
  }
  return high < Infinity && (high - low <= SLACK * (urn.total + high) || (high - low) * slabLength <= SLACK)
}

/* @inline */ export function nextTime(): f64 {
  return min(net.now + exponential(net.stream) / urn.total, slabEnd)
}

export function choose(): i32 {
  if (net.now >= slabEnd) {
    startSlab(fixedSlab)
    return -1
  }
  const j = urn.draw(uniform(net.stream) * urn.total, net.stream)
  if (j < 0) return -1
  net.tally(net.Tally.SearchSteps, steps)
  net.tally(net.Tally.Trials, 1)
  const target = uniform(net.stream) * float(urn.weights, j)
  if (target < float(lows, j) || target < net.propensity(j)) {
    rejections = 0
    return j
  }
  if (++rejections === PATIENCE) tighten()
  return -1
}

/** Narrows each interval to its count, which leaves all bounds valid. It widens again when the count changes. */
function narrow(): void {
  for (let slot = 0; slot < net.species; slot++) center(slot, false)
}

/* @inline */ function isInside(slot: i32): bool {
  const count = float(net.values, slot)
  return count >= float(net.bounds, 2 * slot) && count <= float(net.bounds, 2 * slot + 1)
}

function tighten(): void {
  rejections = 0
  narrow()
  for (let j = 0; j < net.firstTimed; j++) bound(j)
  if (net.firstTimed < net.channels) startSlab(0)
}

export function update(effect: i32): void {
  // All intervals are moved before any bound is taken from them.
  let escapes = 0
  for (let k = net.changesOf(effect); k < net.changesOf(effect + 1); k++) {
    if (isInside(net.changedSpecies(k))) continue
    center(net.changedSpecies(k), true)
    setInteger(escaped, escapes++, net.changedSpecies(k))
  }
  for (let k = 0; k < escapes; k++) {
    const slot = integer(escaped, k)
    for (let i = net.dependentsOf(slot); i < net.dependentsOf(slot + 1); i++) bound(net.dependentAt(i))
  }
  if (escapes > 0) net.tally(net.Tally.Updates, 1)
}
