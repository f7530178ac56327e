// A scene of your own: `corpuscle run examples/heat-scene.ts --out heat.png`, or `corpuscle check` on the same file.
import { box, createSimulation, dcpse, evolve, lattice, near, neighbors, param, relativeL2, scene } from 'corpuscle'

const k = 2 * Math.PI

/** A sine wave on a ring decays as exp(-D k² t). */
export default scene({
  name: 'sine-decay',
  params: {
    n: param.integer(64, { min: 16, max: 512, about: 'particles' }),
    D: param.number(0.01, { min: 1e-3, max: 0.1, about: 'diffusivity' }),
  },
  until: 1,
  show: { field: 'heat' },
  build: ({ n, D }) =>
    createSimulation({
      domain: box({ min: [0], max: [1], periodic: true }),
      particles: lattice({ spacing: 1 / n }),
      fields: { heat: (x) => Math.sin(k * x) },
      dt: 0.01,
      systems: [neighbors(), dcpse({ order: 2 }), evolve('dt(heat) = D * lap(heat)', { params: { D } })],
    }),
  async checks({ run, params: { D } }) {
    const exact = (x: number) => Math.exp(-D * k * k) * Math.sin(k * x)
    const error = async (n: number) => relativeL2(await run({ n }), 'heat', exact)
    const order = Math.log2((await error(64)) / (await error(128)))
    return [near('order in space', order, 2, { within: 0.2, source: 'analytic' })]
  },
})
