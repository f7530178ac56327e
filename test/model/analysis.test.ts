import { analyzeNetwork, InputError, reactions } from 'corpuscle'
import { Matrix, SingularValueDecomposition } from 'ml-matrix'
import { describe, expect, it } from 'vitest'
import { inspectionText } from '../../src/cli/inspect.ts'
import { inspection } from '../../src/cli/inspection.ts'
import { leftNullSpace } from '../../src/numerics/linear/null-space.ts'
import { Arithmetic, asFraction, TooMuchWork } from '../../src/numerics/linear/whole-vectors.ts'

const range = (n) => Array.from({ length: n }, (_, i) => i)
const analyze = (text) => analyzeNetwork(reactions(text))
const lawsOf = (text) => analyze(text).conservationLaws.map(({ weights }) => Object.fromEntries(weights))
const modesOf = (text) => [...analyze(text).fluxModes()].map((mode) => Object.fromEntries(mode))

const ring = (n) =>
  range(n)
    .map((i) => `S${i} -> S${(i + 1) % n} @ 1`)
    .join('\n')
const aggregation = (n) =>
  range(n)
    .flatMap((i) => range(n).flatMap((j) => (i >= 1 && i <= j && i + j <= n ? `S${i} + S${j} -> S${i + j} @ 1` : [])))
    .join('\n')

function randomNetwork(seed) {
  let state = seed
  const below = (n) => {
    state = (state * 48271) % 2147483647
    return state % n
  }
  const side = () =>
    range(1 + below(2))
      .map(() => `${1 + Math.floor(below(5) / 4)} S${below(7)}`)
      .join(' + ')
  return reactions(
    range(2 + below(7))
      .map(() => `${side()} -> ${side()} @ 1`)
      .join('\n'),
  )
}

const rankOf = (rows) =>
  rows.length === 0
    ? 0
    : new SingularValueDecomposition(new Matrix(rows), { autoTranspose: true }).diagonal.filter((value) => value > 1e-9)
        .length
const dot = (a, b) => a.reduce((sum, value, i) => sum + value * b[i], 0)

describe('null spaces', () => {
  it("match Ramaswamy's (2015) ring and aggregation", () => {
    expect(lawsOf(ring(3))).toEqual([{ S0: 1, S1: 1, S2: 1 }])
    expect(modesOf(ring(3))).toEqual([{ _J0: 1, _J1: 1, _J2: 1 }])
    expect(lawsOf(aggregation(4))).toEqual([{ S1: 1, S2: 2, S3: 3, S4: 4 }])
    expect(modesOf(aggregation(4))).toEqual([{ _J0: 1, _J1: -1, _J2: -1, _J3: 1 }])
  })

  it('are whole, complete and independent on random networks, by SVD, with every moiety that a search finds', () => {
    for (const seed of range(150)) {
      const network = randomNetwork(1000 + 7919 * seed)
      const analysis = analyzeNetwork(network)
      const { species } = network
      const amount = (side, name) => side.find((each) => each.species === name)?.stoichiometry.value ?? 0
      const columns = network.reactions.map((each) =>
        species.map(({ name }) => amount(each.products, name) - amount(each.reactants, name)),
      )
      const rows = species.map((_, i) => columns.map((column) => column[i]))
      const laws = analysis.conservationLaws.map(({ weights }) => species.map(({ name }) => weights.get(name) ?? 0))
      const modes = [...analysis.fluxModes()].map((mode) => network.reactions.map(({ name }) => mode.get(name) ?? 0))
      for (const [basis, others] of [
        [laws, columns],
        [modes, rows],
      ]) {
        const dimension = others[0].length - rankOf(columns)
        expect([basis.length, rankOf(basis)]).toEqual([dimension, dimension])
        expect(
          basis.every((vector) => vector.every(Number.isInteger) && others.every((other) => dot(vector, other) === 0)),
        ).toBe(true)
      }
      expect(analysis.fluxModeCount).toBe(modes.length)

      const moieties = laws.filter((law) => Math.min(...law) >= 0)
      const searched = range(3 ** species.length)
        .map((code) => species.map((_, i) => Math.floor(code / 3 ** i) % 3))
        .filter((vector) => columns.every((column) => dot(vector, column) === 0))
      expect(rankOf([...moieties, ...searched])).toBe(moieties.length)
    }
  })

  it('give moieties with their totals, and signed laws where there are none', () => {
    const { conservationLaws } = analyze('C -> E + P @ 1; E + S <-> C @ 1, 1; E = 3; S = 10; C = 1')
    expect(conservationLaws.map(({ weights, total }) => [[...weights.keys()].join(), total])).toEqual([
      ['C,E', 4],
      ['C,P,S', 11],
    ])
    expect(lawsOf('-> A + B @ 1')).toEqual([{ A: 1, B: -1 }])
  })

  it('leave out fixed species, and count a net law as one reaction', () => {
    expect(lawsOf('$X + A -> B @ 1')).toEqual([{ A: 1, B: 1 }])
    expect(modesOf('A -> B; A - 2 * B')).toEqual([])
  })

  it('prefer flux modes that run forward', () => {
    expect(modesOf('a: -> X @ 1; b: -> X @ 2; c: X -> @ 1')).toEqual([
      { a: 1, c: 1 },
      { b: 1, c: 1 },
    ])
  })

  it('take fractions exactly', () => {
    expect([0.1, 1 / 3, -2.5, 0.1 + 0.2, 1e-9].map(asFraction)).toEqual([
      [1n, 10n],
      [1n, 3n],
      [-5n, 2n],
      [3n, 10n],
      [1n, 10n ** 9n],
    ])
    const text = 'a: A -> 0.3 B; A\n b: 1.1 B -> B + n A; B\n n = 1 / 3'
    expect(lawsOf(text)).toEqual([{ A: 3, B: 10 }])
    expect(modesOf(text)).toEqual([{ a: 1, b: 3 }])
  })

  it('keep only what holds for every value of a varying stoichiometry', () => {
    const text = 'A + n X -> B + n Y + m Z; A\n B -> A; B\n n := 1 + time; m = 1; at time > 1: m = 2'
    expect(lawsOf(text)).toEqual([
      { A: 1, B: 1 },
      { X: 1, Y: 1 },
    ])
    expect(analyze(text).stoichiometry[0].get('Z')).toBeNaN()
    expect([modesOf(text), analyze(text).fluxModeCount]).toEqual([[], 0])
  })

  it('give up when work or numbers grow too large', () => {
    const columns = range(50).map(
      (i) =>
        new Map([
          [i, 1n],
          [i + 1, -1n],
        ]),
    )
    expect(() => leftNullSpace(columns, 51, new Arithmetic(20))).toThrow(TooMuchWork)
    const network = reactions(
      range(200)
        .map((i) => `1000 S${i} -> S${i + 1}; S${i}`)
        .join('\n'),
    )
    expect(() => analyzeNetwork(network).conservationLaws).toThrow(InputError)
    expect(inspectionText(network)).toMatch(/Notes.*\n.*conservation laws/)
  })
})

describe('the dependency graph', () => {
  it.each([
    [ring(3), 2],
    [aggregation(4), 4],
    [aggregation(5), 6],
    [aggregation(10), 21],
    ['x = 1', 0],
  ])('has the known degree of coupling, case %#', (text, degree) => {
    expect(analyze(text).dependencyGraph.degreeOfCoupling).toBe(degree)
  })

  it('follows rules and split laws, and passes over catalysts', () => {
    const graph = analyze('a: A -> B; A - B\n b: E -> E + C; E * total\n total := 2 * B').dependencyGraph
    expect(graph.names).toEqual(['a', 'a (reverse)', 'b'])
    expect(range(3).map((j) => graph.dependents(j))).toEqual([[0, 1, 2], [0, 1, 2], []])
  })

  it('is there for a model that only ode can run', () => {
    const graph = analyze('A -> 0.5 B; A\n B -> @ 1').dependencyGraph
    expect([graph.dependents(0), graph.dependents(1)]).toEqual([[0, 1], [1]])
  })

  it('counts the edges that it lists', () => {
    for (const seed of range(50)) {
      const graph = analyzeNetwork(randomNetwork(1000 + 7919 * seed)).dependencyGraph
      const degrees = graph.names.map((_, j) => graph.dependents(j).length)
      expect([graph.edges, graph.degreeOfCoupling]).toEqual([degrees.reduce((a, b) => a + b), Math.max(...degrees)])
    }
  })
})

describe('inspect', () => {
  const network = reactions(`
    bind: 2 A -> B; kf * A * (A - 1) - kr * B
    decay: B -> C; B / (1 + B) after 2 consuming
    A = 10; kf = 1; kr = 2; total := A + B
    pulse: at time > 3: A = 0
  `)

  it('shows propensities as they are used, and when a law fails', () => {
    const lines = inspectionText(network)
      .split('\n')
      .map((line) => line.trim().replace(/ +/g, ' '))
    for (const line of [
      'bind 2 A -> B mass action kf * A * (A - 1)',
      'bind (reverse) B -> 2 A mass action kr * B',
      'decay B -> C B / (1 + B) after 2 consuming',
      'total := A + B',
      'pulse at time > 3: A = 0',
      'A + 2 B + 2 C = 10 except at event pulse and while decay is under way',
    ])
      expect(lines).toContain(line)
  })

  it('says which methods apply, and why the others do not', () => {
    expect(inspectionText(reactions('A -> B @ 1; A = 5'))).toMatch(/auto +direct\n +exact +first-reaction, direct/)
    const text = inspectionText(reactions('A -> 0.5 B; A'))
    expect(text).toMatch(/auto +none\n +exact +none\n +approximate +ode/)
    expect(text.match(/why: .*stoichiometry of B is 0.5/g)).toHaveLength(1)
    expect(inspectionText({ ...network, molarUnit: { name: 'nanomole', moles: 1e-9 } })).toContain('in nanomole')
  })

  it('gives the same as JSON', () => {
    expect(JSON.parse(JSON.stringify(inspection(network)))).toMatchObject({
      reactions: [{ change: { A: -2, B: 1 } }, { change: { B: -1, C: 1 } }],
      conservationLaws: [{ weights: { A: 1, B: 2, C: 2 }, total: 10 }],
      dependencyGraph: {
        dependents: [
          [0, 1, 2],
          [0, 1, 2],
          [1, 2],
        ],
      },
    })
  })

  it('cuts long lists short and says so', () => {
    const text = inspectionText(reactions(ring(10_000)))
    expect(text).toContain('... and 9900 more')
    expect(text).toMatch(/S29 \+ \.\.\. \(9970 more terms\) = 0/)
    expect(text.length).toBeLessThan(30_000)
  }, 60_000)
})
