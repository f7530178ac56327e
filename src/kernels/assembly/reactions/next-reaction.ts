import { float, setFloat } from '../access'
import { exponential, uniform } from '../random'
import { allocate } from './env'
import { Heap } from './heap'
import { integrate, spent } from './integrals'
import * as net from './network'

// The next reaction method of Gibson & Bruck (2000), and for the channels that vary in time the modified one of
// Anderson (2007): each of those has a budget, and fires when the integral of its propensity has used it up.

/** A wait shorter than this share of the time has too few digits left to tell the channels' times apart. */
const RESOLUTION: f64 = 1e-12

let heap: Heap = changetype<Heap>(0)
/** By channel: its propensity or, if it varies in time, its budget as of the time `since`. */
let held: usize = 0
let since: usize = 0
/** By channel that varies: what is left of its budget at its time in the heap. If any is, it does not fire then. */
let left: usize = 0
let lastChange: f64 = 0

export function open(): void {
  heap = Heap.create(net.channels, true)
  held = allocate(usize(net.channels) << 3)
  since = allocate(usize(net.channels) << 3)
  left = allocate(usize(net.channels) << 3)
}

export function restart(): void {
  heap.count = 0
  lastChange = net.now
  for (let j = 0; j < net.channels; j++) heap.push(j, drawnTime(j))
}

function drawnTime(j: i32): f64 {
  const budget = exponential(net.stream)
  if (j >= net.firstTimed) return timeToSpend(j, budget)
  setFloat(held, j, net.propensity(j))
  return float(held, j) > 0 ? net.now + budget / float(held, j) : Infinity
}

function timeToSpend(j: i32, budget: f64): f64 {
  const time = integrate(j, 0, net.now, Infinity, budget)
  setFloat(held, j, budget)
  setFloat(since, j, net.now)
  setFloat(left, j, budget - spent)
  return time
}

/* @inline */ export function nextTime(): f64 {
  return heap.earliest
}

export function choose(): i32 {
  const j = heap.first
  if (j < net.firstTimed || float(left, j) <= 0) return isCrowded() ? chooseByRate() : j
  heap.reschedule(j, timeToSpend(j, float(left, j)))
  return -1
}

/** If so, this firing is chosen as in the direct method, and all times are drawn afresh after it. */
/* @inline */ function isCrowded(): bool {
  return net.now - lastChange < RESOLUTION * net.now
}

function chooseByRate(): i32 {
  let chosen = heap.first
  let total: f64 = 0
  for (let j = 0; j < net.channels; j++) {
    const rate = net.propensity(j)
    total += rate
    if (rate > 0 && uniform(net.stream) * total < rate) chosen = j
  }
  return chosen
}

/** Before an effect: charges the budgets that it bears on, while their propensities are still the old ones. */
export function settleBudgets(effect: i32): void {
  for (let k = net.changesOf(effect); k < net.changesOf(effect + 1); k++) {
    for (let i = net.dependentsOf(net.changedSpecies(k)); i < net.dependentsOf(net.changedSpecies(k) + 1); i++) {
      const j = net.dependentAt(i)
      if (j < net.firstTimed || j === effect) continue
      integrate(j, 0, float(since, j), net.now, Infinity)
      setFloat(held, j, max(float(held, j) - spent, 1e-300))
      setFloat(since, j, net.now)
    }
  }
}

export function update(effect: i32): void {
  if (isCrowded()) {
    restart()
    return
  }
  lastChange = net.now
  for (let k = net.changesOf(effect); k < net.changesOf(effect + 1); k++) {
    const first = net.dependentsOf(net.changedSpecies(k))
    const end = net.dependentsOf(net.changedSpecies(k) + 1)
    for (let i = first; i < end; i++) if (net.dependentAt(i) !== effect) rescale(net.dependentAt(i))
    net.tally(net.Tally.Updates, end - first)
  }
  if (effect < net.channels) heap.reschedule(effect, drawnTime(effect))
}

/* @inline */ function rescale(j: i32): void {
  const old = float(held, j)
  if (j >= net.firstTimed) heap.reschedule(j, timeToSpend(j, old))
  else if (heap.timeOf(j) === Infinity) heap.reschedule(j, drawnTime(j))
  else {
    const rate = net.propensity(j)
    setFloat(held, j, rate)
    heap.reschedule(j, rate > 0 ? net.now + (old / rate) * (heap.timeOf(j) - net.now) : Infinity)
  }
}
