import { ball, box, fireReactions, graph, Id, lattice, moveMolecules, Position, Species, wellMixed } from 'corpuscle'
import { describe, expect, test } from 'vitest'
import { erf } from '../../src/numerics/special.ts'
import { chiSquareTail } from '../../src/scenes/reference/chi-square.ts'
import {
  coordinates,
  expectCount,
  expectProfile,
  expectWithin,
  mean,
  release,
  simulate,
  snapshot,
  sum,
  unitBox,
  variance,
} from './common.ts'

const systems = [moveMolecules()]
const wide = (dimension) => box({ min: Array(dimension).fill(-50), max: Array(dimension).fill(50) })
const normalBelow = (x) => (1 + erf(x / Math.SQRT2)) / 2
const modes = (term) => sum(Array.from({ length: 200 }, (_, i) => term(i + 1)))

describe('free motion', () => {
  test('a step is normal, far into the tails, and its axes are independent', () => {
    const n = 400_001
    const sim = release(simulate({ domain: wide(3), species: { A: { diffusivity: 0.5 } }, dt: 1, systems }), 'A', n, {})
    sim.step()
    const axes = ['x', 'y', 'z'].map((axis) => coordinates(sim, 'A', axis))
    const seen = new Array(82).fill(0)
    for (const xs of axes) for (const x of xs) seen[Math.min(Math.max(Math.floor(10 * x) + 41, 0), 81)]++
    const below = (bin) => (bin === 0 ? 0 : bin === 82 ? 1 : normalBelow((bin - 41) / 10))
    const expected = seen.map((_, bin) => 3 * n * (below(bin + 1) - below(bin)))
    expect(chiSquareTail(sum(seen.map((s, i) => (s - expected[i]) ** 2 / expected[i])), 81)).toBeGreaterThan(1e-4)
    const [x, y] = axes
    for (const other of [y, x.toReversed(), x.map((_, p) => x[p ^ 1] ?? 0)])
      expectWithin(mean(x.map((each, p) => each * other[p])), 0, 6.5 / Math.sqrt(n))
  })

  test('each species has its own diffusivity and drift, which follow parameters and time', () => {
    const species = {
      A: { diffusivity: 'D', velocity: ['u', 0] },
      B: { diffusivity: '4 * t', velocity: [0, '3 * t^2'] },
      C: {},
    }
    const sim = simulate({ domain: wide(2), species, params: { D: 1, u: 2 }, dt: 0.25, systems })
    const n = 20_001
    for (const name of ['A', 'B', 'C']) release(sim, name, n, { x: 1 })
    sim.runUntil(0.4)
    sim.set('D', 0.5)
    sim.set('u', -1)
    sim.runUntil(1)
    for (const [name, axis, center, spread] of [
      ['A', 'x', 1.2, 1.4],
      ['A', 'y', 0, 1.4],
      ['B', 'x', 1, 4],
      ['B', 'y', 1, 4],
      ['C', 'x', 1, 0],
    ]) {
      const xs = coordinates(sim, name, axis)
      expectWithin(mean(xs), center, 4.5 * Math.sqrt(spread / n))
      expectWithin(variance(xs), spread, 4.5 * spread * Math.sqrt(2 / n))
    }
    expect(sim.molecules.read(Position).z.every((z) => z === 0)).toBe(true)
  })

  test.each([[['-y', 'x']], [[(_x, y) => -y, (x) => x]]])('a rotation is followed to the fourth order', (velocity) => {
    const error = (dt) => {
      const sim = simulate({ domain: wide(2), species: { A: { velocity }, B: {} }, dt, systems })
      release(release(sim, 'B', 2500, { x: 3 }), 'A', 2500, { x: 1 }).runUntil(2)
      expect(new Set(coordinates(sim, 'B'))).toEqual(new Set([3]))
      return Math.hypot(mean(coordinates(sim, 'A')) - Math.cos(2), mean(coordinates(sim, 'A', 'y')) - Math.sin(2))
    }
    expectWithin(Math.log2(error(0.2) / error(0.1)), 4, 0.1)
  })

  test('a wave on a ring decays and travels', () => {
    const k = 2 * Math.PI
    const species = { A: { density: '1e5 * (1 + cos(2 * pi * x))', diffusivity: 0.02, velocity: [1.25] } }
    const sim = simulate({ domain: unitBox(1, true), species, dt: 0.5, systems })
    sim.runUntil(1)
    expectProfile(coordinates(sim, 'A'), (x) => 1e5 * (x + (Math.exp(-0.02 * k * k) * Math.sin(k * (x - 1.25))) / k))
  })
})

describe.each([
  ['a box', undefined, undefined],
  ['a masked lattice', lattice({ spacing: 0.125, within: 'x > 0 && x < 1' }), box({ min: [-0.5], max: [1.5] })],
])('the walls of %s', (_, compartments, domain = unitBox(1)) => {
  const n = 100_000
  const from = (x, options, dt, until) => {
    const sim = release(simulate({ domain, compartments, species: { A: options }, dt, systems }), 'A', n, { x })
    sim.runUntil(until)
    return coordinates(sim, 'A')
  }

  test.each([0.01, 0.15])('reflect exactly with dt = %d', (dt) => {
    const term = (k, x) => (2 * Math.cos(k * 0.2) * Math.sin(k * x) * Math.exp(-0.15 * k * k)) / k
    expectProfile(from(0.2, { diffusivity: 1 }, dt, 0.15), (x) => n * (x + modes((m) => term(m * Math.PI, x))))
  })

  test.each([0.01, 0.15])('absorb exactly with dt = %d', (dt) => {
    const term = (k, x) => (-2 * Math.sin(k * 0.3) * Math.cos(k * x) * Math.exp(-0.15 * k * k)) / k
    const xs = from(0.3, { diffusivity: 1, boundary: { all: 'absorb' } }, dt, 0.15)
    expectProfile(xs, (x) => n * modes((m) => term(m * Math.PI, x)))
  })

  test('hold up a sediment, whose profile is exact for long steps', () => {
    const xs = from(0.5, { diffusivity: 0.2, velocity: [-1] }, 0.05, 2)
    expectProfile(xs, (x) => (n * (1 - Math.exp(-5 * x))) / (1 - Math.exp(-5)), 20)
  })
})

describe('walls', () => {
  test.each([
    ['right', (x) => x],
    ['left', (x) => 1 - x],
  ])('only the %s one absorbs', (wall, flip) => {
    const species = { A: { diffusivity: 1, density: 1e5, boundary: { [wall]: 'absorb' } } }
    const sim = simulate({ domain: unitBox(1), species, dt: 0.3, systems })
    sim.step()
    const term = (k, x) => (2 * Math.sin(k) * Math.sin(k * x) * Math.exp(-0.3 * k * k)) / (k * k)
    expectProfile(coordinates(sim, 'A').map(flip), (x) => 1e5 * modes((m) => term((m - 0.5) * Math.PI, x)))
  })

  test('the survivors in 3D keep their Ids, and other species all stay', () => {
    const species = {
      A: { diffusivity: 1, density: 3e4, boundary: { all: 'absorb', back: 'reflect', front: 'reflect' } },
      B: { diffusivity: 1, density: 1000 },
    }
    const sim = simulate({ domain: unitBox(3), species, dt: 0.01, systems })
    sim.runUntil(0.05)
    const share = modes((m) => (m % 2) * (8 / (m * Math.PI) ** 2) * Math.exp(-0.05 * (m * Math.PI) ** 2))
    expectCount(sim.total('A'), 3e4 * share ** 2)
    expect(sim.total('B')).toBe(1000)
    const [ids, kinds] = [sim.molecules.read(Id), sim.molecules.read(Species)]
    expect(kinds.every((kind, p) => p === 0 || kind === Number(ids[p] > 3e4))).toBe(true)
  })

  test('a ball that is cut from a lattice fills evenly, and a region holds its species', () => {
    const sim = simulate({
      domain: unitBox(3),
      compartments: lattice({ spacing: 1 / 6, within: ball({ center: [0.5, 0.5, 0.5], radius: 0.5 }) }),
      regions: { top: 'y > 0.5' },
      species: { A: { diffusivity: 1 }, B: { diffusivity: 1, within: 'top' } },
      dt: 0.03,
      systems,
    })
    for (const name of ['A', 'B']) release(sim, name, 2e4, { x: 0.5, y: 0.6, z: 0.5 })
    sim.runUntil(0.6)
    const { count, y } = sim.graph
    for (const amount of sim.amounts('A').subarray(1)) expectCount(amount, 2e4 / count)
    for (const [p, amount] of sim.amounts('B').entries()) expectCount(amount, y[p] > 0.5 ? 4e4 / count : 0)
  })
})

describe('births', () => {
  test('a density gives its integral, in its shape', () => {
    const domain = box({ min: [0, 0, -1], max: [1, 1, 1] })
    const species = {
      A: { density: '4e4 * x * (y < 0.5)' },
      B: { counts: [7] },
      C: { density: (x, y, z) => 500 * (z > 0) + 0 * x * y },
    }
    const sim = simulate({ domain, species, dt: 1, systems })
    expect(['A', 'B', 'C'].map((name) => sim.total(name))).toEqual([2e4, 7, 500])
    expectProfile(coordinates(sim, 'A'), (x) => 2e4 * x * x)
    expectProfile(coordinates(sim, 'A', 'y'), (y) => 4e4 * Math.min(y, 0.5))
    expect(sim.total('C', 'z > 0')).toBe(500)
  })

  test('a source may vary in time and space', () => {
    const species = { A: { source: 'rate * t * y' } }
    const sim = simulate({ domain: unitBox(2), species, params: { rate: 8e4 }, dt: 0.25, systems })
    sim.runUntil(1)
    expectProfile(coordinates(sim, 'A', 'y'), (y) => 2e4 * y * y)
  })

  test('a source between absorbing walls gives a parabola, even with long steps', () => {
    const species = { A: { diffusivity: 1, source: 3e5, boundary: { all: 'absorb' } } }
    const sim = simulate({ domain: unitBox(1), species, dt: 0.2, systems })
    sim.runUntil(1)
    expectProfile(coordinates(sim, 'A'), (x) => 3e5 * (x ** 2 / 4 - x ** 3 / 6))
  })

  test.each([undefined, lattice({ spacing: 0.25 })])('an influx across from a sink gives a ramp', (compartments) => {
    const domain = box({ min: [0, 0], max: [2, 1], periodic: [true, false] })
    const species = { A: { diffusivity: 1, boundary: { top: { influx: 2e4 }, bottom: 'absorb' } } }
    const sim = simulate({ domain, compartments, species, dt: 0.2, systems })
    sim.runUntil(3)
    expectProfile(coordinates(sim, 'A', 'y'), (y) => 2e4 * y * y)
  })

  test('the surface of a mask takes an influx by its area', () => {
    const compartments = lattice({ spacing: [0.25, 0.125], within: 'x < 0.5 && y > 0.25 && y < 0.5' })
    const species = { A: { boundary: { surface: { influx: 1e4 } } } }
    const sim = simulate({ domain: unitBox(2), compartments, species, dt: 1, systems })
    sim.step()
    expectCount(sum(sim.amounts('A')), 1.25e4)
    expectCount(sim.total('A', 'x > 0.4999'), 0.25e4)
  })
})

test('a reset repeats a run bit for bit, and another seed does not', () => {
  const A = { density: '500 * x', diffusivity: 0.1, velocity: ['y', 1], source: 300, boundary: { top: 'absorb' } }
  const sim = simulate({ domain: unitBox(2), species: { A }, dt: 0.05, systems })
  const run = () => {
    sim.runUntil(0.52)
    return snapshot(sim)
  }
  const first = run()
  sim.reset(2)
  expect(run()).not.toEqual(first)
  sim.reset(1)
  expect(run()).toEqual(first)
})

test('a system that takes the place of another adds no molecules', () => {
  const sim = simulate({ domain: unitBox(1), species: { A: { density: 10 } }, dt: 1, systems })
  sim.pipeline.replace('moveMolecules', moveMolecules())
  expect(sim.total('A')).toBe(10)
})

describe('refusals', () => {
  const stepped = (A, more) => () => simulate({ domain: unitBox(1), species: { A }, dt: 1, systems, ...more }).step()
  const cells = { compartments: lattice({ spacing: 0.5 }), regions: { left: 'x < 0.5' } }

  test.each([
    [{ diffusivity: 'x' }, {}, /diffusivity of molecules cannot vary in space/],
    [{ diffusivity: { left: 1 } }, cells, /diffusivity of molecules cannot vary in space/],
    [{ diffusivity: -1 }, {}, /diffusivity is -1/],
    [{ diffusivity: 'E' }, {}, /unknown name 'E'/],
    [{ membranes: [{ between: ['left', 'elsewhere'], permeability: 1 }] }, cells, /cannot cross membranes/],
    [{ within: 'left' }, { regions: cells.regions }, /within needs compartments/],
    [{ velocity: [1, 1] }, {}, /2 components, but the domain is 1D/],
    [{ velocity: ['sqrt(x - 2)'], density: 1 }, {}, /'position' is NaN/],
    [{ boundary: { top: 'absorb' } }, {}, /no wall 'top'/],
    [{ boundary: { all: 'absorb' } }, { domain: unitBox(1, true) }, /no walls/],
    [{ density: 'x - 0.5' }, {}, /density is -0.5 at/],
    [{ density: 1e9 }, {}, /1000000000 molecules, and the limit/],
    [{ source: 1e12 }, {}, /and the limit/],
    [{ counts: [1, 2] }, {}, /the one compartment/],
    [{ density: 5 }, cells, /Add fireReactions\(\) and then convertMolecules/],
    [{ density: 5 }, { systems: [moveMolecules(), fireReactions()] }, /there twice/],
    [{}, { dt: undefined }, /Give createSimulation a dt/],
    [{}, { domain: undefined }, /needs a domain/],
    [{}, { compartments: wellMixed({ volume: 2 }) }, /has the volume 2/],
    [{}, { compartments: graph({ volumes: [1, 1], edges: [] }) }, /not on a mesh or a graph/],
  ])('%o', (options, more, message) => expect(stepped(options, more)).toThrow(message))

  test('a molecule outside the domain, or of no species', () => {
    const made = () => simulate({ domain: unitBox(1), species: { A: { diffusivity: 1 } }, dt: 1, systems })
    expect(() => release(made(), 'A', 3, { x: [0, 1, 1.5] }).step()).toThrow(/A lies at \(1.5\), outside the domain/)
    const sim = made()
    sim.molecules.spawn(1, [Species, 4])
    expect(() => sim.step()).toThrow(/has the Species 4/)
  })

  test('a density that its table cannot resolve gets a warning', () => {
    const sim = simulate({ domain: unitBox(1), species: { A: { density: '1e5 * (x < 2e-4)' } }, dt: 1, systems })
    sim.step()
    expect(sim.warnings).toEqual([expect.stringMatching(/too narrow/)])
  })
})
