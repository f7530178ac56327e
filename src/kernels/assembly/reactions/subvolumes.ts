import { addFloat, float, integer, setFloat, setInteger } from '../access'
import { exponential, uniform } from '../random'
import * as candidates from './candidates'
import * as compartment from './compartment'
import { allocate, formula } from './env'
import { Heap } from './heap'
import * as net from './network'

// The exact simulation of reactions and jumps between compartments. The next subvolume method of Elf & Ehrenberg
// (2004) keeps each compartment's next time in a heap, and runs the direct method inside it. PSRD, of Ramaswamy &
// Sbalzarini (2011), draws the compartment by composition-rejection, and the channel by sorted partial propensities.
// The network's own values hold the totals over all compartments, for the triggers of events.

let count = 0
let byHeap = false
let heap: Heap = changetype<Heap>(0)
/** The owners of groups, in the order of the search. */
let owners: usize = 0
/** The compartments whose counts or regimes have been changed from outside. */
let stale: usize = 0
let isStale: usize = 0
let staleCount = 0
let delays: usize = 0
/** Its items are compartment × channels + channel. */
let underway: Heap = changetype<Heap>(0)
let pending: f64 = NaN
let untilAddUp: f64 = 0
/** The compartment of the last event. */
let place = 0

export function openSubvolumes(compartments: i32, nextSubvolume: bool, delayIds: usize): void {
  count = compartments
  byHeap = nextSubvolume
  delays = delayIds
  compartment.open(count, !byHeap)
  if (byHeap) heap = Heap.create(count + 1, true)
  else candidates.open(count)
  underway = Heap.create(64, false)
  owners = allocate(usize(net.species + 1) << 2)
  stale = allocate(usize(count + 1) << 2)
  isStale = allocate(usize(count + 1))
}

export function clearSubvolumeDelays(): void {
  underway.count = 0
}

export function subvolumeDelays(): i32 {
  return underway.count
}

export function subvolumeChannelUnderway(index: i32): i32 {
  return integer(underway.items, index) % net.channels
}

export function lastCompartment(): i32 {
  return place
}

export function countIn(p: i32, slot: i32): f64 {
  return float(compartment.at(p), slot)
}

export function markStale(p: i32): void {
  if (load<bool>(isStale + usize(p))) return
  store<bool>(isStale + usize(p), true)
  setInteger(stale, staleCount++, p)
}

/** Takes a species' counts from a column, plus those of a second column if there is one. */
export function loadCounts(slot: i32, column: usize, extra: usize): void {
  let total: f64 = 0
  for (let p = 1; p <= count; p++) {
    const amount = float(column, p) + (extra ? float(extra, p) : 0)
    if (amount !== countIn(p, slot)) markStale(p)
    setFloat(compartment.at(p), slot, amount)
    total += amount
  }
  setFloat(net.values, slot, total)
}

export function storeCounts(slot: i32, column: usize, extra: usize): void {
  for (let p = 1; p <= count; p++) setFloat(column, p, countIn(p, slot) - (extra ? float(extra, p) : 0))
}

/** A regime also opens and closes the faces of the neighbors. */
export function loadRegimes(slot: i32, column: usize): void {
  for (let p = 1; p <= count; p++) {
    const cell = compartment.at(p)
    if (compartment.regime(cell, slot) === load<u8>(column + usize(p))) continue
    compartment.setRegime(cell, slot, load<u8>(column + usize(p)))
    markStale(p)
    for (let face = 0; face < compartment.facesOf(cell); face++) markStale(p + i32(compartment.offsetOf(cell, face)))
  }
}

/** The first compartment whose count is negative or no whole number, or 0. */
export function firstBadCount(slot: i32, whole: bool): i32 {
  for (let p = 1; p <= count; p++) {
    const amount = countIn(p, slot)
    if (!(amount >= 0 && amount <= f64(u64(1) << 53)) || (whole && amount !== floor(amount))) return p
  }
  return 0
}

/* @inline */ function setRate(p: i32, rate: f64): void {
  if (!byHeap) candidates.setRate(p, rate)
  else {
    compartment.setBound(compartment.at(p), rate)
    heap.reschedule(p, rate > 0 ? net.now + exponential(net.stream) / rate : Infinity)
  }
}

function renew(p: i32): void {
  const cell = compartment.at(p)
  for (let group = 0; group <= net.species; group++) compartment.addUp(cell, group)
  place = p
  setRate(p, compartment.totalRate(cell))
}

function renewAll(): void {
  for (let p = 1; p <= count && !net.faulty; p++) renew(p)
  if (!byHeap) candidates.urn.addUp(true)
  untilAddUp = max(1e5, 4 * f64(count) * f64(net.channels + net.species))
}

/** Renews the compartments that were changed from outside or, if `all`, everything. `from` and `to` bound the time. */
export function restartSubvolumes(from: f64, to: f64, all: bool): void {
  net.setNow(from)
  net.setTimeBounds(from, to)
  net.clearFault()
  if (all) {
    compartment.restart()
    for (let group = 0; group <= net.species; group++) setInteger(owners, group, group)
    if (byHeap) heap.count = 0
    else candidates.restart()
    for (let p = 1; p <= count && byHeap; p++) heap.push(p, Infinity)
    renewAll()
  }
  for (let k = 0; k < staleCount; k++) {
    store<bool>(isStale + usize(integer(stale, k)), false)
    if (!all && !net.faulty) renew(integer(stale, k))
  }
  if (all || staleCount > 0) pending = NaN
  staleCount = 0
}

/* @inline */ function add(p: i32, slot: i32, amount: f64): void {
  const cell = compartment.at(p)
  compartment.touch(cell, slot)
  addFloat(cell, slot, amount)
  setRate(p, compartment.settle(cell))
}

/** Makes an effect's changes in a compartment. If a count would go below 0, it changes nothing and returns false. */
function change(p: i32, effect: i32): bool {
  const cell = compartment.at(p)
  const first = net.changesOf(effect)
  const end = net.changesOf(effect + 1)
  for (let k = first; k < end; k++) if (float(cell, net.changedSpecies(k)) + net.changeAmount(k) < 0) return false
  for (let k = first; k < end; k++) compartment.touch(cell, net.changedSpecies(k))
  for (let k = first; k < end; k++) addFloat(cell, net.changedSpecies(k), net.changeAmount(k))
  net.apply(effect, 1)
  setRate(p, compartment.settle(cell))
  return true
}

/** Returns false if it cannot jump after all. */
function jump(p: i32, slot: i32, rate: f64): bool {
  const cell = compartment.at(p)
  const face = compartment.faceAt(cell, slot, rate * (byHeap ? uniform(net.stream) : candidates.direction))
  // A continuum may hold less than the one molecule that would jump.
  if (face === compartment.facesOf(cell) || float(cell, slot) < 1) return false
  candidates.noteJump(slot)
  const offset = compartment.offsetOf(cell, face)
  add(p, slot, -1)
  if (offset === compartment.NOWHERE) addFloat(net.values, slot, -1)
  else {
    if (!net.faulty) place = p + i32(offset)
    add(p + i32(offset), slot, 1)
  }
  net.tally(net.Tally.Jumps, 1)
  return true
}

function emit(p: i32, target: f64): bool {
  let left = target
  for (let slot = 0; slot < net.species; slot++) {
    left -= compartment.sourceRate(compartment.at(p), slot)
    if (left >= 0) continue
    add(p, slot, 1)
    addFloat(net.values, slot, 1)
    net.tally(net.Tally.Firings, 1)
    return true
  }
  return false
}

/** Whether a continuum, and no fault of the channel's law, can leave it without the whole molecules that it takes. */
function mayFallShort(cell: usize, j: i32): bool {
  for (let k = net.changesOf(j); k < net.changesOf(j + 1); k++)
    if (net.changedSpecies(k) >= compartment.firstShare) return true
  return net.channel(j).law < 0 || j >= net.firstTimed || compartment.isGated(cell)
}

function react(p: i32, j: i32): net.Outcome {
  const cell = compartment.at(p)
  setFloat(net.tallies, net.Tally.Culprit, f64(j))
  // A rate that varies in time is drawn by its upper bound, and thinned.
  if (
    j >= net.firstTimed &&
    uniform(net.stream) * compartment.partial(cell, j) >= compartment.lawIn(cell, j, net.channel(j).law)
  ) {
    if (byHeap) setRate(p, compartment.boundOf(cell))
    return net.Outcome.Arrived
  }
  if (delays && integer(delays, j) >= 0) {
    const delay = formula(integer(delays, j), net.values, net.bounds)
    if (!(delay >= 0)) return net.Outcome.BadDelay
    underway.push(p * net.channels + j, net.now + delay)
  }
  if (change(p, j)) net.tally(net.Tally.Firings, 1)
  else if (!compartment.coupled || !mayFallShort(cell, j)) return net.Outcome.NegativeCount
  else if (byHeap) setRate(p, compartment.boundOf(cell))
  return net.Outcome.Arrived
}

/** Carries out one event in a compartment. `Arrived` means that all is well. */
/* @inline */ function fireIn(p: i32): net.Outcome {
  const cell = compartment.at(p)
  let target = uniform(net.stream) * compartment.boundOf(cell)
  for (let k = 0; k <= net.species; k++) {
    const group = integer(owners, k)
    const weight = float(cell, group) * compartment.sumOf(cell, group)
    if (target >= weight) {
      target -= weight
      continue
    }
    if (k > 0 && net.species > 3) {
      setInteger(owners, k, integer(owners, k - 1))
      setInteger(owners, k - 1, group)
    }
    target /= float(cell, group)
    const transport = compartment.transportRate(cell, group)
    if (target >= transport) {
      const j = compartment.channelAt(cell, group, target - transport)
      if (j >= 0) return react(p, j)
    } else if (group < net.species ? jump(p, group, transport) : emit(p, target)) return net.Outcome.Arrived
    // Rounding has carried the search past the group's end.
    renew(p)
    return net.Outcome.Arrived
  }
  if (byHeap) renew(p)
  return net.Outcome.Arrived
}

export function advanceSubvolumes(until: f64, tries: i32): net.Outcome {
  for (let left = tries; !net.faulty; left--) {
    if (byHeap) pending = heap.earliest
    else if (!(pending >= 0))
      pending = candidates.urn.total > 0 ? net.now + exponential(net.stream) / candidates.urn.total : Infinity
    const completes = underway.earliest <= pending
    const next = completes ? underway.earliest : pending
    // This comes first, since the last firing may have moved the time at which the caller must stop.
    if (left === 0) return net.Outcome.Paused
    if (next > until) return net.Outcome.Arrived
    net.setNow(next)
    pending = NaN

    if (completes) {
      const item = underway.pop()
      place = item / net.channels
      if (!change(place, net.channels + (item % net.channels))) net.tally(net.Tally.Dropped, 1)
    } else {
      const p = byHeap ? heap.first : candidates.take()
      if (p < 0) continue
      place = p
      const outcome = fireIn(p)
      if (outcome !== net.Outcome.Arrived) return outcome
    }
    if (--untilAddUp <= 0 && !net.faulty) renewAll()
    if (net.isInterrupted()) return net.Outcome.Interrupted
  }
  return net.Outcome.BadPropensity
}

export function anyStale(): bool {
  return staleCount > 0
}
