import { box, createSimulation, moveMolecules, Position, reactions, reactMolecules } from 'corpuscle'
import { demand, interleaved, row, seconds } from './harness.mjs'

const [SMALL, LARGE] = [1e5, 1e6]

/** One species in a cube with walls. It starts in a slab in the middle, so that its spread can be checked. */
function walking(count) {
  const sim = createSimulation({
    domain: box({ min: [-0.5, -0.5, -0.5], max: [0.5, 0.5, 0.5] }),
    species: { A: { diffusivity: 1, density: `${50 * count} * (abs(x) < 0.01)` } },
    dt: 2e-6,
    systems: [moveMolecules()],
  })
  function check() {
    const spread = sim.molecules.read(Position).x.reduce((sum, x) => sum + x * x) / count
    demand('the mean square of x', spread, 0.01 ** 2 / 3 + 2 * sim.time, 0.02)
  }
  return { sim, check }
}

/** Binding at its equilibrium, in a periodic cube that grows with the number of molecules. */
function binding(count) {
  const each = Math.round(count / 3)
  const side = Math.cbrt(each / 500)
  const network = reactions(`A + B -> C @ 0.25; C -> A + B @ 125; A = ${each}; B = ${each}; C = ${each}`)
  const sim = createSimulation({
    domain: box({ min: [0, 0, 0], max: [side, side, side], periodic: true }),
    species: { A: { diffusivity: 1 }, B: { diffusivity: 1 }, C: { diffusivity: 0.5 } },
    dt: 2.5e-5,
    systems: [moveMolecules(), reactMolecules(network, { radius: 0.03 })],
  })
  return { sim, check: () => demand('the bound molecules', sim.total('C'), each, 0.02) }
}

async function compare(what, make, moleculeSteps) {
  const [small, large] = [SMALL, LARGE].map(make)
  const rateOf = (sim, count) => async () => {
    const time = await seconds(() => sim.runUntil(sim.time + (moleculeSteps / count) * sim.dt))
    return moleculeSteps / time
  }
  const rates = await interleaved({ small: rateOf(small.sim, SMALL), large: rateOf(large.sim, LARGE) })
  for (const { sim, check } of [small, large]) {
    check()
    sim.dispose()
  }
  row(`${what}: million molecule steps per second, of 1e6`, rates.large / 1e6)
  row(`${what}: cost per molecule, 1e6 / 1e5`, rates.small / rates.large, { atMost: 1.5 })
}

export default async function () {
  await compare('Motion in 3D', walking, 2e7)
  await compare('Binding in 3D', binding, 4e6)
}
