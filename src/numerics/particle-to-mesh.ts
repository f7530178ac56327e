import { CHUNK, type Memory } from '../kernels/memory.ts'
import { AXES, type Cloud, extent, type Space } from './space.ts'

/** Each kernel is a polynomial in |s| on [0, 1), [1, 2), ..., given from the constant up, over a common denominator. */
const KERNELS = {
  /** M'4 of Monaghan (1985). It keeps the moments up to the second. */
  m4: {
    denominator: 2,
    pieces: [
      [2, 0, -5, 3],
      [4, -8, 5, -1],
    ],
  },
  /** Λ4,4, as in Ramaswamy, Bourantas, Jülicher & Sbalzarini (2015), Eq. (B.1). It keeps them up to the fourth. */
  lambda44: {
    denominator: 24,
    pieces: [
      [24, 0, -30, 0, 6, -800, 2730, -3540, 2070, -460],
      [-4776, 32910, -98925, 170550, -185859, 132700, -62055, 18330, -3105, 230],
      [141912, -535410, 892755, -863370, 533613, -218564, 59325, -10290, 1035, -46],
    ],
  },
}

export type RemeshingKernel = keyof typeof KERNELS
export const REMESHING_KERNELS = Object.keys(KERNELS) as RemeshingKernel[]

/**
 * The table of kernels/assembly/remesh.ts. Shifting each piece to the offset u is exact in whole numbers, and spares
 * the kernel the cancellation between the large coefficients above.
 */
function tableOf(kernel: RemeshingKernel): number[] {
  const { denominator, pieces } = KERNELS[kernel]
  const shifted = (piece: number[], shift: number, sign: number): number[] => {
    // Horner's rule in s = shift + sign u.
    let sum: number[] = []
    for (const c of piece.toReversed()) sum = [...sum, 0].map((a, i, all) => a * shift + (i ? sign * all[i - 1] : c))
    return sum.map((c) => c / denominator).reverse()
  }
  const below = pieces.map((piece, i) => shifted(piece, i, 1)).reverse()
  const above = pieces.map((piece, i) => shifted(piece, i + 1, -1))
  return [...below, ...above].flat()
}

/** Spreads what particles carry over the nodes of a cell-centered lattice, numbered from 1 with x running fastest. */
export class ParticleToMesh {
  readonly #memory: Memory
  readonly #space: Space
  readonly #nodes: readonly number[]
  readonly #support: number
  readonly #table: Float64Array
  readonly #node: Int32Array
  readonly #weight: Float64Array

  constructor(memory: Memory, space: Space, nodes: readonly number[], kernel: RemeshingKernel) {
    this.#memory = memory
    this.#space = space
    this.#nodes = nodes
    this.#support = 2 * KERNELS[kernel].pieces.length
    this.#table = memory.from(Float64Array, tableOf(kernel))
    this.#node = memory.allocate(Int32Array, space.dimension * CHUNK * this.#support)
    this.#weight = memory.allocate(Float64Array, this.#node.length)
  }

  /** meshes[i] = Σ_p volume_p fields[i]_p W(node - x_p) / (a cell's volume) */
  spread(points: Cloud, volume: Float64Array, fields: readonly Float64Array[], meshes: readonly Float64Array[]): void {
    const { axisWeights, deposit } = this.#memory.kernels
    const { dimension, min, periodic } = this.#space
    const support = this.#support
    const axisLength = CHUNK * support
    const [node, weight] = [this.#node.byteOffset, this.#weight.byteOffset]
    for (const mesh of meshes) mesh.fill(0)
    for (let first = 1; first <= points.count; first += CHUNK) {
      const end = Math.min(first + CHUNK, points.count + 1)
      let cellVolume = 1
      for (let axis = 0, stride = 1; axis < dimension; stride *= this.#nodes[axis++]) {
        const spacing = extent(this.#space, axis) / this.#nodes[axis]
        cellVolume *= spacing
        axisWeights(
          points[AXES[axis]].byteOffset,
          min[axis],
          spacing,
          this.#nodes[axis],
          periodic[axis],
          stride,
          this.#table.byteOffset,
          support,
          this.#table.length / support,
          node + 4 * axis * axisLength,
          weight + 8 * axis * axisLength,
          first,
          end,
        )
      }
      for (let i = 0; i < fields.length; i++) {
        const [f, mesh] = [fields[i].byteOffset, meshes[i].byteOffset]
        deposit(node, weight, axisLength, dimension, support, f, volume.byteOffset, cellVolume, mesh, first, end)
      }
    }
  }
}
