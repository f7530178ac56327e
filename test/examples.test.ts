import { checkScene, createSimulation, lattice, Volume } from 'corpuscle'
import { expect, test, vi } from 'vitest'
import heat from '../examples/heat-scene.ts'

/** The same problem by Fourier modes in x and fine differences in y: g' = -i k sin(2 pi y) g + D (g'' - k² g). */
function dyeAtCenter() {
  const [n, steps, D] = [512, 4000, 1e-3]
  const y = Array.from({ length: n }, (_, j) => j / n)
  const diffused = (g, k) =>
    g.map((v, j) => v + (D / steps) * ((g[(j + 1) % n] - 2 * v + g[(j + n - 1) % n]) * n * n - k * k * v))
  let sum = 0
  for (let mode = 0; mode < 8; mode++) {
    const k = 2 * Math.PI * mode
    const [cos, sin] = [Math.cos, Math.sin].map((f) => y.map((at) => f((k * Math.sin(2 * Math.PI * at)) / steps)))
    let re = y.map((at) => Math.sqrt(Math.PI / 100) * Math.exp(-(k * k) / 400 - 100 * (at - 0.5) ** 2))
    let im = y.map(() => 0)
    for (let step = 0; step < steps; step++) {
      const [a, b] = [diffused(re, k), diffused(im, k)]
      re = a.map((v, j) => v * cos[j] + b[j] * sin[j])
      im = b.map((v, j) => v * cos[j] - a[j] * sin[j])
    }
    sum += (mode === 0 ? 1 : 2) * re[n / 2]
  }
  return sum
}

test('the dye examples keep the dye, and dose the particles with it', async () => {
  const log = vi.spyOn(console, 'log').mockImplementation(() => {})
  const { sim } = await import('../examples/sheared-dye.ts')
  const mass = Math.PI / 100
  expect(sim.time).toBe(1)
  expect(sim.integral('dye') / mass).toBeCloseTo(1, 4)
  // The filament ends up about one spacing thin, so the error is large, but it must fall as the square of the spacing.
  const fine = createSimulation({
    domain: sim.domain,
    particles: lattice({ spacing: 1 / 128 }),
    fields: { dye: 'exp(-100 * ((x - 0.5)^2 + (y - 0.5)^2))' },
    dt: sim.dt,
    systems: sim.pipeline.systems,
  })
  fine.runUntil(1)
  const exact = dyeAtCenter()
  const [coarseError, fineError] = [sim, fine].map((each) => Math.abs(each.sample('dye', [0.5, 0.5]) / exact - 1))
  expect(fineError).toBeLessThan(0.02)
  expect(Math.log2(coarseError / fineError)).toBeGreaterThan(1.7)
  fine.dispose()

  const { Exposure } = await import('../examples/own-system.ts')
  const volume = sim.particles.read(Volume)
  const dose = sim.particles.read(Exposure).dose.reduce((sum, each, eid) => sum + each * volume[eid], 0)
  expect(dose / (0.25 * mass)).toBeCloseTo(1, 2)
  log.mockRestore()
  sim.dispose()
})

test('the scene example converges at second order', async () => {
  const { checks } = await checkScene(heat)
  expect(checks.map(({ passed }) => passed)).toEqual([true])
})
