import { count, Firings, graph, reactions, runEnsemble, wellMixed } from 'corpuscle'
import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { meanOf, samples, varianceOf } from '../reactions/common.ts'
import { grid, PRESETS, sharesOf, simulate, sum } from './setups.ts'

const MASS = { A: 1, B: 1, C: 2, D: 3 }
const NAMES = Object.keys(MASS)
/** The ways to hold a mass of 1, 2 and 3. */
const SIDES = [
  ['A', 'B'],
  ['2 A', 'A + B', '2 B', 'C'],
  ['3 A', '2 A + B', 'A + C', 'B + C', 'D'],
]
const orderOf = (side) => sum(side.split('+').map((term) => Number.parseInt(term, 10) || Number(term !== '')))
const written = ([from, to, speed]) => `${from} -> ${to} @ ${speed / 2 / 30 ** (orderOf(from) - 1)}`
const speeds = fc.integer({ min: 1, max: 4 })
const oneOf = (list) => fc.constantFrom(...list)

const balanced = oneOf(SIDES)
  .chain((sides) => fc.tuple(oneOf(sides), oneOf(sides), speeds))
  .filter(([from, to]) => from !== to)
/** Only reactions of order 0 and 1 gain mass, so that nothing blows up. */
const unbalanced = fc.oneof(
  fc.tuple(oneOf(['', 'A', 'C']), oneOf(['A', '2 A', 'A + B', 'C + D']), speeds).filter(([from, to]) => from !== to),
  fc.tuple(oneOf(['C', 'A + B', '2 A', '2 A + B', 'A + B + C', '3 B']), oneOf(['', 'A', 'B']), speeds),
)
const networks = (reaction) =>
  fc.array(reaction, { minLength: 1, maxLength: 5 }).map((list) => list.map(written).join('\n'))
const closed = networks(balanced)
const open = networks(fc.oneof(balanced, unbalanced))

const graphs = fc.array(oneOf([0.4, 1, 2.5]), { minLength: 2, maxLength: 7 }).map((volumes) => {
  const edges = volumes.slice(1).map((volume, i) => [i >> 1, i + 1, volume / 2])
  if (volumes.length > 4) edges.push([3, 4, 1])
  return { size: volumes.length, space: { compartments: graph({ volumes, edges }) } }
})
const lattices = (shape) =>
  fc.boolean().map((periodic) => ({ size: shape.reduce((a, b) => a * b), space: grid(shape, { periodic }) }))
const SPACES = [
  fc.constant({ size: 1, space: { compartments: wellMixed({ volume: 2 }) } }),
  lattices([8]),
  lattices([4, 3]),
  lattices([2, 3, 2]),
  graphs,
]

/** Each species is dense, sparse, absent or patchy. */
const setups = (spaces) =>
  spaces.chain(({ size, space }) => {
    const counts = oneOf([[60, 90], [60, 90], [0, 1, 3], [0], [0, 12, 28, 150], [20, 30]]).chain((levels) =>
      fc.array(oneOf(levels), { minLength: size, maxLength: size }),
    )
    const one = fc.record({ counts, diffusivity: oneOf([0, 0.2, 1]) }, { noNullPrototype: true })
    const species = fc.record(Object.fromEntries(NAMES.map((name) => [name, one])), { noNullPrototype: true })
    return fc.record({ species, dt: oneOf([0.02, undefined]), seed: fc.nat(99) }).map((rest) => ({ ...space, ...rest }))
  })

/** On each kind of space. */
function forAll(models, numRuns, check) {
  for (const [seed, spaces] of SPACES.entries())
    fc.assert(fc.property(models, setups(spaces), check), { seed, numRuns, endOnFailure: true })
}

const countsOf = (sim) => NAMES.flatMap((name) => [...sim.compartments.read(count(name))])
const stateOf = (sim) => [countsOf(sim), NAMES.map((name) => sharesOf(sim, name)), sim.get(Firings).firings]

describe.each(PRESETS)('%s', (method) => {
  test('conserves the mass of a closed system', () => {
    let approximated = 0
    forAll(closed, 3, (model, setup) => {
      const sim = simulate(model, setup, { method })
      const mass = () => sum(NAMES.map((name) => MASS[name] * sim.total(name)))
      const start = mass()
      for (const time of [0.1, 0.5, 2]) {
        sim.runUntil(time)
        expect(Math.abs(mass() - start)).toBeLessThanOrEqual(1e-9 * start)
      }
      approximated += NAMES.some((name) => sharesOf(sim, name).some(Boolean))
      sim.dispose()
    })
    if (method !== 'ferm') expect(approximated).toBeGreaterThan(0)
  })

  test('keeps counts whole and not negative, and after a reset gives the bits of a fresh simulation', () => {
    forAll(open, 2, (model, setup) => {
      const [used, fresh] = [0, 1].map(() => simulate(model, setup, { method }))
      const bad = []
      used.on('step', () => bad.push(...countsOf(used).filter((n) => !(Number.isInteger(n) && n >= 0))))
      const ranAs = (sim, run) => {
        if (run !== undefined) sim.reset(sim.seed, run)
        sim.runUntil(0.5)
        return stateOf(sim)
      }
      const [first, third] = [ranAs(used), ranAs(fresh, 2)]
      expect([ranAs(used, 2), ranAs(used, 0), ranAs(fresh, 0)]).toEqual([third, first, first])
      expect(bad).toEqual([])
      for (const sim of [used, fresh]) sim.dispose()
    })
  })

  test('with an infinite threshold is the exact simulation', () => {
    const runs = 60
    forAll(open, 1, (model, setup) => {
      const [found, exact] = [{ method, threshold: Infinity }, {}].map((options) => {
        const sim = simulate(model, { ...setup, dt: 0.05 }, options)
        const all = samples(sim, runs, 0.2, () => {
          const { firings, jumps } = sim.get(Firings)
          return [firings, jumps, ...NAMES.flatMap((name) => [sim.total(name), sim.amounts(name)[1]])]
        })
        expect(NAMES.flatMap((name) => sharesOf(sim, name)).filter(Boolean)).toEqual([])
        return all[0].map((_, i) => all.map((values) => values[i]))
      })
      for (const [i, values] of found.entries()) {
        const noise = Math.sqrt((varianceOf(values) + varianceOf(exact[i])) / runs)
        expect(Math.abs(meanOf(values) - meanOf(exact[i]))).toBeLessThanOrEqual(4.5 * noise)
      }
    })
  })

  const SMALL = '-> A @ 20\n A + B -> 2 B @ 0.1\n B -> @ 2\n 3 A -> A @ 0.002'
  const small = {
    ...grid([3]),
    species: { A: { counts: [70, 26, 0], diffusivity: 1 }, B: { counts: [30, 12, 1], diffusivity: 0.3 } },
    dt: 0.1,
  }
  const options = { method, ...(method === 'spill' && { smallestPatch: 1 }) }

  test('gets through 10,000 runs', () => {
    const totals = samples(simulate(SMALL, small, options), 1e4, 0.3, 'A')
    expect(totals.filter((total) => !(total > 0 && total < 200))).toEqual([])
  })

  test('gives an ensemble whose runs do not depend on those before them', async () => {
    const found = []
    const onTrajectory = (_, { A }) => found.push(A[0])
    await runEnsemble(reactions(SMALL), { ...small, ...options, runs: 4, times: [1], onTrajectory })
    const alone = found.map((_, run) => {
      const sim = simulate(SMALL, small, options)
      sim.reset(1, run)
      sim.runUntil(1)
      return sim.total('A')
    })
    expect(found).toEqual(alone)
    expect(new Set(found).size).toBeGreaterThan(1)
  })
})
