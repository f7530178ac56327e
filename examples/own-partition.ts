// A rule of your own for where a species is continuous: behind a front, but never near the wall that it runs into.
import { box, createSimulation, Firings, hybrid, lattice, reactions } from 'corpuscle'

const fisher = reactions(`
  A -> 2 A  @ birth
  2 A -> A  @ crowding
  birth = 10; crowding = 0.01
`)

export const sim = createSimulation({
  domain: box({ min: [0], max: [5] }),
  compartments: lattice({ spacing: 0.1 }),
  species: { A: { diffusivity: 0.01, density: (x) => (x < 0.1 ? 100 : 0) } },
  dt: 0.01,
  systems: hybrid(fisher, {
    method: 'spill',
    partition: ({ amount, continuous, x }) => x < 3 && amount > (continuous ? 20 : 40),
  }),
})

sim.runUntil(7)
console.log('molecules:', sim.total('A'), 'of which beyond x = 3:', sim.total('A', 'x > 3'))
console.log('reactions fired one by one:', sim.get(Firings).firings)
