import {
  ball,
  box,
  count,
  Firings,
  fireReactions,
  graph,
  neighbors,
  reactions,
  runEnsemble,
  system,
  Volume,
} from 'corpuscle'
import { describe, expect, test } from 'vitest'
import { exp, range, simulate, sum } from '../particles.ts'
import { allIn, alongRow, countsOf, expectCounts, expectNear, grid, inSpace, METHODS, meanCounts } from './reference.ts'

describe.each(METHODS)('%s', (method) => {
  describe('changes between steps', () => {
    test('a system that writes counts', () => {
      const refill = system({
        name: 'refill',
        writes: [count('A')],
        every: 5,
        run({ compartments }) {
          compartments.write(count('A'))[1] = 10_000
          compartments.write(count('A'))[4] = 0
        },
      })
      const sim = inSpace({
        ...grid([4]),
        method,
        model: 'A -> @ 1',
        species: { A: { diffusivity: 0.2 } },
        dt: 0.1,
        after: [refill],
      })
      sim.runUntil(1.3)
      const jumps = [...alongRow(4, () => 3.2), ...range(4).map((i) => [i, -1, 1])]
      const refilled = meanCounts(jumps, allIn(0, 4, 10_000), 0.5)
        .with(0, 10_000)
        .with(3, 0)
      expectCounts(countsOf(sim), meanCounts(jumps, refilled, 0.3))
    })

    test('writing a partner renews the partial propensities', () => {
      const sim = inSpace({ ...grid([10, 10]), method, model: 'A + B -> B @ 0.001; A = 1e6' })
      sim.runUntil(1)
      sim.compartments.write(count('B'))[7] = 10
      sim.runUntil(2)
      expectNear(sim.amounts('A')[7], 1e4 * exp(-1))
      expect(sim.total('A') - sim.amounts('A')[7]).toBe(99e4)
      sim.compartments.write(count('B')).fill(0)
      const left = sim.total('A')
      sim.runUntil(100)
      expect(sim.total('A')).toBe(left)
    })

    test('writing counts sets off an event', () => {
      const sim = inSpace({ ...grid([3]), method, model: 'species A, B; at A > 5: B = 30' })
      sim.runUntil(1)
      sim.compartments.write(count('A')).set([0, 2, 2, 2])
      sim.runUntil(2)
      expect(countsOf(sim, 'B')).toEqual([10, 10, 10])
    })

    test.each(['A -> @ k', 'A -> ; k * A + 0 * A^2 / (1 + A)', 'A -> @ k * (1 + 1e-9 * time)'])(
      'sim.set in %s',
      (text) => {
        const sim = inSpace({ ...grid([4, 4]), method, model: `${text}; k = 0; A = 1e4` })
        sim.runUntil(1)
        sim.set('k', 2)
        sim.runUntil(1.5)
        expectNear(sim.total('A'), 1e4 * exp(-1))
      },
    )

    test('an initial amount follows its parameter at time 0, unless a density stands for it', () => {
      const sim = inSpace({
        ...grid([2]),
        method,
        model: 'species A = n, B = n; n = 10',
        species: { B: { density: 8 } },
      })
      sim.set('n', 40)
      sim.runUntil(1)
      expect([countsOf(sim, 'A'), countsOf(sim, 'B')]).toEqual([
        [20, 20],
        [4, 4],
      ])
    })
  })

  describe('a trajectory', () => {
    const model = `
      -> A @ 300 * (1.2 + sin(4 * time)); 2 A -> B @ k; B -> C @ 1 after 0.2 consuming; C -> ; 5 * C / (3 + C)
      k = 0.05; at time > 0.45: k = 0.1; at B > 10: A = A + 20
    `
    const species = {
      A: { diffusivity: 0.1, density: '100 * x' },
      B: { diffusivity: 'k' },
      C: { velocity: [0.1, 0], diffusivity: 0.1 },
    }
    function endOf(sim, times) {
      for (const time of times) sim.runUntil(time)
      return [...['A', 'B', 'C'].map((name) => countsOf(sim, name)), sim.get(Firings).jumps]
    }

    test.each([[[4, 3]], [[9, 8]], [[130, 100]]])(
      'on %j depends on neither dt nor the output times, and repeats after a reset',
      (shape) => {
        const build = (dt = undefined) =>
          inSpace({ ...grid(shape, { size: [shape[0] / 8, 1] }), method, model, species, dt })
        const [sim, end] = [build(), shape[0] > 100 ? 0.02 : 1]
        const expected = endOf(sim, [end])
        expect(endOf(build(0.07 * end), [0.013 * end, 0.45 * end, 0.7 * end, end])).toEqual(expected)
        sim.reset(2)
        expect(endOf(sim, [end])).not.toEqual(expected)
        sim.reset(1)
        expect(endOf(sim, [0.5 * end, end])).toEqual(expected)
      },
    )

    test('with a diffusivity in t does not depend on the output times', () => {
      const build = () =>
        inSpace({ ...grid([4, 3]), method, model, species: { ...species, B: { diffusivity: 't' } }, dt: 0.25 })
      const sim = build()
      const expected = endOf(sim, [1])
      expect(endOf(build(), [0.1, 0.3, 0.6, 1])).toEqual(expected)
      sim.reset()
      expect(endOf(sim, [1])).toEqual(expected)
    })
  })
})

test('auto takes psrd wherever there is space', () => {
  const methodOn = (shape, corrected = false) =>
    inSpace({ ...grid(shape), model: 'A -> @ 1', corrected }).get(Firings).method
  expect([methodOn([1]), methodOn([1, 1, 1], true), methodOn([4]), methodOn([30, 30])]).toEqual([
    'direct',
    'psrd',
    'psrd',
    'psrd',
  ])
})

describe('totals', () => {
  const options = {
    ...grid([4, 2], { size: [4, 2] }),
    params: { edge: 3 },
    regions: { low: 'y < 1', 'x.side (far)': (x) => x > 3, disc: ball({ center: [0, 0], radius: 1.6 }) },
    species: { A: { counts: [1, 2, 4, 8, 16, 32, 64, 128] } },
  }

  test.each([
    [undefined, 255],
    ['low', 15],
    ['x.side (far)', 136],
    ['disc', 19],
    ['x > edge', 136],
    ['x < t', 17],
    ['x > 100', 0],
    [(x, y) => x < 2 && y > 1, 48],
    [ball({ center: [2, 1], radius: 1 }), 102],
    [box({ min: [1, 0], max: [4, 1] }), 14],
  ])('in %o', (where, total) => {
    const sim = inSpace(options)
    sim.runUntil(1)
    expect(sim.total('A', where)).toBe(total)
  })

  test("in a graph's own regions", () => {
    const compartments = graph({ volumes: [1, 2, 3], edges: [], regions: { ends: [0, 2] } })
    const sim = inSpace({ compartments, species: { A: { density: 10 } } })
    expect(sim.total('A', 'ends')).toBe(40)
    expect(() => sim.total('A', 'end')).toThrow(/no region 'end'. Did you mean 'ends'/)
    expect(() => sim.total('A', 'x < 1')).toThrow(/no positions/)
  })
})

describe('ensembles', () => {
  const network = reactions('A -> @ 1')
  const space = {
    ...grid([3], { size: [6] }),
    regions: { low: 'x < 4' },
    species: { A: { counts: [60, 0, 0], diffusivity: 4 } },
  }

  test('report compartments, regions and concentrations, with the exact means and variances', async () => {
    const runs = 2000
    const { names, mean, sd } = await runEnsemble(network, {
      ...space,
      runs,
      times: [0, 0.5],
      report: ['A@*', 'A@low', '[A]', 'A'],
    })
    expect(names).toEqual(['A@1', 'A@2', 'A@3', 'A@low', '[A]', 'A'])
    const means = meanCounts([...alongRow(3, () => 1), ...range(3).map((i) => [i, -1, 1])], [60, 0, 0], 0.5)
    for (const [name, m] of [
      ...means.map((m, i) => [`A@${i + 1}`, m]),
      ['A@low', means[0] + means[1]],
      ['A', sum(means)],
    ]) {
      const variance = m * (1 - m / 60)
      expectNear(mean[name][1], m, variance / runs)
      expectNear(sd[name][1] ** 2, variance, (2.5 * variance ** 2) / runs)
    }
    expect([mean['A@1'][0], mean['[A]'][0]]).toEqual([60, 10])
  })

  test.each([
    ['A@4', /compartment in A@4 must be .* at most 3/],
    ['A@lwo', /no region 'lwo'. Did you mean 'low'/],
    ['B@1', /no species 'B'/],
  ])('refuse the report %s', async (name, message) => {
    await expect(runEnsemble(network, { ...space, until: 1, report: [name] })).rejects.toThrow(message)
  })
})

describe('compartments keep their eids', () => {
  const changes = {
    remove: (set) => set.remove(1),
    spawn: (set) => set.spawn(),
    reorder: (set) => set.reorder(Int32Array.of(0, 3, 2, 1)),
    replaceAll: (set) => set.replaceAll(3, () => Int32Array.of(0, 1, 1, 1)),
  }
  const options = { ...grid([3]), species: { A: { counts: [1, 2, 3] } } }

  test.each(Object.entries(changes))('%s is refused, in a system too, and nothing is lost', (name, change) => {
    const sim = inSpace({
      ...options,
      after: [system({ name: 'mine', run: ({ compartments }) => change(compartments) })],
    })
    const message = new RegExp(`compartments.${name}: .* cannot change`)
    expect(() => change(sim.compartments)).toThrow(message)
    expect(() => sim.runUntil(1)).toThrow(message)
    expect(countsOf(sim)).toEqual([1, 2, 3])
  })

  test('a search for neighbors does not sort them', () => {
    const xs = range(200).map((i) => (i * 77) % 200)
    const compartments = graph({ volumes: xs.map(() => 1), edges: [], positions: xs.map((x) => [x]) })
    const after = [neighbors({ of: 'compartments', radius: 1.5 })]
    const sim = inSpace({ compartments, species: { A: { counts: xs } }, after })
    sim.runUntil(1)
    expect(countsOf(sim)).toEqual(xs)
  })

  test('a changed volume is refused', () => {
    const sim = inSpace(options)
    sim.runUntil(1)
    sim.compartments.write(Volume)[2] = 5
    expect(() => sim.runUntil(2)).toThrow(/volume of compartment 2 at \(0.5\) was changed/)
  })
})

test('a second fireReactions is refused in space, but may replace the first', () => {
  const sim = simulate({ ...grid([3]), species: { A: { diffusivity: 1, density: 9 } }, systems: [fireReactions()] })
  sim.pipeline.replace('fireReactions', fireReactions(reactions('A -> @ 100')))
  sim.runUntil(1)
  expect(sim.total('A')).toBe(0)
  sim.pipeline.add(fireReactions(reactions('-> B @ 1'), { name: 'more' }))
  expect(() => sim.runUntil(2)).toThrow(/more: .* move every molecule twice/)
})
