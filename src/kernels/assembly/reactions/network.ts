import { addFloat, float, integer, setFloat } from '../access'
import { Stream } from '../random'
import { allocate, formula } from './env'

// The network that this instance fires, and its state. Each simulation has an instance of its own.

/**
 * A propensity is coefficient × n[owner] × (n[second] - secondOffset) × (n[third] - thirdOffset), where a factor that
 * is not needed reads a slot that holds 1. Any other is a compiled formula.
 */
/* @unmanaged */ export class Channel {
  coefficient: f64
  owner: i32
  second: i32
  third: i32
  secondOffset: f32
  thirdOffset: f32
  /** The id of its formula, or -1. The ids after it are those of `Variant`. */
  law: i32
}

/** A law, its bounds while only the time varies, whether it is free of jumps then, and bounds while the counts vary too. */
export enum Variant {
  Value,
  LowInTime,
  HighInTime,
  Smooth,
  Low,
  High,
}

/** What the engine has done, as indices into `tallies`. */
export enum Tally {
  Firings,
  /** Weights looked at while choosing a channel. */
  SearchSteps,
  /** Propensities or partial propensities computed anew, or for RSSA the renewals of bounds. */
  Updates,
  /** Candidate firings, accepted or not, or leaps. */
  Trials,
  /** Delayed reactions that could not complete, because their reactants were gone. */
  Dropped,
  /** The channel that fired last, or whose propensity is bad. */
  Culprit,
  /** Of single molecules, from one compartment to another or into a wall. */
  Jumps,
}

export let stream: Stream = changetype<Stream>(0)
export let tallies: usize = 0
/** The species, then other values, of which one is the time. */
export let values: usize = 0
export let slots: i32 = 0
export let species: i32 = 0
export let timeSlot: i32 = 0
/** The low and the high bound of each value, side by side. */
export let bounds: usize = 0
export let channels: i32 = 0
/** The channels from this one on depend on the time. */
export let firstTimed: i32 = 0
/** The time. The slot for it is borrowed to evaluate laws at other times. */
export let now: f64 = 0
/** A law has given a negative number, an infinity or NaN. */
export let faulty: bool = false

let records: usize = 0
/** Effect j is what channel j changes when it fires, and effect channels + j what it changes when its delay ends. */
let effectStart: usize = 0
let effectSlot: usize = 0
let effectAmount: usize = 0
/** By species, the channels to update when it changes. */
let dependentStart: usize = 0
let dependent: usize = 0

export function setState(random: usize, counters: usize, state: usize, size: i32, counted: i32, time: i32): void {
  stream = changetype<Stream>(random)
  tallies = counters
  values = state
  slots = size
  species = counted
  timeSlot = time
  bounds = allocate(usize(size) << 4)
}

export function setChannels(table: usize, count: i32, untimed: i32): void {
  records = table
  channels = count
  firstTimed = untimed
}

export function setEffects(start: usize, slot: usize, amount: usize): void {
  effectStart = start
  effectSlot = slot
  effectAmount = amount
}

export function setDependents(start: usize, channel: usize): void {
  dependentStart = start
  dependent = channel
}

/* @inline */ export function setNow(time: f64): void {
  now = time
  setFloat(values, timeSlot, time)
}

export function clearFault(): void {
  faulty = false
}

/** Notes a bad propensity, which then counts as 0. */
export function fault(j: i32): f64 {
  if (!faulty) setFloat(tallies, Tally.Culprit, f64(j))
  faulty = true
  return 0
}

/* @inline */ export function tally(what: Tally, amount: i32): void {
  addFloat(tallies, what, f64(amount))
}

/* @inline */ export function channel(j: i32): Channel {
  return changetype<Channel>(records + (usize(j) << 5))
}

/* @inline */ export function positivePart(value: f64): f64 {
  return f64x2.extract_lane(f64x2.pmax(f64x2.splat(0), f64x2.splat(value)), 0)
}

export function lawOf(j: i32): f64 {
  const value = formula(channel(j).law, values, bounds)
  return value >= 0 && value < Infinity ? value : fault(j)
}

/* @inline */ export function variantOf(j: i32, variant: Variant): f64 {
  return formula(channel(j).law + variant, values, bounds)
}

/** The propensity without its owner's count. */
/* @inline */ export function partial(j: i32): f64 {
  const record = channel(j)
  if (record.law >= 0) return lawOf(j)
  const second = float(values, record.second) - f64(record.secondOffset)
  return record.coefficient * positivePart(second) * positivePart(float(values, record.third) - f64(record.thirdOffset))
}

/* @inline */ export function propensity(j: i32): f64 {
  return partial(j) * float(values, channel(j).owner)
}

export function setTimeBounds(from: f64, to: f64): void {
  setFloat(bounds, 2 * timeSlot, from)
  setFloat(bounds, 2 * timeSlot + 1, to)
}

// An effect's changes run from `changesOf(effect)` up to `changesOf(effect + 1)`, and a species' dependents likewise.

/* @inline */ export function changesOf(effect: i32): i32 {
  return integer(effectStart, effect)
}

/* @inline */ export function changedSpecies(change: i32): i32 {
  return integer(effectSlot, change)
}

/* @inline */ export function changeAmount(change: i32): f64 {
  return float(effectAmount, change)
}

/* @inline */ export function dependentsOf(slot: i32): i32 {
  return integer(dependentStart, slot)
}

/* @inline */ export function dependentAt(index: i32): i32 {
  return integer(dependent, index)
}

/** Makes an effect's changes, `times` over. Returns whether every count is still 0 or more. */
/* @inline */ export function apply(effect: i32, times: f64): bool {
  let short = false
  for (let k = changesOf(effect), end = changesOf(effect + 1); k < end; k++) {
    const count = float(values, changedSpecies(k)) + times * changeAmount(k)
    setFloat(values, changedSpecies(k), count)
    if (count < 0) short = true
  }
  return !short
}

/** Why the engine has returned. These are the values of `Outcome` in systems/reactions/sampler.ts. */
export enum Outcome {
  Arrived,
  Paused,
  NegativeCount,
  BadPropensity,
  Interrupted,
  BadDelay,
}

let interrupt: i32 = -1

/** Names a formula that is looked at after each change. The engine returns as soon as it is not 0. */
export function setInterrupt(id: i32): void {
  interrupt = id
}

/* @inline */ export function isInterrupted(): bool {
  return interrupt >= 0 && formula(interrupt, values, bounds) !== 0
}

export function currentTime(): f64 {
  return now
}
