import { addFloat, float, integer, setFloat, setInteger } from '../access'
import { allocate, formula } from './env'
import * as net from './network'

// The state and the rates of one compartment in space. A compartment is a record of:
//
//   counts     one for each species, and then a 1, which owns the channels that have no reactant
//   sums       for each of those, the sum of the partial propensities that it owns, its jumps included
//   bound      the rate at which it is drawn, at least its total rate
//   kind       the address of what does not change: see systems/reactions/space/kinds.ts
//   gated      whether any species is not held as counts here
//   regimes    a byte for each species, 0 if it is held as counts
//
// A rate law describes the whole domain. In a compartment that is the share s of it, the rate is s law(counts / s).

/** A running sum is added up afresh when it falls below this share of a term that it has lost. */
const DECLINE: f64 = 1e-6
/** The offset of the face of a wall, behind which there is no compartment. */
export const NOWHERE: f64 = 0

/** The values of `Regime` in components/counts.ts. */
export enum Regime {
  Counts,
  Molecules,
  Continuum,
  Interface,
  Mixed,
}

/** Whether a continuum shares the work, and whether it is the one that lets molecules cross its interface. */
export let coupled = false
let sealed = false
/** The slots from here on hold continuous shares. */
export let firstShare = 0

export function setSharing(isSealed: bool, shareSlots: i32): void {
  firstShare = net.species - shareSlots
  coupled = true
  sealed = isSealed
}

/* @inline */ function closesFaces(value: u8): bool {
  return value !== Regime.Counts && value !== Regime.Mixed
}

/* @inline */ function stopsSources(value: u8): bool {
  return value === Regime.Molecules || value === Regime.Continuum
}

let records: usize = 0
export let stride: usize = 0
let sumsAt: usize = 0
let kindAt: usize = 0
/** Whether a channel's owner is factored out. If not, the 1 owns all channels. */
let grouped = false
/** By owner, its channels in the order of the search. */
let groupStart: usize = 0
let members: usize = 0
/** By channel: which of a kind's factors scales it, and the species that it reads or changes. */
let factorOf: usize = 0
let speciesStart: usize = 0
let speciesOf: usize = 0
/** By channel, the species whose regimes can turn it off. */
let gateStart: usize = 0
let gates: usize = 0
/** By species: which of a kind's sets of jump rates it has. */
let transportOf: usize = 0
let factors = 0
let transports = 0
/** The network's values, into which a compartment's counts are put to evaluate a law. */
let scaled: usize = 0
let shareSlot = 0
/** The channels that a change bears on, with their partial propensities before it. */
let touched: usize = 0
let before: usize = 0
let isTouched: usize = 0
let touchedCount = 0

export function setChannelTraits(factorByChannel: usize, start: usize, species: usize, share: i32): void {
  factorOf = factorByChannel
  speciesStart = start
  speciesOf = species
  shareSlot = share
}

export function setGates(start: usize, species: usize): void {
  gateStart = start
  gates = species
}

export function setTransports(bySpecies: usize, transportCount: i32, factorCount: i32): void {
  transportOf = bySpecies
  transports = transportCount
  factors = factorCount
}

export function open(compartments: i32, byOwner: bool): void {
  const one = net.species
  grouped = byOwner
  sumsAt = usize(one + 1) << 3
  kindAt = 2 * sumsAt + 8
  stride = (kindAt + 5 + usize(one) + 15) & ~15
  records = allocate(stride * usize(compartments + 1))
  for (let p = 1; p <= compartments; p++) setFloat(at(p), one, 1)
  scaled = allocate(usize(net.slots) << 3)
  touched = allocate(usize(net.channels) << 2)
  before = allocate(usize(net.channels) << 3)
  isTouched = allocate(usize(net.channels))
  groupStart = allocate(usize(one + 3) << 2)
  members = allocate(usize(net.channels) << 2)
  for (let j = 0; j < net.channels; j++) {
    const record = net.channel(j)
    record.owner = min(record.owner, one)
    record.second = min(record.second, one)
    record.third = min(record.third, one)
  }
}

/** Takes the network's values as they now are, and puts each group in its first order. */
export function restart(): void {
  memory.copy(scaled, net.values, usize(net.slots) << 3)
  memory.fill(groupStart, 0, usize(net.species + 3) << 2)
  for (let j = 0; j < net.channels; j++) setInteger(groupStart, groupOf(j) + 2, integer(groupStart, groupOf(j) + 2) + 1)
  for (let g = 2; g < net.species + 3; g++)
    setInteger(groupStart, g, integer(groupStart, g) + integer(groupStart, g - 1))
  for (let j = 0; j < net.channels; j++) {
    setInteger(members, integer(groupStart, groupOf(j) + 1), j)
    setInteger(groupStart, groupOf(j) + 1, integer(groupStart, groupOf(j) + 1) + 1)
  }
}

/* @inline */ export function at(compartment: i32): usize {
  return records + stride * usize(compartment)
}

/* @inline */ export function sumOf(cell: usize, group: i32): f64 {
  return float(cell + sumsAt, group)
}

/* @inline */ export function boundOf(cell: usize): f64 {
  return load<f64>(cell + kindAt - 8)
}

/* @inline */ export function setBound(cell: usize, bound: f64): void {
  store<f64>(cell + kindAt - 8, bound)
}

export function setKind(compartment: i32, kind: usize): void {
  store<usize>(at(compartment) + kindAt, kind)
}

/* @inline */ function kindOf(cell: usize): usize {
  return load<usize>(cell + kindAt)
}

/* @inline */ export function isGated(cell: usize): bool {
  return load<bool>(cell + kindAt, 4)
}

/* @inline */ export function regime(cell: usize, slot: i32): u8 {
  return load<u8>(cell + kindAt + usize(slot), 5)
}

export function setRegime(cell: usize, slot: i32, value: u8): void {
  store<u8>(cell + kindAt + usize(slot), value, 5)
  let any = value !== 0
  for (let other = 0; other < net.species && !any; other++) any = regime(cell, other) !== 0
  store<bool>(cell + kindAt, any, 4)
}

/* @inline */ function groupOf(j: i32): i32 {
  return grouped ? net.channel(j).owner : net.species
}

/** A channel is off where something else runs the reactions of all its gates. */
function isOff(cell: usize, j: i32): bool {
  for (let k = integer(gateStart, j); k < integer(gateStart, j + 1); k++) {
    const value = regime(cell, integer(gates, k))
    if (!stopsSources(value) && value !== Regime.Mixed) return false
  }
  return integer(gateStart, j + 1) > integer(gateStart, j)
}

/** A variant of a channel's law in a compartment, or with `id` any formula that reads the same species. */
export function lawIn(cell: usize, j: i32, id: i32): f64 {
  const share = factorIn(cell, j)
  for (let k = integer(speciesStart, j); k < integer(speciesStart, j + 1); k++) {
    setFloat(scaled, integer(speciesOf, k), float(cell, integer(speciesOf, k)) / share)
  }
  setFloat(scaled, shareSlot, share)
  setFloat(scaled, net.timeSlot, net.now)
  const rate = share * formula(id, scaled, net.bounds)
  // Between whole numbers, a law such as n (n - 1) may dip below 0 with no fault of its own.
  if (rate < 0 && coupled && (j >= net.firstTimed || isGated(cell))) return 0
  return rate >= 0 && rate < Infinity ? rate : net.fault(j)
}

/* @inline */ function factorIn(cell: usize, j: i32): f64 {
  return float(kindOf(cell), 2 + integer(factorOf, j))
}

/** The propensity without the count of its group's owner. For a law that varies in time, it is the upper bound. */
/* @inline */ export function partial(cell: usize, j: i32): f64 {
  const factor = factorIn(cell, j)
  if (factor === 0 || (isGated(cell) && isOff(cell, j))) return 0
  const record = net.channel(j)
  if (record.law >= 0) return lawIn(cell, j, record.law + (j < net.firstTimed ? 0 : net.Variant.HighInTime))
  const second = net.positivePart(float(cell, record.second) - f64(record.secondOffset))
  const third = net.positivePart(float(cell, record.third) - f64(record.thirdOffset))
  return record.coefficient * factor * second * third * (grouped ? 1 : float(cell, record.owner))
}

// A kind is: its number of faces, its sources in all, its factors, then by transport the rate of leaving and the
// source, then each face's offset to the neighbor, then by transport each face's rate.

/* @inline */ export function facesOf(cell: usize): i32 {
  return i32(float(kindOf(cell), 0))
}

/* @inline */ export function offsetOf(cell: usize, face: i32): f64 {
  return float(kindOf(cell), 2 + factors + 2 * transports + face)
}

/* @inline */ function ratesOf(cell: usize, slot: i32): usize {
  return kindOf(cell) + (usize(2 + factors + 2 * transports + facesOf(cell) * (1 + integer(transportOf, slot))) << 3)
}

/** Nothing jumps between two compartments that both hold a species otherwise than as counts. */
function jumpRate(cell: usize, slot: i32, face: i32): f64 {
  const here = closesFaces(regime(cell, slot))
  const there = closesFaces(regime(cell + stride * usize(i32(offsetOf(cell, face))), slot))
  if (sealed ? here || there : here && there) return 0
  return float(ratesOf(cell, slot), face)
}

/** The face at `target` along a species' rates of jumping, or the number of faces if that lies past them all. */
/* @inline */ export function faceAt(cell: usize, slot: i32, target: f64): i32 {
  const faces = facesOf(cell)
  const rates = ratesOf(cell, slot)
  let face = 0
  let sum: f64 = 0
  for (let each = 0; each < faces; each++) {
    sum += isGated(cell) || sealed ? jumpRate(cell, slot, each) : float(rates, each)
    face += i32(sum <= target)
  }
  return face
}

/* @inline */ export function sourceRate(cell: usize, slot: i32): f64 {
  return isGated(cell) && stopsSources(regime(cell, slot))
    ? 0
    : float(kindOf(cell), 2 + factors + transports + integer(transportOf, slot))
}

/** What a group holds besides channels: its owner's jumps or, for the 1, the sources. */
/* @inline */ export function transportRate(cell: usize, group: i32): f64 {
  if (isGated(cell) || sealed) return gatedTransportRate(cell, group)
  return float(kindOf(cell), group < net.species ? 2 + factors + integer(transportOf, group) : 1)
}

function gatedTransportRate(cell: usize, group: i32): f64 {
  let sum: f64 = 0
  if (group < net.species) for (let face = 0; face < facesOf(cell); face++) sum += jumpRate(cell, group, face)
  else for (let slot = 0; slot < net.species; slot++) sum += sourceRate(cell, slot)
  return sum
}

export function addUp(cell: usize, group: i32): void {
  let sum = transportRate(cell, group)
  for (let k = integer(groupStart, group); k < integer(groupStart, group + 1); k++)
    sum += partial(cell, integer(members, k))
  setFloat(cell + sumsAt, group, sum)
}

/* @inline */ export function totalRate(cell: usize): f64 {
  let total: f64 = 0
  for (let group = 0; group <= net.species; group++) total += float(cell, group) * sumOf(cell, group)
  return total
}

/** The channel of a group at `target`, or -1 past the end. If the owner is factored out, it moves one place forward. */
export function channelAt(cell: usize, group: i32, target: f64): i32 {
  const first = integer(groupStart, group)
  let left = target
  for (let k = first; k < integer(groupStart, group + 1); k++) {
    const j = integer(members, k)
    left -= partial(cell, j)
    if (left >= 0) continue
    net.tally(net.Tally.SearchSteps, k - first + 1)
    if (grouped && k > first) {
      setInteger(members, k, integer(members, k - 1))
      setInteger(members, k - 1, j)
    }
    return j
  }
  return -1
}

/** Before a species' count changes: notes the partial propensities that depend on it. */
/* @inline */ export function touch(cell: usize, slot: i32): void {
  for (let i = net.dependentsOf(slot), end = net.dependentsOf(slot + 1); i < end; i++) {
    const j = net.dependentAt(i)
    if (load<bool>(isTouched + usize(j))) continue
    store<bool>(isTouched + usize(j), true)
    setInteger(touched, touchedCount, j)
    setFloat(before, touchedCount++, partial(cell, j))
  }
}

/** After the counts have changed: brings the sums up to date, and returns the total rate. */
export function settle(cell: usize): f64 {
  let declined = false
  for (let k = 0; k < touchedCount; k++) {
    const j = integer(touched, k)
    store<bool>(isTouched + usize(j), false)
    addFloat(cell + sumsAt, groupOf(j), partial(cell, j) - float(before, k))
    if (sumOf(cell, groupOf(j)) < DECLINE * float(before, k)) declined = true
  }
  for (let k = 0; k < touchedCount && declined; k++) {
    const group = groupOf(integer(touched, k))
    if (sumOf(cell, group) < DECLINE * float(before, k)) addUp(cell, group)
  }
  if (touchedCount > 0) net.tally(net.Tally.Updates, touchedCount)
  touchedCount = 0
  return totalRate(cell)
}
