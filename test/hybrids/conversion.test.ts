import { execFile } from 'node:child_process'
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { promisify } from 'node:util'
import {
  continuum,
  convertRegimes,
  count,
  createSimulation,
  Firings,
  fireReactions,
  hybrid,
  integrateReactions,
  lattice,
  Regime,
  reactions,
  regime,
  wellMixed,
} from 'corpuscle'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { Heap } from '../../src/kernels/heap.ts'
import { Memory } from '../../src/kernels/memory.ts'
import { Random } from '../../src/numerics/random.ts'
import { binomial } from '../../src/scenes/reference/distributions.ts'
import { histogramDistance, linearMoments } from '../../src/scenes/reference/linear-lattice.ts'
import { parameter, reaction, sbml, species } from '../model/sbml-text.ts'
import { expectClose, expectDistribution, expectMean, samples, varianceOf } from '../reactions/common.ts'
import { grid, PRESETS, sharesOf, simulate, sum } from './setups.ts'

function assembled(systems, space = { compartments: wellMixed(), dt: 0.1 }) {
  const sim = createSimulation({ ...space, systems })
  onTestFinished(() => sim.dispose())
  return sim
}

test('the linear reference has the moments of two cells, and of birth and death', () => {
  const stay = (1 + Math.exp(-1.2)) / 2
  const pair = linearMoments({ start: [10, 0], jumps: 2 }, 0.3)
  expectClose(pair.mean[0], 10 * stay, 1e-12)
  expectClose(pair.variance[1], 10 * stay * (1 - stay), 1e-12)
  const one = linearMoments({ start: [10], jumps: [], decay: 1, source: 2 }, 1)
  expectClose(one.variance[0], (10 / Math.E + 2) * (1 - 1 / Math.E), 1e-12)
  expect(histogramDistance([1, 3], [6, 2])).toBe(0.5)
})

describe('Random.binomial', () => {
  function draws(size, trials, chance) {
    const heap = Heap.open()
    onTestFinished(() => heap.close())
    const random = new Random(new Memory(heap), 'test').restart(1, 0)
    return Array.from({ length: size }, () => random.binomial(trials, chance))
  }

  test.each([
    [1, 0.3],
    [5, 0.02],
    [40, 0.9],
    [61, 0.5],
    [200, 0.2],
    [5000, 0.37],
  ])('of %d tries with the chance %d', (trials, chance) => {
    expectDistribution(draws(2e4, trials, chance), binomial(trials, chance))
  })

  test('of billions, and of certainties', () => {
    const values = draws(1e4, 5e9, 0.2)
    expectMean(values, 1e9)
    expectClose(varianceOf(values), 8e8, 0.06)
    expect([draws(1, 0, 0.5), draws(1, 90, 0), draws(1, 90, 1)]).toEqual([[0], [0], [90]])
  })
})

describe('where counts and continuum coexist', () => {
  test.each([
    ['2 A -> A @ 0.01', 0.01 * 10 * (9 + 2 * 100)],
    ['3 A -> 2 A @ 1e-4', 1e-4 * (10 * 9 * 8 + 3 * 10 * 9 * 100 + 3 * 10 * 100 ** 2)],
  ])('%s takes counts at the rate of Eq. (26) of Cameron, Smith & Yates (2025)', (text, rate) => {
    const network = reactions(`${text}\n A = 10`)
    const sim = assembled([fireReactions(network), integrateReactions(network)], {
      compartments: wellMixed(),
      dt: 0.01,
    })
    const lost = samples(sim, 6000, 0, () => {
      sim.compartments.attach(continuum('A'))
      sim.compartments.write(continuum('A'))[1] = 100
      sim.step()
      return 10 - sim.compartments.read(count('A'))[1]
    })
    expectMean(lost, rate * 0.01, 0.02)
  })

  test('a reaction of high order waits for the whole molecules that it takes from the continuum', () => {
    const network = reactions('4 A -> @ 1; A = 1')
    const sim = assembled([fireReactions(network), integrateReactions(network)])
    sim.compartments.attach(continuum('A'))
    sim.compartments.write(continuum('A'))[1] = 2.5
    sim.runUntil(1)
    expect(sim.compartments.read(count('A'))[1]).toBe(1)
  })

  test('molecules convert at the given rate', () => {
    const sim = simulate(
      'A -> @ 0; A = 100',
      { dt: 0.1 },
      { method: 'srcm', rate: 2, partition: ({ time }) => time > 0.05 },
    )
    expectDistribution(
      samples(sim, 1000, 0.5, () => sharesOf(sim, 'A')[0]),
      binomial(100, 1 - Math.exp(-1)),
    )
  })
})

describe.each(['srcm', 'spill'])('%s', (method) => {
  test.each([
    ['A -> C @ 1 after 0.1', /A and C stay discrete, since reaction .* has a delay/],
    ['A -> @ 1\n at A < 100: k = 1\n k = 0', /A stays discrete, since event .* reads it/],
    ['A -> @ 1\n at time > 0.2: A = 900', /A stays discrete, since event .* sets it/],
    ...(method === 'srcm'
      ? [['A -> ; 50 * A / (10 + A)', /A stays discrete, since the law of .* is not mass action/]]
      : []),
  ])('keeps discrete what it cannot carry, and says so: %s', (model, warning) => {
    const sim = simulate(`${model}\n B -> @ 1\n A = 500; B = 500`, { dt: 0.1 }, { method })
    sim.runUntil(0.5)
    expect(sim.warnings).toEqual([expect.stringMatching(warning)])
    expect(sharesOf(sim, 'A')).toEqual([0])
    expectClose(sharesOf(sim, 'B')[0], 500 * Math.exp(-0.5), 1e-5)
  })

  test('reports all that converts', () => {
    const space = { ...grid([12]), species: { A: { density: (x) => (x < 6 ? 70 : 0), diffusivity: 0 } }, dt: 0.1 }
    const sim = simulate(undefined, space, { method, partition: ({ x, time }) => x < 4 - time })
    const moved = { continuum: 0, counts: 0 }
    sim.on('convert', ({ to, amount }) => (moved[to] += amount))
    sim.runUntil(2)
    expect(moved.continuum).toBe(280)
    expect(moved.counts).toBeGreaterThan(50)
    expectClose(sum(sharesOf(sim, 'A')), moved.continuum - moved.counts, 1e-12)
  })

  test('takes a rule that looks at all species, as often as asked', () => {
    let calls = 0
    const whereBIs = {
      setup: () => ({
        update([a, b]) {
          calls++
          a.regime.set(b.amount.map((amount) => (amount > 0 ? Regime.continuum : Regime.counts)))
        },
      }),
    }
    const space = { ...grid([3]), species: { A: { density: 5 }, B: { counts: [0, 1, 0] } }, dt: 0.1 }
    const sim = simulate('A + B -> @ 0', space, { method, partition: whereBIs, every: 5 })
    sim.runUntil(1)
    expect([sharesOf(sim, 'A'), sharesOf(sim, 'B'), calls]).toEqual([[0, 5, 0], [0, 0, 0], 3])
  })
})

test('spill leaves small patches discrete, and marks the edges of the others', () => {
  const counts = [30, 30, 0, 25, 30, 30, 30, 30, 24, 30]
  const sim = simulate(undefined, { ...grid([10]), species: { A: { counts } }, dt: 1 }, { method: 'spill' })
  sim.step()
  const { counts: n, interface: edge, continuum: inner } = Regime
  expect([...sim.compartments.read(regime('A'))].slice(1)).toEqual([n, n, n, edge, inner, inner, inner, edge, n, n])
})

test('rounding on exit keeps the total, and is right on average', () => {
  const sim = simulate('A -> @ 1; A = 10', { dt: 0.1 }, { method: 'spill', partition: ({ time }) => time < 0.95 })
  const whole = samples(sim, 1000, 1, () => sim.compartments.read(count('A'))[1])
  expectClose(sim.total('A'), 10 / Math.E, 1e-5)
  expect(new Set(whole)).toEqual(new Set([3, 4]))
  expectMean(whole, 10 / Math.E)
})

describe('mistakes', () => {
  const decay = reactions('A -> @ 1; A = 500')
  const [fire, integrate, convert] = [fireReactions(decay), integrateReactions(decay), convertRegimes({ threshold: 9 })]
  const by = (options) => () => hybrid(decay, { method: 'srcm', ...options })

  test.each([
    [() => [integrate, convert], /Add fireReactions\(\) before integrateReactions/],
    [() => [fire, convert], /Add integrateReactions\(\) before convertRegimes/],
    [() => [integrate, fire, convert], /Move fireReactions before integrateReactions/],
    [() => [fire, convert, integrate], /Move integrateReactions before convertRegimes/],
    [() => [fire, integrateReactions(reactions('B -> @ 1')), convert], /Give both the same one/],
    [() => [fireReactions(decay, { method: 'ode' }), integrate, convert], /ode cannot share a network/],
    [
      () => [fire, integrate, convert, convertRegimes({ threshold: 9, rate: 1, name: 'more' })],
      /only one convertRegimes/,
    ],
    [() => [fire, integrate, convertRegimes({})], /give one of threshold, region and partition/],
    [by({ threshold: { a: 5 } }), /no species 'a'.*'A'/],
    [by({ threshold: [9, 3] }), /a threshold is a number/],
    [by({ threshold: -1 }), /a threshold is a number/],
    [by({ method: 'spill', threshold: -1 }), /threshold/],
    [by({ region: 'nowhere' }), /no region 'nowhere'/],
    [by({ partition: 'A > 5' }), /partition must be a function/],
    [by({ subcells: 2 }), /only the compartments of a lattice/],
    [by({ method: 'spill', rate: 1 }), /spill has no use for rate/],
  ])('%#: %s', (systems, message) => {
    expect(() => assembled(systems()).step()).toThrow(message)
  })
})

test('the examples move their fronts as the exact simulation does', async () => {
  const log = vi.spyOn(console, 'log').mockImplementation(() => {})
  const [{ front }, { sim }] = [
    await import('../../examples/fisher-front.ts'),
    await import('../../examples/own-partition.ts'),
  ]
  log.mockRestore()
  const space = { domain: sim.domain, compartments: lattice({ spacing: 0.1 }) }
  const start = { A: { diffusivity: 0.01, density: (x) => (x < 0.1 ? 100 : 0) } }
  const exact = simulate('A -> 2 A @ 10; 2 A -> A @ 0.01', { ...space, species: start })
  const totals = samples(exact, 6, 7, 'A')
  for (const each of [front, sim]) {
    expect(Math.abs(each.total('A') - sum(totals) / 6)).toBeLessThan(4 * Math.sqrt(varianceOf(totals)))
    expect(each.get(Firings).firings).toBeLessThan(exact.get(Firings).firings / 10)
  }
  expect(sharesOf(sim, 'A').map((share) => share > 1)).toEqual(Array.from({ length: 50 }, (_, k) => k < 30))
  for (const each of [front, sim]) each.dispose()
})

test.each(PRESETS)('--method %s runs an SBML file, well mixed and on a lattice', async (method) => {
  const cwd = mkdtempSync(join(tmpdir(), 'corpuscle-'))
  onTestFinished(() => rmSync(cwd, { recursive: true }))
  const model = sbml({
    Species: species('X', 'initialAmount="8000"'),
    Parameters: parameter('k', 1),
    Reactions: reaction('J', ['X'], [], '(times V k X)'),
  })
  writeFileSync(join(cwd, 'decay.xml'), model)
  const main = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url))
  for (const space of ['', ' --lattice 4x3 --diffusivity 0.01']) {
    const line = `run decay.xml --until 1 --steps 1 --runs 20 --method ${method}${space}`
    const { stdout } = await promisify(execFile)(process.execPath, [main, ...line.split(' ')], { cwd })
    expectClose(Number(stdout.trim().split('\n')[2].split(',')[1]), 8000 / Math.E, 0.02)
  }
})
