import { box, createSimulation, Firings, fireReactions, lattice, reactions } from 'corpuscle'
import { costPerEvent, demand, row } from './harness.mjs'

/** The Gray-Scott model of Ramaswamy & Sbalzarini (2011), with 100 molecules to a compartment and a seed in the middle. */
function grayScott(dimension) {
  const inSeed = ['x', 'y', 'z']
    .slice(0, dimension)
    .map((axis) => `abs(${axis} - 31.5) < 9`)
    .join(' && ')
  return createSimulation({
    domain: box({ min: Array(dimension).fill(0), max: Array(dimension).fill(64), periodic: true }),
    compartments: lattice({ spacing: 1 }),
    species: {
      U: { diffusivity: 0.2, density: `100 - 50 * (${inSeed})` },
      V: { diffusivity: 0.1, density: `25 * (${inSeed})` },
    },
    systems: [fireReactions(reactions('-> U @ 4; U -> @ 0.04; U + 2 V -> 3 V @ 1e-4; V -> @ 0.1'))],
  })
}

export default async function () {
  const sims = [grayScott(2), grayScott(3)]
  const [plane, solid] = await costPerEvent(sims)
  // Outside the seed, U is made and lost at 4 each and jumps at 20 through each face.
  for (const [i, sim] of sims.entries()) {
    const { firings, jumps } = sim.get(Firings)
    demand('the share of reactions', firings / (firings + jumps), 8 / (8 + 40 * (i + 2)), 0.15)
  }
  row('Gray-Scott on 64 x 64: baseline events per event', plane, { atMost: 6, note: sims[0].get(Firings).method })
  row('the same on 64 x 64 x 64, over that', solid / plane, { atMost: 2 })
  for (const sim of sims) sim.dispose()
}
