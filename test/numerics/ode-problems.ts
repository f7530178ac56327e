import { Integrator } from '../../src/numerics/ode/integrator.ts'

/** An integrator at its start, with a count of slope evaluations and the latest time that one was asked for. */
export function begin({ slopes, initial, pattern = undefined, from = 0, relative = 1e-8, absolute = relative * 1e-4 }) {
  const size = initial.length
  const seen = { evaluations: 0, latest: -Infinity }
  const counted = (t, y, out) => {
    seen.evaluations++
    seen.latest = Math.max(seen.latest, t)
    if (seen.evaluations > 1e6) throw new Error(`stalled at ${t}`)
    out.set(slopes(t, y))
  }
  const tolerances = { relative, absolute: new Float64Array(size).fill(absolute) }
  const ode = new Integrator({ size, slopes: counted, pattern }, tolerances)
  ode.start(from, Float64Array.from(initial))
  return { ode, seen }
}

export function advance(ode, until) {
  while (ode.time < until) if (!ode.step(until)) return false
  return true
}

export function solve(problem) {
  const { ode, seen } = begin(problem)
  const ok = advance(ode, problem.until)
  const errors = (problem.exact ?? []).map((value, i) => Math.abs(ode.y[i] / value - 1))
  return { ok, ode, ...seen, error: Math.max(...errors) }
}

/** One period of an orbit of eccentricity 0.5, turned so that no coordinate ends at zero. */
const orbit = [0.3, 0.4, -0.8 * Math.sqrt(3), 0.6 * Math.sqrt(3)]
export const kepler = {
  slopes: (_, [x, y, u, v]) => [u, v, -x / Math.hypot(x, y) ** 3, -y / Math.hypot(x, y) ** 3],
  initial: orbit,
  until: 2 * Math.PI,
  exact: orbit,
}

// The next three, with their end values, are from the Test Set for IVP Solvers (Mazzia & Magherini, 2008).
export const robertson = {
  slopes: (_, [a, b, c]) => [-0.04 * a + 1e4 * b * c, 0.04 * a - 1e4 * b * c - 3e7 * b * b, 3e7 * b * b],
  initial: [1, 0, 0],
  absolute: 1e-22,
  until: 1e11,
  exact: [0.2083340149701255e-7, 0.8333360770334713e-13, 0.999999979166505],
}

export const vanDerPol = {
  slopes: (_, [x, v]) => [v, 1000 * (1 - x * x) * v - x],
  initial: [2, 0],
  until: 2000,
  exact: [1.706167732170469, -0.8928097010248125e-3],
}

export const hires = {
  slopes: (_, [a, b, c, d, e, f, g, h]) => [
    -1.71 * a + 0.43 * b + 8.32 * c + 0.0007,
    1.71 * a - 8.75 * b,
    -10.03 * c + 0.43 * d + 0.035 * e,
    8.32 * b + 1.71 * c - 1.12 * d,
    -1.745 * e + 0.43 * f + 0.43 * g,
    -280 * f * h + 0.69 * d + 1.71 * e - 0.43 * f + 0.69 * g,
    280 * f * h - 1.81 * g,
    -280 * f * h + 1.81 * g,
  ],
  initial: [1, 0, 0, 0, 0, 0, 0, 0.0057],
  until: 321.8122,
  exact: [
    0.7371312573325668e-3, 0.1442485726316185e-3, 0.5888729740967575e-4, 0.1175651343283149e-2, 0.2386356198831331e-2,
    0.6238968252742796e-2, 0.2849998395185769e-2, 0.2850001604814231e-2,
  ],
}

/** Prothero & Robinson (1974): y = 2 + sin t, however fast the rate that pulls toward it. */
export const tracking = (rate) => ({
  slopes: (t, [y]) => [Math.cos(t) - rate * (y - 2 - Math.sin(t))],
  initial: [2],
  until: 10,
  exact: [2 + Math.sin(10)],
})
