import {
  advect,
  box,
  dcpse,
  derivative,
  evolve,
  field,
  InputError,
  lattice,
  Neighbors,
  neighbors,
  points,
  remesh,
  SimulationError,
  system,
} from 'corpuscle'
import { expect, test } from 'vitest'
import { simulate, unitBox } from '../particles.ts'

const make = (changes = {}) =>
  simulate({
    domain: unitBox(2, [false, true]),
    particles: lattice({ spacing: 0.125 }),
    fields: { u: 'x' },
    dt: 0.1,
    ...changes,
  })
const run = (...systems) => make({ systems: [neighbors(), dcpse(), ...systems] }).runUntil(1)
const walled = (boundary) => run(evolve('dt(u) = lap(u)', { boundary }))

test.each([
  [() => box({ min: [0, 0], max: [1] }), /box: min and max must both list/],
  [() => box({ min: [1], max: [0] }), /max\[0\] must be a finite number above 1/],
  [() => box({ min: [0], max: [1], periodic: [true, true] }), /periodic must be true, false or 1 of them/],
  [() => lattice(0.1), /lattice: expected options such as \{ spacing/],
  [() => lattice({ spacing: 0 }), /spacing must be a finite number above 0/],
  [() => points({ x: [0, 1], y: [0] }), /y must have 2 values/],
  [() => points({ x: [0, Number.NaN] }), /x\[1\] must be a finite number/],
  [() => make({ particles: points({ x: [0.5] }) }), /2D, so give y/],
  [() => make({ particles: points({ x: [0.5, 2], y: [0, 0] }) }), /point 1 at \(2, 0\) lies outside/],
  [() => make({ particles: lattice({ spacing: 1e-5 }) }), /Raise the spacing/],
  [() => make({ particles: 100 }), /particles must come from lattice\(\) or points\(\)/],
  [() => make({ domain: undefined }), /particles need a domain/],
  [() => make({ sytems: [] }), /unknown option 'sytems'. Did you mean 'systems'/],
  [() => make({ systems: neighbors() }), /systems must be a list/],
  [() => make({ dt: -1 }), /dt must be a finite number above 0/],
  [() => make({ dt: undefined }).runUntil(1), /Give createSimulation a dt/],
  [() => make({ fields: ['u'] }), /fields must give values by name/],
  [() => make({ fields: { t: 0 } }), /'t' has a meaning/],
  [() => make({ params: { y: 0 } }), /'y' has a meaning/],
  [() => make({ params: null }), /params must give values by name/],
  [() => make({ params: { u: 0 } }), /field 'u': a parameter has the same name/],
  [() => make({ fields: { u: 'z' } }), /field 'u': unknown name 'z'. The domain is 2D/],
  [() => make({ fields: { u: [1, 2] } }), /each of the 64 particles, but got 2/],
  [() => make({ fields: { u: 'sqrt(0.5 - x)' } }), /'u' is NaN for particle 5 at \(0.5625, 0.0625\)/],
  [() => make({ fields: { u: () => {} } }), /'u' is NaN for particle 1/],
  [() => make().runUntil(Infinity), /the time must be a finite number/],
  [() => make().runUntil(-1), /already at t = 0.*reset\(\)/],
  [() => make().sample('v', [0, 0]), /sample: unknown field 'v'. Known: u/],
  [() => make().sample('u', [0]), /a point is a list of 2 numbers/],
  [() => make().sample('u', [1.5, 0]), /\(1.5, 0\) lies outside/],
  [
    () => make({ particles: points({ x: [0], y: [0], spacing: 0.01 }) }).sample('u', [1, 0]),
    /no particles near \(1, 0\)/,
  ],
  [() => make({ particles: undefined }).sample('u', [1, 0]), /no particles near/],
  [() => make().get(Neighbors), /Add neighbors\(\) to the pipeline/],
  [() => make({ systems: [neighbors(), dcpse()] }).get(derivative('dz')), /2D, so there is no derivative along z/],
  [
    () =>
      make({ systems: [neighbors(), dcpse()] })
        .get(derivative('dx'))
        .apply([1]),
    /indexed by eid and need 65 items/,
  ],
  [
    () =>
      make({ systems: [neighbors(), dcpse()] })
        .get(derivative('dx'))
        .row(65),
    /eid must be .* at most 64/,
  ],
  [() => make({ systems: [neighbors(), dcpse({ order: 30 })] }).get(derivative('dx')), /Lower the order/],
  [() => derivative('grad'), /unknown derivative 'grad'/],
  [() => system({ name: 'a', reads: ['u'], run() {} }), /reads must list components/],
  [() => neighbors({ radius: '1' }), /radius must be a finite number/],
  [() => dcpse({ order: 1.5 }), /order must be a whole number/],
  [() => remesh({ every: 0 }), /remesh: every must be a whole number/],
  [() => remesh({ kernel: 'M4' }), /Did you mean 'm4'/],
  [() => evolve(''), /expected an equation/],
  [() => evolve('dt(u) = lap(u'), /evolve: line 1, column 14: expected an operator or '\)'/],
  [() => evolve(['a = 1', 'dt(u) = laplace(u)']), /line 2, column 9: unknown function 'laplace'/],
  [() => evolve('2 * dt(u) = u'), /left side must be a field or its dt\(\)/],
  [() => evolve('dt(u) = dt(v)'), /only on the left/],
  [() => evolve('dt(x) = 1'), /use advect\(\)/],
  [() => evolve('dt(u) = 1; dt(u) = 2'), /'u' has an equation already/],
  [() => evolve('a = b; b = u; dt(u) = a'), /'b' is used before it is assigned/],
  [() => evolve('dt(u) = 1', { method: 'rk45' }), /Did you mean 'rk4'/],
  [() => run(evolve('dt(u) = dz(u)')), /column 9: the domain is 2D/],
  [() => run(evolve('dt(u) = dx(u, 2)')), /dx\(\) takes 1 argument/],
  [() => walled({ west: 'u = 0' }), /unknown option 'west'/],
  [() => walled({ top: 'u = 0' }), /no wall for boundary.top. Its walls are left and right/],
  [() => walled({ left: 0 }), /boundary.left: expected equations as text/],
  [() => walled({ left: 'v = 0' }), /exactly one of the fields/],
  [() => walled({ left: 'dn(u) = u^2' }), /must be linear/],
  [() => walled({ left: 'u = g' }), /boundary.left: unknown name 'g'/],
  [() => walled({ left: 'u = 0; dn(u) = 0' }), /has a condition on this side already/],
  [() => advect({ velocity: 'y' }), /velocity must list a formula for each axis/],
  [() => run(advect({ velocity: [1] })), /2D, but the velocity has 1 component/],
  [() => run(advect({ velocity: () => 1 })), /must return 2 numbers/],
])('mistake %# is explained', (mistake, message) => {
  expect(mistake).toThrow(InputError)
  expect(mistake).toThrow(message)
})

test.each([
  [
    () => run(evolve('dt(u) = ln(x - t)', { name: 'grow' })),
    /^grow: 'u' is NaN for particle 1 at \(0.0625, 0.0625\), in the step from t = 0\./,
  ],
  [
    () => run(advect({ velocity: [0, 'sqrt(0.25 - t)'] })),
    /^advect: 'position' is NaN for particle 1, in the step from t = 0.2\./,
  ],
  [() => run(evolve('dt(u) = 1e9 * lap(u)')), /stable only for steps up to .* Lower dt/],
  [() => make({ memory: 2 ** 20, particles: lattice({ spacing: 0.002 }) }), /Out of memory.*memory option/],
])('failure %# says where and when', (failure, message) => {
  expect(failure).toThrow(SimulationError)
  expect(failure).toThrow(message)
})

test('NaN from a brush stops the next step until it is mended', () => {
  const sim = make()
  sim.particles.write(field('u'))[3] = Number.NaN
  expect(() => sim.step()).toThrow(/'u' is NaN for particle 3 .* Give it a finite value/)
  sim.particles.write(field('u'))[3] = 0
  sim.step()
  expect(sim.steps).toBe(1)
})
