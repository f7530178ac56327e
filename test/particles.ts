import { box, createSimulation, dcpse, evolve, field, Id, lattice, neighbors, Position, points } from 'corpuscle'
import seedrandom from 'seedrandom'
import { onTestFinished } from 'vitest'
import { Heap } from '../src/kernels/heap.ts'
import { Memory } from '../src/kernels/memory.ts'

export const AXES = ['x', 'y', 'z']
export const { PI, abs, cos, exp, sin, sqrt } = Math

export const range = (count, first = 0) => Array.from({ length: count }, (_, i) => first + i)
export const sum = (values) => values.reduce((a, b) => a + b, 0)
export const largest = (values) => values.reduce((most, value) => Math.max(most, abs(value)), 0)

export const unitBox = (dimension, periodic: boolean | boolean[] = false) =>
  box({ min: Array(dimension).fill(0), max: Array(dimension).fill(1), periodic })

/** A simulation that is disposed after the test. Its warnings are kept in `warnings`. */
export function simulate(options) {
  const sim = Object.assign(createSimulation(options), { warnings: [] as string[] })
  sim.on('warning', ({ system, message }) => sim.warnings.push(`${system}: ${message}`))
  onTestFinished(() => sim.dispose())
  return sim
}

/** For loops that make many simulations. */
export function withSimulation(options, use) {
  const sim = simulate(options)
  try {
    return use(sim)
  } finally {
    sim.dispose()
  }
}

export function testMemory(bytes = 2 ** 26) {
  const heap = Heap.open(bytes)
  onTestFinished(() => heap.close())
  return new Memory(heap)
}

/** A layout from a list of points. */
export const layoutOf = (list, dimension, more = {}) =>
  points({ x: [], ...Object.fromEntries(range(dimension).map((a) => [AXES[a], list.map((p) => p[a])])), ...more })

export function randomPoints(count, dimension, seed = 1, warp = (u) => u) {
  const random = seedrandom(String(seed))
  return range(count).map(() => range(dimension).map(() => warp(random())))
}

/** The cell centers of a lattice with this many cells along each axis of the unit box. */
export const gridPoints = (shape) =>
  shape.reduce((list, n) => range(n).flatMap((i) => list.map((point) => [...point, (i + 0.5) / n])), [[]])

/** By eid - 1. */
export function positionsOf(sim, set = sim.particles) {
  const position = set.read(Position)
  return range(set.count, 1).map((p) => range(sim.domain.dimension).map((a) => position[AXES[a]][p]))
}

export const valuesOf = (sim, name) => [...sim.particles.read(typeof name === 'string' ? field(name) : name)].slice(1)

/** The largest gap between a field and a function of the coordinates. */
export function errorOf(sim, name, exact) {
  const values = valuesOf(sim, name)
  return largest(positionsOf(sim).map((point, i) => values[i] - exact(...point)))
}

/** The order at which an error falls from size n to 2 n. */
export const orderOf = (error, n) => Math.log2(error(n) / error(2 * n))

/** Everything that the particles hold, for comparing runs bit by bit. */
export function snapshotOf(sim) {
  const { particles } = sim
  const copy = (columns) =>
    ArrayBuffer.isView(columns) ? [[...(columns as never)]] : Object.values(columns).flatMap(copy)
  const held = particles.components().filter((each) => each === Id || particles.countOf(each) > 0)
  const members = (each) => range(particles.count, 1).filter((eid) => particles.has(each, eid))
  return Object.fromEntries(held.map((each) => [each.name, [members(each), ...copy(particles.read(each))]]))
}

/** Runs equations on a lattice of n cells a side, unless `particles` are given. */
export function solved(
  equations,
  {
    n = 1,
    domain = unitBox(1, true),
    particles = lattice({ spacing: 1 / n }),
    fields,
    until,
    dt = until / 4,
    order = 2,
    ...options
  },
) {
  const sim = simulate({
    domain,
    particles,
    fields,
    dt,
    systems: [neighbors(), dcpse({ order }), evolve(equations, options)],
  })
  sim.runUntil(until)
  return sim
}
