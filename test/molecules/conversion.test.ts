import {
  ball,
  convertMolecules,
  convertRegimes,
  count,
  fireReactions,
  integrateReactions,
  lattice,
  moveMolecules,
  Regime,
  reactions,
  reactMolecules,
  regime,
  system,
} from 'corpuscle'
import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import {
  coordinates,
  expectCount,
  expectProfile,
  expectWithin,
  release,
  simulate,
  snapshot,
  sum,
  timeAverage,
  unitBox,
} from './common.ts'

function joined(conversion, { network, ...options }) {
  const model = network && reactions(network)
  const systems = [moveMolecules(), ...(model ? [reactMolecules(model)] : []), fireReactions(model)]
  return simulate({
    domain: unitBox(1),
    compartments: lattice({ spacing: 0.1 }),
    regions: { right: 'x > 0.5' },
    systems: [...systems, convertMolecules(conversion)],
    ...options,
  })
}

/** A compartment holds a species in one way only, and that is what its regime says. */
function expectPure(sim, name) {
  const [counts, regimes] = [count, regime].map((component) => sim.compartments.read(component(name)))
  const expected = sim.amounts(name).map((amount, p) => (regimes[p] === Regime.counts ? amount : 0))
  expect(counts).toEqual(expected)
}

describe('by region', () => {
  test.each([
    [1, 0.1, 'x > 0.3 && x < 0.7'],
    [2, 0.25, '(x > 0.5) != (y > 0.25)'],
    [3, 0.25, ball({ center: [0.5, 0.5, 0.5], radius: 0.4 })],
  ])('a flat density stays flat in %dD', (dimension, spacing, inner) => {
    const sim = joined(
      { region: 'inner' },
      {
        domain: unitBox(dimension, dimension === 2),
        compartments: lattice({ spacing }),
        regions: { inner },
        species: { A: { diffusivity: 1, density: 3e4 }, B: { diffusivity: 0.2, density: 1e4 } },
        dt: 0.2 * spacing ** 2,
      },
    )
    sim.runUntil(40 * sim.dt)
    const share = sum(sim.graph.regions.get('inner')) / sim.graph.count
    for (const [name, total] of Object.entries({ A: 3e4, B: 1e4 })) {
      expect(sim.total(name)).toBe(total)
      expectCount(coordinates(sim, name).length, total * share)
      for (const amount of sim.amounts(name).subarray(1)) expectCount(amount, total / sim.graph.count)
      expectPure(sim, name)
    }
    expect(sim.warnings).toEqual([])
  })

  test('a flat density stays flat in a flow', () => {
    const species = { A: { diffusivity: 0.1, velocity: [0.5], density: 4e4 } }
    const sim = joined({ region: 'right' }, { domain: unitBox(1, true), species, dt: 0.01 })
    sim.runUntil(1.5)
    // The drift piles molecules up against the face within their last cell, which costs a few percent.
    for (const amount of sim.amounts('A').subarray(1)) expectWithin(amount, 4000, 400)
  })

  test.each(['x > 0.5', 'x < 0.5'])('an influx flows through to a sink, with molecules in %s', (right) => {
    const species = { A: { diffusivity: 1, boundary: { right: { influx: 4000 }, left: 'absorb' } } }
    const sim = joined({ region: 'right' }, { regions: { right }, species, dt: 2e-3 })
    sim.runUntil(2)
    expectWithin(
      timeAverage(sim, 4, () => sim.total('A')),
      2000,
      130,
    )
  })

  test('sources and reactions happen once everywhere, with a boundary species too', () => {
    const network = '-> A @ 2e4; A + $E -> B @ 0.5; E = 4'
    const sim = joined({ region: 'right' }, { network, species: { A: { source: 2e4 } }, dt: 0.05 })
    sim.runUntil(1)
    const a = 2e3 * (1 - Math.exp(-2))
    for (const amount of sim.amounts('A').subarray(1)) expectCount(amount, a)
    for (const amount of sim.amounts('B').subarray(1)) expectCount(amount, 4e3 - a)
    expect(sim.total('E')).toBeCloseTo(4, 12)
    expect(sim.molecules.count).toBe(sim.total('A', 'right') + sim.total('B', 'right'))
  })

  test.each([
    ['both kinds of compartment', { region: 'right' }],
    ['counts that meet molecules', { species: ['A', 'C'] }],
    ['a threshold', { threshold: 12 }],
  ])('binding has its equilibrium with %s', (_, conversion) => {
    const network = 'A + B -> C @ 0.5; C -> A + B @ 50; A = 100; B = 100; C = 100'
    const species = { A: { diffusivity: 1 }, B: { diffusivity: 1 }, C: { diffusivity: 1 } }
    const sim = joined(conversion, { network, species, dt: 4e-4 })
    expectWithin(
      timeAverage(sim, 1, () => sim.total('C')),
      100.1,
      3,
    )
    expect([sim.total('A') + sim.total('C'), sim.total('B')]).toEqual([200, sim.total('A')])
  })

  test('with no options all is molecules, and they start where the counts say', () => {
    const counts = [0, 0, 5000, 0, 0, 0, 0, 0, 0, 0]
    const sim = joined({}, { species: { A: { counts } }, dt: 1 })
    expect(sim.molecules.count).toBe(5000)
    expectProfile(
      coordinates(sim, 'A').map((x) => 10 * (x - 0.2)),
      (x) => 5000 * x,
    )
  })

  test('what is put in between steps is held as its compartment says', () => {
    const sim = joined({ region: 'right' }, { species: { A: {} }, dt: 1 })
    release(sim, 'A', 3, { x: 0.15 }).compartments.write(count('A'))[9] = 4
    sim.step()
    expect([...sim.amounts('A')]).toEqual([0, 0, 3, 0, 0, 0, 0, 0, 0, 4, 0])
    expectPure(sim, 'A')
  })
})

describe('by threshold', () => {
  test('a compartment changes above it and at half of it, and says so', () => {
    const sim = joined({ threshold: 10 }, { species: { A: {} }, dt: 1 })
    const events = []
    sim.on('convert', (event) => events.push({ ...event, total: sim.total('A') }))
    const moleculesAfter = (change) => {
      sim.compartments.write(count('A'))[3] += change
      sim.step()
      return sim.molecules.count
    }
    expect([10, 1, -5, -1, 5].map(moleculesAfter)).toEqual([10, 0, 0, 5, 10])
    expect(events).toEqual([
      { time: 2, species: 'A', from: 'molecules', to: 'counts', amount: 11, total: 11 },
      { time: 4, species: 'A', from: 'counts', to: 'molecules', amount: 5, total: 5 },
    ])
  })

  test('every molecule is kept, and a reset repeats the run', () => {
    const setting = fc.record({
      dimension: fc.integer({ min: 1, max: 3 }),
      cells: fc.integer({ min: 2, max: 5 }),
      periodic: fc.boolean(),
      masked: fc.boolean(),
      threshold: fc.integer({ min: 0, max: 30 }),
      dt: fc.constantFrom(1e-3, 0.02, 0.3),
      seed: fc.nat(),
    })
    const property = fc.property(setting, ({ dimension, cells, periodic, masked, threshold, dt, seed }) => {
      const sim = joined(
        { threshold },
        {
          network: 'A -> B @ 3; B -> A @ 1',
          domain: unitBox(dimension, periodic),
          compartments: lattice({ spacing: 1 / cells, within: masked ? 'x < 0.8' : undefined }),
          regions: {},
          species: {
            A: { diffusivity: 0.5, density: '400 * x^2' },
            B: { diffusivity: 0.1, velocity: Array(dimension).fill('0.3 * x') },
          },
          dt,
          seed,
        },
      )
      const total = sim.total('A')
      sim.runUntil(10.5 * dt)
      expect(sum(sim.amounts('A')) + sum(sim.amounts('B'))).toBe(total)
      for (const name of ['A', 'B']) expectPure(sim, name)
      const first = snapshot(sim)
      sim.reset()
      sim.runUntil(10.5 * dt)
      expect(snapshot(sim)).toEqual(first)
      sim.dispose()
    })
    fc.assert(property, { numRuns: 40, seed: 1 })
  })
})

describe('mistakes', () => {
  const species = { A: { diffusivity: 1, density: 100 } }
  const network = reactions('A -> @ 1')
  const [move, react, fire] = [moveMolecules(), reactMolecules(network), fireReactions(network)]
  const convert = convertMolecules({ region: 'right' })
  const cull = system({ name: 'cull', run: ({ molecules }) => molecules.remove(1) })

  test.each([
    [[move, convert], /Add fireReactions\(\) before convertMolecules/],
    [[fire, convert], /Add moveMolecules\(\) before convertMolecules/],
    [[move, convert, fire], /Move fireReactions before convertMolecules/],
    [[fire, move, convert], /moveMolecules comes after fireReactions/],
    [[move, fire, react, convert], /reactMolecules comes after fireReactions/],
    [[move, react, cull, fire, convert], /have changed since they were counted/],
    [[move, react, fireReactions(), convert], /fireReactions with the same network/],
    [
      [move, react, fire, integrateReactions(network), convertRegimes({ threshold: 5 }), convert],
      /either molecules or/,
    ],
    [[move, react, fire], /add convertMolecules/],
    [[move, fire, convertMolecules({ region: 'rihgt' })], /Did you mean 'right'/],
    [[move, fire, convertMolecules({ species: ['B'] })], /no species 'B'/],
  ])('in the pipeline are refused: %#', (systems, message) => {
    expect(() => joined({}, { species, dt: 1e-3, systems }).step()).toThrow(message)
  })

  test('in the options are refused', () => {
    expect(() => convertMolecules({ region: 'right', threshold: 3 })).toThrow(/not both/)
    expect(() => convertMolecules({ threshold: -1 })).toThrow(/threshold must be/)
    expect(() => convertMolecules({ region: unitBox(1) })).toThrow(/region must name/)
    for (const compartments of [undefined, lattice({ spacing: 1 })])
      expect(() => joined({}, { compartments, regions: {}, dt: 1 })).toThrow(/needs a lattice/)
    expect(() => joined({}, { species: { A: { density: 1e9 } }, dt: 1 })).toThrow(/and the limit/)
  })

  test.each([
    [[move, react, fire, convert], 4e-3, undefined],
    [[move, react, fire, convert], 5e-3, /D dt \/ H² is 0.5 for A.*at most 0.004/],
    [[move, fire, convert], 1e-3, /nothing reacts/],
  ])('that leave a result get a warning: %#', (systems, dt, warning) => {
    const sim = joined({}, { species, dt, systems })
    sim.runUntil(3 * dt)
    expect(sim.warnings).toEqual(warning ? [expect.stringMatching(warning)] : [])
  })

  test('a species that stays counts may have what molecules may not', () => {
    const B = { density: 100, diffusivity: 'x', membranes: [{ between: ['right', 'elsewhere'], permeability: 1 }] }
    const sim = joined({ species: ['A'] }, { species: { ...species, B }, dt: 1e-3 })
    sim.step()
    expect([sim.molecules.count, sim.total('B')]).toEqual([100, 100])
  })
})
