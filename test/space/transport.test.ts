import { ball, Firings, graph, mesh } from 'corpuscle'
import { describe, expect, test } from 'vitest'
import { binomial } from '../../src/scenes/reference/distributions.ts'
import { exp, range, sum } from '../particles.ts'
import {
  allIn,
  alongRow,
  countsOf,
  expectCounts,
  expectDistribution,
  expectNear,
  grid,
  histogramOf,
  inSpace,
  METHODS,
  meanCounts,
} from './reference.ts'

const N = 20_000

/** A lattice's jumps, worked out from the cells' indices. `rate(axis, side, h)` is that along an axis, with side ±1. */
function latticeJumps(shape, { size, periodic = [], within = () => true }, rate, absorbs = () => false) {
  const h = shape.map((cells, axis) => size[axis] / cells)
  const all = shape.reduce((cells, n) => range(n).flatMap((i) => cells.map((cell) => [...cell, i])), [[]])
  const cells = all.filter((cell) => within(...cell.map((i, axis) => (i + 0.5) * h[axis])))
  const index = new Map(cells.map((cell, i) => [String(cell), i]))
  const jumps = cells.flatMap((cell, from) =>
    shape.flatMap((n, axis) =>
      [-1, 1].flatMap((side) => {
        const next = periodic[axis] ? (cell[axis] + side + n) % n : cell[axis] + side
        const to = index.get(String(cell.with(axis, next)))
        if (to !== undefined) return [[from, to, rate(axis, side, h[axis])]]
        // A wall is half as far away as a neighbor.
        const wall = next < 0 || next >= n ? `${'xyz'[axis]}${side}` : 'surface'
        return absorbs(wall) ? [[from, -1, 2 * rate(axis, side, h[axis])]] : []
      }),
    ),
  )
  return { jumps, cells: cells.length }
}

describe.each(METHODS)('%s', (method) => {
  /** Runs one species from `start`, and holds it against the jumps. */
  function expectMoves(space, A, jumps, start, time, births = []) {
    const sim = inSpace({ ...space, method, species: { A: { counts: start, ...A } } })
    sim.runUntil(time)
    expectCounts(countsOf(sim), meanCounts(jumps, start, time, births))
    return sim
  }

  test.each([
    [[7], { size: [2] }],
    [[7], { size: [2], periodic: [true] }],
    [[5, 3], { size: [1, 1.5], periodic: [false, true] }],
    [[9, 8], { size: [2, 1.5], periodic: [true, false] }],
    [[4, 3, 5], { size: [1, 1.2, 0.9], periodic: [true, false, true] }],
    [[2, 1, 4], { size: [1.5, 0.1, 1], periodic: [true, true, false] }],
    [[1, 2, 2], { size: [1, 1, 2], periodic: [false, true, true] }],
    [[6, 6], { size: [1, 1], periodic: [true, false], within: (x, y) => Math.abs(x - 0.5) > 0.2 || y > 0.7 }],
  ])('diffuses on the lattice %j %j', (shape, options) => {
    const { jumps, cells } = latticeJumps(shape, options, (_axis, _side, h) => 0.3 / h ** 2)
    const sim = expectMoves(grid(shape, options), { diffusivity: 0.3 }, jumps, allIn(0, cells, N), 0.5)
    expect([sim.total('A'), sim.get(Firings).firings, sim.warnings]).toEqual([N, 0, []])
  })

  test('gives a compartment the exact distribution, and not only the mean', () => {
    const start = allIn(0, 3, 12)
    const sim = inSpace({ ...grid([3]), method, species: { A: { counts: start, diffusivity: 0.1 } } })
    const share =
      meanCounts(
        alongRow(3, () => 0.9),
        start,
        1,
      )[1] / 12
    expectDistribution(
      histogramOf(sim, 3000, 1, () => sim.amounts('A')[2]),
      binomial(12, share),
    )
  })

  test('is right on a lattice too large for the cache', () => {
    const species = { A: { diffusivity: 1, density: (x) => (x < 20 ? 8 : 1) }, B: { diffusivity: 0.25 } }
    const sim = inSpace({ ...grid([40, 30, 30], { size: [40, 30, 30] }), method, model: 'A -> B @ 0.5', species })
    sim.runUntil(1)
    // Summed over y and z, it is a row of 40 cells for A and another for B.
    const jumps = [
      ...alongRow(40, () => 1),
      ...alongRow(40, () => 0.25).map(([from, to, rate]) => [from + 40, to + 40, rate]),
      ...range(40).map((i) => [i, i + 40, 0.5]),
    ]
    const start = range(80).map((i) => 900 * (i < 20 ? 8 : i < 40 ? 1 : 0))
    const layers = range(80).map(() => 0)
    for (const [k, name] of ['A', 'B'].entries())
      for (const [i, n] of countsOf(sim, name).entries()) layers[40 * k + (i % 40)] += n
    expectCounts(layers, meanCounts(jumps, start, 1))
    // Each molecule jumps at 6 D, less the faces that are walls, for as long as it is an A and then as a B.
    const asA = 2 * (1 - exp(-0.5))
    const faces = 6 - 2 / 40 - 4 / 30
    expectNear(sim.get(Firings).jumps, sum(start) * faces * (asA + 0.25 * (1 - asA)), 7 * sum(start))
  })

  test('is right there with few molecules, when every jump spoils what was drawn ahead', () => {
    const species = { A: { diffusivity: 1, counts: allIn(0, 160 ** 2, 3) } }
    const sim = inSpace({ ...grid([160, 160], { size: [160, 160], periodic: true }), method, species })
    sim.runUntil(5000)
    expectNear(sim.get(Firings).jumps, 3 * 4 * 5000)
  })

  describe('a graph', () => {
    const volumes = [1, 0.2, 3, 0.7, 2]
    const edges = [
      [0, 1, 2],
      [1, 2, 0.5],
      [3, 0, 1],
      [2, 3, 0.1],
      [2, 4, 4],
      [0, 1, 1],
      [4, 0, 0],
    ]
    const compartments = graph({ volumes, edges })
    const jumps = edges.flatMap(([p, q, g]) => [
      [p, q, (0.7 * g) / volumes[p]],
      [q, p, (0.7 * g) / volumes[q]],
    ])

    test('jumps at diffusivity × conductance / volume', () => {
      expectMoves({ compartments }, { diffusivity: 0.7 }, jumps, allIn(0, 5, N), 1)
    })

    test('keeps a flat density flat', () => {
      const sim = inSpace({ compartments, method, model: 'species A = 6900', species: { A: { diffusivity: 0.7 } } })
      expect(countsOf(sim)).toEqual([1000, 200, 3000, 700, 2000])
      sim.runUntil(10)
      expectCounts(countsOf(sim), [1000, 200, 3000, 700, 2000])
    })
  })

  describe('regions', () => {
    const row = {
      ...grid([6], { size: [3] }),
      regions: { low: 'x < 1.5', high: 'x > 1.5', core: ball({ center: [0], radius: 0.5 }) },
    }
    const start = allIn(2, 6, N)

    test('confine a species, whose formulas need not hold outside', () => {
      const A = { within: 'low', diffusivity: '0.2 + 0 * sqrt(1.5 - x)', source: '1000 * (1.5 - x)' }
      expectMoves(
        row,
        A,
        alongRow(3, () => 0.8),
        start,
        1,
        [625, 375, 125],
      )
    })

    test('have their own diffusivities, which meet as resistances in series', () => {
      const D = [1, 0.5, 0.5, 0.25, 0.75, 1.25]
      const diffusivity = { low: 0.5, core: 1, elsewhere: 'x - 1.5' }
      expectMoves(
        row,
        { diffusivity },
        alongRow(6, (i, j) => 4 * (2 / (1 / D[i] + 1 / D[j]))),
        start,
        1,
      )
    })

    test.each([
      [['low', 'high'], 0.4, [0.4, 0.4]],
      [
        ['high', 'elsewhere'],
        [0.1, 0.9],
        [0.9, 0.1],
      ],
      [
        ['all', 'low'],
        [0.1, 0.9],
        [0.9, 0.1],
      ],
      [['low', 'high'], 0, [0, 0]],
    ])('the membrane between %j with the permeability %j', (between, permeability, [out, back]) => {
      // The flux is out c₁ - back c₂ at the membrane, half a cell from either center.
      const resistance = 1 + (out + back) * (0.25 / 0.5)
      const rate = (i, j) => (i + j === 5 ? (i < j ? out : back) / resistance / 0.5 : 2)
      const space = { ...row, regions: { ...row.regions, all: 'x > 0' } }
      expectMoves(space, { diffusivity: 0.5, membranes: [{ between, permeability }] }, alongRow(6, rate), start, 2)
    })
  })

  describe('walls', () => {
    test.each([
      [{ left: 'absorb', front: 'absorb' }, (wall) => wall === 'x-1' || wall === 'z1'],
      [{ all: 'absorb', bottom: 'reflect' }, (wall) => wall !== 'y-1'],
      [{ surface: 'absorb' }, (wall) => wall === 'surface'],
    ])('absorb with %j', (boundary, absorbs) => {
      const options = { size: [1, 1.5, 0.8], within: (x, y) => x < 0.7 || y < 1 }
      const { jumps, cells } = latticeJumps([4, 3, 2], options, (_axis, _side, h) => 0.1 / h ** 2, absorbs)
      expectMoves(grid([4, 3, 2], options), { diffusivity: 0.1, boundary }, jumps, allIn(1, cells, N), 1)
    })

    test('an influx against an absorbing wall gives the straight line of the continuum', () => {
      const A = { diffusivity: 0.5, boundary: { left: { influx: 'J * (0.2 - x) * 10' }, right: 'absorb' } }
      const sim = inSpace({ ...grid([5, 2], { size: [1, 3] }), method, params: { J: 1000 }, species: { A } })
      sim.runUntil(8)
      expectCounts(
        countsOf(sim),
        range(10).map((i) => (1000 / 0.5) * (1 - ((i % 5) + 0.5) / 5) * 0.3),
      )
    })

    describe('of a mesh', () => {
      const nodes = range(10).map((i) => [(i % 5) / 4, Math.floor(i / 5) / 4])
      const cells = range(4).flatMap((i) => [
        [i, i + 1, i + 6],
        [i, i + 6, i + 5],
      ])
      const walls = {
        inlet: [[0, 5]],
        sides: range(4).flatMap((i) => [
          [i, i + 1],
          [i + 5, i + 6],
        ]),
        ends: [
          [0, 5],
          [4, 9],
        ],
      }
      const compartments = mesh({ nodes, cells, walls })

      test('take the place of the condition for all', () => {
        const boundary = { all: 'absorb', inlet: { influx: 8000 }, sides: 'reflect' }
        const sim = inSpace({ compartments, method, species: { A: { diffusivity: 1, boundary } } })
        sim.runUntil(4)
        expectCounts(countsOf(sim), [
          ...compartments.volume.map((v, p) => 8000 * (1 - compartments.x[p]) * v).subarray(1),
        ])
      })

      test('cannot have conditions that overlap', () => {
        const species = { A: { boundary: { ends: 'absorb', inlet: 'reflect' } } }
        expect(() => inSpace({ compartments, method, species })).toThrow(/walls ends and inlet overlap/)
      })
    })

    test('one compartment has sources and walls too', () => {
      const sim = inSpace({
        ...grid([1]),
        species: { A: { diffusivity: 1, source: 4000, boundary: { all: 'absorb' } } },
      })
      sim.runUntil(5)
      expectNear(sim.total('A'), 1000)
    })
  })

  describe('drift', () => {
    test.each([
      [
        [6, 4],
        [true, false],
      ],
      [
        [2, 3],
        [true, true],
      ],
      [
        [3, 2],
        [false, true],
      ],
    ])('is central on %j, periodic %j', (shape, periodic) => {
      const [options, velocity] = [{ size: [1, 1], periodic }, [0.8, -0.5]]
      const { jumps, cells } = latticeJumps(
        shape,
        options,
        (axis, side, h) => 0.25 / h ** 2 + (side * velocity[axis]) / (2 * h),
      )
      const sim = expectMoves(grid(shape, options), { diffusivity: 0.25, velocity }, jumps, allIn(0, cells, N), 0.4)
      expect(sim.warnings).toEqual([])
    })

    test('follows the positions of a graph', () => {
      const compartments = graph({
        volumes: [1, 1],
        edges: [[0, 1, 2]],
        positions: [
          [0, 0],
          [0.3, 0.4],
        ],
      })
      expectMoves(
        { compartments },
        { diffusivity: 1, velocity: [1, 2] },
        [
          [0, 1, 3.1],
          [1, 0, 0.9],
        ],
        [N, 0],
        0.3,
      )
    })

    test('turns upwind past a cell Peclet number of 2, leaves by an absorbing wall, and warns', () => {
      const jumps = range(5).map((i) => [i, i < 4 ? i + 1 : -1, 10])
      const A = { diffusivity: 0.01, velocity: [2], boundary: { right: 'absorb' } }
      const sim = expectMoves(grid([5]), A, jumps, allIn(0, 5, N), 0.4)
      expect(sim.warnings).toEqual([expect.stringMatching(/Peclet number of A is 40 in compartment \d.*smaller/)])
    })
  })

  describe('formulas that vary', () => {
    const start = allIn(0, 4, N)
    const jumps = (t) => alongRow(4, () => 16 * 0.3 * t)

    test.each([
      ['text', { diffusivity: '0.3 * t' }, undefined],
      ['a function', { diffusivity: (_x, t) => 0.3 * t }, undefined],
      ['a rule', { diffusivity: 'D' }, 'species A; D := 0.3 * time'],
    ])('%s is taken in the middle of each step', (_, A, model) => {
      expectMoves({ ...grid([4]), dt: 0.25, model }, A, jumps, start, 1)
    })

    test('a source in x and t', () => {
      const births = (t) => range(4).map((i) => (1e5 * t * (i + 0.5)) / 16)
      expectMoves({ ...grid([4]), dt: 0.1 }, { source: '1e5 * x * t' }, [], allIn(0, 4, 0), 1, births)
    })

    test.each([
      ['the simulation', { params: { D: 0 } }],
      ['the model', { model: 'species A; D = 0' }],
      ['a rule of the model', { model: 'species A; D = 0; E := D' }],
    ])('a parameter of %s can be set, and outlasts a reset', (kind, options) => {
      const A = { counts: start, diffusivity: kind.includes('rule') ? 'E' : 'D' }
      const sim = inSpace({ ...grid([4]), ...options, method, species: { A } })
      sim.runUntil(1)
      expect(countsOf(sim)).toEqual(start)
      sim.set('D', 0.1)
      sim.runUntil(2)
      const means = meanCounts(
        alongRow(4, () => 1.6),
        start,
        1,
      )
      expectCounts(countsOf(sim), means)
      sim.reset()
      sim.runUntil(1)
      expectCounts(countsOf(sim), means)
    })

    test('an event changes a diffusivity', () => {
      const model = 'species A; D = 0.1; at time > 0.5: D = 0'
      const sim = inSpace({ ...grid([4]), method, model, species: { A: { counts: start, diffusivity: 'D' } } })
      for (const run of [0, 1]) {
        sim.reset(1, run)
        sim.runUntil(3)
        expectCounts(
          countsOf(sim),
          meanCounts(
            alongRow(4, () => 1.6),
            start,
            0.5,
          ),
        )
      }
    })
  })
})
