import {
  advect,
  cached,
  component,
  dcpse,
  evolve,
  field,
  InputError,
  lattice,
  Neighbors,
  neighbors,
  resource,
  system,
} from 'corpuscle'
import { describe, expect, test, vi } from 'vitest'
import { exp, range, simulate, unitBox, valuesOf } from '../particles.ts'

const pipeline = (systems, more = {}) =>
  simulate({
    domain: unitBox(1, true),
    particles: lattice({ spacing: 0.1 }),
    fields: { u: 1 },
    dt: 0.25,
    systems,
    ...more,
  })
const idle = (name, more = {}) => system({ name, run() {}, ...more })
const namesOf = (sim) => sim.pipeline.systems.map(({ name }) => name).join('')
const Mark = component('mark', Int32Array)

test.each([
  [[evolve('dt(u) = lap(u)')], /evolve reads lap, which no system provides. Add dcpse\(\) before evolve/],
  [[dcpse(), evolve('dt(u) = lap(u)')], /dcpse reads neighbors, .* Add neighbors\(\) before dcpse/],
  [[dcpse(), neighbors()], /Move neighbors before dcpse/],
  [[neighbors(), evolve('dt(u) = dx(u)'), dcpse({ name: 'ops' })], /Move ops before evolve/],
  [
    [evolve('dt(u) = -rte * u', { params: { rate: 1 } })],
    /'rte', which is neither a field nor a parameter.*Did you mean 'rate'/,
  ],
  [[evolve('dt(v) = u')], /reads 'v', which is neither/],
  [[advect({ velocity: ['w'] })], /advect reads 'w'/],
  [[idle('a', { reads: [Mark] })], /a reads 'mark', which no entity has/],
  [[idle('a', { reads: [Mark] }), idle('b', { writes: [Mark] })], /Move b before a/],
])('wrong order %# is refused before anything runs', (systems, message) => {
  const run = vi.fn()
  const sim = pipeline([system({ name: 'first', run }), ...systems])
  expect(() => sim.step()).toThrow(InputError)
  expect(() => sim.step()).toThrow(message)
  expect(run).not.toHaveBeenCalled()
})

describe('editing', () => {
  test('systems run in the order that add, remove and replace leave', () => {
    const log: string[] = []
    const logged = (name) => system({ name, run: () => void log.push(name) })
    const b = logged('b')
    const sim = pipeline([logged('a'), b])
    sim.pipeline.add(logged('c'))
    sim.pipeline.add(logged('d'), { before: 'a' })
    sim.pipeline.add(logged('e'), { after: b })
    sim.pipeline.replace('a', logged('f'))
    sim.pipeline.remove(b)
    sim.step()
    expect([log.join(''), namesOf(sim)]).toEqual(['dfec', 'dfec'])
  })

  test.each([
    [(p) => p.remove('a'), /2 systems are called 'a'.*name option/],
    [(p) => p.replace('c', idle('d')), /there is no system 'c'/],
    [(p) => p.add(idle('c'), { before: 'b', after: 'b' }), /not both/],
    [(p) => p.add(neighbors), /Call it, as in neighbors\(\)/],
    [(p) => p.add([idle('c')]), /expected a system/],
    [(p) => p.add(idle('c', { params: { k: 2 } })), /'k' is 1 in b but 2 in c/],
    [(p) => p.add(idle('c', { params: { u: 2 } })), /c: 'u' is both a parameter and a field/],
    [(p) => p.replace('b', evolve('dt(u) = dy(u)', { params: { k: 5, j: 1 } })), /the domain is 1D/],
    [(p) => p.add(idle('c', { setup: ({ get }) => get(Neighbors) })), /c: resources are not ready in setup/],
  ])('mistake %# leaves the pipeline as it was', (mistake, message) => {
    const sim = pipeline([idle('a'), idle('a'), idle('b', { params: { k: 1 } })])
    sim.set('k', 3)
    expect(() => mistake(sim.pipeline)).toThrow(message)
    sim.step()
    expect([namesOf(sim), { ...sim.params }]).toEqual(['aab', { k: 3 }])
  })

  test.each([
    [(sim) => sim.pipeline.remove('meddler'), /only between steps/],
    [(sim) => sim.step(), /cannot step its own/],
    [(sim) => sim.reset(), /cannot reset its own/],
  ])('a system cannot steer its simulation (%#)', (meddle, message) => {
    const sim = pipeline([system({ name: 'meddler', run: () => meddle(sim) })])
    expect(() => sim.step()).toThrow(message)
  })
})

describe('parameters', () => {
  const decay = (params = {}) => evolve('dt(u) = -k * u', { params, substeps: 20 })

  test("the simulation's win over a system's, and a set one outlasts a reset", () => {
    const sim = pipeline([decay({ k: 9 })], { params: { k: 1 }, fields: { u: '3 * k' } })
    sim.runUntil(1)
    expect(valuesOf(sim, 'u')[0]).toBeCloseTo(3 * exp(-1), 7)
    sim.set('k', 2)
    sim.reset()
    sim.runUntil(1)
    expect(valuesOf(sim, 'u')[0]).toBeCloseTo(6 * exp(-2), 7)
    expect(() => sim.set('K', 1)).toThrow(/unknown parameter 'K'. Did you mean 'k'/)
    expect(() => sim.set('k', Number.NaN)).toThrow(/must be a finite number/)
  })

  test('a replacement brings its own values, and keeps a set one that it does not change', () => {
    const sim = pipeline([decay({ k: 1 })])
    sim.set('k', 4)
    sim.pipeline.replace('evolve', decay({ k: 1 }))
    expect(sim.params.k).toBe(4)
    sim.pipeline.replace('evolve', decay({ k: 2 }))
    expect(sim.params.k).toBe(2)
  })

  test('a name in an equation may become a parameter, and then a field', () => {
    const sim = pipeline([decay()])
    sim.pipeline.add(idle('rates', { params: { k: 1 } }))
    sim.runUntil(1)
    expect(valuesOf(sim, 'u')[0]).toBeCloseTo(exp(-1), 7)
    sim.pipeline.remove('rates')
    sim.particles.write(field('k')).fill(2)
    sim.runUntil(2)
    expect(valuesOf(sim, 'u')[0]).toBeCloseTo(exp(-3), 7)
  })

  test("a system's change lasts until a reset", () => {
    let name = 'k'
    const sim = pipeline([
      system({ name: 'ramp', params: { k: 1 }, run: ({ params, setParam }) => setParam(name, 2 * params.k) }),
    ])
    sim.runUntil(0.5)
    expect(sim.params.k).toBe(4)
    sim.reset()
    expect(sim.params.k).toBe(1)
    name = 'j'
    expect(() => sim.step()).toThrow(/ramp: unknown parameter 'j'/)
  })
})

test('state comes from setup, and is made again or reset', () => {
  const seen: number[] = []
  const counter = { setup: () => ({ n: 0 }), run: ({ state }) => void seen.push(++state.n) }
  const sim = pipeline([
    system({ name: 'a', ...counter }),
    system({ name: 'b', ...counter, reset: ({ state }) => void Object.assign(state, { n: 10 }) }),
  ])
  sim.runUntil(0.5)
  sim.reset()
  sim.step()
  expect(seen).toEqual([1, 1, 2, 2, 1, 11])
})

test('a resource comes from the nearest earlier provider, and is rebuilt only when stale', () => {
  const [Total, U] = [resource('total'), field('u')]
  let builds = 0
  const provider = (factor) =>
    idle('provider', {
      writes: [Total],
      setup({ particles, provide }) {
        const build = () => {
          builds++
          return factor * particles.read(U)[1]
        }
        provide(
          Total,
          cached(() => particles.version(U), build),
        )
      },
    })
  const seen: unknown[] = []
  const reader = system({ name: 'reader', reads: [Total], run: ({ get }) => void seen.push(get(Total)) })
  const sim = pipeline([provider(1), reader, provider(10), reader])
  sim.runUntil(0.5)
  sim.particles.write(U)[1] = 2
  sim.step()
  expect([seen, builds, sim.get(Total)]).toEqual([[1, 10, 1, 10, 2, 20], 4, 20])
})

test('each system has a stream of its own, which other systems leave alone', () => {
  function draws(names, seed = 1) {
    const drawn: number[] = []
    pipeline(
      names.map((name) => system({ name, run: ({ random }) => void drawn.push(random.uniform()) })),
      { seed },
    ).step()
    return drawn
  }
  expect(new Set([...draws(['a', 'a', 'b']), ...draws(['a'], 2)]).size).toBe(4)
  expect(draws(['b', 'a'])[1]).toBe(draws(['a'])[0])
})

test('timings count runs, and give the time of a rebuild to its provider', () => {
  let clock = 0
  const spend = (milliseconds) => {
    clock += milliseconds
  }
  const now = vi.spyOn(performance, 'now').mockImplementation(() => clock)
  const Slow = resource('slow')
  const sim = pipeline([
    idle('provider', { writes: [Slow], setup: ({ provide }) => provide(Slow, () => spend(3000)) }),
    system({ name: 'reader', every: 2, reads: [Slow], run: ({ get }) => void [get(Slow), spend(1000)] }),
  ])
  sim.runUntil(1)
  now.mockRestore()
  expect(sim.pipeline.timings()).toEqual([
    { name: 'provider', seconds: 6, runs: 4 },
    { name: 'reader', seconds: 2, runs: 2 },
  ])
  sim.reset()
  expect(sim.pipeline.timings().map(({ runs }) => runs)).toEqual([0, 0])
})

test('a warning is sent once, and one from setup waits for a listener', () => {
  const sim = pipeline([
    system({ name: 'worrier', setup: ({ warn }) => warn('early'), run: ({ warn }) => warn('late') }),
  ])
  for (const _ of range(3)) sim.step()
  expect(sim.warnings).toEqual(['worrier: early', 'worrier: late'])
})
