import { float, integer, setInteger } from '../access'
import { exponential, uniform } from '../random'
import { allocate } from './env'
import * as net from './network'
import { remainder, Search, steps, Urn } from './urn'

// The partial-propensity methods: Ramaswamy, González-Segredo & Sbalzarini (2009), and Ramaswamy & Sbalzarini (2010).
// Channels are grouped by their owner, whose count is factored out, so a change to it touches one weight. A group is
// drawn first, and then a channel in it. The channels must come in the order of their groups.

/** In composition-rejection, a group smaller than this is still searched in line, which is faster there. */
const WORTH_BINS = 64

let top: Urn = changetype<Urn>(0)
let groups: Urn = changetype<Urn>(0)
/** By group: its first channel. */
let groupStart: usize = 0
/** By channel, its group; and by slot, one more than the group that it owns, or 0. */
let groupOf: usize = 0
let ownedBy: usize = 0

export function open(search: Search): void {
  groupStart = allocate(usize(net.channels + 1) << 2)
  groupOf = allocate(usize(net.channels) << 2)
  ownedBy = allocate(usize(net.slots) << 2)
  let count = 0
  for (let j = 0; j < net.channels; j++) {
    if (j === 0 || net.channel(j).owner !== net.channel(j - 1).owner) {
      setInteger(groupStart, count++, j)
      setInteger(ownedBy, net.channel(j).owner, count)
    }
    setInteger(groupOf, j, count - 1)
  }
  setInteger(groupStart, count, net.channels)

  top = Urn.create(search, count)
  groups = Urn.allocate(count)
  const weights = allocate(usize(net.channels) << 3)
  const order = allocate(usize(net.channels) << 2)
  for (let g = 0; g < count; g++) {
    const first = integer(groupStart, g)
    const size = integer(groupStart, g + 1) - first
    const inner = search === Search.Binned && size < WORTH_BINS ? Search.Linear : search
    groups.at(g).open(inner, size, weights + (usize(first) << 3), order + (usize(first) << 2))
  }
}

/* @inline */ function ownerCount(group: i32): f64 {
  return float(net.values, net.channel(integer(groupStart, group)).owner)
}

/* @inline */ function refreshGroup(group: i32): void {
  top.set(group, ownerCount(group) * groups.at(group).total)
}

/* @inline */ function refreshChannel(j: i32): i32 {
  const group = integer(groupOf, j)
  groups.at(group).set(j - integer(groupStart, group), net.partial(j))
  return group
}

export function restart(): void {
  top.empty()
  for (let g = 0; g < top.count; g++) groups.at(g).empty()
  for (let j = 0; j < net.channels; j++) refreshChannel(j)
  addUp()
}

export function addUp(): void {
  for (let g = 0; g < top.count; g++) {
    groups.at(g).addUp(true)
    refreshGroup(g)
  }
  top.addUp(true)
}

/* @inline */ export function nextTime(): f64 {
  return net.now + exponential(net.stream) / top.total
}

export function choose(): i32 {
  const group = top.draw(uniform(net.stream) * top.total, net.stream)
  if (group < 0) return -1
  const inner = groups.at(group)
  const before = steps
  let target: f64 = 0
  if (inner.count > 1)
    target = top.search === Search.Binned ? uniform(net.stream) * inner.total : remainder / ownerCount(group)
  const member = inner.draw(target, net.stream)
  net.tally(net.Tally.SearchSteps, before + steps)
  if (member >= 0) return integer(groupStart, group) + member
  refreshGroup(group)
  return -1
}

/** A species' dependents are here the channels in which it is a partner, not the owner. */
export function update(effect: i32): void {
  for (let k = net.changesOf(effect); k < net.changesOf(effect + 1); k++) {
    const slot = net.changedSpecies(k)
    const first = net.dependentsOf(slot)
    const end = net.dependentsOf(slot + 1)
    for (let i = first; i < end; i++) refreshGroup(refreshChannel(net.dependentAt(i)))
    if (integer(ownedBy, slot) > 0) refreshGroup(integer(ownedBy, slot) - 1)
    net.tally(net.Tally.Updates, end - first)
  }
}
