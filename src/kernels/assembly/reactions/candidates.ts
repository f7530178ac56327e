import { float, integer, setFloat, setInteger } from '../access'
import { uniform } from '../random'
import * as compartment from './compartment'
import { allocate } from './env'
import * as net from './network'
import { searchFor, Urn } from './urn'

// PSRD's choice of a compartment, by composition-rejection. The urn holds not each rate but a bound a little above it,
// and a candidate that falls in the gap is rejected. While counts are large the bounds seldom move, so the urn is
// seldom touched, and candidates can be drawn ahead. In a large domain their records are then fetched from memory
// side by side, and not one after the other.

/** A new bound is this much above the rate. It stands until the rate passes it, or falls this far below it. */
const HEADROOM: f64 = 1.2
const WIDEST_GAP: f64 = 1.5
const MOST_AHEAD = 32
/** Records of fewer bytes than this, in all, stay in the cache by themselves. */
const CACHED: usize = 1 << 20

export let urn: Urn = changetype<Urn>(0)
/** For the latest candidate: a uniform variate that picks the face, should it jump. */
export let direction: f64 = 0

let drawn: usize = 0
let directions: usize = 0
let mostAhead = 0
let ahead = 0
let next = 0
let count = 0
/** The species that jumped last, whose rates serve to guess at faces. */
let mover = 0

export function open(compartments: i32): void {
  urn = Urn.create(searchFor(compartments), compartments + 1)
  drawn = allocate((2 * MOST_AHEAD) << 2)
  directions = allocate((MOST_AHEAD + 1) << 3)
  mostAhead = compartment.stride * usize(compartments) > CACHED ? MOST_AHEAD : 1
}

export function restart(): void {
  urn.empty()
  for (let p = 1; p < urn.count; p++) compartment.setBound(compartment.at(p), 0)
  next = count = mover = 0
  ahead = 1
}

/* @inline */ export function noteJump(slot: i32): void {
  mover = slot
}

/* @inline */ export function setRate(p: i32, rate: f64): void {
  const bound = compartment.boundOf(compartment.at(p))
  if (rate > bound || rate * WIDEST_GAP < bound) moveBound(p, rate * HEADROOM)
}

function moveBound(p: i32, bound: f64): void {
  compartment.setBound(compartment.at(p), bound)
  urn.set(p, bound)
  if (next < count) ahead = max(1, next >> 1)
  count = next
}

/** The next candidate, or -1 if rounding has spoiled the draw. */
/* @inline */ export function take(): i32 {
  if (mostAhead === 1) {
    direction = uniform(net.stream)
    return urn.draw(uniform(net.stream) * urn.total, net.stream)
  }
  if (next === count) drawAhead()
  direction = float(directions, next)
  return integer(drawn, next++)
}

function drawAhead(): void {
  next = 0
  count = ahead
  ahead = min(ahead + 1, mostAhead)
  for (let i = 0; i < count; i++) {
    setFloat(directions, i, uniform(net.stream))
    setInteger(drawn, i, urn.draw(uniform(net.stream) * urn.total, net.stream))
  }
  if (count === 1) return
  // These loops only read, to fill the cache. Their sum is stored so that the reads are not optimized away.
  let sum: f64 = 0
  for (let i = 0; i < count; i++) sum += compartment.boundOf(compartment.at(max(integer(drawn, i), 1)))
  for (let i = 0; i < count; i++) {
    const p = max(integer(drawn, i), 1)
    const cell = compartment.at(p)
    const face = compartment.faceAt(cell, mover, float(directions, i) * compartment.transportRate(cell, mover))
    setInteger(drawn, MOST_AHEAD + i, face < compartment.facesOf(cell) ? p + i32(compartment.offsetOf(cell, face)) : p)
  }
  for (let i = 0; i < count; i++) sum += compartment.boundOf(compartment.at(integer(drawn, MOST_AHEAD + i)))
  setFloat(directions, MOST_AHEAD, sum)
}
