import { pointOf } from '../../numerics/space.ts'
import { sumOver } from '../../numerics/sum.ts'
import { param, type ValuesOf } from '../../simulation/params.ts'
import { createSimulation, type Simulation } from '../../simulation/simulation.ts'
import { fireReactions } from '../../systems/reactions/fire-reactions.ts'
import { near } from '../checks.ts'
import { ballMesh, discMesh } from '../reference/meshes.ts'
import { bySpatialMethod, meansOver, spatialMethodParam } from '../reference/trials.ts'
import { scene } from '../scene.ts'

const SHAPES = ['disc', 'ball'] as const
const WALLS = ['reflect', 'absorb'] as const

/** Of the slowest modes, for a radius of 1: the first zeros of J₁', J₀, and the spherical j₁' and j₀. */
const WAVENUMBER = {
  disc: { reflect: 1.841183781, absorb: 2.404825558 },
  ball: { reflect: 2.081575978, absorb: Math.PI },
}

const params = {
  shape: param.choice('disc', { choices: SHAPES, about: 'of radius 1, in triangles or tetrahedra' }),
  wall: param.choice('reflect', { choices: WALLS, about: 'what the wall does to molecules' }),
  layers: param.integer(9, { min: 2, max: 24, full: 14, about: 'of cells between the center and the wall' }),
  molecules: param.integer(2e5, { min: 100, max: 1e7, full: 5e5, about: 'about how many there are at time 0' }),
  method: spatialMethodParam,
}
type Case = Pick<ValuesOf<typeof params>, 'shape' | 'wall'>

/** The diffusivity is 1. */
const rateOf = ({ shape, wall }: Case): number => WAVENUMBER[shape][wall] ** 2
const endOf = (which: Case): number => 0.4 / rateOf(which)

/** The Bessel functions by their series. Inside a reflecting wall the mode is odd in x, and otherwise it is radial. */
function modeAt(which: Case, point: readonly number[]): number {
  const isOdd = which.wall === 'reflect'
  const argument = (-rateOf(which) * Math.hypot(...point) ** 2) / 4
  let sum = 0
  for (let m = 0, term = 1; m < 20; m++) {
    sum += term
    term *= argument / ((m + 1) * (m + point.length / 2 + Number(isOdd)))
  }
  return isOdd ? point[0] * sum : sum
}

function amplitudeOf(sim: Simulation, which: Case): number {
  const { graph } = sim
  return sim.amounts('A').reduce((sum, n, p) => sum + n * modeAt(which, pointOf(graph, graph, p)), 0)
}

export const meshDiffusion = scene({
  name: 'mesh-diffusion',
  about: 'Molecules even out in a meshed disc or ball, or are lost to its wall, at the rate of the slowest mode.',
  source: 'Engblom, Ferm, Hellander & Lötstedt (2009)',
  params,
  fullSize: '14 layers, which is 10,179 compartments in the ball, and 500,000 molecules',
  until: endOf,
  show: { species: ['A'] },
  build({ layers, molecules, method, ...which }) {
    const compartments = which.shape === 'disc' ? discMesh(layers) : ballMesh(layers)
    // The positive part of an odd mode is half the mode plus something even, so no other odd mode is stirred up.
    const shape = (p: number): number => Math.max(0, modeAt(which, pointOf(compartments, compartments, p)))
    const weights = compartments.volume.map((volume, p) => volume * shape(p)).subarray(1)
    const total = sumOver(weights)
    const counts = weights.map((weight) => (molecules * weight) / total)
    return createSimulation({
      compartments,
      species: { A: { diffusivity: 1, counts, boundary: { all: which.wall } } },
      systems: [fireReactions(undefined, { method })],
    })
  },
  checks: (context) =>
    bySpatialMethod(context, { runs: 1 }, (method, trial) =>
      SHAPES.flatMap((shape) =>
        WALLS.map((wall) => {
          const which = { shape, wall }
          const { before, after } = meansOver(context.build({ ...which, method }), trial, (sim) => {
            const before = amplitudeOf(sim, which)
            sim.runUntil(endOf(which))
            return { before, after: amplitudeOf(sim, which) }
          })
          const rate = Math.log(before / after) / endOf(which)
          return near(`decay rate in the ${wall}ing ${shape}`, rate, rateOf(which), {
            relative: 0.03,
            source: 'analytic',
          })
        }),
      ),
    ),
})
