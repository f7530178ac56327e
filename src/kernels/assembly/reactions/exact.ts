import { integer, setFloat } from '../access'
import * as direct from './direct'
import { formula } from './env'
import { Heap } from './heap'
import * as net from './network'
import * as nextReaction from './next-reaction'
import * as partial from './partial'
import * as rejection from './rejection'
import { Search } from './urn'

// The one loop of all exact methods. A sampler draws the time of the next candidate firing, chooses a channel at that
// time or none, and is told of each change. Delays work with any of them, since waiting times have no memory.

/** These are the values of `Family` in systems/reactions/methods.ts. */
enum Family {
  Direct,
  FirstReaction,
  OptimizedDirect,
  IntegratedDirect,
  NextReaction,
  Partial,
  Rejection,
}

let family = Family.Direct
/** By channel: the id of the formula for its delay, or -1. */
let delays: usize = 0
/** The channels whose delays are running, by the time at which they end. */
let underway: Heap = changetype<Heap>(0)
/** The time of the next candidate, or NaN if it is still to be drawn. */
let pending: f64 = NaN
let untilAddUp = 0

export function openExact(chosen: Family, search: Search, delayIds: usize, slab: f64): void {
  family = chosen
  delays = delayIds
  underway = Heap.create(64, false)
  if (family === Family.NextReaction) nextReaction.open()
  else if (family === Family.Partial) partial.open(search)
  else if (family === Family.Rejection) rejection.open(slab)
  else direct.open(search)
}

/** Drops the delayed reactions that are under way. */
export function clearDelays(): void {
  underway.count = 0
}

export function delaysUnderway(): i32 {
  return underway.count
}

export function channelUnderway(index: i32): i32 {
  return integer(underway.items, index)
}

export function restartExact(time: f64): void {
  net.setNow(time)
  net.clearFault()
  pending = NaN
  untilAddUp = max(100000, net.channels)
  if (family === Family.OptimizedDirect) direct.forgetFrequencies()
  if (family === Family.NextReaction) nextReaction.restart()
  else if (family === Family.Partial) partial.restart()
  else if (family === Family.Rejection) rejection.restart()
  else direct.restart()
}

/* @inline */ function nextTime(): f64 {
  if (family === Family.Partial) return partial.nextTime()
  if (family === Family.NextReaction) return nextReaction.nextTime()
  if (family === Family.Rejection) return rejection.nextTime()
  if (family === Family.FirstReaction) return direct.firstOfAll()
  return family === Family.IntegratedDirect ? direct.nextByIntegral() : direct.nextTime()
}

/* @inline */ function choose(): i32 {
  if (family === Family.Partial) return partial.choose()
  if (family === Family.Direct) return direct.choose()
  if (family === Family.NextReaction) return nextReaction.choose()
  if (family === Family.Rejection) return rejection.choose()
  if (family === Family.FirstReaction) return direct.earliest
  return family === Family.OptimizedDirect ? direct.chooseByFrequency() : direct.chooseAtThisTime()
}

/** Makes an effect's changes and tells the sampler. If a count would go below 0, it changes nothing and returns false. */
function change(effect: i32): bool {
  if (family === Family.NextReaction && net.firstTimed < net.channels) nextReaction.settleBudgets(effect)
  const possible = net.apply(effect, 1)
  if (!possible) net.apply(effect, -1)
  if (family === Family.Partial) partial.update(effect)
  else if (family === Family.NextReaction) nextReaction.update(effect)
  else if (family === Family.Rejection) rejection.update(effect)
  else direct.update(effect)
  return possible
}

function addUp(): void {
  untilAddUp = max(100000, net.channels)
  if (family === Family.Partial) partial.addUp()
  else if (family === Family.Rejection) rejection.urn.addUp(true)
  else if (family !== Family.NextReaction) direct.urn.addUp(true)
}

export function advanceExact(until: f64, tries: i32): net.Outcome {
  for (let left = tries; !net.faulty; left--) {
    // This comes first, since the last firing may have moved the time at which the caller must stop.
    if (left === 0) return net.Outcome.Paused
    if (!(pending >= 0)) pending = nextTime()
    if (net.faulty) break
    // With nothing that can fire, a wait of 0 / 0 is one without end.
    if (!(pending >= 0)) pending = Infinity
    const completes = underway.earliest <= pending
    const next = completes ? underway.earliest : pending
    if (next > until) return net.Outcome.Arrived
    net.setNow(next)
    pending = NaN

    if (completes) {
      if (!change(net.channels + underway.pop())) net.tally(net.Tally.Dropped, 1)
    } else {
      const j = choose()
      if (j < 0 || net.faulty) continue
      setFloat(net.tallies, net.Tally.Culprit, f64(j))
      if (delays && integer(delays, j) >= 0) {
        const delay = formula(integer(delays, j), net.values, net.bounds)
        if (!(delay >= 0)) return net.Outcome.BadDelay
        underway.push(j, next + delay)
      }
      if (!change(j)) return net.Outcome.NegativeCount
      net.tally(net.Tally.Firings, 1)
    }
    if (--untilAddUp === 0) addUp()
    if (net.isInterrupted()) return net.Outcome.Interrupted
  }
  return net.Outcome.BadPropensity
}
