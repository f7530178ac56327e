import { NodeSets } from '../mesh/sets.ts'
import type { Lines } from './lines.ts'

/** The points, lines, triangles or tetrahedra of a file. */
export class ElementList {
  /** Of one element after another, counted from 0. */
  readonly nodes: number[] = []
  readonly tag: number[] = []
  readonly line: number[] = []
  readonly entity: number[] = []
  /** By the number of a physical group, its elements. */
  readonly groups = new Map<number, number[]>()
  readonly names = new Map<number, string>()
  /** In version 4.1: by entity, its physical groups. */
  readonly groupsOf = new Map<number, number[]>()
  /** In version 2.2, which repeats an element for each of its groups. */
  readonly seen = new NodeSets()
}

/** By Gmsh's number for a type of element, its dimension. */
const SIMPLICES = new Map([15, 1, 2, 4].map((type, dimension) => [type, dimension]))
const QUADRANGLE = 3
const OTHER_SHAPES: Readonly<Record<number, string>> = { 3: 'quadrangle', 5: 'hexahedron', 6: 'prism', 7: 'pyramid' }
const SAVE_AGAIN = 'Save it with gmsh -format msh41 (Mesh.MshFileVersion = 4.1)'

/** What an ASCII file of version 2.2 or 4.1 holds. The Gmsh reference manual gives both under "File formats". */
export class GmshFile {
  /** Three coordinates for each node. */
  readonly points: number[] = []
  /** By dimension. */
  readonly elements = [0, 1, 2, 3].map(() => new ElementList())
  readonly #nodeOf = new Map<number, number>()
  readonly #lines: Lines
  #version = 0
  /** Quadrangles are refused last, since they may be only the faces of hexahedra. */
  #quadrangle?: { tag: number; line: number }

  constructor(lines: Lines) {
    this.#lines = lines
    for (let header = lines.text(); header; header = lines.text()) {
      const section = /^\$(\w+)$/.exec(header)?.[1]
      if (section === 'NOD')
        lines.fail(`this is version 1 of the format, but only 2.2 and 4.1 are read. ${SAVE_AGAIN}.`)
      if (!this.#version && (!section || /Nodes|Elements/.test(section)))
        lines.expected('$MeshFormat, the start of a mesh that gmsh -2 or gmsh -3 has written')
      // Gmsh itself passes over text between sections.
      if (!section) continue
      const isKnown = this.#read(section)
      for (let line = lines.text(); line !== `$End${section}`; line = lines.text())
        if (isKnown || !line) lines.expected(`$End${section}`)
    }
    if (!this.#version) lines.expected('$MeshFormat')
    if (this.#quadrangle) {
      lines.number = this.#quadrangle.line
      this.#refuse(this.#quadrangle.tag, QUADRANGLE)
    }
  }

  #read(section: string): boolean {
    const isOld = this.#version === 2.2
    if (section === 'MeshFormat') this.#format()
    else if (section === 'PhysicalNames') this.#names()
    else if (section === 'Entities' && !isOld) this.#entities()
    else if (section === 'Nodes' && !isOld) this.#nodeBlocks()
    else if (section === 'Nodes' || section === 'ParametricNodes') this.#nodeList(section === 'Nodes' ? 4 : 9)
    else if (section === 'Elements' && !isOld) this.#elementBlocks()
    else if (section === 'Elements') this.#elementList()
    else if (section === 'PartitionedEntities')
      this.#lines.fail('this mesh is partitioned. Save it whole, without gmsh -part (Mesh.NbPartitions = 0).')
    else return false
    return true
  }

  #format(): void {
    const lines = this.#lines
    const [version, binary] = lines.numbers("a format such as '4.1 0 8'", 3)
    if (binary) lines.fail('this file is binary, but only ASCII is read. Save it without gmsh -bin (Mesh.Binary = 0).')
    if (version !== 2.2 && version !== 4.1)
      lines.fail(`this is version ${version} of the format, but only 2.2 and 4.1 are read. ${SAVE_AGAIN}.`)
    this.#version = version
  }

  #names(): void {
    const lines: Lines = this.#lines
    for (let [left] = lines.integers('the number of names', 1); left > 0; left--) {
      const match = /^([0-3])\s+(\d+)\s+"(.*)"$/.exec(lines.text())
      if (!match) lines.expected('a dimension, a number and a name in double quotes')
      this.elements[Number(match[1])].names.set(Number(match[2]), match[3])
    }
  }

  #entities(): void {
    const lines = this.#lines
    const wanted = 'an entity with its bounds and physical groups'
    for (const [dimension, count] of lines.integers('the numbers of entities of 4 dimensions', 4).entries()) {
      const at = dimension === 0 ? 4 : 7
      for (let i = 0; i < count; i++) {
        const values = lines.numbers(wanted, at + 1, Infinity)
        const groups = values.slice(at + 1, at + 1 + values[at])
        if (groups.length !== values[at]) lines.expected(wanted)
        // A minus sign only turns the entity round.
        this.elements[dimension].groupsOf.set(values[0], groups.map(Math.abs))
      }
    }
  }

  #nodeList(width: number): void {
    for (let [left] = this.#lines.integers('the number of nodes', 1); left > 0; left--) {
      const [tag, x, y, z] = this.#lines.numbers("a node's number and 3 coordinates", 4, width)
      this.#nameNode(tag)
      this.points.push(x, y, z)
    }
  }

  #nodeBlocks(): void {
    const lines = this.#lines
    for (let [blocks] = lines.integers('the 4 numbers that begin $Nodes', 4); blocks > 0; blocks--) {
      const [dimension, , parametric, count] = lines.integers('the 4 numbers that begin a block of nodes', 4)
      for (let i = 0; i < count; i++) this.#nameNode(lines.integers("a node's number", 1)[0])
      for (let i = 0; i < count; i++) {
        const [x, y, z] = lines.numbers("a node's 3 coordinates", 3, parametric ? 3 + dimension : 3)
        this.points.push(x, y, z)
      }
    }
  }

  #nameNode(tag: number): void {
    if (this.#nodeOf.has(tag)) this.#lines.fail(`node ${tag} is defined twice. Give each node a number of its own.`)
    this.#nodeOf.set(tag, this.#nodeOf.size)
  }

  #elementList(): void {
    const lines = this.#lines
    const wanted = "an element's number, type, tags and nodes"
    for (let [left] = lines.integers('the number of elements', 1); left > 0; left--) {
      const values = lines.integers(wanted, 4, Infinity)
      const [tag, type, tags, group, entity] = values
      if (tags < 0) lines.expected(wanted)
      this.#add(tag, type, values.slice(3 + tags), tags > 1 ? entity : 0, tags > 0 && group ? [Math.abs(group)] : [])
    }
  }

  #elementBlocks(): void {
    const lines = this.#lines
    for (let [blocks] = lines.integers('the 4 numbers that begin $Elements', 4); blocks > 0; blocks--) {
      const [dimension, entity, type, count] = lines.integers('the 4 numbers that begin a block of elements', 4)
      const groups = this.elements[dimension]?.groupsOf.get(entity) ?? []
      for (let i = 0; i < count; i++) {
        const values = lines.integers("an element's number and nodes", 2, Infinity)
        this.#add(values[0], type, values.slice(1), entity, groups)
      }
    }
  }

  #add(tag: number, type: number, nodes: number[], entity: number, groups: readonly number[]): void {
    const lines: Lines = this.#lines
    const dimension = SIMPLICES.get(type)
    if (dimension === undefined) {
      if (type !== QUADRANGLE) this.#refuse(tag, type)
      this.#quadrangle ??= { tag, line: lines.number }
      return
    }
    if (nodes.length !== dimension + 1) lines.expected(`an element with ${dimension + 1} nodes`)
    for (let k = 0; k <= dimension; k++)
      nodes[k] =
        this.#nodeOf.get(nodes[k]) ?? lines.fail(`element ${tag} has node ${nodes[k]}, which $Nodes does not define.`)
    if (dimension === 0) return
    const list = this.elements[dimension]
    const index = this.#version === 2.2 ? list.seen.add(nodes[0], nodes[1], nodes[2], nodes[3]) : list.tag.length
    if (index === list.tag.length) {
      for (const node of nodes) list.nodes.push(node)
      list.tag.push(tag)
      list.line.push(lines.number)
      list.entity.push(entity)
    }
    for (const group of groups) if (!list.groups.get(group)?.push(index)) list.groups.set(group, [index])
  }

  #refuse(tag: number, type: number): never {
    const shape = OTHER_SHAPES[type]
    this.#lines.fail(
      shape
        ? `element ${tag} is a ${shape}, but only triangles and tetrahedra are read. Mesh again without Recombine ` +
            '(Mesh.RecombineAll = 0, Mesh.SubdivisionAlgorithm = 0).'
        : `element ${tag} is of a higher order (type ${type}), but only first-order triangles and tetrahedra are read. ` +
            'Mesh again with gmsh -order 1 (Mesh.ElementOrder = 1).',
    )
  }
}
