import { ball, count, graph, InputError, lattice, SimulationError } from 'corpuscle'
import { describe, expect, test } from 'vitest'
import { grid, inSpace, METHODS } from './reference.ts'

const square = { ...grid([4, 4]), regions: { low: 'x < 0.25', high: 'x > 0.75' } }

function expectRefusal(action, message, kind = InputError) {
  expect(action).toThrow(message)
  expect(action).toThrow(kind)
}

test.each([
  [{ diffusivity: -1 }, /species A: the diffusivity is -1 in compartment 1 at \(0.125, 0.125\). Make it 0 or more/],
  [{ diffusivity: '0.5 - x' }, /diffusivity is -0.125 in compartment 3 at \(0.625, 0.125\)/],
  [{ diffusivity: { high: -1 } }, /diffusivity in high is -1 in compartment 4/],
  [{ diffusivity: () => Number.NaN }, /diffusivity is NaN/],
  [{ diffusivity: Infinity }, /diffusivity: expected a finite number/],
  [{ diffusivity: [1, 2] }, /diffusivity must be a formula, or one by region/],
  [{ diffusivity: 'D' }, /unknown name 'D'/],
  [{ diffusivity: 'z' }, /The domain is 2D/],
  [{ diffusivity: { hgih: 1 } }, /no region 'hgih'. Did you mean 'high'/],
  [{ diffusivity: 't' }, /species A: .* varies in time.* a dt/],
  [{ difusivity: 1 }, /Did you mean 'diffusivity'/],
  [{ density: 'x - 0.5' }, /density is -0.375 in compartment 1/],
  [{ density: 1, counts: [] }, /density or counts, not both/],
  [{ counts: [1, 2] }, /each of the 16 compartments, but has 2/],
  [{ counts: Array(16).fill(1), within: 'low' }, /counts\[1\] must be .* at most 0/],
  [{ source: -1 }, /source is -1/],
  [{ velocity: [1] }, /velocity has 1 components, but .* 2/],
  [{ velocity: 1 }, /velocity must be a list/],
  [{ within: 'nucleus' }, /within: there is no region 'nucleus'. Known: low and high/],
  [{ within: [] }, /list of regions is empty/],
  [{ boundary: 'absorb' }, /boundary: expected options such as \{ all: /],
  [{ boundary: { front: 'absorb' } }, /no wall 'front'. Known: left, right, bottom and top/],
  [{ boundary: { left: 'absorbing' } }, /Did you mean 'absorb'/],
  [{ boundary: { left: { influx: -1 } } }, /boundary.left.influx is -1/],
  [{ membranes: [{ between: ['low', 'high'], permeability: 1 }] }, /low and high do not touch/],
  [{ membranes: [{ between: ['low', 'elsewhere'], permeability: -1 }] }, /permeability is -1/],
  [{ membranes: [{ between: ['low'], permeability: 1 }] }, /needs two regions and a permeability/],
  [{ membranes: [{ between: ['low', 'elsewhere'], permeability: [1, 2, 3] }] }, /needs two regions and a perm/],
])('the species %o', (A, message) => expectRefusal(() => inSpace({ ...square, species: { A } }), message))

test.each([
  [{ domain: undefined }, /lattice of compartments needs a domain/],
  [{ compartments: lattice({ spacing: 0.25, jitter: 0.1 }) }, /cannot be jittered/],
  [{ compartments: lattice({ spacing: 0.25, within: 'x > 2' }) }, /no cell has its center within/],
  [{ compartments: lattice({ spacing: 1e-5 }) }, /Raise the spacing/],
  [{ compartments: graph({ volumes: [1], edges: [], positions: [[0]] }) }, /compartments are 1D, but the domain is 2D/],
  [{ regions: { none: 'x > 2' } }, /region none: no compartment/],
  [{ regions: { elsewhere: 'x > 0' } }, /name 'elsewhere' is taken/],
  [{ regions: { moving: 'x > t' } }, /region moving: .* cannot depend on t/],
  [{ regions: { round: ball({ center: [0], radius: 1 }) } }, /shape is 1D/],
  [{ regions: null }, /regions must give values by name/],
  [{ species: ['A'] }, /species must give values by name/],
  [{ model: 'decay: A -> @ 1', within: { decya: 'low' } }, /no reaction 'decya'. Did you mean 'decay'/],
  [{ model: 'decay: A -> @ 1', within: { decay: 'lwo' } }, /no region 'lwo'/],
  [{ model: 'decay: A -> @ 1', within: 'low' }, /within must give regions by reaction/],
  [{ model: 'A -> @ 1', method: 'direct' }, /cannot take more than one compartment. Use auto/],
  [{ model: "A -> @ k; k' = 1; k = 0" }, /rate rule for k in space/],
  [{ model: 'A -> @ k; k = 1', species: { k: {} } }, /'k' is a parameter/],
  [{ model: 'A -> @ 1; D := 1 + A', species: { A: { diffusivity: 'D' } } }, /varies in time/],
])('the options %o', (options, message) => expectRefusal(() => inSpace({ ...square, ...options }), message))

test.each([
  [{ volumes: [] }, /volumes and edges must be lists/],
  [{ volumes: [1, 0] }, /volumes\[1\] must be a finite number above 0/],
  [{ edges: [[0, 2, 1]] }, /edges\[0\]\[1\] must be .* at most 1/],
  [{ edges: [[1, 1, 1]] }, /joins compartment 1 to itself/],
  [{ edges: [[0, 1, -1]] }, /conductance of edges\[0\] must be .* at least 0/],
  [{ positions: [[0], [0, 1]] }, /the same 1, 2 or 3 coordinates/],
  [{ regions: { none: [] } }, /regions.none must list compartments/],
])('the graph %o', (options, message) =>
  expectRefusal(() => graph({ volumes: [1, 1], edges: [], ...options }), message),
)

describe('corrected rates', () => {
  const cube = {
    ...grid([4, 4, 4]),
    corrected: true,
    model: 'bind: A + B -> @ k; k = 1',
    species: { A: { diffusivity: 1 } },
  }

  test.each([
    [grid([4, 4]), /need a 3D lattice that fills its box/],
    [grid([4, 4, 4], { within: 'x < 0.5' }), /need a 3D lattice that fills its box/],
    [grid([4, 4, 2]), /need cubic compartments/],
    [{ species: { A: { diffusivity: '1 + x' } } }, /diffusivity of A to be a number/],
    [{ model: 'bind: A + B -> @ 0.1 * time' }, /rate of bind not to vary in time/],
    [{ species: {} }, /reaction bind has no valid corrected rate.* Give its reactants a diffusivity/],
    // The least spacing is β k / D.
    [{}, /reaction bind has no valid corrected rate.* spacing above 0.3346 \(now 0.25\)/],
  ])('with %o', (options, message) => expectRefusal(() => inSpace({ ...cube, ...options }), message))

  test('that lose their value by sim.set, until it is set back', () => {
    const sim = inSpace({ ...cube, model: 'bind: A + B -> @ k; k = 0.5; A = 10; B = 10' })
    sim.set('k', 1)
    expectRefusal(() => sim.runUntil(1), /reaction bind has no valid corrected rate/)
    sim.set('k', 0.5)
    sim.runUntil(50)
    expect(sim.total('A')).toBeLessThan(5)
  })
})

describe.each(METHODS)('while %s runs', (method) => {
  test.each([-1, 0.5, Number.NaN, 2 ** 54])('a count of %d, until it is mended', (value) => {
    const sim = inSpace({ ...square, method, model: 'A -> @ 100' })
    sim.runUntil(1)
    sim.compartments.write(count('A'))[6] = value
    expect(() => sim.runUntil(2)).toThrow(/compartment 6 at \(0.375, 0.375\)/)
    sim.compartments.write(count('A'))[6] = 5
    sim.runUntil(2)
    expect(sim.total('A')).toBe(0)
  })

  test('a diffusivity that is set below 0, until it is set back', () => {
    const sim = inSpace({ ...square, method, params: { D: 1 }, species: { A: { diffusivity: 'D', density: 10 } } })
    sim.set('D', -1)
    expectRefusal(() => sim.runUntil(1), /diffusivity is -1/)
    sim.set('D', 2)
    sim.runUntil(1)
    expect(sim.total('A')).toBe(10)
  })

  test('a law that is negative in one compartment', () => {
    const model = 'other: B -> ; B / (B + C); grow: A -> C; A * (20 - A)'
    const sim = inSpace({
      ...square,
      method,
      model,
      species: { A: { density: 'piecewise(32, x > 0.75 && y < 0.25, 0)' } },
    })
    const message = /compartment 4 at .* multiplied by 16 .* reaction grow, A \* \(20 - A\), is negative for A = 32/
    expectRefusal(() => sim.runUntil(1), message, SimulationError)
  })

  test('a compartment of the model that no longer has the size 1', () => {
    const sim = inSpace({
      ...square,
      method,
      model: 'J: 2 A -> ; cell * A * (A - 1); compartment cell; species A in cell',
    })
    sim.set('cell', 2)
    expectRefusal(() => sim.runUntil(1), /law of J is mass action only while cell is 1/)
  })
})

test('a species that the model does not have is pointed out', () => {
  const sim = inSpace({ ...square, model: 'Prey -> @ 1', species: { Pray: { diffusivity: 1 } } })
  sim.runUntil(1)
  expect(sim.warnings).toEqual([expect.stringMatching(/Pray is not in .* Did you mean 'Prey'/)])
})
