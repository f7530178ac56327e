import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { InputError, readGmsh } from 'corpuscle'
import { loadMesh } from 'corpuscle/node'
import { describe, expect, onTestFinished, test } from 'vitest'
import { areaAround, BALL, DISC, distortion, errorOf, jumpRates, slowestRate, sum, volumeOf } from './generator.ts'

const pathOf = (name: string) => fileURLToPath(new URL(`meshes/${name}.msh`, import.meta.url))

describe('meshes from gmsh', () => {
  test('an eighth of a ball has the slowest modes of the ball', () => {
    const graph = loadMesh(pathOf('octant'))
    expect(graph.warnings).toEqual([])
    expect(Math.min(...graph.area)).toBeGreaterThan(0)
    expect(errorOf(slowestRate(graph, 'equator'), BALL.reflecting)).toBeLessThan(0.01)
    expect(errorOf(slowestRate(graph, 'round'), BALL.absorbing)).toBeLessThan(0.03)
    expect(Math.max(...jumpRates(graph, 'round'))).toBeLessThan((20 * 6) / 0.16 ** 2)
  })

  test('a disc in the plane y = 2, with parametric nodes and overlapping groups', () => {
    const graph = loadMesh(pathOf('disc'))
    expect([graph.dimension, Math.max(...graph.z), graph.warnings]).toEqual([2, 0, []])
    expect([...graph.regions.keys()]).toEqual(['core', '7', 'whole disc'])
    expect([...graph.walls.keys()]).toEqual(['surface', 'rim'])
    expect(graph.walls.get('rim')).toEqual(graph.walls.get('surface'))
    // The circles are regular polygons, with sides of at most 0.25.
    expect(volumeOf(graph, 'core')).toBeCloseTo((13 / 8) * Math.sin((2 * Math.PI) / 13), 9)
    expect(volumeOf(graph, 'whole disc')).toBeCloseTo(13 * Math.sin(Math.PI / 13), 9)
    expect(areaAround(graph, 'core')).toBeCloseTo(13 * Math.sin(Math.PI / 13), 9)
    expect(errorOf(slowestRate(graph), DISC.reflecting)).toBeLessThan(0.01)
    expect(errorOf(slowestRate(graph, 'rim'), DISC.absorbing)).toBeLessThan(0.01)
  })

  test('two blocks in version 2.2, which repeats an element for each of its groups', () => {
    const graph = loadMesh(pathOf('bar'))
    for (const [region, volume] of Object.entries({ short: 0.8, long: 1.2, first: 0.8 }))
      expect(volumeOf(graph, region)).toBeCloseTo(volume, 12)
    for (const [wall, area] of Object.entries({ left: 1, ends: 2, surface: 10 }))
      expect(sum(graph.walls.get(wall).area)).toBeCloseTo(area, 12)
    expect(areaAround(graph, 'short')).toBeCloseTo(1, 12)
    expect(distortion(graph, 2, 0.5)).toBeLessThan(0.005)
  })
})

// A rectangle of 2 × 1, with gaps in its numbers and a node that no cell uses. Its two entities face opposite ways.
const OLD = `$MeshFormat
2.2 0 8
$EndMeshFormat
$Nodes
5
10 0 0 0
30 2 0 0
20 2 1 0
9000000000 0 1 0
5 7 7 7
$EndNodes
$Elements
4
1 15 2 0 1 5
2 1 2 3 1 10 30
41 2 2 6 1 10 30 20
42 2 2 6 2 10 9000000000 20
$EndElements
`
const NEW = `$MeshFormat
4.1 0 8
$EndMeshFormat
$Entities
0 1 2 0
1 0 0 0 2 0 0 1 3 0
1 0 0 0 2 1 0 1 6 0
2 0 0 0 2 1 0 1 -6 0
$EndEntities
$Nodes
2 5 5 9000000000
1 1 1 2
10
30
0 0 0 0
2 0 0 1
2 1 0 3
20
9000000000
5
2 1 0
0 1 0
7 7 7
$EndNodes
$Elements
3 3 2 42
1 1 1 1
2 10 30
2 1 2 1
41 10 30 20
2 2 2 1
42 10 9000000000 20
$EndElements
`

describe('readGmsh', () => {
  test('gives the same for both versions', () => {
    const graph = readGmsh(OLD)
    expect([graph.count, graph.dimension]).toEqual([4, 2])
    expect(volumeOf(graph, '6')).toBeCloseTo(2, 12)
    expect(sum(graph.walls.get('3').area)).toBeCloseTo(2, 12)
    expect(readGmsh(NEW)).toEqual(graph)
  })

  test.each([
    ['Windows line ends and a byte-order mark', `\ufeff${NEW.replaceAll('\n', '\r\n')}`],
    ['blank lines, tabs and no last line end', OLD.replaceAll('\n', ' \n\n').replaceAll(' ', '\t ').trim()],
    ['unknown sections', `$Comments\n$Nodes\n$EndComments\n${NEW}$NodeData\n1\n"a"\n$EndNodeData\n`],
    ['parametric nodes in 2.2', OLD.replaceAll('Nodes', 'ParametricNodes').replace('5 7 7 7', '5 7 7 7 2 1 .5 .5')],
    ['exponents', OLD.replace('30 2 0 0', '30 +2.0E+00 0e-3 0.')],
    ['the plane x = 4', OLD.replace(/^(\d+) (\d \d) 0$/gm, '$1 4 $2')],
  ])('reads %s', (_, text) => expect(readGmsh(text)).toEqual(readGmsh(OLD)))

  test.each([
    [NEW.replace('4.1 0', '4.1 1'), /line 2: this file is binary.*Mesh.Binary = 0/],
    [NEW.replace('4.1', '4'), /line 2: this is version 4 .*-format msh41/],
    ['$NOD\n0\n$ENDNOD', /line 1: this is version 1 /],
    ['Sphere(1) = {0, 0, 0, 1};', /line 1: expected \$MeshFormat/],
    ['', /line 1: the file ends/],
    [OLD.replace('41 2 2 6 1', '41 3 2 6 1 5'), /line 16: element 41 is a quadrangle.*Recombine/],
    [OLD.replace('41 2', '41 3').replace('42 2', '42 5'), /line 17: element 42 is a hexahedron.*Recombine/],
    [NEW.replace('2 1 2 1\n', '2 1 9 1\n'), /line 30: element 41 is of a higher order.*-order 1/],
    [NEW.replace('$Nodes', '$PartitionedEntities'), /line 10: this mesh is partitioned/],
    [OLD.replace('10 30 20', '10 31 20'), /line 16: element 41 has node 31/],
    [OLD.replace('10 30 20', '10 30'), /line 16: expected an element with 3 nodes/],
    [OLD.replace('20 2 1', '30 2 1'), /line 8: node 30 is defined twice/],
    [OLD.replace('20 2 1', '20 2,0 1'), /line 8: expected a node's number and 3 coordinates, but found '20 2,0 1 0'/],
    [OLD.replace('$Elements\n4', '$Elements\n3'), /line 17: expected \$EndElements/],
    [OLD.replace('$Nodes\n5', '$Nodes\n6'), /line 11: expected a node's/],
    [`${OLD}$NodeData\n1\n`, /line 20: the file ends where \$EndNodeData/],
    [OLD.replace('20 2 1', '20 1 0'), /line 16: element 41 is degenerate/],
    [OLD.replace('42 2 2 6 2', '42 2 2 6 1'), /line 1[67]: element 4[12] is inverted/],
    [OLD.replace('9000000000 0 1', '9000000000 1 0.3'), /line 17: element 42 is inverted: it folds/],
    [
      OLD.replace('$Elements\n4', '$Elements\n2').replace(/^4\d .*\n/gm, ''),
      /this file has no triangles.*Physical Surface/,
    ],
  ])('refuses fault %#', (text, message) => {
    const read = () => readGmsh(text, { name: 'a.msh' })
    expect(read).toThrow(InputError)
    expect(read).toThrow(new RegExp(`^a.msh: ${message.source}`))
  })

  test('refuses a file that is cut short anywhere', () => {
    for (const text of [OLD, NEW])
      for (let end = 0; end < text.length - 1; end++) expect(() => readGmsh(text.slice(0, end))).toThrow(InputError)
  })
})

test('loadMesh decodes text, and knows a binary mesh', () => {
  const folder = mkdtempSync(join(tmpdir(), 'corpuscle-'))
  onTestFinished(() => rmSync(folder, { recursive: true }))
  const path = join(folder, 'a.msh')
  writeFileSync(path, `\ufeff${readFileSync(pathOf('disc'), 'utf8')}`, 'utf16le')
  expect(loadMesh(path)).toEqual(loadMesh(pathOf('disc')))
  writeFileSync(path, '$MeshFormat\n4.1 1 8\n\x01\0\0\0\n$EndMeshFormat\n')
  expect(() => loadMesh(path)).toThrow(/a.msh: line 2: this file is binary.*Mesh.Binary = 0/)
  expect(() => loadMesh(join(folder, 'none.msh'))).toThrow('there is no such file')
})
