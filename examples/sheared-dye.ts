// A blob of dye diffuses while a shear flow draws it out.
import { advect, box, createSimulation, dcpse, evolve, lattice, neighbors, remesh } from 'corpuscle'

export const sim = createSimulation({
  domain: box({ min: [0, 0], max: [1, 1], periodic: true }),
  particles: lattice({ spacing: 1 / 64 }),
  fields: { dye: (x, y) => Math.exp(-100 * ((x - 0.5) ** 2 + (y - 0.5) ** 2)) },
  dt: 0.005,
  systems: [
    neighbors(),
    dcpse({ order: 2 }),
    evolve('dt(dye) = D * lap(dye)', { params: { D: 1e-3 } }),
    advect({ velocity: ['sin(2 * pi * y)', 0] }),
    remesh({ every: 10 }),
  ],
})

sim.runUntil(1)
console.log('dye at the center:', sim.sample('dye', [0.5, 0.5]))
console.log('dye in all:', sim.integral('dye'))
