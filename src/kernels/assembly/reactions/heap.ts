import { float, integer, setFloat, setInteger } from '../access'
import { allocate } from './env'

/** A binary heap of items by their times, the earliest at position 0. */
/* @unmanaged */ export class Heap {
  /** Both by position. */
  times: usize
  items: usize
  /** By item, its position, or 0 if items are not looked up. */
  place: usize
  count: i32
  capacity: i32

  /** An `indexed` heap holds each of the items 0..capacity - 1 once. Any other holds any items, and grows. */
  static create(capacity: i32, indexed: bool): Heap {
    const heap = changetype<Heap>(allocate(offsetof<Heap>()))
    heap.reserve(max(capacity, 1))
    if (indexed) heap.place = allocate(usize(capacity) << 2)
    return heap
  }

  /* @inline */ get earliest(): f64 {
    return this.count > 0 ? float(this.times, 0) : Infinity
  }

  /* @inline */ get first(): i32 {
    return integer(this.items, 0)
  }

  /* @inline */ timeOf(item: i32): f64 {
    return float(this.times, integer(this.place, item))
  }

  /* @inline */ reschedule(item: i32, time: f64): void {
    this.settle(integer(this.place, item), item, time)
  }

  push(item: i32, time: f64): void {
    if (this.count === this.capacity) this.reserve(2 * this.capacity)
    this.settle(this.count++, item, time)
  }

  pop(): i32 {
    const item = this.first
    if (--this.count > 0) this.settle(0, integer(this.items, this.count), float(this.times, this.count))
    return item
  }

  /** Puts an item into the gap at `start`, and moves it up or down to where it belongs. */
  private settle(start: i32, item: i32, time: f64): void {
    const times = this.times
    let gap = start
    while (gap > 0 && float(times, (gap - 1) >> 1) > time) gap = this.fill(gap, (gap - 1) >> 1)
    for (let child = 2 * gap + 1; child < this.count; child = 2 * gap + 1) {
      child += i32(child + 1 < this.count) & i32(float(times, child + 1) < float(times, child))
      if (float(times, child) >= time) break
      gap = this.fill(gap, child)
    }
    this.put(gap, item, time)
  }

  /* @inline */ private fill(gap: i32, from: i32): i32 {
    this.put(gap, integer(this.items, from), float(this.times, from))
    return from
  }

  /* @inline */ private put(position: i32, item: i32, time: f64): void {
    setFloat(this.times, position, time)
    setInteger(this.items, position, item)
    if (this.place) setInteger(this.place, item, position)
  }

  private reserve(capacity: i32): void {
    const times = allocate(usize(capacity) << 3)
    const items = allocate(usize(capacity) << 2)
    memory.copy(times, this.times, usize(this.count) << 3)
    memory.copy(items, this.items, usize(this.count) << 2)
    this.times = times
    this.items = items
    this.capacity = capacity
  }
}
