import { describe, expect, it } from 'vitest'
import { DormandPrince } from '../../src/numerics/ode/dormand-prince.ts'
import { Equations } from '../../src/numerics/ode/equations.ts'
import { advance, begin, hires, kepler, robertson, solve, tracking, vanDerPol } from './ode-problems.ts'

const stiffPart = (t, y) => tracking(1e6).slopes(t, [y])[0]

it('has explicit steps of order 5 and dense output of order 4', () => {
  const exact = (t) => 1 / (2 - Math.sin(t))
  const errors = (h) => {
    const slopes = (t, y, out) => out.fill(y[0] ** 2 * Math.cos(t))
    const method = new DormandPrince(new Equations({ size: 1, slopes }, { relative: 1, absolute: new Float64Array(1) }))
    const y = Float64Array.of(exact(1))
    const inside = new Float64Array(1)
    method.start(slopes(1, y, inside), h)
    method.attempt(1, h, 1 + h, y)
    method.interpolate(0.3, inside)
    return [y[0] - exact(1 + h), inside[0] - exact(1 + 0.3 * h)]
  }
  const localOrders = errors(0.02).map((error, i) => Math.log2(error / errors(0.01)[i]))
  expect(localOrders.map(Math.round)).toEqual([6, 5])
})

describe.each([1e-4, 1e-8, 1e-12])('at relative %d', (relative) => {
  // Work must grow no faster than for order 5. An explicit method alone needs millions on the stiff ones.
  it.each([
    ['an orbit', kepler, 1200],
    ['Robertson', robertson, 8000],
    ['van der Pol', vanDerPol, 13_000],
    ['HIRES', hires, 4500],
    ['a mildly stiff problem', tracking(1e2), 1000],
    ['a very stiff problem', tracking(1e12), 1200], // its steps must first grow from 1e-12
  ])('solves %s', (_, problem, work) => {
    const { error, evaluations, latest, ode } = solve({ ...problem, relative })
    expect(error).toBeLessThan(40 * relative)
    expect(evaluations).toBeLessThan(work * (1e-8 / relative) ** (relative > 1e-8 ? 1 / 8 : 1 / 6))
    expect([ode.time, latest]).toEqual([problem.until, problem.until])
  })

  it.each([1, 1e6])('interpolates as well as it steps, at rate %d', (rate) => {
    const { ode } = begin({ ...tracking(rate), relative })
    const out = new Float64Array(1)
    while (ode.time < 10) {
      expect(ode.step(Infinity)).toBe(true)
      for (const share of [0, 0.3, 0.8, 1]) {
        const time = ode.previousTime + share * (ode.time - ode.previousTime)
        ode.interpolate(time, out)
        expect(Math.abs(out[0] / (2 + Math.sin(time)) - 1)).toBeLessThan(10 * relative)
      }
    }
  })

  describe.each([
    ['alone', () => 0],
    ['beside a stiff unknown', stiffPart],
  ])('%s', (_, other) => {
    const run = (slopes, initial, until, options = {}) =>
      solve({
        slopes: (t, [z, ...y]) => [other(t, z), ...slopes(t, y)],
        initial: [2, ...initial],
        until,
        relative,
        ...options,
      })

    it('climbs stairs', () => {
      const { ode } = run((t) => [Math.floor(t)], [0], 10.5)
      expect(Math.abs(ode.y[1] / 50 - 1)).toBeLessThan(1000 * relative)
    })

    it('leaves zero at a jump, however small the absolute tolerance', () => {
      const timed = run((t) => [t > 7 ? 1 : 0], [0], 10, { absolute: 1e-22 })
      expect(Math.abs(timed.ode.y[1] - 3)).toBeLessThan(100 * relative)
      const triggered = run((_, [x]) => [1, x > 1007 ? 1 : 0], [1000, 0], 10, { absolute: 1e-22 })
      expect(Math.abs(triggered.ode.y[2] - 3)).toBeLessThan(100 * relative + 1e-10)
    })

    it('stops draining at zero', () => {
      for (const rate of [Math.sqrt, (y) => (y > 0 ? 1 : 0), (y) => 100 * y + y ** 1.5]) {
        const { ok, ode } = run((_, [y]) => [-rate(y)], [1], 10)
        expect(ok).toBe(true)
        expect(Math.abs(ode.y[1])).toBeLessThan(relative)
      }
    })

    it('does not step over the bend of a saturated rate', () => {
      const { ode } = run((_, [y]) => [-y / (10 * relative + y)], [1], 10)
      expect(Math.abs(ode.y[1])).toBeLessThan(relative)
    })

    it('keeps an idle unknown at exactly zero, with no absolute tolerance', () => {
      const { ok, ode } = run((_, [x, y]) => [-x * y, -y], [0, 1], 3, { absolute: 0 })
      expect([ok, ode.y[1]]).toEqual([true, 0])
    })

    it('notices a fast rate being switched off', () => {
      const { ode } = run((t, [y]) => [t < 5 ? -1e9 * (y - 1) : 1], [0], 6)
      expect(Math.abs(ode.y[1] - 2)).toBeLessThan(100 * relative)
    })

    it.each([
      ['a blow-up', (_, [y]) => [y * y]],
      ['a pole', (t) => [1 / (1 - t) ** 2]],
      ['a slope that ends', (t) => [Math.sqrt(1 - t)]],
    ])('gives up at %s and names the unknown', (_, slopes) => {
      const { ok, ode } = run(slopes, [1], 3)
      expect([ok, ode.worst]).toEqual([false, 1])
      expect(ode.time).toBeCloseTo(1, 2)
    })
  })
})

it.each([0, 5])('gives up where an unknown is pushed onto a jump at %d from both sides', (level) => {
  const { ok, ode } = solve({ slopes: (_, [x, y]) => [-x, y > level ? -1 : 0.5], initial: [1, level + 1], until: 10 })
  expect([ok, ode.worst]).toEqual([false, 1])
  expect(ode.time).toBeCloseTo(1, 1)
})

it('retries a step that meets NaN', () => {
  let undefinedSlopes = 0
  const slopes = (_, [y]) => {
    if (y > 1) undefinedSlopes++
    return [y > 1 ? Number.NaN : 1 - y]
  }
  const { error } = solve({ slopes, initial: [0], until: 20, relative: 1e-4, exact: [1 - Math.exp(-20)] })
  expect(undefinedSlopes).toBeGreaterThan(0)
  expect(error).toBeLessThan(1e-4)
})

it('resolves a transient that is shorter than the last digit of the time', () => {
  const slopes = (_, [a]) => [-1e15 * (a + a * a), 1e15 * a]
  const { ode } = solve({ slopes, initial: [1, 0], from: 1e6, until: 1e6 + 1 })
  expect(ode.y[1]).toBeCloseTo(Math.LN2, 7)
})

it('takes a stiff chain of 10,000 species in few evaluations', () => {
  // Pairs in fast equilibrium, each leaking into the next, fill as a Poisson distribution.
  const initial = Array.from({ length: 10_000 }, (_, i) => (i === 0 ? 1 : 0))
  const slopes = (_, y) => y.map((own, i) => 1e10 * (y[i ^ 1] - own) + (i % 2 ? -2 * own : 2 * (y[i - 1] ?? 0)))
  const pattern = initial.map((_, i) => [i ^ 1, Math.max(0, i - 1)])
  const { ode, evaluations } = solve({ slopes, initial, pattern, until: 3, relative: 1e-6, absolute: 1e-8 })
  for (const [pair, weight] of [1, 3, 4.5, 4.5].entries()) {
    expect(ode.y[2 * pair] + ode.y[2 * pair + 1]).toBeCloseTo(weight * Math.exp(-3), 5)
  }
  expect(evaluations).toBeLessThan(10_000)
}, 60_000)

it.each([kepler, hires])('lands on many limits at little cost', (problem) => {
  const { ode, seen } = begin(problem)
  for (let i = 1; i <= 1000; i++) {
    const limit = (problem.until * i) / 1000
    for (const each of i % 100 === 50 ? [limit, limit * (1 + Number.EPSILON)] : [limit]) {
      advance(ode, each)
      expect([ode.time, seen.latest]).toEqual([each, each])
    }
  }
  expect(Math.abs(ode.y[0] / problem.exact[0] - 1)).toBeLessThan(1e-7)
  expect(seen.evaluations).toBeLessThan(7000)
})

it('repeats bit for bit after a fresh start', () => {
  const { ode, seen } = begin(hires)
  advance(ode, 300)
  const first = [...ode.y, 2 * seen.evaluations]
  ode.start(0, Float64Array.from(hires.initial))
  advance(ode, 300)
  expect([...ode.y, seen.evaluations]).toEqual(first)
})

it.each([
  [1, 0.01, 7.2],
  [1e8, 0.01, 100],
])('starts again cheaply at rate %d', (rate, interval, work) => {
  const { ode, seen } = begin(tracking(rate))
  for (let i = 1; i <= 200; i++) {
    advance(ode, i * interval)
    ode.start(ode.time, ode.y, true)
  }
  expect(ode.y[0]).toBeCloseTo(2 + Math.sin(ode.time), 7)
  expect(seen.evaluations / 200).toBeLessThan(work)
})

it('keeps time with no unknowns', () => {
  const { ok, ode } = solve({ slopes: () => [], initial: [], until: 5 })
  expect([ok, ode.time]).toEqual([true, 5])
})
