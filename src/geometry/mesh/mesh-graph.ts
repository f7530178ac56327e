import { sumOver } from '../../numerics/sum.ts'
import { InputError } from '../../support/errors.ts'
import { type CompartmentGraph, FaceList } from '../graph.ts'
import { Border } from './border.ts'
import { type Compartments, compartmentsOf, zonesOf } from './compartments.ts'
import { assemble, type Elements, withShortcuts } from './elements.ts'
import { matchFacets } from './facets.ts'
import { type Repair, repair } from './repair.ts'
import { CellShape, dot, inSlices, type Simplices } from './simplices.ts'

/** How far compartments stand back from a border. Less makes faster jumps there, but suits thin parts better. */
const [SETBACK, SMALL_SETBACK] = [1 / 4, 1 / 32]
/** Estimated errors of diffusion: a warning if a part has the first, and a refusal if the whole has the second. */
const [NOTABLE, UNUSABLE] = [0.01, 0.1]
/** A conductance below this share of its scale is rounding noise. */
const NEGLIGIBLE = 1e-12

/** The compartments around the nodes of a mesh. docs/meshes.md explains the method. */
export function meshGraph(given: Simplices): CompartmentGraph {
  const mesh = inSlices(given)
  const zone = zonesOf(mesh)
  const facets = matchFacets(mesh, zone)
  const compartments = compartmentsOf(mesh, zone, facets.across)
  const { count, at, node, pieces } = compartments
  let elements = assemble(mesh, compartments, facets.across)
  const nodes = new Float64Array(3 * count).map((_, i) => mesh.points[3 * node[Math.floor(i / 3)] + (i % 3)])

  let border = new Border(mesh, compartments, elements, () => SETBACK)
  let fit = repair(compartments, elements, nodes, border.shift)
  // Parts that come out poorly get more edges, and if that is not enough, a smaller setback.
  const isPoor = (part: number): boolean => fit.error[part] > NOTABLE
  if (mesh.corners === 4 && fit.error.some((_, part) => isPoor(part))) {
    elements = withShortcuts(elements, compartments, facets.across, isPoor)
    fit = repair(compartments, elements, nodes, border.shift)
  }
  if (fit.error.some((_, part) => isPoor(part))) {
    border = new Border(mesh, compartments, elements, (part) => (isPoor(part) ? SMALL_SETBACK : SETBACK))
    fit = repair(compartments, elements, nodes, border.shift)
  }
  const volume = volumesOf(compartments, elements, border, fit)
  const warnings = judge(mesh, compartments, elements, fit, volume)
  if (pieces.length > 1) {
    warnings.push(
      `${mesh.locate(pieces[1])} is cut off from other cells: the mesh is in ${pieces.length} pieces, and no molecule ` +
        'passes between them. If they should touch, make them share nodes (in gmsh: Coherence or BooleanFragments).',
    )
  }

  const faces = new FaceList()
  const { ends, scale } = elements
  for (let edge = 0; edge < scale.length; edge++) {
    if (fit.conductance[edge] <= NEGLIGIBLE * scale[edge]) continue
    const distance = Math.sqrt(dot(fit.span, edge, fit.span, edge))
    faces.add(ends[2 * edge] + 1, ends[2 * edge + 1] + 1, fit.conductance[edge] * distance, distance)
  }
  border.addInterfaces(facets, faces)

  const regions = new Map<string, Uint8Array>()
  for (const [name, members] of mesh.regions) {
    const mask = new Uint8Array(count + 1)
    for (const cell of members) for (let k = 0; k < mesh.corners; k++) mask[at[mesh.corners * cell + k] + 1] = 1
    regions.set(name, mask)
  }
  const [x, y, z] = [0, 1, 2].map((axis) =>
    volume.map((_, eid) => eid && nodes[3 * (eid - 1) + axis] + border.shift[3 * (eid - 1) + axis]),
  )
  return {
    ...{ kind: 'graph', count, dimension: mesh.dimension, volume, x, y, z, ...faces.byCompartment(count) },
    ...{ regions, walls: border.walls(facets), warnings },
  }
}

/**
 * By eid. A compartment is made of the pyramids from its position to its faces, which gives a molecule the right mean
 * square displacement wherever it is. The compartments of a part are scaled to add up to its volume.
 */
function volumesOf({ count, part }: Compartments, elements: Elements, border: Border, fit: Repair): Float64Array {
  const pyramids = new Float64Array(count)
  for (let end = 0; end < elements.ends.length; end++) {
    const edge = end >> 1
    pyramids[elements.ends[end]] += (fit.conductance[edge] * dot(fit.span, edge, fit.span, edge)) / 2
  }
  for (const shares of border.shares.values()) for (const { p, area, depth } of shares) pyramids[p] += area * depth
  const sum = new Float64Array(elements.volume.length)
  for (let p = 0; p < count; p++) sum[part[p]] += pyramids[p]
  const volume = new Float64Array(count + 1)
  for (let p = 0; p < count; p++) volume[p + 1] = (pyramids[p] / sum[part[p]]) * elements.volume[part[p]]
  return volume
}

/** Warns of a repair that left a notable error, and refuses one that failed. */
function judge(
  mesh: Simplices,
  { at, part }: Compartments,
  elements: Elements,
  fit: Repair,
  volume: Float64Array,
): string[] {
  const { error, defect } = fit
  const weighted = error.map((value, k) => value * elements.volume[k])
  const mean = sumOver(weighted) / sumOver(elements.volume)
  const lost = volume.indexOf(0, 1) - 1
  const isUsable = mean <= UNUSABLE && lost < 0
  const worstPart = indexOfMost(isUsable ? error : weighted)
  if (isUsable && error[worstPart] <= NOTABLE) return []

  const worst = lost >= 0 ? lost : indexOfMost(defect.map((value, p) => (part[p] === worstPart ? value : -1)))
  const shape = new CellShape(mesh)
  const angles = new Float64Array(at.length / mesh.corners)
  for (let corner = at.indexOf(worst); corner >= 0; corner = at.indexOf(worst, corner + 1)) {
    const cell = Math.floor(corner / mesh.corners)
    angles[cell] = shape.of(cell).widestAngle()
  }
  const cell = indexOfMost(angles)
  const culprit = `${mesh.locate(cell)}, with an angle of ${Math.round(angles[cell])} degrees, is the worst of the cells that give negative jump rates.`
  const percent = `${Number((100 * error[worstPart]).toPrecision(2))}%`
  const remedy =
    'Mesh again with cells that are less flat, and no larger than the shape is thick (in gmsh: lower Mesh.MeshSizeMax).'
  if (isUsable)
    return [`${culprit} They were repaired, but diffusion in its region may be off by about ${percent}. ${remedy}`]
  const harm = lost >= 0 ? 'a node would be cut off' : `diffusion would be off by about ${percent}`
  throw new InputError(`${culprit} They cannot be repaired: ${harm}. ${remedy}`)
}

function indexOfMost(values: Float64Array): number {
  return values.reduce((best, value, i) => (value > values[best] ? i : best), 0)
}
