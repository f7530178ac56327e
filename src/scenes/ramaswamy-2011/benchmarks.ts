import { box } from '../../geometry/box.ts'
import { lattice } from '../../geometry/layouts.ts'
import { reactions } from '../../model/read.ts'
import { type ModelOptions, modelSimulation } from '../../simulation/model-simulation.ts'
import { param } from '../../simulation/params.ts'
import type { Simulation } from '../../simulation/simulation.ts'
import { near } from '../checks.ts'
import { poisson } from '../reference/distributions.ts'
import { colloids, linearChain, population, upTo } from '../reference/networks.ts'
import { bySpatialMethod, meansOver, noiseOf, spatialMethodParam } from '../reference/trials.ts'
import { scene } from '../scene.ts'
import { eventsOf, SOURCE } from './common.ts'

// The two benchmarks of Sec. IV. Each fills an empty, reflecting cube from a source of S1, and every constant and
// diffusivity is 1.

const END = 100
const SHARE = 'share of events that are reactions'

interface Size {
  species: number
  cells: number
}

function inCube(text: string, volume: number, { species, cells }: Size, options: ModelOptions): Simulation {
  const side = Math.cbrt(volume)
  return modelSimulation(reactions(`${population(species, () => 0)}-> S1 @ 1\n${text}`), {
    domain: box({ min: [0, 0, 0], max: [side, side, side] }),
    compartments: lattice({ spacing: side / cells }),
    species: Object.fromEntries(upTo(species).map((i) => [`S${i}`, { diffusivity: 1 }])),
    ...options,
  })
}

const CHAIN_VOLUME = 100

/** A molecule lives for `species` exponential times, and jumps through the faces that are no walls all the while. */
function exactChain({ species, cells }: Size): { total: number; reactions: number; events: number } {
  const hops = poisson(END)
  let [total, lifetimes] = [0, 0]
  for (const n of upTo(3 * END)) {
    total += CHAIN_VOLUME * hops(n) * Math.min(n, species)
    for (const i of upTo(Math.min(n, species))) lifetimes += CHAIN_VOLUME * hops(n) * (n - i)
  }
  const jumpRate = (6 * (1 - 1 / cells)) / (Math.cbrt(CHAIN_VOLUME) / cells) ** 2
  const fired = CHAIN_VOLUME * END + lifetimes
  return { total, reactions: fired, events: fired + jumpRate * lifetimes }
}

export const latticeLinearChain = scene({
  name: 'lattice-linear-chain',
  about: 'Molecules pass down a chain of species while they diffuse in a cube, and nearly every event is a jump.',
  source: SOURCE,
  params: {
    species: param.integer(10, { min: 4, max: 200, full: 100, about: 'species in the chain' }),
    cells: param.integer(8, { min: 1, max: 32, full: 12, about: 'compartments along each side' }),
    method: spatialMethodParam,
  },
  fullSize: "the paper's largest: 100 species in 12³ compartments",
  until: END,
  show: { species: ['S1', 'S2', 'S3', 'S4'] },
  build: ({ method, ...size }) =>
    inCube(`${linearChain(size.species)}S${size.species} -> @ 1`, CHAIN_VOLUME, size, { method }),
  checks(context) {
    const { species, cells } = context.params
    const exact = exactChain({ species, cells })
    const source = 'analytic'
    return bySpatialMethod(context, { runs: 1 }, (method, trial) => {
      const { total, reactions, events } = meansOver(context.build({ method }), trial, (sim) => {
        sim.runUntil(END)
        return { ...eventsOf(sim), total: sim.species.reduce((sum, name) => sum + sim.total(name), 0) }
      })
      return [
        near(SHARE, reactions / events, exact.reactions / exact.events, { within: trial.scaled(0.001), source }),
        near('events', events, exact.events, { relative: trial.scaled(0.05), source }),
        near(`molecules at t = ${END}`, total, exact.total, { within: noiseOf(exact.total, trial.runs), source }),
      ]
    })
  },
})

export const latticeAggregation = scene({
  name: 'lattice-aggregation',
  about: 'Clusters fuse and split while they diffuse, at rates that are corrected for the size of the compartments.',
  source: SOURCE,
  params: {
    species: param.integer(10, { min: 4, max: 100, full: 100, about: 'monomers in the largest cluster' }),
    cells: param.integer(8, { min: 1, max: 12, full: 10, about: 'compartments along each side' }),
    corrected: param.boolean(true, { about: 'whether bimolecular rates are corrected' }),
    method: spatialMethodParam,
  },
  fullSize: "the paper's largest: 100 species in 10³ compartments; the checks keep the quick size, with more runs",
  until: END,
  show: { species: ['S1', 'S2', 'S3', 'S4'] },
  build({ method, corrected, ...size }) {
    const losses = upTo(size.species).map((i) => `S${i} -> @ 1\n`)
    return inCube(colloids(size.species) + losses.join(''), 10, size, { method, corrected })
  },
  checks(context) {
    const times = upTo(91).map((i) => 9 + i)
    const source = 'an independent simulation'
    return bySpatialMethod(context, { runs: 50, fullRuns: 200 }, (method, trial) => {
      const { monomers, reactions, events } = meansOver(
        context.build({ method, species: 10, cells: 8 }),
        trial,
        (sim) => {
          let sum = 0
          for (const time of times) {
            sim.runUntil(time)
            sum += sim.total('S1')
          }
          return { ...eventsOf(sim), monomers: sum / times.length }
        },
      )
      // The references have noise of their own, so the bars do not narrow with more runs.
      return [
        near(SHARE, reactions / events, 0.0407, { within: 0.0006, source: `${source}; the paper has 0.04` }),
        // It is 7.33 without the correction, and 6.80 if that of two equal clusters is halved.
        near(`mean monomers from t = 10 to ${END}`, monomers, 6.12, { within: 0.13, source }),
      ]
    })
  },
})
