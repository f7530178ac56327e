import { InputError, mesh } from 'corpuscle'
import { describe, expect, test } from 'vitest'
import { ballMesh, discMesh } from '../../src/scenes/reference/meshes.ts'
import {
  areaAround,
  BALL,
  DISC,
  distortion,
  errorOf,
  jumpRates,
  outflow,
  slowestRate,
  sum,
  volumeOf,
} from './generator.ts'
import { cellsWhere, grid } from './grids.ts'

describe('diffusion on a mesh', () => {
  test.each([
    ['disc', discMesh, DISC],
    ['ball', ballMesh, BALL],
  ])('the slowest modes of a %s are within 3 percent, and converge', (_, make, exact) => {
    const [coarse, fine] = [make(5), make(10)]
    expect([coarse.warnings, fine.warnings]).toEqual([[], []])
    for (const graph of [coarse, fine]) expect(errorOf(slowestRate(graph), exact.reflecting)).toBeLessThan(0.005)
    const [before, after] = [coarse, fine].map((graph) => errorOf(slowestRate(graph, 'surface'), exact.absorbing))
    expect(before).toBeLessThan(0.03)
    expect(after).toBeLessThan(before / 3)
  })

  test.each([
    ['squares', [12, 6], [2, 1], 0],
    ['triangles that are not Delaunay', [12, 6], [2, 1], 0.25],
    ['long thin triangles', [12, 20], [2, 0.01], 0],
    ['cubes', [12, 4, 4], [2, 1, 1], 0],
    ['bent cubes', [12, 6, 6], [2, 1, 1], 0.15],
    ['flat bricks', [12, 4, 4], [2, 1, 0.05], 0],
    ['cubes measured in meters', [12, 4, 4], [2e-6, 1e-6, 1e-6], 0],
  ])('%s carry a linear profile and the slowest mode', (_, shape, size, jitter) => {
    const graph = mesh(grid(shape, size, jitter))
    const section = size.slice(1).reduce((a, b) => a * b)
    expect(graph.warnings).toEqual([])
    expect(Math.min(...graph.area)).toBeGreaterThan(0)
    expect(errorOf(sum(graph.volume), size[0] * section)).toBeLessThan(1e-10)
    expect(errorOf(sum(graph.walls.get('left').area), section)).toBeLessThan(1e-10)
    expect(distortion(graph, size[0], section / size[0])).toBeLessThan(1e-3)
    expect(errorOf(slowestRate(graph), (Math.PI / size[0]) ** 2)).toBeLessThan(0.01)
  })

  test('a uniform flow neither gathers nor thins molecules, away from the walls', () => {
    const graph = ballMesh(4)
    const wall = new Set(graph.walls.get('surface').cell)
    const rates = jumpRates(graph)
    // The flow of the velocity (0, 0, 1) through a face is its area times Δz / distance.
    const divergence = outflow(graph, graph.z).map((flow, p) => (p === 0 || wall.has(p) ? 0 : flow / graph.volume[p]))
    expect(Math.max(...divergence.map(Math.abs))).toBeLessThan(1e-5 * Math.min(...rates))
  })

  test('triangles in space are a surface', () => {
    const { nodes, cells, walls } = grid([12, 24], [2, 1], 0.25)
    const gutter = mesh({
      nodes: nodes.map(([x, s]) => [x, Math.cos(Math.PI * s), Math.sin(Math.PI * s)]),
      cells,
      walls,
    })
    expect([gutter.dimension, gutter.warnings]).toEqual([3, []])
    expect(errorOf(sum(gutter.volume), 2 * Math.PI)).toBeLessThan(0.002)
    expect(distortion(gutter, 2, Math.PI / 2)).toBeLessThan(0.003)
    expect(errorOf(slowestRate(gutter), 1)).toBeLessThan(0.01)
  })

  test('a closed surface has an empty wall', () => {
    const nodes = [
      [0, 0, 0],
      [1, 0, 0],
      [0, 1, 0],
      [0, 0, 1],
    ]
    const graph = mesh({
      nodes,
      cells: [
        [0, 2, 1],
        [0, 1, 3],
        [1, 2, 3],
        [2, 0, 3],
      ],
    })
    expect(graph.walls.get('surface').cell).toHaveLength(0)
    expect(sum(graph.volume)).toBeCloseTo(1.5 + Math.sqrt(3) / 2, 12)
  })
})

describe('regions', () => {
  test.each([2, 3])('in %iD have exact volumes and areas, and do not hinder diffusion', (dimension) => {
    const box = grid([12, 6, 6].slice(0, dimension), [2, 1, 1])
    const regions = { near: cellsWhere(box, (x) => x <= 0.5), low: cellsWhere(box, (_, y) => y <= 0.5) }
    const graph = mesh({ ...box, regions })
    expect(volumeOf(graph, 'near')).toBeCloseTo(0.5, 12)
    expect(volumeOf(graph, 'low')).toBeCloseTo(1, 12)
    expect(areaAround(graph, 'near')).toBeCloseTo(1, 12)
    expect(areaAround(graph, 'low')).toBeCloseTo(2, 12)
    expect(graph.regions.get('near').subarray(1)).toEqual(Uint8Array.from(graph.x.subarray(1), (x) => Number(x < 0.5)))
    expect(distortion(graph, 2, 0.5)).toBeLessThan(0.002)
    expect(errorOf(slowestRate(graph), Math.PI ** 2 / 4)).toBeLessThan(0.01)
    // On a lattice of this spacing the rate is 2 × dimension / spacing².
    expect(Math.max(...jumpRates(graph))).toBeLessThan(6 * 2 * dimension * 36)
    expect(Math.max(...jumpRates(graph, 'left'))).toBeLessThan(10 * 2 * dimension * 36)
  })

  test('that touch at a node only do not leak through it', () => {
    const box = grid([2, 2], [2, 2])
    const black = [...cellsWhere(box, (x, y) => x <= 1 && y <= 1), ...cellsWhere(box, (x, y) => x >= 1 && y >= 1)]
    expect(mesh({ ...box, regions: { black } }).count).toBe(16)
  })

  test('without them, compartments are the nodes in use, in order', () => {
    const { nodes, cells } = grid([3, 3], [3, 3])
    const graph = mesh({ nodes: [[9, 9], ...nodes], cells: cells.map((cell) => cell.map((node) => node + 1)) })
    expect(nodes.map((_, i) => [graph.x[i + 1], graph.y[i + 1]].map(Math.round))).toEqual(nodes)
    expect(graph.count).toBe(16)
  })
})

describe('faulty meshes', () => {
  test.each([2, 3])('in %iD, an inverted cell is named, and a mirrored mesh is fine', (dimension) => {
    const { nodes, cells } = grid([3, 3, 3].slice(0, dimension), [3, 3, 3])
    const swap = ([a, b, ...rest]: number[]) => [b, a, ...rest]
    for (const bad of [0, 4, cells.length - 1]) {
      const swapped = cells.map((cell, i) => (i === bad ? swap(cell) : cell))
      expect(() => mesh({ nodes, cells: swapped })).toThrow(`mesh: cells[${bad}] is inverted: its nodes run`)
    }
    expect(sum(mesh({ nodes, cells: cells.map(swap) }).volume)).toBeCloseTo(3 ** dimension, 10)
  })

  test('a folded cell is named, whichever way its nodes run', () => {
    const nodes = [
      [0, 0],
      [1, 0],
      [1, 1],
      [0, 1],
      [0.5, -0.1],
    ]
    for (const folded of [
      [0, 1, 4],
      [1, 0, 4],
    ])
      expect(() => mesh({ nodes, cells: [[1, 2, 4], [2, 3, 4], folded, [3, 0, 4]] })).toThrow(
        'cells[2] is inverted: it folds',
      )
  })

  /** A plate, one cell thick, whose top is pushed sideways by half a cell. */
  function plate(thickness: number) {
    const { nodes, cells } = grid([8, 8, 1], [8, 8, 1])
    return { nodes: nodes.map(([x, y, z]) => [x + z / 2, y, z * thickness]), cells }
  }

  test('negative rates beyond repair are refused', () => {
    expect(() => mesh(plate(0.2))).toThrow(
      /cells\[\d+\], with an angle of 1\d\d degrees.*cannot be repaired.*Mesh again/,
    )
    expect(() =>
      mesh({
        nodes: [
          [0, 0],
          [2, 0],
          [1, 0.1],
        ],
        cells: [[0, 1, 2]],
      }),
    ).toThrow('cells[0], with an angle of 169')
  })

  test('a repair that leaves an error says how large it is', () => {
    const graph = mesh(plate(0.49))
    const estimate = Number(/off by about ([\d.]+)%/.exec(graph.warnings[0])[1]) / 100
    // Along the plate, diffusion of the field x should dissipate as much as the plate's volume.
    const excess = sum(outflow(graph, graph.x).map((flow, p) => flow * graph.x[p])) / sum(graph.volume) - 1
    expect(excess).toBeGreaterThan(estimate / 2)
    expect(excess).toBeLessThan(estimate * 2)
  })

  const square = {
    nodes: [
      [0, 0],
      [1, 0],
      [1, 1],
      [0, 1],
    ],
    cells: [
      [0, 1, 2],
      [0, 2, 3],
    ],
  }

  test('pieces that share no nodes get a warning', () => {
    const nodes = [...square.nodes, ...square.nodes.map(([x, y]) => [x + 1, y])]
    const graph = mesh({ nodes, cells: [...square.cells, ...square.cells.map((cell) => cell.map((node) => node + 4))] })
    expect(graph.warnings).toEqual([expect.stringContaining('the mesh is in 2 pieces')])
  })

  test.each([
    [
      {
        nodes: [
          [0, 0],
          [1, 0],
          [1, 1],
          [2, 2],
        ],
      },
      'cells[1] is degenerate',
    ],
    [
      {
        cells: [
          [0, 1, 2],
          [2, 2, 3],
        ],
      },
      'cells[1] is degenerate',
    ],
    [
      { nodes: square.nodes.map((node) => [...node, 0]), cells: [[0, 1, 2, 3]] },
      'cells[0] is degenerate: its nodes lie in one plane',
    ],
    [{ cells: [...square.cells, [0, 2, 3]] }, 'cells[2] is the third cell on one edge'],
    [{ cells: [[0, 1, 2, 3]] }, 'cells[0] must be the 3 corners of a triangle'],
    [{ cells: [[1, 2, 4]] }, 'nodes from 0 to 3, but is [1, 2, 4]'],
    [{ cells: [] }, 'cells must be a list'],
    [{ nodes: undefined }, 'nodes must be a list'],
    [
      {
        nodes: [
          [0, 0],
          [1, Number.NaN],
        ],
      },
      'nodes[1] must be finite coordinates',
    ],
    [{ regions: { a: [0, 2] } }, 'regions.a[1] must be a cell from 0 to 1'],
    [{ regions: new Map() }, 'regions must be a plain object'],
    [
      {
        walls: {
          a: [
            [0, 1],
            [0, 2],
          ],
        },
      },
      'walls.a[1], [0, 2], is not on the outer boundary',
    ],
    [{ walls: { a: [[1, 3]] } }, 'is not on the outer boundary'],
    [{ walls: { surface: [[0, 1]] } }, 'is always the whole boundary'],
    [{ wall: {} }, "Did you mean 'walls'?"],
  ])('%j is refused', (change, message) => {
    const make = () => mesh({ ...square, ...change } as never)
    expect(make).toThrow(InputError)
    expect(make).toThrow(message)
  })
})
