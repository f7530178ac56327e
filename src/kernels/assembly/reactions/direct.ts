import { addFloat, float, setInteger } from '../access'
import { exponential, uniform } from '../random'
import { allocate } from './env'
import { Heap } from './heap'
import { ALL_TIMED, integrate, spent } from './integrals'
import * as net from './network'
import { Search, steps, Urn } from './urn'

// The methods that keep every propensity in one urn. Its search makes the direct method of Gillespie (1977) into the
// sorting or the logarithmic direct method, or into composition-rejection.

export let urn: Urn = changetype<Urn>(0)

export function open(search: Search): void {
  urn = Urn.create(search, net.channels)
}

export function restart(): void {
  urn.empty()
  carried = 0
  for (let j = 0; j < net.firstTimed; j++) urn.set(j, net.propensity(j))
}

/* @inline */ export function nextTime(): f64 {
  return net.now + exponential(net.stream) / urn.total
}

export function choose(): i32 {
  const j = urn.draw(uniform(net.stream) * urn.total, net.stream)
  net.tally(net.Tally.SearchSteps, steps)
  return j
}

export function update(effect: i32): void {
  for (let k = net.changesOf(effect); k < net.changesOf(effect + 1); k++) {
    const first = net.dependentsOf(net.changedSpecies(k))
    const end = net.dependentsOf(net.changedSpecies(k) + 1)
    for (let i = first; i < end; i++) {
      const j = net.dependentAt(i)
      if (j < net.firstTimed) urn.set(j, net.propensity(j))
    }
    net.tally(net.Tally.Updates, end - first)
  }
}

// The first reaction method of Gillespie (1976): every channel draws a time, and the earliest fires.

export let earliest: i32 = 0

export function firstOfAll(): f64 {
  let wait = Infinity
  for (let j = 0; j < net.channels; j++) {
    const own = float(urn.weights, j) > 0 ? exponential(net.stream) / float(urn.weights, j) : Infinity
    if (own < wait) earliest = j
    wait = min(wait, own)
  }
  net.tally(net.Tally.SearchSteps, net.channels)
  return net.now + wait
}

// The optimized direct method of Cao, Li & Petzold (2004) searches the most frequent channels first. The start of the
// run itself is the trial run, and the order is revised each time the run has become 16 times longer.

let frequency: usize = 0
let ranking: Heap = changetype<Heap>(0)
let counted: f64 = 0
let nextRanking: f64 = 0

export function forgetFrequencies(): void {
  if (!frequency) {
    frequency = allocate(usize(net.channels) << 3)
    ranking = Heap.create(net.channels, false)
  }
  memory.fill(frequency, 0, usize(net.channels) << 3)
  counted = 0
  nextRanking = f64(64 + net.channels)
}

export function chooseByFrequency(): i32 {
  const chosen = choose()
  if (chosen >= 0) addFloat(frequency, chosen, 1)
  if (++counted < nextRanking) return chosen
  nextRanking *= 16
  for (let j = 0; j < net.channels; j++) ranking.push(j, -float(frequency, j))
  for (let i = 0; i < net.channels; i++) setInteger(urn.order, i, ranking.pop())
  return chosen
}

// The direct method for rates that vary in time: the next firing comes when the integral of the total rate reaches
// an exponential variate. Between firings the urn holds only the channels that do not vary.

/** What is left of the variate at the time that was drawn. If any is, the search has only paused there. */
let unspent: f64 = 0
/** Where a search pauses depends on its variate, so a fresh one would bias the wait: it goes on with the rest. */
let carried: f64 = 0

export function nextByIntegral(): f64 {
  const budget = carried > 0 ? carried : exponential(net.stream)
  const time = integrate(ALL_TIMED, urn.total, net.now, Infinity, budget)
  unspent = budget - spent
  carried = 0
  return time
}

export function chooseAtThisTime(): i32 {
  carried = unspent
  if (carried > 0) return -1
  for (let j = net.firstTimed; j < net.channels; j++) urn.set(j, net.propensity(j))
  const chosen = choose()
  for (let j = net.firstTimed; j < net.channels; j++) urn.set(j, 0)
  return chosen
}
