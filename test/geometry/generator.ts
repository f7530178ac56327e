import { type CompartmentGraph, volumeIn } from '../../src/geometry/graph.ts'

// What follows from a graph's jump rates at diffusivity 1, by linear algebra. Vectors are indexed by eid.

export const sum = (values: ArrayLike<number>) => Array.from(values).reduce((a, b) => a + b, 0)

function dot(a: Float64Array, b: Float64Array) {
  let total = 0
  for (let p = 0; p < a.length; p++) total += a[p] * b[p]
  return total
}

/** By compartment, the conductance to the named walls, each times its factor. */
function toWalls(graph: CompartmentGraph, factors: Record<string, number>) {
  const conductance = new Float64Array(graph.count + 1)
  for (const [name, factor] of Object.entries(factors)) {
    const { cell, area, distance } = graph.walls.get(name)
    for (const [i, p] of cell.entries()) conductance[p] += (factor * area[i]) / distance[i]
  }
  return conductance
}

/** The net flow out of each compartment at the densities u, with `loss` × u on top. */
export function outflow(
  { rowStart, neighbor, area, distance }: CompartmentGraph,
  u: Float64Array,
  loss?: Float64Array,
) {
  return u.map((own, p) => {
    let flow = (loss?.[p] ?? 0) * own
    for (let k = rowStart[p]; k < rowStart[p + 1]; k++) flow += (area[k] / distance[k]) * (own - u[neighbor[k]])
    return flow
  })
}

/** The densities whose outflow is `source`, by conjugate gradients. */
function solve(graph: CompartmentGraph, loss: Float64Array, source: Float64Array) {
  const u = new Float64Array(source.length)
  const [r, d] = [source.slice(), source.slice()]
  for (let square = dot(r, r), goal = 1e-20 * square, left = 1e4; square > goal; left--) {
    if (left === 0) throw new Error('The densities do not converge.')
    const flow = outflow(graph, d, loss)
    const step = square / dot(d, flow)
    for (let p = 0; p < u.length; p++) {
      u[p] += step * d[p]
      r[p] -= step * flow[p]
    }
    const next = dot(r, r)
    for (let p = 0; p < u.length; p++) d[p] = r[p] + (next / square) * d[p]
    square = next
  }
  return u
}

/** The steady densities between walls that are held at the given ones, and the flow in through each of them. */
export function steadyState(graph: CompartmentGraph, held: Record<string, number>) {
  const loss = toWalls(graph, Object.fromEntries(Object.keys(held).map((name) => [name, 1])))
  const density = solve(graph, loss, toWalls(graph, held))
  const inflow = (name: string) =>
    dot(
      toWalls(graph, { [name]: 1 }),
      density.map((u) => held[name] - u),
    )
  return { density, inflow }
}

/** The decay rate of the slowest mode, by inverse iteration. Walls reflect, except for the one named. */
export function slowestRate(graph: CompartmentGraph, absorbing?: string) {
  const { volume, x, y, z } = graph
  const loss = toWalls(graph, absorbing ? { [absorbing]: 1 } : {})
  const massOf = (u: Float64Array) => u.map((value, p) => value * volume[p])
  // A slow decay everywhere moves no mode, and makes the system regular.
  const width = Math.max(...x) - Math.min(...x)
  const withDecay = loss.map((conductance, p) => conductance + volume[p] / width ** 2)
  let u = volume.map((_, p) => (absorbing ? 1 : x[p] + 0.3 * y[p] + 0.1 * z[p]))
  for (let round = 0; round < 12; round++) {
    const mean = absorbing ? 0 : dot(u, volume) / sum(volume)
    u = solve(graph, withDecay, massOf(u.map((value) => (value - mean) / width ** 2)))
  }
  const mean = absorbing ? 0 : dot(u, volume) / sum(volume)
  u = u.map((value) => value - mean)
  return dot(u, outflow(graph, u, loss)) / dot(u, massOf(u))
}

/** For each compartment from the first, the rate at which a molecule leaves it, through the named wall too. */
export function jumpRates(graph: CompartmentGraph, wall?: string) {
  const { rowStart, area, distance, volume } = graph
  const total = toWalls(graph, wall ? { [wall]: 1 } : {})
  for (let p = 1; p <= graph.count; p++)
    for (let k = rowStart[p]; k < rowStart[p + 1]; k++) total[p] += area[k] / distance[k]
  return total.map((conductance, p) => conductance / volume[p]).subarray(1)
}

export const volumeOf = (graph: CompartmentGraph, region: string) => volumeIn(graph, graph.regions.get(region))

/** The area of the faces that lead out of a region. */
export function areaAround({ count, regions, rowStart, neighbor, area }: CompartmentGraph, region: string) {
  const mask = regions.get(region)
  let total = 0
  for (let p = 1; p <= count; p++)
    for (let k = rowStart[p]; k < rowStart[p + 1]; k++) if (mask[p] && !mask[neighbor[k]]) total += area[k]
  return total
}

/** How far the steady state between the walls left and right is from a straight line, and its flux from `flux`. */
export function distortion(graph: CompartmentGraph, length: number, flux: number) {
  const { density, inflow } = steadyState(graph, { left: 0, right: 1 })
  return Math.max(Math.abs(inflow('right') / flux - 1), ...density.map((u, p) => Math.abs(u - graph.x[p] / length)))
}

/** The slowest rates in the unit disc and ball: squares of the first zeros of J₁', J₀, j₁' and j₀. */
export const DISC = { reflecting: 1.841183781 ** 2, absorbing: 2.404825558 ** 2 }
export const BALL = { reflecting: 2.081575978 ** 2, absorbing: Math.PI ** 2 }
export const errorOf = (value: number, exact: number) => Math.abs(value / exact - 1)
