import { graph } from 'corpuscle'
import { compartmentTable, speciesFigure } from 'corpuscle/node'
import { expect, test } from 'vitest'
import { ballMesh, discMesh } from '../../src/scenes/reference/meshes.ts'
import { range } from '../particles.ts'
import { grid, inSpace } from './reference.ts'

const figureOf = (space, A) => speciesFigure(inSpace({ ...space, species: { A } }), ['A'], 'title')

test('a profile has a gap where the lattice has one', () => {
  const { series } = figureOf(grid([4], { within: 'abs(x - 0.4) > 0.1' }), { counts: [1, 2, 3] })
  expect(series.map(({ y }) => y)).toEqual([[1, Number.NaN, 2, 3]])
})

test('a map shows the middle layer of a lattice, and leaves masked cells blank', () => {
  const { title, points } = figureOf(grid([2, 1, 4], { within: 'x < 0.5' }), { counts: [1, 2, 3, 4] })
  expect([title, points.x, points.value]).toEqual(['title, t = 0, z = 0.625', [0.25, 0.75], [3, Number.NaN]])
})

test.each([
  ['disc', discMesh(6)],
  ['ball', ballMesh(5)],
])('the map of a %s shows densities, and ends at the wall', (_, compartments) => {
  const { points, label } = figureOf({ compartments }, { density: 1e9 })
  expect(label).toBe('A: molecules per volume')
  const nearest = (x, y) => {
    const distances = points.x.map((_, i) => Math.hypot(points.x[i] - x, points.y[i] - y))
    return points.value[distances.indexOf(Math.min(...distances))]
  }
  for (const angle of range(40)) {
    expect(nearest(0.9 * Math.cos(angle), 0.9 * Math.sin(angle)) / 1e9).toBeCloseTo(1, 3)
    expect(nearest(1.05 * Math.cos(angle), 1.05 * Math.sin(angle))).toBeNaN()
  }
})

test('a graph with no positions is drawn and listed by compartment', () => {
  const sim = inSpace({ compartments: graph({ volumes: [1, 2], edges: [] }), species: { A: { counts: [3, 8] } } })
  expect(speciesFigure(sim, ['A'], '').series).toMatchObject([{ x: [1, 2], y: [3, 4] }])
  expect(compartmentTable(sim).columns.map(({ name, values }) => [name, ...values])).toEqual([
    ['compartment', 1, 2],
    ['volume', 1, 2],
    ['A', 3, 8],
  ])
})
