import { query } from 'bitecs'
import {
  advect,
  component,
  dcpse,
  derivative,
  evolve,
  field,
  lattice,
  Neighbors,
  neighbors,
  Position,
  remesh,
  Spacing,
  system,
  Volume,
} from 'corpuscle'
import { describe, expect, test } from 'vitest'
import {
  abs,
  gridPoints,
  largest,
  layoutOf,
  orderOf,
  randomPoints,
  range,
  simulate,
  sin,
  snapshotOf,
  sum,
  unitBox,
  valuesOf,
} from '../particles.ts'

describe('the clock', () => {
  function logged(dt, every?) {
    const log: number[][] = []
    const sim = simulate({
      dt,
      systems: [system({ name: 'log', every, run: ({ time }, length) => void log.push([time, length]) })],
    })
    return { sim, log }
  }

  test('lands on a time off the grid, and returns to the grid', () => {
    const { sim, log } = logged(1)
    sim.runUntil(1.25)
    sim.runUntil(1.5)
    sim.runUntil(1.5)
    expect([sim.time, sim.steps]).toEqual([1.5, 1])
    sim.step()
    sim.runUntil(3)
    expect(log).toEqual([
      [0, 1],
      [1, 0.25],
      [1.25, 0.25],
      [1.5, 0.5],
      [2, 1],
    ])
  })

  test('neither loses nor gains time just short of the grid', () => {
    const { sim, log } = logged(1)
    sim.runUntil(1 - 2 ** -22)
    sim.runUntil(2)
    expect(sum(log.map(([, length]) => length))).toBe(2)
  })

  test('takes the same steps however the output times are rounded', () => {
    const [straight, stopping] = [logged(0.1), logged(0.1)]
    straight.sim.runUntil(3)
    for (const i of range(30, 1)) {
      stopping.sim.runUntil(i / 10)
      expect(stopping.sim.time).toBe(i / 10)
    }
    expect(stopping.log).toEqual(straight.log)
    expect(straight.log.map(([, length]) => length)).toEqual(Array(30).fill(0.1))
  })

  test('counts whole steps for every, and hands over the time since the last run', () => {
    const { sim, log } = logged(1, 3)
    for (const time of [0.5, 2.5, 2.75, 7]) sim.runUntil(time)
    expect(log).toEqual([
      [2.75, 3],
      [5, 3],
    ])
  })

  test('without dt, takes one step to each time', () => {
    const { sim, log } = logged(undefined)
    for (const time of [2, 7]) sim.runUntil(time)
    expect(log).toEqual([
      [0, 2],
      [2, 5],
    ])
  })

  test('tells of steps and progress', () => {
    const { sim } = logged(1)
    const events: unknown[] = []
    sim.runUntil(1)
    sim
      .on('step', ({ time, steps }) => events.push([time, steps]))
      .on('progress', ({ fraction }) => events.push(fraction))
    sim.runUntil(2.25)
    expect(events).toEqual([[2, 2], 0.8, [2.25, 2], 1])
  })
})

describe('runs repeat', () => {
  const [U, Born] = [field('u'), component('born', { at: Float32Array })]
  const churn = system({
    name: 'churn',
    every: 2,
    run({ particles, random, time }) {
      const u = particles.write(U)
      for (const eid of query(particles, [Born])) u[eid] += 0.01 * random.normal()
      particles.write(field('seen')).fill(time, 1)
      particles.remove(1 + random.integer(particles.count))
      particles.spawn(1, [Position, { x: random.uniform(), y: random.uniform() }], [Born, { at: time }])
    },
  })
  const systems = [
    neighbors(),
    dcpse(),
    evolve('w = u^2; dt(u) = 0.01 * lap(u) - w * sin(9 * t)', { boundary: { top: 'u = t' } }),
    advect({ velocity: ['y + 0.1 * u', '0.1 * sin(pi * y)'] }),
    remesh({ every: 4 }),
    churn,
  ]
  const busy = (seed) =>
    simulate({
      domain: unitBox(2, [true, false]),
      particles: lattice({ spacing: 1 / 16, jitter: 0.2 }),
      fields: { u: 'sin(2 * pi * x)' },
      dt: 0.03,
      seed,
      systems,
    })
  const finish = (sim) => {
    sim.runUntil(0.33)
    return snapshotOf(sim)
  }

  test('bit for bit after a reset, and differently for another seed or run', () => {
    const sim = busy(1)
    const first = finish(sim)
    sim.particles.spawn(500, Born)
    sim.reset('two')
    sim.runUntil(0.1)
    sim.reset()
    expect(finish(sim)).toEqual(finish(busy('two')))
    expect(finish(sim)).not.toEqual(first)
    sim.reset(1, 1)
    expect(finish(sim)).not.toEqual(first)
    sim.reset(1)
    expect(finish(sim)).toEqual(first)
  })

  test('however they are observed', () => {
    const sim = busy(1)
    for (const i of range(11)) {
      sim.runUntil((3 * i) / 100)
      sim.sample('u', randomPoints(3, 2, i))
      sim.integral('u')
      sim.get(Neighbors)
      for (const name of ['lap', 'dxxy'])
        sim.get(derivative(name, { mirrored: i % 2 === 0 })).apply(sim.particles.read(U))
      query(sim.particles, [Born])
    }
    expect(finish(sim)).toEqual(finish(busy(1)))
  })

  test('beside another simulation with the same systems, and in memory that one has left', () => {
    const alone = finish(busy(1))
    const [a, b] = [busy(1), busy(2)]
    for (const _ of range(5)) for (const sim of [a, b]) sim.step()
    b.dispose()
    expect(finish(busy(1))).toEqual(alone)
    expect(finish(a)).toEqual(alone)
  })

  test('and a disposed simulation refuses all use', () => {
    const sim = busy(1)
    sim.dispose()
    const uses = [
      () => sim.step(),
      () => sim.runUntil(0),
      () => sim.reset(),
      () => sim.sample('u', [0, 0]),
      () => sim.integral('u'),
      () => sim.get(Neighbors),
      () => sim.particles.read(U),
      () => sim.particles.spawn(),
      () => sim.pipeline.add(churn),
    ]
    for (const use of uses) expect(use).toThrow(/disposed/)
  })
})

describe.each([1, 2, 3])('in %iD', (dimension) => {
  const n = [0, 40, 16, 8][dimension]
  const probes = [...randomPoints(30, dimension), Array(dimension).fill(0), Array(dimension).fill(1)]
  const filled = (particles, f, periodic = false) =>
    simulate({
      domain: unitBox(dimension, periodic),
      particles,
      fields: { f: (...at) => f(...at.slice(0, dimension)), one: 1 },
    })
  const sampleError = (sim, f, at = probes) => largest(sim.sample('f', at).map((value, i) => value - f(...at[i])))

  test('sample is exact for a cubic, in corners too', () => {
    const cubic = (x, y = 0.3, z = 0.6) => x ** 3 - 2 * x * y * z + y * y * z + 1
    for (const particles of [
      lattice({ spacing: 1 / n }),
      lattice({ spacing: 1 / n, jitter: 0.4 }),
      layoutOf(randomPoints(n ** dimension, dimension, 5), dimension),
    ]) {
      expect(sampleError(filled(particles, cubic), cubic)).toBeLessThan(1e-8)
    }
  })

  test('sample is of fourth order across periodic sides', () => {
    const wave = (...at) => sin(2 * Math.PI * sum(at))
    const error = (m) =>
      sampleError(filled(lattice({ spacing: 1 / m, jitter: 0.2 }), wave, true), wave, [
        ...probes,
        Array(dimension).fill(-2.3),
      ])
    expect(orderOf(error, 12)).toBeGreaterThan(3.5)
  })

  test('integral is the midpoint rule on a lattice', () => {
    expect(filled(lattice({ spacing: 1 / n }), (x) => x * x).integral('f')).toBeCloseTo(1 / 3 - 1 / (12 * n * n), 13)
  })

  test('the volumes of a random or graded cloud are those of its Voronoi cells, and fill the box', () => {
    const grid = gridPoints(Array(dimension).fill([0, 20_000, 200, 36][dimension]))
    for (const warp of [(u) => u, (u) => (5 ** u - 1) / 4]) {
      const list = randomPoints(150, dimension, 1, warp)
      const exact = new Float64Array(150)
      for (const [x, y = 0, z = 0] of grid) {
        let [nearest, least] = [0, Infinity]
        for (let i = 0; i < 150; i++) {
          const squares = (list[i][0] - x) ** 2 + ((list[i][1] ?? 0) - y) ** 2 + ((list[i][2] ?? 0) - z) ** 2
          if (squares < least) [nearest, least] = [i, squares]
        }
        exact[nearest] += 1 / grid.length
      }
      const sim = filled(layoutOf(list, dimension), () => 0)
      expect(sum(valuesOf(sim, Volume).map((volume, i) => abs(volume - exact[i])))).toBeLessThan(0.06)
      expect(sim.integral('one')).toBeCloseTo(1, 12)
    }
  })

  test('the spacing and volume of a lattice are found from its points', () => {
    const sim = filled(layoutOf(gridPoints(Array(dimension).fill(n)), dimension), () => 0)
    expect(largest(valuesOf(sim, Spacing).map((h) => h * n - 1))).toBeLessThan(0.01)
    expect(largest(valuesOf(sim, Volume).map((volume) => volume * n ** dimension - 1))).toBeLessThan(1e-9)
  })
})

test('points on a wall, and points that coincide, share their cells', () => {
  const sim = simulate({ domain: unitBox(1), particles: layoutOf([[0], [0.25], [0.5], [0.5], [0.75], [1]], 1) })
  expect(valuesOf(sim, Volume)).toEqual([1, 2, 1, 1, 2, 1].map((eighths) => expect.closeTo(eighths / 8, 12)))
})

test("sample gives a particle's own value there, and follows the particles", () => {
  const sim = simulate({
    domain: unitBox(1, true),
    particles: lattice({ spacing: 0.125 }),
    fields: { u: [3, 1, 4, 1, 5, 9, 2, 6] },
    dt: 0.25,
    systems: [advect({ velocity: [1] })],
  })
  expect(sim.sample('u', [0.3125])).toBe(4)
  sim.step()
  expect(sim.sample('u', [0.3125])).toBe(3)
})
