import { box, fireReactions, Id, lattice, MoleculeFirings, moveMolecules, reactions, reactMolecules } from 'corpuscle'
import { describe, expect, test } from 'vitest'
import {
  coordinates,
  expectCount,
  expectProfile,
  expectWithin,
  mean,
  release,
  simulate,
  snapshot,
  timeAverage,
  unitBox,
  variance,
} from './common.ts'

const mobile = (...names) => Object.fromEntries(names.map((name) => [name, { diffusivity: 1 }]))

function reacting(text, { radius, within, scale, ...options }) {
  const systems = [moveMolecules(), reactMolecules(reactions(text), { radius, within, scale })]
  return simulate({ domain: unitBox(3, true), systems, ...options })
}

describe('reactions of one molecule or none', () => {
  test.each([0.02, 1])('a chain with a branch is exact with dt = %d', (dt) => {
    const sim = reacting('A -> B @ 1.5; A -> 2 D @ 0.5; B -> C @ 1; A = 100000', { dt })
    sim.runUntil(1)
    const [a, b] = [Math.exp(-2), 1.5 * (Math.exp(-1) - Math.exp(-2))]
    expectCount(sim.total('A'), 1e5 * a)
    expectCount(sim.total('B'), 1e5 * b)
    expectCount(sim.total('D') / 2, 0.25e5 * (1 - a))
    expect(sim.total('A') + sim.total('B') + sim.total('C') + sim.total('D') / 2).toBe(1e5)
  })

  test.each([
    ['a reaction', '-> A @ 1e5; A -> @ 5', {}],
    ['a law for the whole domain', 'J: -> A; 2e5\n K: A -> ; 5 * A', {}],
    ['a boundary species', 'J: $S -> A; 4 * S\n A -> @ 5; S = 5e4', {}],
    ['a source', 'A -> @ 5', { A: { source: 1e5 } }],
  ])('what %s makes decays from its birth on', (_, text, species) => {
    const sim = reacting(text, { domain: box({ min: [0, 0], max: [1, 2] }), species, dt: 0.02 })
    sim.runUntil(0.6)
    expectProfile(coordinates(sim, 'A'), (x) => 4e4 * (1 - Math.exp(-3)) * x, 1)
  })

  test('a molecule that divides grows exponentially, and a catalyst stays', () => {
    const sim = reacting('A -> 2 A @ 2; J: -> P; 3 * E\n species E = 5000; A = 10000', { dt: 0.5 })
    sim.runUntil(1)
    expectWithin(sim.total('A'), 1e4 * Math.exp(2), 4.5 * Math.sqrt(1e4 * Math.exp(2) * (Math.exp(2) - 1)))
    expectCount(sim.total('P'), 15_000)
    expect(sim.total('E')).toBe(5000)
  })

  test('fast switching takes turns with motion, and keeps the Ids', () => {
    const domain = box({ min: [-20], max: [20] })
    const sim = reacting('A -> B @ 30; B -> A @ 10', { domain, species: mobile('A'), dt: 1 })
    release(release(sim, 'A', 2500, {}), 'B', 7500, {}).step()
    expect(sim.pipeline.timings()[0].runs).toBe(300)
    const xs = [...coordinates(sim, 'A'), ...coordinates(sim, 'B')]
    expectWithin(variance(xs), 2 / 4, 0.04)
    // With one move for the whole step, three quarters would not have moved.
    expect(xs.filter((x) => x === 0).length).toBeLessThan(10)
    expect(Math.max(...sim.molecules.read(Id))).toBe(10_000)
  })

  test('rates follow parameters, what is derived from them, and time', () => {
    const sim = reacting('A -> @ k; J: B -> ; 2 * time * B\n k = 2 * half; half = 0; A = n; B = 3e4; n = 5', {
      dt: 0.1,
    })
    sim.set('n', 3e4)
    sim.runUntil(0.5)
    expect(sim.total('A')).toBe(3e4)
    sim.set('half', 1)
    sim.runUntil(1)
    expect(sim.params.k).toBe(2)
    for (const name of ['A', 'B']) expectCount(sim.total(name), 3e4 * Math.exp(-1))
  })

  test('a density takes the place of the initial amount, and scale converts units', () => {
    const sim = reacting('A -> B @ 1; A = 0.5; B = 0.25', { species: { A: { density: 7 } }, scale: 100, dt: 1 })
    expect([sim.total('A'), sim.total('B')]).toEqual([7, 25])
  })

  test('a law describes the region that it is confined to', () => {
    const sim = reacting('J: -> A; 1e4\n K: -> B @ 1e4', {
      domain: unitBox(1),
      compartments: lattice({ spacing: 0.25 }),
      regions: { left: 'x < 0.25' },
      within: { J: 'left', K: 'left' },
      dt: 1,
    })
    sim.step()
    expectProfile(coordinates(sim, 'A'), (x) => 4e4 * Math.min(x, 0.25), 4)
    expectProfile(coordinates(sim, 'B'), (x) => 1e4 * Math.min(x, 0.25), 4)
  })
})

describe('reactions of two', () => {
  test('are calibrated as Erban & Chapman have it', () => {
    const text = 'on: A + B -> C @ 0.25; off: C -> A + B @ 125'
    const sim = reacting(text, { species: mobile('A', 'B'), radius: 0.03, dt: 1e-4 })
    sim.step()
    const { rates } = sim.get(MoleculeFirings)
    const beta = Math.sqrt(rates.on / 2)
    expect(8 * Math.PI * (0.03 - Math.tanh(0.03 * beta) / beta)).toBeCloseTo(0.25, 12)
    expect((rates.on * (4 / 3) * Math.PI * 0.03 ** 3) / rates.off).toBeCloseTo(0.25 / 125, 12)
    expect(sim.pipeline.timings()[0].runs).toBe(4)
  })

  // With k / V_R for the rate within the radius, the first three would be a quarter too slow.
  test.each([
    ['A + B, in substeps', 'A + B -> @ 0.08; A = 1500; B = 1500', { radius: 0.01, dt: 1e-3 }, 0.08],
    ['2 A', '2 A -> @ 0.04; A = 1500', { radius: 0.01, dt: 1e-3 }, 0.08],
    ['two channels', 'A + B -> @ 0.06; A + B -> C @ 0.02; A = 1500; B = 1500', { radius: 0.01, dt: 1e-3 }, 0.08],
    ['the default radius', 'A + B -> @ 0.08; A = 1500; B = 1500', { dt: 1e-3 }, 0.08],
  ])('%s gives the macroscopic rate in 3D', (_, text, options, k) => {
    const sim = reacting(text, { species: mobile(...(text.includes('B') ? 'AB' : 'A')), ...options })
    const slopes = [0, 1].map((run) => {
      sim.reset(1, run)
      sim.runUntil(0.001)
      const early = sim.total('A')
      sim.runUntil(0.011)
      return (1 / sim.total('A') - 1 / early) / 0.01
    })
    expectWithin(mean(slopes) / k, 1.03, 0.14)
    expect(sim.warnings).toEqual([])
  })

  test('a law is for the whole domain, and a pair that is not used up needs no boost', () => {
    const domain = box({ min: [0, 0, 0], max: [2, 1, 1], periodic: true })
    const text = 'J: A + B -> A + B + C; 0.1 * A * B\n A = 25000; B = 2000'
    const sim = reacting(text, { domain, species: mobile('A', 'B'), radius: 0.02, dt: 1e-4 })
    sim.runUntil(5e-4)
    expectCount(sim.total('C'), 0.1 * 25_000 * 2000 * 5e-4)
  })

  // At these radii, most of the domain is close to a wall.
  test.each([
    [1, 0.02, 2e-4],
    [2, 0.1, 2e-4],
    [3, 0.2, 2e-4],
  ])('binding reaches the equilibrium of mass action between walls in %dD', (dimension, radius, dt) => {
    const species = { A: { diffusivity: 3 }, B: { diffusivity: 1 }, C: { diffusivity: 0.5 } }
    const text = 'A + B -> C @ 0.5; C -> A + B @ 50; A = 100; B = 100; C = 100'
    const sim = reacting(text, { domain: unitBox(dimension), species, radius, dt })
    // A count of 100 relaxes at the rate 150 with a variance of 33, so the mean's deviation is 0.66.
    expectWithin(
      timeAverage(sim, 1, () => sim.total('C')),
      100.1,
      3,
    )
    expect([sim.total('A') + sim.total('C'), sim.total('B')]).toEqual([200, sim.total('A')])
    expect(Math.min(...coordinates(sim, 'A'), ...coordinates(sim, 'B'))).toBeGreaterThanOrEqual(0)
  })

  test.each([
    ['a dimer', '2 A -> B @ 0.5; B -> 2 A @ 200; A = 200; B = 100', 'A', 200],
    ['logistic growth', 'A -> 2 A @ 100; 2 A -> A @ 0.25; A = 400', 'A', 400],
    ['pairs from nothing', '-> A + B @ 4e4; A + B -> @ 1; A = 200; B = 200', 'A', 200],
    ['an exchange', 'A + B -> C + D @ 1; C + D -> A + B @ 0.25; A = 100; B = 100; C = 200; D = 200', 'A', 100],
  ])('%s keeps its equilibrium, where the boost is large', (_, text, name, expected) => {
    const sim = reacting(text, { species: mobile('A', 'B', 'C', 'D'), dt: 1e-4 })
    expectWithin(timeAverage(sim, 0.25, () => sim.total(name)) / expected, 1, 0.05)
  })

  test('a complex forms on a site that does not move, and gives it back there', () => {
    const text = 'A + S -> C @ 0.5; C -> A + S @ 200; A = 400; S = 20'
    const sim = reacting(text, { species: mobile('A'), dt: 1e-3 })
    const sites = () => [...coordinates(sim, 'S'), ...coordinates(sim, 'C')].sort((a, b) => a - b)
    const before = sites()
    sim.runUntil(0.05)
    expect(sim.get(MoleculeFirings).firings).toBeGreaterThan(100)
    for (const [i, x] of sites().entries()) expect(x).toBeCloseTo(before[i], 12)
  })

  test('many molecules are sorted as they go, with their Ids, and alike after a reset', () => {
    const sim = reacting('A + B -> C @ 0.01; A = 12000; B = 12000; species S = 50; J: S -> S; 0 * S', {
      species: mobile('A', 'B'),
      dt: 1e-4,
    })
    const places = () => coordinates(sim, 'S').toSorted()
    const run = () => {
      sim.runUntil(4e-4)
      return snapshot(sim)
    }
    const [before, first] = [places(), run()]
    expect(places()).toEqual(before)
    expect(sim.molecules.read(Id).filter((id, p) => id === p).length).toBeLessThan(100)
    expectCount(sim.total('C'), 12_000 * (1 - 1 / 1.048))
    sim.reset()
    expect(run()).toEqual(first)
  })

  test('a reset repeats a run bit for bit', () => {
    const text = 'E + S -> C @ 0.3; C -> E + S @ 50; C -> E + P @ 50; -> S @ 1e4; E = 100; S = 300'
    const sim = reacting(text, { domain: unitBox(3), species: mobile('E', 'S', 'C'), dt: 1e-3 })
    const run = () => {
      sim.runUntil(0.0205)
      return [snapshot(sim), sim.get(MoleculeFirings)]
    }
    const first = run()
    expect(sim.total('E') + sim.total('C')).toBe(100)
    expect(sim.total('P')).toBeGreaterThan(10)
    sim.reset()
    expect(run()).toEqual(first)
  })
})

describe('warnings', () => {
  test.each([
    [1, 'A + B -> @ 10; A = 100; B = 100', {}, /in 1D.*above 0.02/],
    [1, 'A + B -> @ 1; A = 100; B = 100', {}, undefined],
    [2, 'A + B -> @ 1; A = 100; B = 100', {}, /in 2D.*above 0.1/],
    [2, 'A + B -> @ 0.1; A = 100; B = 100', {}, undefined],
    [3, 'A + B -> @ 0.1; J: C -> A + B @ 1', { radius: 0.02 }, /products of J start side by side/],
    [3, 'A + B -> @ 0.1', { radius: 0.1, domain: unitBox(3) }, /within the radius of a wall/],
    [3, 'A + B -> @ 0.01', { radius: 0.001 }, /over 1000 substeps.*Raise the radius/],
    [
      3,
      'J: A + B -> @ 0.1; K: A + B -> C @ 0.1',
      { compartments: lattice({ spacing: 0.5 }), regions: { left: 'x < 0.5' }, within: { K: 'left' } },
      /J shares its reactants with a reaction that is confined/,
    ],
    [3, 'J: 2 A -> B; 0.01 * A^2', {}, /A² is taken as A \(A - 1\)/],
  ])('%dD, %s', (dimension, text, options, warning) => {
    const sim = reacting(text, { domain: unitBox(dimension, true), species: mobile('A', 'B'), dt: 1e-4, ...options })
    sim.step()
    expect(sim.warnings).toEqual(warning ? [expect.stringMatching(warning)] : [])
  })
})

describe('refusals', () => {
  test.each([
    ['J: 2 A + B -> @ 1', {}, /J, which is of order 3/],
    ['J: A -> B; A / (1 + A)', {}, /law of J, which is not mass action/],
    ['J: 2 A -> B; 3 * A', {}, /not mass action in the 2 A that it uses up/],
    ['A -> B @ 1; E: at (time > 1): A = 5', {}, /the event E/],
    ["A -> B @ k; k' = 1; k = 0", {}, /rate rule for k/],
    ['J: A -> B @ 1 after 2', {}, /delay of J/],
    ['A -> B @ 1; A = 2.5', {}, /initial amount of A is 2.5/],
    ['J: A -> B @ k; k = -1', {}, /constant of J is -1/],
    ['J: A + B -> @ 1', { radius: 0.01 }, /reaction J is too slow.*must exceed 0.03979/],
    ['J: A + B -> @ 1', { species: {} }, /reactants of J do not diffuse/],
    ['J: A + B -> @ 10', {}, /more than half as wide.*diffusivities in J/],
    ['A + $B -> @ 1', { species: { B: { density: 1 } } }, /reactions do not change B/],
    ['J: A -> B @ 1', { within: { K: 'left' } }, /no reaction 'K'/],
    ['A -> B @ 1; A = 5', { compartments: lattice({ spacing: 0.5 }) }, /Add fireReactions/],
  ])('%s', (text, options, message) => {
    expect(() => reacting(text, { species: mobile('A', 'B'), dt: 1e-3, ...options }).step()).toThrow(message)
  })

  const network = reactions('A -> B @ 1; A = 5')
  test.each([
    [[reactMolecules(network)], /Add moveMolecules\(\) before reactMolecules/],
    [[reactMolecules(network), moveMolecules()], /Move moveMolecules before reactMolecules/],
    [[moveMolecules(), reactMolecules(network), fireReactions(network)], /fireReactions holds A as counts/],
  ])('a pipeline that cannot work', (systems, message) => {
    expect(() => simulate({ domain: unitBox(1), dt: 1, systems }).step()).toThrow(message)
  })

  test('a value that was refused can be mended', () => {
    const sim = reacting('A + B -> @ k; k = 0.1', { species: mobile('A', 'B'), radius: 0.02, dt: 1e-4 })
    sim.set('k', 10)
    for (let i = 0; i < 2; i++) expect(() => sim.step()).toThrow(/too slow/)
    sim.set('k', 0.2)
    sim.step()
  })
})
