import { Firings, graph } from 'corpuscle'
import { describe, expect, test } from 'vitest'
import { poisson } from '../../src/scenes/reference/distributions.ts'
import { changeOf, solveMasterEquation } from '../../src/scenes/reference/master-equation.ts'
import { latticeConstant } from '../../src/systems/reactions/space/correction.ts'
import { exp, range, sin } from '../particles.ts'
import {
  countsOf,
  expectCounts,
  expectDistribution,
  expectNear,
  grid,
  histogramOf,
  inSpace,
  METHODS,
} from './reference.ts'

const RUNS = 2000

/** Reactions as [reactants, products, propensity], on species numbered from 1. */
const transitionsOf = (species, list) =>
  list.map(([reactants, products, propensity]) => ({ change: changeOf(species, reactants, products), propensity }))

describe.each(METHODS)('%s', (method) => {
  describe('two unequal compartments follow their master equation', () => {
    const volumes = [0.5, 1.5]
    const compartments = graph({ volumes, edges: [[0, 1, 1]] })
    const species = { A: { counts: [5, 1], diffusivity: 0.6 }, B: { counts: [1, 3], diffusivity: 0.2 } }

    // Each local rate takes the counts of A and B and the volume. A is 1 and B is 2.
    test.each([
      [
        'A + B -> 2 B @ 0.4; B -> A @ 0.5',
        [
          [[1], [2], (a, b, v) => (0.4 * a * b) / v],
          [[2], [1], (_, b) => 0.5 * b],
        ],
      ],
      ['2 A -> B @ 0.3', [[[1, 1], [2], (a, _, v) => (0.3 * a * (a - 1)) / v]]],
      ['A + 2 B -> 3 B @ 0.2', [[[1], [2], (a, b, v) => (0.2 * a * b * (b - 1)) / v ** 2]]],
      ['3 A -> B @ 0.05', [[[1, 1, 1], [2], (a, _, v) => (0.05 * a * (a - 1) * (a - 2)) / v ** 2]]],
      ['2 A + 2 B -> A + 3 B @ 0.1', [[[1], [2], (a, b, v) => (0.1 * a * (a - 1) * b * (b - 1)) / v ** 3]]],
      [
        'A -> B; 0.2 * A * B - 0.7 * B',
        [
          [[1], [2], (a, b, v) => (0.4 * a * b) / v],
          [[2], [1], (_, b) => 0.7 * b],
        ],
      ],
      ['A -> B; 6 * A / (4 + A)', [[[1], [2], (a, _, v) => (6 * a) / (4 + (2 * a) / v)]]],
      ['2 A -> B; 3 * A / (A + B)', [[[1, 1], [2], (a, b, v) => (a < 2 ? 0 : (1.5 * v * a) / (a + b))]]],
    ])('%s', (model, local) => {
      const list = volumes.flatMap((v, p) => {
        const here = (numbers) => numbers.map((i) => i + 2 * p)
        const jumps = [0.6, 0.2].map((D, i) => [here([i + 1]), [i + 3 - 2 * p], (n) => (D / v) * n[2 * p + i]])
        return [
          ...jumps,
          ...local.map(([from, to, rate]) => [here(from), here(to), (n) => rate(n[2 * p], n[2 * p + 1], v)]),
        ]
      })
      const exact = solveMasterEquation(transitionsOf(4, list), { start: [5, 1, 1, 3], time: 0.8 })
      const sim = inSpace({ compartments, model, method, species })
      expectDistribution(
        histogramOf(sim, RUNS, 0.8, () => sim.amounts('B')[2]),
        exact(3),
      )
      expect(sim.warnings).toEqual(model.includes('/') ? [expect.stringMatching(/law of _J0 is not mass action/)] : [])
    })
  })

  describe('fast diffusion gives the well-mixed result', () => {
    const pairs = (k) => [[[1, 1], [2], ([a]) => k * a * (a - 1)]]
    const triples = [[[1], [2], ([a]) => 0.02 * a * (a - 1) * (a - 2)]]
    test.each([
      ['2 A -> B @ 0.3', [3, 2], pairs(0.1)],
      ['2 A -> B; 0.2 * A * (A - 1) / 2', [2, 2, 2], pairs(0.1)],
      ['2 A -> B; 0.1 * A^2', [4], pairs(0.1)],
      ['2 A -> B; 0.2 * time * A * (A - 1)', [3], pairs(0.1)],
      ['$X + 2 A -> B @ 0.18; X = 5', [4], pairs(0.1)],
      ['2 A -> B; 0.2 * X / (5 + X) * A * (A - 1); $X = 5', [4], pairs(0.1)],
      ['2 $X -> B @ 1; X = 4; species A', [3, 3], [[[], [2], () => 4]]],
      ['A -> B; cell * 0.02 * A * (A - 1) * (A - 2); compartment cell; species A in cell', [3], triples],
    ])('%s on %j', (text, shape, list) => {
      const exact = solveMasterEquation(transitionsOf(2, list), { start: [8, 0], time: 1, most: 40 })
      const size = shape.map((_, axis) => (axis === 0 ? 3 : 1))
      const sim = inSpace({
        ...grid(shape, { size }),
        model: `${text}; A = 8`,
        method,
        species: { A: { diffusivity: 25 } },
      })
      expectDistribution(
        histogramOf(sim, 600, 1, () => sim.total('B')),
        exact(1),
      )
      expect(sim.warnings).toEqual(text.includes('^') ? [expect.stringMatching(/_J0, a power .* A \(A - 1\)/)] : [])
    })
  })

  describe('regions', () => {
    const row = {
      ...grid([4], { size: [2] }),
      method,
      regions: { low: 'x < 0.5', high: 'x > 1', middle: 'abs(x - 1) < 0.5' },
    }

    test('confine a reaction: a constant holds per volume, and a law for the whole region', () => {
      const sim = inSpace({ ...row, model: 'J: -> A @ 2000; K: -> B; 3000', within: { J: 'high', K: ['low', 'high'] } })
      sim.runUntil(1)
      expectCounts(countsOf(sim, 'A'), [0, 0, 1000, 1000])
      expectCounts(countsOf(sim, 'B'), [1000, 0, 1000, 1000])
    })

    test.each(['J: A <-> B @ 1, 3', 'J: A -> B; A - 3 * B'])('confine both directions of %s', (text) => {
      const sim = inSpace({ ...row, model: `${text}; A = 4000; B = 4000`, within: { J: 'low' } })
      sim.runUntil(5)
      expectNear(countsOf(sim)[0], 1500, 375)
      expect(countsOf(sim).slice(1)).toEqual([1000, 1000, 1000])
    })

    test('a reaction happens only where all its species may be', () => {
      const species = { A: { within: 'high' }, B: { within: 'middle' }, C: { within: 'low' } }
      const sim = inSpace({ ...row, model: 'A -> B @ 50; never: A -> C @ 1; A = 200', species })
      sim.runUntil(1)
      expect(['A', 'B', 'C'].map((name) => countsOf(sim, name))).toEqual([
        [0, 0, 0, 100],
        [0, 0, 100, 0],
        [0, 0, 0, 0],
      ])
      expect(sim.warnings).toEqual([expect.stringMatching(/never can happen nowhere/)])
    })
  })

  test('a boundary species keeps its density, and acts where it is', () => {
    const species = { X: { density: '10 * x', diffusivity: 1 } }
    const sim = inSpace({ ...grid([4]), method, model: '$X -> A @ 2000; 2 $X -> B @ 200', species })
    sim.runUntil(1)
    const density = [1.25, 3.75, 6.25, 8.75]
    expect(countsOf(sim, 'X')).toEqual(density.map((c) => c / 4))
    expectCounts(
      countsOf(sim, 'A'),
      density.map((c) => 500 * c),
    )
    expectCounts(
      countsOf(sim, 'B'),
      density.map((c) => 50 * c * (c - 1)),
    )
  })

  test('an assigned species has its part in each compartment', () => {
    const model = 'A -> B @ 1; species S := A + 2 * B; share := B / 100; -> C; S; A = 100'
    const sim = inSpace({ ...grid([3, 2]), method, model, species: { A: { diffusivity: 0.1 } } })
    sim.runUntil(1)
    const [a, b] = [countsOf(sim, 'A'), countsOf(sim, 'B')]
    for (const [i, value] of countsOf(sim, 'S').entries()) expect(value).toBeCloseTo(a[i] + 2 * b[i], 10)
    expect(sim.params.share).toBe(sim.total('B') / 100)
    expectNear(sim.total('C'), 200 - 100 * (1 - exp(-1)), 160)
  })

  test.each([
    ['1 + cos(3 * time)', 2 + sin(6) / 3],
    ['piecewise(3, time > 1.7, 0)', 0.9],
    ['exp(-10000 * (time - 1)^2) * 50', Math.sqrt(Math.PI) / 2],
  ])('the rate %s varies within one step', (rate, integral) => {
    const model = `A -> @ ${rate}; -> B @ 1e4 * (${rate}); A = 2e4`
    const sim = inSpace({ ...grid([4, 4]), method, model, species: { A: { diffusivity: 0.01 } } })
    sim.runUntil(2)
    expectNear(sim.total('A'), 2e4 * exp(-integral))
    expectNear(sim.total('B'), 1e4 * integral)
  })

  describe('delays', () => {
    test('end in the compartment where they began', () => {
      const model = 'J: A -> B @ 1 after 0.5 consuming; G -> G + M @ 100 after 0.75'
      const species = { A: { counts: [8000, 0, 2000] }, G: { counts: [0, 40, 0] } }
      const sim = inSpace({ ...grid([3]), method, model, species })
      sim.runUntil(1)
      expectCounts(
        countsOf(sim, 'B'),
        [8000, 0, 2000].map((n) => n * (1 - exp(-0.5))),
      )
      expect(countsOf(sim, 'M')).toEqual([0, sim.total('M'), 0])
      expectNear(sim.total('M'), 1000)
      expect(sim.total('A') + sim.total('B') + sim.get(Firings).underway().J).toBe(1e4)
      expect(sim.warnings).toEqual([])
      sim.reset()
      sim.runUntil(0.49)
      expect(sim.total('B')).toBe(0)
    })

    test('are dropped, with a warning, if the reactant has left', () => {
      const species = { A: { diffusivity: 1 } }
      const sim = inSpace({ ...grid([20]), method, model: 'J: A -> B @ 1 after 0.5; A = 10', species })
      sim.runUntil(3)
      const { firings, dropped, underway } = sim.get(Firings)
      expect(dropped).toBeGreaterThan(0)
      expect(firings).toBe(dropped + sim.total('B') + (underway().J ?? 0))
      expect(sim.warnings).toEqual([expect.stringMatching(/delay of J .* consuming/)])
    })
  })

  describe('events', () => {
    test('watch the totals', () => {
      const model = '-> A @ k; k = 100; when = 0; at A >= 30: k = 0, when = time'
      const sim = inSpace({ ...grid([4, 2]), method, model, species: { A: { diffusivity: 0.1 } } })
      sim.runUntil(5)
      expect(sim.total('A')).toBe(30)
      expectNear(sim.params.when, 0.3, 30 / 100 ** 2)
    })

    test('add evenly, and take away in proportion', () => {
      const model = 'species A; at time >= 1: A = A + 40; at time >= 2: A = A / 2; at time >= 3: A = 3'
      const sim = inSpace({ ...grid([4]), method, model, species: { A: { counts: [90, 30, 0, 0] } } })
      sim.runUntil(1.5)
      expect(countsOf(sim)).toEqual([100, 40, 10, 10])
      sim.runUntil(2.5)
      expect(countsOf(sim)).toEqual([50, 20, 5, 5])
      sim.runUntil(3.5)
      expect(sim.total('A')).toBe(3)
    })

    test('wake a system that was at rest', () => {
      const sim = inSpace({ ...grid([3, 3]), method, model: 'A -> B @ 1; at time >= 1: A = 10000' })
      sim.runUntil(2)
      expectNear(sim.total('A'), 1e4 * exp(-1))
    })
  })

  test('a slow reaction goes on after a burst that is 1e18 times faster', () => {
    const sim = inSpace({ ...grid([8, 8]), method, model: 'A + B -> @ 1e12; B -> B + C @ 0.001; A = 6400; B = 6464' })
    sim.runUntil(1e4)
    expectNear(sim.total('C'), 640)
  })

  describe('corrected rates', () => {
    const cube = { ...grid([3, 3, 3], { size: [1.5, 1.5, 1.5] }), method, corrected: true }
    const beta = latticeConstant([3, 3, 3], [])
    /** The reactants are not used up, and there are 100 of each in a compartment of 1/8. */
    function expectConstant({ set = 0, ...options }, k, cells = 27) {
      const species = {
        A: { diffusivity: 2, density: 800 },
        B: { diffusivity: 'D', density: 800 },
        X: { density: 800 },
      }
      const sim = inSpace({ ...cube, ...options, model: `${options.model}; D = 1; species A, B, $X`, species })
      if (set) sim.set('k', set)
      sim.runUntil(0.003)
      expectNear(sim.total('C'), (0.003 * cells * k * 100 ** 2) / 0.125)
    }

    test('two species', () => expectConstant({ model: 'A + B -> A + B + C @ 2' }, (2 * 1.5) / (1.5 - 2 * beta)))
    test('two of a kind', () => expectConstant({ model: '2 A -> 2 A + C @ 1' }, 0.99 / (1 - beta)))
    test('a constant that starts at 0', () =>
      expectConstant({ model: 'A + B -> A + B + C @ k; k = 0', set: 2 }, (2 * 1.5) / (1.5 - 2 * beta)))
    test('a law that is confined to a region', () => {
      const options = {
        model: 'J: A + B -> A + B + C; 2 / 1.125 * A * B',
        regions: { low: 'x < 0.5' },
        within: { J: 'low' },
      }
      expectConstant(options, (2 * 1.5) / (1.5 - 2 * beta), 9)
    })
    test('a boundary species is no partner to meet', () => expectConstant({ model: 'A + $X -> A + C @ 2' }, 2))
  })
})

test.each([
  [1, 0],
  [4, 0.334614],
  [8, 0.317843],
  [10, 0.310672],
])('the constant of a cube of side %d', (cells, beta) => {
  expect(latticeConstant([cells, cells, cells], [])).toBeCloseTo(beta, 6)
})

test('with the correction, a pair reacts at the macroscopic rate on any lattice', () => {
  // One B removes the As that a source makes, so their mean is 5 V / k. Uncorrected, it is 40% more.
  for (const [shape, periodic] of [
    [[4, 4, 4], false],
    [
      [5, 3, 4],
      [true, false, true],
    ],
  ]) {
    const volume = shape.reduce((a, b) => a * b)
    const model = `-> A; 5; A + B -> B @ 2; B = 1`
    const species = { A: { diffusivity: 1 }, B: { diffusivity: 0.5 } }
    const sim = inSpace({ ...grid(shape, { size: shape, periodic }), model, species, corrected: true })
    let mean = 0
    for (const i of range(200)) {
      sim.runUntil(200 + 10 * i)
      mean += sim.total('A') / 200
    }
    expect(Math.abs(mean / (2.5 * volume) - 1)).toBeLessThan(0.07)
  }
})

test('an even start is rounded without bias, and a source then keeps each compartment Poisson', () => {
  const sim = inSpace({ ...grid([5]), model: '-> A @ 10; A -> @ 1; A = 7', species: { A: { diffusivity: 0.05 } } })
  expectDistribution(
    histogramOf(sim, RUNS, 0, () => sim.amounts('A')[1]),
    [0, 0.6, 0.4],
  )
  expect(histogramOf(sim, 50, 0, () => sim.total('A')).counts[7]).toBe(50)
  expectDistribution(
    histogramOf(sim, RUNS, 7, () => sim.amounts('A')[1]),
    poisson(2),
  )
})
