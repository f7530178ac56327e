import { derivative } from '../../components/derivatives.ts'
import { Position } from '../../components/space.ts'
import type { System } from '../../core/system.ts'
import { AXES, nearestImage } from '../../numerics/space.ts'
import type { SimulationOptions } from '../../simulation/options.ts'
import { createSimulation, type Simulation } from '../../simulation/simulation.ts'
import { neighbors } from '../../systems/neighbors/neighbors.ts'
import { dcpse } from '../../systems/operators/dcpse.ts'
import type { CheckContext } from '../scene.ts'

export const SOURCE = 'Schrader, Reboux & Sbalzarini (2010)'

/** The width σ of the pulse of Eq. (24), and the direction in which it is moved and differentiated. */
export const SIGMA = 0.1
export const DIRECTION = { ux: 0.588, uy: 0.809 }

/** Eq. (24), about the origin. */
export function pulse(x: number, y: number): number {
  return Math.exp(-(x * x + y * y) / SIGMA ** 2) / (Math.PI * SIGMA ** 2)
}

/** An operator in the paper's terms. */
export interface Kernel {
  order: number
  /** The spacing h over the kernel's width ε. */
  c: number
  /** In kernel widths. */
  cutoff: number
  zerothMoment?: number
}

export function operators(spacing: number, { order, c, cutoff, zerothMoment }: Kernel): System[] {
  return [neighbors({ radius: (cutoff * spacing) / c }), dcpse({ order, width: 1 / c, zerothMoment })]
}

/** Builds a simulation, reads a result from it and frees it, since a study builds hundreds. */
export function examine<Result>(
  { simulate }: Pick<CheckContext<unknown>, 'simulate'>,
  options: SimulationOptions,
  read: (sim: Simulation) => Result,
): Result {
  const sim = simulate(() => createSimulation(options))
  const result = read(sim)
  sim.dispose()
  return result
}

/** A particle's stencil: each neighbor's weight, and its offset from the particle along each axis. */
export function stencilOf(sim: Simulation, name: string, eid: number): { offset: number[]; weight: number }[] {
  const domain = sim.domain as NonNullable<Simulation['domain']>
  const { neighbor, weight } = sim.get(derivative(name)).row(eid)
  const position = sim.particles.read(Position)
  const axes = AXES.slice(0, domain.dimension).map((axis) => position[axis])
  return neighbor.map((q, k) => ({
    offset: axes.map((x, axis) => nearestImage(domain, axis, x[q] - x[eid])),
    weight: weight[k],
  }))
}
