import { continuum, count, Regime, regime, Species } from '../components/counts.ts'
import { Position } from '../components/space.ts'
import type { Domain } from '../geometry/box.ts'
import { AXES, extent } from '../numerics/space.ts'
import type { Simulation } from '../simulation/simulation.ts'
import { brief } from '../support/words.ts'
import { middleSlice } from './compartment-map.ts'
import type { Table } from './csv.ts'
import type { Axis, Figure, Series } from './figure.ts'

/** The most molecules of a species that a map marks. */
const MOST_MARKERS = 20_000
/** Molecules that have no compartments are counted in so many bins for a profile. */
const BINS = 50

/** Whether a simulation's species are spread out in space. */
export const isSpread = (sim: Simulation): boolean => sim.graph.count > 1 || sim.molecules.count > 0

/**
 * Species in space. In 1D they are profiles. Otherwise the first is a map, through the middle of z in 3D, and the
 * molecules of all are marked on it.
 */
export function speciesFigure(sim: Simulation, species: readonly string[], title: string): Figure {
  const { graph } = sim
  const heading = `${title}, t = ${brief(sim.time)}`
  const eids = Array.from({ length: graph.count }, (_, i) => i + 1)
  // Where compartments differ in size, counts would show only that.
  const isEven = graph.volume.every((volume, p) => p === 0 || Math.abs(volume / graph.volume[1] - 1) < 1e-9)
  const unit = isEven && graph.count > 1 ? 'molecules per compartment' : 'molecules per volume'
  const valuesOf = (amounts: Float64Array, cells = eids): number[] =>
    cells.map((p) => (p ? amounts[p] / (isEven ? 1 : graph.volume[p]) : Number.NaN))
  if (graph.dimension === 0) {
    const series = species.map(
      (label): Series => ({ label, x: eids, y: valuesOf(sim.amounts(label)), style: 'points' }),
    )
    return { kind: 'lines', title: heading, x: { label: 'compartment' }, y: { label: unit }, series }
  }

  const domain = sim.domain as Domain
  const axis = (index: number): Axis => ({ label: AXES[index], range: [domain.min[index], domain.max[index]] })
  const position = sim.molecules.read(Position)
  if (graph.dimension === 1) {
    eids.sort((p, q) => graph.x[p] - graph.x[q])
    // A masked cell has the eid 0, and leaves a gap.
    const row = graph.grid ? [...graph.grid.cellAt] : eids
    const series = species.map(
      (label): Series =>
        graph.count > 1
          ? { label, x: row.map((p) => (p ? graph.x[p] : Number.NaN)), y: valuesOf(sim.amounts(label), row) }
          : binned(
              label,
              domain,
              moleculesOf(sim, label).map((eid) => position.x[eid]),
            ),
    )
    // Bars stand where a species is not held as plain counts, as high as the part of it that is not.
    const regimes = species.flatMap((name, color) =>
      regimesOf(sim, name, eids).map(({ label, cells }): Series => {
        const amounts = sim.compartments.has(continuum(name))
          ? sim.compartments.read(continuum(name))
          : sim.amounts(name)
        const y = valuesOf(amounts, cells)
        return {
          label,
          x: cells.map((p) => graph.x[p]),
          y,
          style: 'bars',
          color: label.endsWith('macroscopic') ? species.length + color : color,
        }
      }),
    )
    return {
      kind: 'lines',
      title: heading,
      x: axis(0),
      y: { label: unit },
      series: [...regimes, ...series.map((each, color) => ({ ...each, color }))],
    }
  }

  const hasCounts = graph.count > 1 && sim.compartments.has(count(species[0]))
  const slice = middleSlice(graph, domain)
  const drawn = hasCounts ? slice.points : []
  const shown = drawn.map(({ eid }) => eid)
  const points = {
    x: drawn.map(({ x }) => x),
    y: drawn.map(({ y }) => y),
    value: valuesOf(sim.amounts(species[0]), shown),
    size: drawn.map(({ size }) => size),
  }
  const markers = species.flatMap((label) => {
    const all = moleculesOf(sim, label).filter(
      (eid) => !hasCounts || Math.abs(position.z[eid] - slice.z) <= slice.thickness / 2,
    )
    const some = all.filter((_, i) => i % Math.ceil(all.length / MOST_MARKERS) === 0)
    return some.length > 0
      ? [{ label, x: some.map((eid) => position.x[eid]), y: some.map((eid) => position.y[eid]) }]
      : []
  })
  for (const { label, cells } of regimesOf(sim, species[0], shown))
    markers.push({ label, x: cells.map((p) => graph.x[p]), y: cells.map((p) => graph.y[p]) })
  return {
    kind: 'field',
    title: graph.dimension === 3 && hasCounts ? `${heading}, z = ${brief(slice.z)}` : heading,
    x: axis(0),
    y: axis(1),
    label: `${species[0]}: ${unit}`,
    points,
    markers,
  }
}

const REGIME_LABELS = new Map<number, string>([
  [Regime.continuum, 'continuous'],
  [Regime.interface, 'continuous'],
  [Regime.mixed, 'continuous'],
  [Regime.leap, 'leaped'],
  [Regime.macroscopic, 'macroscopic'],
])

/** Those of some compartments in which a species is approximated, by the way in which it is. */
function regimesOf({ compartments }: Simulation, name: string, eids: number[]): { label: string; cells: number[] }[] {
  if (!compartments.has(regime(name))) return []
  const regimes = compartments.read(regime(name))
  return [...new Set(REGIME_LABELS.values())]
    .map((way) => ({ label: `${name}: ${way}`, cells: eids.filter((p) => REGIME_LABELS.get(regimes[p]) === way) }))
    .filter(({ cells }) => cells.length > 0)
}

function moleculesOf(sim: Simulation, name: string): number[] {
  if (!sim.molecules.has(Species)) return []
  const [kinds, wanted] = [sim.molecules.read(Species), sim.species.indexOf(name)]
  return [...kinds.keys()].filter((eid) => eid > 0 && kinds[eid] === wanted)
}

function binned(label: string, domain: Domain, xs: number[]): Series {
  const width = extent(domain, 0) / BINS
  const y = new Float64Array(BINS)
  for (const x of xs) y[Math.min(BINS - 1, Math.floor((x - domain.min[0]) / width))] += 1 / width
  return { label, x: y.map((_, bin) => domain.min[0] + (bin + 0.5) * width), y }
}

/** One row for each compartment: its eid, its position, its volume and the amounts in it. */
export function compartmentTable(sim: Simulation): Table {
  const { graph } = sim
  const columns = [
    ['compartment', graph.volume.map((_, p) => p)] as const,
    ...AXES.slice(0, graph.dimension).map((axis) => [axis, graph[axis]] as const),
    ['volume', graph.volume] as const,
    ...sim.species.map((name) => [name, sim.amounts(name)] as const),
  ]
  return { columns: columns.map(([name, values]) => ({ name, values: values.subarray(1) })) }
}
