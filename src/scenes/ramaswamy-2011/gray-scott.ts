import { count } from '../../components/counts.ts'
import { field } from '../../core/component.ts'
import { system } from '../../core/system.ts'
import { box, type Domain } from '../../geometry/box.ts'
import { lattice } from '../../geometry/layouts.ts'
import { reactions } from '../../model/read.ts'
import { pointOf } from '../../numerics/space.ts'
import { sumOver } from '../../numerics/sum.ts'
import { type Param, param } from '../../simulation/params.ts'
import { createSimulation, type Simulation } from '../../simulation/simulation.ts'
import { evolve } from '../../systems/evolution/evolve.ts'
import { neighbors } from '../../systems/neighbors/neighbors.ts'
import { dcpse } from '../../systems/operators/dcpse.ts'
import { fireReactions } from '../../systems/reactions/fire-reactions.ts'
import type { Method } from '../../systems/reactions/methods.ts'
import { type Check, near } from '../checks.ts'
import { bySpatialMethod, meansOver, spatialMethodParam } from '../reference/trials.ts'
import { type CheckContext, scene } from '../scene.ts'
import { eventsOf, SOURCE } from './common.ts'

// Sec. V. Lengths are in compartments, and time is in the paper's unit 1 / (k₁ u²), as its diffusivities are.

const PAPER = { molecules: 100, feed: 0.04, kill: 0.06 }
const DIFFUSIVITY = { U: 0.2, V: 0.1 }
const LATE = 2000
const source = 'an independent simulation'

type Values = typeof PAPER & { cells: number; method: Method }

const paramsWith = (cells: Param<number>) => ({
  cells,
  molecules: param.integer(PAPER.molecules, { min: 10, max: 1e4, about: 'of U in a compartment at rest' }),
  feed: param.number(PAPER.feed, { min: 0, max: 0.1, about: 'rate F at which U is fed and all is drained' }),
  kill: param.number(PAPER.kill, { min: 0, max: 0.1, about: 'further rate k at which V decays' }),
  method: spatialMethodParam,
})

const torus = (dimension: number, cells: number): Domain =>
  box({ min: Array(dimension).fill(0), max: Array(dimension).fill(cells), periodic: true })

/** Of 64 compartments, the 24th to the 40th along each axis. */
const isInSeed = (point: readonly number[], cells: number): boolean =>
  point.every((x) => Math.abs(x + 0.5 - cells / 2) <= cells / 8)

function stochastic(dimension: number, { cells, molecules, feed, kill, method }: Values): Simulation {
  const network = reactions(`
    -> U            @ feed * ${molecules}
    U ->            @ feed
    U + 2 V -> 3 V  @ 1 / ${molecules}^2
    V ->            @ feed + kill
    feed = ${feed}; kill = ${kill}
  `)
  // Eq. (21)
  const sow = system({
    name: 'sow',
    writes: [count('U'), count('V')],
    setup({ compartments, graph, random }) {
      const [u, v] = [compartments.write(count('U')), compartments.write(count('V'))]
      for (let p = 1; p <= graph.count; p++) {
        if (!isInSeed(pointOf(graph, graph, p), cells)) continue
        const noise = random.uniform() - 0.5
        u[p] = Math.round(molecules * (0.5 + 0.04 * noise))
        v[p] = Math.round(molecules * (0.25 + 0.02 * noise))
      }
    },
    run() {},
  })
  return createSimulation({
    domain: torus(dimension, cells),
    compartments: lattice({ spacing: 1 }),
    species: { U: { diffusivity: DIFFUSIVITY.U, density: molecules }, V: { diffusivity: DIFFUSIVITY.V } },
    systems: [fireReactions(network, { method }), sow],
  })
}

/** The scheme of Pearson (1993): Euler steps, and the five-point Laplacian, which DC-PSE gives with four neighbors. */
function deterministic(cells: number): Simulation {
  return createSimulation({
    domain: torus(2, cells),
    particles: lattice({ spacing: 1 }),
    fields: { u: (x, y) => (isInSeed([x, y], cells) ? 0.5 : 1), v: (x, y) => (isInSeed([x, y], cells) ? 0.25 : 0) },
    dt: 1.125,
    systems: [
      neighbors({ radius: 2 }),
      dcpse({ order: 1, width: 0.2 }),
      evolve(
        [
          `dt(u) = ${DIFFUSIVITY.U} * lap(u) - u * v^2 + feed * (1 - u)`,
          `dt(v) = ${DIFFUSIVITY.V} * lap(v) + u * v^2 - (feed + kill) * v`,
        ],
        { params: { feed: PAPER.feed, kill: PAPER.kill }, method: 'euler', substeps: 1 },
      ),
    ],
  })
}

function patternChecks({ simulate }: CheckContext<Values>): Check[] {
  const sim = simulate(() => deterministic(64))
  sim.runUntil(LATE)
  const u = sim.particles.read(field('u')).subarray(1)
  const mean = sumOver(u) / u.length
  const deviation = Math.sqrt(u.reduce((sum, each) => sum + (each - mean) ** 2, 0) / u.length)
  return [
    near(`rate equations: mean U at t = ${LATE}`, mean, 0.527, { within: 0.01, source }),
    near('rate equations: its deviation in space', deviation, 0.164, { within: 0.01, source }),
  ]
}

/** The concentrations, as shares of that of U at rest, and the events by then. */
function stateAt(sim: Simulation, time: number): Record<'U' | 'V' | 'reactions' | 'events', number> {
  sim.runUntil(time)
  const [U, V] = ['U', 'V'].map((name) => sim.total(name) / (sim.graph.count * PAPER.molecules))
  return { U, V, ...eventsOf(sim) }
}

export const grayScott2d = scene({
  name: 'gray-scott-2d',
  about: 'An autocatalyst spreads from a square seed into a pattern that noise makes irregular.',
  source: SOURCE,
  params: paramsWith(param.integer(32, { min: 8, max: 256, full: 64, about: 'compartments along each side' })),
  fullSize: `the paper's: 64² compartments until t = ${LATE}, which is 5e8 events`,
  until: ({ cells }) => (cells < 64 ? 100 : LATE),
  show: { species: ['U', 'V'] },
  build: (values) => stochastic(2, values),
  async checks(context) {
    const early = await bySpatialMethod(context, { runs: 1 }, (method, trial) => {
      const sim = context.build({ ...PAPER, cells: 32, method })
      const { V, reactions, events } = meansOver(sim, trial, () => stateAt(sim, 100))
      return [
        // It is 0 with half the cubic rate, and 0.35 with twice.
        near('mean V at t = 100', V, 0.077, { within: 0.035, source }),
        near('share of events that are reactions', reactions / events, 0.106, { within: 0.005, source }),
      ]
    })
    if (!context.full) return [...early, ...patternChecks(context)]
    const { U } = stateAt(context.build({ ...PAPER, cells: 64 }), LATE)
    return [...early, ...patternChecks(context), near(`mean U at t = ${LATE}`, U, 0.527, { within: 0.03, source })]
  },
})

export const grayScott3d = scene({
  name: 'gray-scott-3d',
  about: 'The same autocatalyst grows from a cubic seed, in three dimensions.',
  source: SOURCE,
  params: paramsWith(param.integer(16, { min: 8, max: 64, full: 32, about: 'compartments along each side' })),
  fullSize:
    "32³ compartments until t = 200; the paper's 64³ until t = 2000 is 4e10 events. The checks keep the quick size",
  until: ({ cells }) => (cells < 32 ? 25 : 200),
  show: { species: ['U', 'V'] },
  build: (values) => stochastic(3, values),
  checks: (context) =>
    bySpatialMethod(context, { runs: 1, fullRuns: 4 }, (method, trial) => {
      const sim = context.build({ ...PAPER, cells: 16, method })
      const { V, events } = meansOver(sim, trial, () => stateAt(sim, 25))
      return [
        near('events by t = 25', events, 1.294e7, { relative: 0.01, source }),
        // It is 0.001 with half the cubic rate, and 0.20 with twice.
        near('mean V at t = 25', V, 0.01, { within: 0.005, source }),
      ]
    }),
})
