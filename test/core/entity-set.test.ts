import {
  addComponent,
  addEntity,
  asBuffer,
  getAllEntities,
  hasComponent,
  Not,
  query,
  removeComponent,
  removeEntity,
} from 'bitecs'
import { component, field, Id, lattice, Position, system } from 'corpuscle'
import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { range, simulate, snapshotOf, unitBox, valuesOf, withSimulation } from '../particles.ts'

const Tag = component('tag')
const Pair = component('pair', { small: Uint8Array, wide: Float32Array })
const Age = component('age', Int16Array, { carry: 'reset' })
const Heat = field('heat')
const ALL = [Tag, Pair, Age, Heat]

const START = 6
const options = (systems = []) => ({ domain: unitBox(1), particles: lattice({ spacing: 1 / START }), dt: 1, systems })
const columnsOf = (columns) => (ArrayBuffer.isView(columns) ? [columns] : Object.values(columns))

/** The same operations on plain objects, which are told apart by Id. */
class Model {
  entities = new Map<number, Map<object, number>>()
  /** Components that new entities get, and those that they get after a reset too. */
  automatic = new Set<object>()
  standing = new Set<object>()
  lastId = 0

  add(given = new Map()) {
    this.entities.set(++this.lastId, new Map([...[...this.automatic].map((each) => [each, 0]), ...given]))
    return this.lastId
  }

  reset() {
    this.entities.clear()
    this.automatic = new Set(this.standing)
    this.lastId = 0
    for (const _ of range(START)) this.add()
  }

  setMember(each, id, member) {
    if (id === undefined) this.automatic[member ? 'add' : 'delete'](each)
    for (const entity of id === undefined ? this.entities.values() : [this.entities.get(id)]) {
      if (member) entity.set(each, entity.get(each) ?? 0)
      else entity.delete(each)
    }
  }

  replace(sources) {
    const old = new Map(this.entities)
    const heatOnAll = old.size > 0 && [...old.values()].every((entity) => entity.has(Heat))
    this.entities.clear()
    for (const source of sources) {
      const entity = this.entities.get(this.add(new Map(heatOnAll ? [[Heat, 0]] : [])))
      for (const each of old.size > 0 ? [Tag, Pair] : []) {
        if (old.get(source).has(each)) entity.set(each, old.get(source).get(each))
        else entity.delete(each)
      }
    }
  }
}

/** Does a batch of changes to both. Inside a system, removals wait, so eids hold throughout. */
function applyBatch(set, model, { atOnce, changes, numbers }, inside) {
  const idsNow = () => [...set.read(Id)].slice(1)
  const pick = (i, count) => 1 + (numbers[i % numbers.length] % count)
  if (atOnce === 'reorder') {
    const order = range(set.count, 1).sort((a, b) => pick(a, 100) - pick(b, 100))
    const before = idsNow()
    set.reorder(Int32Array.of(0, ...order))
    expect(idsNow()).toEqual(order.map((eid) => before[eid - 1]))
  } else if (atOnce === 'replaceAll') {
    const nearest = range(pick(0, 20) - 1).map((i) => pick(i + 1, set.count))
    model.replace(nearest.map((eid) => set.read(Id)[eid]))
    set.replaceAll(nearest.length, () => Int32Array.of(0, ...nearest))
  }
  let ids = idsNow()
  const doomed: number[] = []
  for (const [action, which, number, value] of changes) {
    const [each, eid] = [ALL[which], 1 + (number % ids.length)]
    if (action === 'spawn') {
      const given =
        each === Tag ? each : [each, each === Pair ? { small: value, wide: Array(number % 9).fill(value) } : value]
      expect(set.spawn(number % 9, given)).toBe(ids.length + 1)
      for (const _ of range(number % 9)) ids.push(model.add(new Map([[each, each === Tag ? 0 : value]])))
    } else if (action.endsWith('All')) {
      set[action.slice(0, -3)](each)
      model.setMember(each, undefined, action === 'attachAll')
      if (!inside) model.standing[action === 'attachAll' ? 'add' : 'delete'](each)
    } else if (ids.length > 0 && action === 'remove') {
      const eids = [eid, 1 + (value % ids.length)]
      set.remove(eids)
      doomed.push(...eids.map((p) => ids[p - 1]))
    } else if (ids.length > 0) {
      set[action](each, eid)
      model.setMember(each, ids[eid - 1], action === 'attach')
      if (!inside && action === 'attach' && each !== Tag) {
        for (const column of columnsOf(set.write(each))) column[eid] = value
        model.entities.get(ids[eid - 1]).set(each, value)
      }
    }
    if (!inside) ids = idsNow()
    if (!inside) for (const id of doomed.splice(0)) model.entities.delete(id)
  }
  for (const id of doomed) model.entities.delete(id)
}

/** Queries are in rising order inside a system. */
function expectSame(set, model, inside) {
  const ids = [...set.read(Id)].slice(1)
  expect(ids.toSorted((a, b) => a - b)).toEqual([...model.entities.keys()])
  const eids = range(set.count, 1)
  const having = (each) => eids.filter((eid) => model.entities.get(ids[eid - 1]).has(each))
  const found = (...terms) => (inside ? [...query(set, ...terms)] : [...query(set, ...terms)].sort((a, b) => a - b))
  const seen = [
    [...getAllEntities(set)],
    found([Id]),
    found([Tag, Not(Pair)]),
    found([Not(Age)]),
    found([Heat, Position], asBuffer),
  ]
  const lacking = (each) => eids.filter((eid) => !having(each).includes(eid))
  const wanted = [eids, eids, having(Tag).filter((eid) => lacking(Pair).includes(eid)), lacking(Age), having(Heat)]
  for (const each of ALL) {
    seen.push(
      found([each]),
      eids.filter((eid) => set.has(each, eid)),
      [set.countOf(each)],
    )
    wanted.push(having(each), having(each), [having(each).length])
    for (const column of set.has(each) ? columnsOf(set.read(each)) : []) {
      seen.push([...column].slice(1))
      wanted.push(ids.map((id) => model.entities.get(id).get(each) ?? 0))
    }
  }
  expect(seen).toEqual(wanted)
}

test('components, tags and queries follow their entities through any mix of changes', () => {
  const action = fc.constantFrom('spawn', 'remove', 'remove', 'attach', 'attach', 'detach', 'attachAll', 'detachAll')
  const batch = fc.record({
    where: fc.constantFrom('inside', 'inside', 'inside', 'outside', 'outside', 'outside', 'reset'),
    atOnce: fc.constantFrom('none', 'reorder', 'reorder', 'replaceAll'),
    changes: fc.array(fc.tuple(action, fc.nat(3), fc.nat(1000), fc.nat(200)), { maxLength: 6 }),
    numbers: fc.array(fc.nat(1000), { minLength: 11, maxLength: 11 }),
  })
  const property = fc.property(fc.array(batch, { maxLength: 14, size: 'max' }), (batches) => {
    const model = new Model()
    model.reset()
    let pending
    const change = system({
      name: 'change',
      run: ({ particles }) => pending && applyBatch(particles, model, pending, true),
    })
    const check = system({ name: 'check', run: ({ particles }) => expectSame(particles, model, true) })
    withSimulation(options([change, check]), (sim) => {
      for (const each of batches) {
        pending = each.where === 'inside' ? each : undefined
        if (each.where === 'outside') applyBatch(sim.particles, model, each, false)
        if (each.where === 'reset') for (const both of [sim, model]) both.reset()
        expectSame(sim.particles, model, false)
        sim.step()
      }
    })
  })
  fc.assert(property, { seed: 1, numRuns: 300 })
})

test("a system's changes wait until it returns, and are dropped if it throws", () => {
  let fails = true
  const run = ({ particles }) => {
    particles.attach(Tag, particles.spawn(2))
    particles.remove(1)
    expect([particles.count, particles.countOf(Tag)]).toEqual([START, 0])
    if (fails) throw new Error('mine')
  }
  const sim = simulate(options([system({ name: 'change', run })]))
  expect(() => sim.step()).toThrow('mine')
  expect([sim.particles.count, sim.time]).toEqual([START, 0])
  fails = false
  sim.step()
  expect(valuesOf(sim, Id)).toEqual([8, 2, 3, 4, 5, 6, 7])
  expect([...query(sim.particles, [Tag])]).toEqual([7])
})

test('a field that a system first writes is on all particles, after a reset too', () => {
  const sim = simulate(options([system({ name: 'warm', run: ({ particles }) => void particles.write(Heat).fill(1) })]))
  for (const _ of range(2)) {
    sim.step()
    expect(sim.particles.countOf(Heat)).toBe(START)
    sim.reset()
  }
})

test('writing changes a version, and reading does not', () => {
  const { particles } = simulate(options())
  const versions = [
    () => {},
    () => particles.read(Position),
    () => particles.write(Heat),
    () => particles.write(Position),
    () => particles.spawn(),
    () => particles.remove(1),
  ].map((act) => {
    act()
    return particles.version(Position)
  })
  expect(versions.slice(1).map((version, i) => version > versions[i])).toEqual([false, false, true, true, true])
})

describe.each([
  ['addEntity', (set) => addEntity(set)],
  ['removeEntity', (set) => removeEntity(set, 2)],
  ['addComponent', (set) => addComponent(set, 1, Tag)],
  ['addComponent of a foreign one', (set) => addComponent(set, 1, {})],
  ['removeComponent', (set) => removeComponent(set, 3, Tag)],
])("bitecs's own %s", (_, tamper) => {
  test.each(['inside', 'outside'])('is refused and undone %s a system', (where) => {
    let armed = where === 'inside'
    const sim = simulate(options([system({ name: 'rogue', run: ({ particles }) => armed && tamper(particles) })]))
    const { particles } = sim
    particles.attach(Tag, 3)
    const before = snapshotOf(sim)
    if (!armed) tamper(particles)
    expect(() => sim.step()).toThrow(
      armed ? /^rogue changed the particles .* Use particles.spawn/ : /^Code outside the pipeline changed/,
    )
    armed = false
    sim.step()
    expect(snapshotOf(sim)).toEqual(before)
    expect([...query(particles, [Tag])]).toEqual([3])
    expect(hasComponent(particles, particles.spawn(), Position)).toBe(true)
    expect([...query(particles, [Position])]).toEqual(range(START + 1, 1))
  })
})

test.each([
  [(set) => set.remove([1, 7]), /particles.remove: there is no entity 7. The eids are 1 to 6/],
  [(set) => set.remove(undefined), /there is no entity undefined/],
  [(set) => set.attach(Tag, 0), /there is no entity 0/],
  [(set) => set.attach('heat'), /expected the result of component\(\) or field\(\), but got 'heat'/],
  [(set) => set.detach(Id), /keeps its Id/],
  [(set) => set.read(field('haet')), /have no 'haet'. Did you mean 'heat'/],
  [(set) => set.read(Pair), /have no 'pair'. Attach it first/],
  [(set) => set.spawn(1.5), /count must be a whole number/],
  [(set) => set.spawn(2, [Heat, [1, 2, 3]]), /'heat': expected a number or 2 of them/],
  [(set) => set.spawn(1, [Position, { w: 1 }]), /no column 'w'/],
  [(set) => set.spawn(1, [Position, [0.5]]), /expected values by column/],
  [(set) => set.reorder(Int32Array.of(0, 1, 1, 2, 3, 4, 5)), /entity 1 stands twice/],
  [(set) => set.reorder(Int32Array.of(0, 2, 1)), /there is no entity undefined/],
  [() => component('bad', { list: Array }), /typed array's class/],
  [() => component('bad', Int8Array, { carry: 'interpolate' }), /only Float64Array/],
])('mistake %# is explained and changes nothing', (mistake, message) => {
  const sim = simulate({ ...options(), fields: { heat: 'x' } })
  const before = snapshotOf(sim)
  expect(() => mistake(sim.particles)).toThrow(message)
  sim.step()
  expect(snapshotOf(sim)).toEqual(before)
})
