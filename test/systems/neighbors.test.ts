import { box, component, field, Id, lattice, Neighbors, neighbors, neighborsOf, Position } from 'corpuscle'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import {
  AXES,
  layoutOf,
  positionsOf,
  randomPoints,
  range,
  simulate,
  sum,
  unitBox,
  valuesOf,
  withSimulation,
} from '../particles.ts'

const Radius = component('radius', Float64Array)

function distance({ min, max, periodic }, a, b) {
  let squares = 0
  for (let axis = 0; axis < a.length; axis++) {
    const gap = Math.abs(a[axis] - b[axis])
    squares += (periodic[axis] ? Math.min(gap, max[axis] - min[axis] - gap) : gap) ** 2
  }
  return Math.sqrt(squares)
}

const rowsOf = ({ count, rowStart, neighbor }) =>
  range(count, 1).map((p) =>
    neighbor
      .slice(rowStart[p], rowStart[p + 1])
      .sort()
      .join(),
  )

function bruteForce(domain, targets, radius, points = targets) {
  const eids = range(points.length, 1)
  return targets.map((target, i) =>
    eids
      .filter((q) => points[q - 1] !== target && distance(domain, target, points[q - 1]) <= radius(i) * (1 + 1e-9))
      .join(),
  )
}

/** `radius` is one length or one for each point. */
function expectBruteForce(domain, list, radius) {
  const each = Array.isArray(radius)
  const options = {
    domain,
    particles: layoutOf(list, domain.dimension, { spacing: 1 }),
    systems: [neighbors({ radius: each ? Radius : radius })],
  }
  withSimulation(options, (sim) => {
    sim.particles.attach(Radius)
    if (each) sim.particles.write(Radius).set(radius, 1)
    expect(rowsOf(sim.get(Neighbors))).toEqual(bruteForce(domain, positionsOf(sim), (i) => (each ? radius[i] : radius)))
  })
}

const BOXES = [1, 2, 3].flatMap((dimension) =>
  range(2 ** dimension).map((bits) => [range(dimension).map((axis) => (bits >> axis) % 2 === 1)]),
)

test.each(BOXES)('lists agree with brute force where periodic is %j', (periodic) => {
  const domain = box({
    min: [-1, 3, 0].slice(0, periodic.length),
    max: [1, 3.5, 1].slice(0, periodic.length),
    periodic,
  })
  // Coarse coordinates make duplicates, points on walls, and distances that equal the radius.
  const share = fc.oneof(
    fc.nat(8).map((i) => i / 8),
    fc.nat(1e6).map((i) => i / 1e6),
  )
  const point = fc.tuple(
    ...periodic.map((_, a) => share.map((u) => domain.min[a] + u * (domain.max[a] - domain.min[a]))),
  )
  const radius = fc.constantFrom(1e-6, 0.0625, 0.1, 0.25, 0.3, 0.6, 1.2, 50)
  const cloud = fc.array(fc.tuple(point, radius), { maxLength: 90, size: 'max' })
  const property = fc.property(cloud, fc.option(radius, { freq: 2 }), (entries, shared) =>
    expectBruteForce(
      domain,
      entries.map(([at]) => at),
      shared ?? entries.map(([, own]) => own),
    ),
  )
  fc.assert(property, { seed: 1, numRuns: 30 })
})

test.each([1, 2, 3])('hard clouds in %iD', (dimension) => {
  const cloud = randomPoints(400, dimension)
  for (const periodic of [false, true]) {
    const domain = unitBox(dimension, periodic)
    expectBruteForce(domain, [], 0.1)
    expectBruteForce(domain, [cloud[0]], 2)
    expectBruteForce(domain, Array(100).fill(cloud[0]), 1e-3)
    const clusters = cloud.map((point, i) => point.map((u) => [0, 0.4, 1 - 1e-6][i % 3] + 1e-6 * u))
    expectBruteForce(domain, clusters, 2e-7)
    expectBruteForce(
      domain,
      clusters,
      clusters.map((_, i) => (i % 100 ? 2e-7 : 0.5)),
    )
    const graded = randomPoints(600, dimension, 2, (u) => (50 ** u - 1) / 49)
    expectBruteForce(
      domain,
      graded,
      graded.map(([x]) => 0.005 * (1 + 49 * x)),
    )
    const vast = box({ min: Array(dimension).fill(-1e12), max: Array(dimension).fill(1e12) })
    expectBruteForce(vast, [...cloud, Array(dimension).fill(-1e12), Array(dimension).fill(1e9)], 0.1)
  }
})

test('lists between two sets follow both', () => {
  const domain = unitBox(2, [true, false])
  const Near = neighborsOf('particles', 'molecules')
  const sim = simulate({
    domain,
    particles: lattice({ spacing: 0.1, jitter: 0.4 }),
    systems: [neighbors({ radius: 0.15, among: 'molecules' })],
  })
  const check = () =>
    expect(rowsOf(sim.get(Near))).toEqual(
      bruteForce(domain, positionsOf(sim), () => 0.15, positionsOf(sim, sim.molecules)),
    )
  check()
  const list = randomPoints(300, 2)
  sim.molecules.spawn(300, [Position, { x: list.map(([x]) => x), y: list.map(([, y]) => y) }])
  check()
  sim.molecules.remove(range(50, 1))
  check()
  sim.particles.write(Position).x[3] = 0.77
  check()
})

test('every node of a large lattice has the neighbors that lie exactly at the radius', () => {
  const sim = simulate({
    domain: unitBox(2, true),
    particles: lattice({ spacing: 1 / 70 }),
    systems: [neighbors({ radius: 2 / 70 })],
  })
  const { rowStart } = sim.get(Neighbors)
  expect(new Set(range(4900, 1).map((p) => rowStart[p + 1] - rowStart[p]))).toEqual(new Set([12]))
})

test.each([1, 2, 3])('a shuffled cloud in %iD is sorted once, with its data', (dimension) => {
  const list = randomPoints(4000, dimension)
  const domain = unitBox(dimension)
  const particles = layoutOf(list, dimension, { spacing: 4000 ** (-1 / dimension) })
  const sim = simulate({ domain, particles, fields: { u: AXES[dimension - 1] }, dt: 1, systems: [neighbors()] })
  const path = (all) => sum(all.slice(1).map((point, i) => distance(domain, point, all[i])))
  sim.step()
  expect(path(positionsOf(sim))).toBeLessThan(path(list) / 3)
  expect(positionsOf(sim)).toEqual(valuesOf(sim, Id).map((id) => list[id - 1]))
  expect(valuesOf(sim, field('u'))).toEqual(positionsOf(sim).map((point) => point.at(-1)))
  const version = sim.particles.version(Position)
  sim.runUntil(3)
  expect(sim.particles.version(Position)).toBe(version)
})
