import {
  box,
  buildScene,
  checkScene,
  createSimulation,
  dcpse,
  derivative,
  field,
  lattice,
  neighbors,
  Position,
  points,
} from 'corpuscle'
import { scenes } from 'corpuscle/scenes'
import seedrandom from 'seedrandom'
import { describe, expect, onTestFinished, test } from 'vitest'
import { chiSquare, chiSquareTail, follows } from '../src/scenes/reference/chi-square.ts'
import { binomial, momentsOf, poisson, stationary, sumOf } from '../src/scenes/reference/distributions.ts'
import { shearFlow } from '../src/scenes/reference/shear-flow.ts'
import { endOf } from '../src/scenes/scene.ts'
import { resolveParams } from '../src/simulation/params.ts'

function kept(sim) {
  onTestFinished(() => sim.dispose())
  return sim
}

const named = (name) => scenes.find((scene) => scene.name === name)

test('scene names are unique', () => {
  expect(new Set(scenes.map(({ name }) => name)).size).toBe(scenes.length)
})

describe.each(scenes.map((scene) => [scene.name, scene]))('%s', (_, scene) => {
  test('describes itself', () => {
    expect(scene.name).toMatch(/^[a-z0-9]+(-[a-z0-9]+)*$/)
    expect(scene.about).toMatch(/^[A-Z].+\.$/)
    expect(scene.source).toMatch(/\(\d{4}\)$/)
    expect(scene.fullSize).toMatch(/\w/)
    expect(scene.checks).toBeTypeOf('function')
    expect(Object.keys(scene.params)).not.toEqual([])
    for (const { about, type, min, max } of Object.values(scene.params)) {
      expect(about).toMatch(/\w/)
      if (type === 'number' || type === 'integer') expect(min).toBeLessThan(max)
    }
  })

  if (!scene.build) return
  const params = resolveParams(scene.name, scene.params)

  function stepped(seed) {
    const sim = kept(buildScene(scene, { seed }))
    sim.runUntil(sim.dt === undefined ? endOf(scene, params) / 20 : 3 * sim.dt)
    return sim
  }

  const shown = (sim) =>
    'field' in scene.show
      ? [...sim.particles.read(field(scene.show.field))]
      : scene.show.species.flatMap((name) => [...sim.amounts(name)])

  const columnsOf = (sim) =>
    [sim.particles, sim.compartments, sim.molecules].map((set) => set.components().map((each) => set.read(each)))

  test('changes what it shows within a few steps', () => {
    const sim = stepped(1)
    const start = shown(kept(buildScene(scene)))
    // A few molecules may by chance be back where they began.
    for (let left = 10; left > 0 && sim.dt === undefined && String(shown(sim)) === String(start); left--)
      sim.runUntil(1.3 * sim.time)
    expect(shown(sim)).not.toEqual(start)
    for (const value of [...shown(sim), ...Object.values(scene.measure?.(sim, params) ?? {})])
      expect(Number.isFinite(value)).toBe(true)
  })

  test('gives the same bits for the same seed', () => {
    expect(columnsOf(stepped('again'))).toEqual(columnsOf(stepped('again')))
  })
})

test('a study plots, and its checks repeat for a seed', async () => {
  const study = (seed) => checkScene(named('dcpse-irregular'), { seed })
  const first = await study(2)
  expect(first.figure.series).not.toEqual([])
  expect(await study(2)).toEqual(first)
  expect((await study(3)).checks).not.toEqual(first.checks)
})

test.each([
  ['shear-diffusion', { n: 48, Pe: 30 }, 0.3, 'largest error, % of range', 0.3],
  ['shear-diffusion', { n: 64, Pe: 2000 }, 2.5, 'largest error, % of range', 2],
  ['pulse-advection', { n: 70, order: 4, c: 1.1 }, 0.3, 'largest error / peak', 0.01],
])('%s measures its error with %o at t = %d', (name, params, until, label, limit) => {
  const sim = kept(buildScene(named(name), { params }))
  expect(named(name).measure(sim, params)[label]).toBeLessThan(1e-10)
  sim.runUntil(until)
  const error = named(name).measure(sim, params)[label]
  expect(error).toBeGreaterThan(limit / 100)
  expect(error).toBeLessThan(limit)
})

describe('the stencils that studies read', () => {
  const systems = [neighbors(), dcpse()]

  test('are those that are applied, for odd and even eids', () => {
    const domain = box({ min: [0, 0], max: [1, 1] })
    const sim = kept(createSimulation({ domain, particles: lattice({ spacing: 1 / 9, jitter: 0.4 }), systems }))
    const { x, y } = sim.particles.read(Position)
    const f = x.map((_, p) => Math.sin(3 * x[p] + 5 * y[p]))
    const applied = sim.get(derivative('lap')).apply(f)
    for (let p = 1; p <= sim.particles.count; p++) {
      const { neighbor, weight } = sim.get(derivative('lap')).row(p)
      expect(neighbor.reduce((sum, q, k) => sum + weight[k] * (f[q] - f[p]), 0)).toBeCloseTo(applied[p], 9)
    }
  })

  test('are exact where only the SVD finds them, as along a line in a plane', () => {
    const x = Array.from({ length: 20 }, (_, i) => i + 0.3 * Math.sin(i * i))
    const particles = points({ x, y: x.map(() => 0), spacing: 1 })
    const sim = kept(createSimulation({ domain: box({ min: [-1, -1], max: [20, 1] }), particles, systems }))
    const position = sim.particles.read(Position).x
    const slope = sim.get(derivative('dx')).apply(position.map((each) => each * each))
    for (let p = 1; p <= x.length; p++) expect(slope[p]).toBeCloseTo(2 * position[p], 8)
  })
})

// The known values below are from SciPy.

describe('chi-square', () => {
  const histogram = (start, counts, width = 1) => ({ start, width, counts })

  function sample(probability, size, random) {
    const counts = Array(40).fill(0)
    for (let i = 0; i < size; i++) {
      let n = 0
      for (let left = random() - probability(0); left > 0; ) left -= probability(++n)
      counts[n]++
    }
    return histogram(0, counts)
  }

  test.each([
    [0, 4, 1],
    [3.84, 1, 0.050043521249],
    [0.3, 2, 0.86070797643],
    [30, 5, 1.4748581038e-5],
    [45, 14, 4.0793557177e-5],
    [1100, 1001, 0.01544920254],
  ])('the tail past %d with %d degrees of freedom', (statistic, freedom, p) => {
    expect(chiSquareTail(statistic, freedom) / p).toBeCloseTo(1, 8)
  })

  test('pools the upper tail', () => {
    const { statistic, freedom, p } = chiSquare(histogram(0, [14, 20, 32, 14, 12, 8]), poisson(2))
    expect(freedom).toBe(4)
    expect(statistic).toBeCloseTo(5.95074061755, 9)
    expect(p).toBeCloseTo(0.202857319723, 9)
  })

  test('counts the classes in which nothing was seen', () => {
    const die = (n) => (n < 6 ? 1 / 6 : 0)
    const { statistic, freedom } = chiSquare(histogram(2, [45, 45]), die)
    expect(freedom).toBe(5)
    expect(statistic).toBeCloseTo(4 * 15 + 2 * 60, 9)
  })

  test('takes wide bins, and gaps in the distribution', () => {
    const gapped = (n) => (n < 4 || (n >= 100 && n < 104) ? 1 / 8 : 0)
    const { statistic, freedom } = chiSquare(histogram(0, [60, ...Array(24).fill(0), 40], 4), gapped)
    expect([statistic, freedom]).toEqual([4, 1])
  })

  test('rejects one impossible sample', () => {
    const coin = (n) => (n < 2 ? 1 / 2 : 0)
    expect(chiSquare(histogram(0, [50, 50]), coin).p).toBe(1)
    expect(chiSquare(histogram(0, [50, 50, 1]), coin).p).toBe(0)
    expect(chiSquare(histogram(-1, [1, 50, 50]), coin).p).toBe(0)
  })

  test('refuses what it cannot judge', () => {
    expect(() => chiSquare(histogram(0, [5, 6]), poisson(1))).toThrow(/only one class/)
    expect(() => chiSquare(histogram(0, [50, 60], 0.5), poisson(1))).toThrow(/whole numbers/)
    expect(() => chiSquare(histogram(0, [50, 60]), (n) => (n < 2 ? 0.25 : 0))).toThrow(/add up to 1/)
  })

  test('gives even p-values for the right distribution, and fails a mean that is 3% off', () => {
    const random = seedrandom('chi-square')
    const all = Array.from({ length: 400 }, () => chiSquare(sample(poisson(5), 500, random), poisson(5)).p)
    for (const level of [0.1, 0.5, 0.9]) {
      const share = all.filter((p) => p < level).length / all.length
      expect(Math.abs(share - level)).toBeLessThan(4 * Math.sqrt((level * (1 - level)) / all.length))
    }
    const passes = (mean) => follows('', sample(poisson(mean), 4e4, random), poisson(5), { source: '' }).passed
    expect([passes(5), passes(5.15)]).toEqual([true, false])
  })
})

describe('distributions', () => {
  test('Poisson', () => {
    expect([0, 1].map(poisson(0))).toEqual([1, 0])
    expect(poisson(500)(520)).toBeCloseTo(0.01178669371464, 12)
  })

  test('binomial', () => {
    expect([0, 1, 2, 3].map(binomial(2, 1)).map(Math.round)).toEqual([0, 0, 1, 0])
    expect(binomial(100, 0.3)(35)).toBeCloseTo(0.04677968235273, 12)
  })

  test('Poisson counts add up to a Poisson count', () => {
    const sum = sumOf(poisson(2), poisson(4.5))
    for (const n of [9, 0, 3, 20]) expect(sum(n) / poisson(6.5)(n)).toBeCloseTo(1, 10)
  })

  test('birth and death settle into a Poisson distribution', () => {
    const jumps = [
      { change: 1, propensity: () => 7 },
      { change: -1, propensity: (n) => 2 * n },
    ]
    const exact = stationary(jumps, 300)
    for (let n = 0; n < 30; n++) expect(exact[n] / poisson(3.5)(n)).toBeCloseTo(1, 10)
    expect(momentsOf(exact).variance).toBeCloseTo(3.5, 10)
  })

  test.each([
    [10, 0.512993874291],
    [100, 0.501254711093],
    [1000, 0.500125046898],
  ])('annihilation in a volume of %d has the mean concentration I₀(2V) / 2 I₁(2V)', (volume, mean) => {
    const jumps = [
      { change: 1, propensity: () => 5 * volume },
      { change: -2, propensity: (n) => (10 * n * (n - 1)) / volume },
    ]
    expect(momentsOf(stationary(jumps, 2 * volume + 50)).mean / volume).toBeCloseTo(mean, 10)
  })
})

describe('the shear flow', () => {
  const waves = [1, 3, 5, 7].map((j, k) => ({ wavenumber: 2 * Math.PI * j, amplitude: (-1) ** k / j }))

  test.each([
    [100, 0.568588],
    [1000, 0.785634],
  ])('has the known value in the middle at Pe = %d', (Pe, value) => {
    expect(shearFlow(waves, Pe, (Pe + 2 - 2 * Math.sqrt(Pe + 1)) / Pe)(0.5, 0.5)).toBeCloseTo(value, 6)
  })

  test.each([
    [1, 0.1, 0.3, 0, -0.00317271895],
    [100, 0.8, 0.3, 1, -0.66632279113],
    [1000, 5, 0.7, 0.02, -0.49729590206],
    [1e4, 1, 0.1, 0.99, 0.73447443804],
    [1e4, 10, 0.1, 0.01, 0.43370322333],
  ])('agrees with Chebyshev collocation near the walls at Pe = %d, t = %d', (Pe, t, x, y, value) => {
    expect(shearFlow(waves, Pe, t)(x, y)).toBeCloseTo(value, 7)
  })

  test('is plain advection without diffusion', () => {
    const moved = waves.reduce((sum, wave) => sum + wave.amplitude * Math.cos(wave.wavenumber * (0.3 - 0.8 * 0.7)), 0)
    expect(shearFlow(waves, 1e15, 0.7)(0.3, 0.8)).toBeCloseTo(moved, 8)
  })
})
