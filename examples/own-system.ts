// A component and a system of your own, added to the simulation of sheared-dye.ts while it runs.
import { query } from 'bitecs'
import { component, dcpse, field, system } from 'corpuscle'
import { sim } from './sheared-dye.ts'

const Dye = field('dye')
export const Exposure = component('exposure', { dose: Float64Array })

const absorb = system({
  name: 'absorb',
  reads: [Dye],
  writes: [Exposure],
  run({ particles }, dt) {
    const dye = particles.read(Dye)
    const { dose } = particles.write(Exposure)
    for (const eid of query(particles, [Dye, Exposure])) dose[eid] += dye[eid] * dt
  },
})

sim.particles.attach(Exposure)
sim.pipeline.add(absorb, { after: 'evolve' })
sim.pipeline.replace('dcpse', dcpse({ order: 4 }))

sim.runUntil(1.25)
console.log('highest dose:', Math.max(...sim.particles.read(Exposure).dose))
