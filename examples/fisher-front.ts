// A front whose bulk is a continuum and whose tip is whole molecules.
import { box, convertRegimes, createSimulation, fireReactions, integrateReactions, lattice, reactions } from 'corpuscle'

const fisher = reactions(`
  A -> 2 A  @ birth
  2 A -> A  @ crowding
  birth = 10; crowding = 0.01
`)

export const front = createSimulation({
  domain: box({ min: [0], max: [5] }),
  compartments: lattice({ spacing: 0.1 }),
  species: { A: { diffusivity: 0.01, density: (x) => (x < 0.1 ? 100 : 0) } },
  dt: 0.005,
  seed: 42,
  systems: [fireReactions(fisher), integrateReactions(fisher), convertRegimes({ threshold: 50, rate: 1 })],
})

front.runUntil(7)
console.log('molecules:', front.total('A'))
console.log(
  'beyond x = 2:',
  front.total('A', (x) => x > 2),
)
