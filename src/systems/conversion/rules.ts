import { Regime } from '../../components/counts.ts'
import type { PartitionRule, PartitionView } from '../../components/partition.ts'
import { type CompartmentGraph, regionMask } from '../../geometry/graph.ts'

/** One species in one compartment. The object is reused from call to call. */
export interface Place {
  readonly species: string
  /** Counts and continuum together. */
  readonly amount: number
  /** Whether it is continuous there now. */
  readonly continuous: boolean
  readonly eid: number
  readonly x: number
  readonly y: number
  readonly z: number
  readonly volume: number
  readonly time: number
}

/** A number of molecules per compartment; or the number below which a continuum ends, and that above which it begins. */
export type Threshold = number | readonly [number, number]

const regimeFor = (continuous: boolean): number => (continuous ? Regime.continuum : Regime.counts)
export const isContinuous = (regime: number): boolean =>
  regime === Regime.continuum || regime === Regime.interface || regime === Regime.mixed

/** A rule that looks at one species at a time. */
function bySpecies(update: (view: PartitionView, graph: CompartmentGraph) => void): PartitionRule {
  return {
    setup: ({ graph }) => ({
      update(all) {
        for (const view of all) update(view, graph)
      },
    }),
  }
}

export function touches(
  { rowStart, neighbor }: CompartmentGraph,
  regime: Uint8Array,
  p: number,
  continuous: boolean,
): boolean {
  for (let face = rowStart[p]; face < rowStart[p + 1]; face++)
    if (isContinuous(regime[neighbor[face]]) === continuous) return true
  return false
}

/** A user's rule for one place at a time. */
export function byPlace(isDense: (place: Place) => boolean): PartitionRule {
  return {
    setup(context) {
      const { graph } = context
      const place = { species: '', amount: 0, continuous: false, eid: 0, x: 0, y: 0, z: 0, volume: 0, time: 0 }
      return {
        update(all, time) {
          place.time = time
          for (const { species, amount, regime } of all) {
            place.species = species
            for (let p = 1; p <= graph.count; p++) {
              place.eid = p
              place.amount = amount[p]
              place.continuous = isContinuous(regime[p])
              place.x = graph.x[p]
              place.y = graph.y[p]
              place.z = graph.z[p]
              place.volume = graph.volume[p]
              regime[p] = regimeFor(isDense(place))
            }
          }
        },
      }
    },
  }
}

/** Continuous above a threshold. A species that has none stays discrete. */
export function aboveThreshold(thresholdOf: (species: string) => Threshold | undefined): PartitionRule {
  return bySpecies(({ species, amount, regime }) => {
    const threshold = thresholdOf(species) ?? Infinity
    const low = typeof threshold === 'number' ? threshold : threshold[0]
    const high = typeof threshold === 'number' ? threshold : threshold[1]
    for (let p = 1; p < regime.length; p++)
      regime[p] = regimeFor(amount[p] > high || (low < high && amount[p] >= low && isContinuous(regime[p])))
  })
}

/** Continuous in fixed regions, by species. */
export function inRegions(regionOf: (species: string) => string | readonly string[] | undefined): PartitionRule {
  return {
    setup({ graph, name }, species) {
      const masks = species.map((each) => {
        const region = regionOf(each)
        const mask = region === undefined ? new Uint8Array(graph.count + 1) : regionMask(name, graph, region)
        return mask.map((member) => regimeFor(member === 1))
      })
      return {
        update(all) {
          for (const [i, { regime }] of all.entries()) regime.set(masks[i])
        },
      }
    },
  }
}

/**
 * Spill, Guerrero, Alarcón, Maini & Byrne (2015): continuous from the threshold up, but not in patches of fewer than
 * `smallest` compartments. At the edge of a patch, reactions stay exact events.
 */
export function inPatches(thresholdOf: (species: string) => number | undefined, smallest: number): PartitionRule {
  const patch: number[] = []
  return bySpecies(({ species, amount, regime }, graph) => {
    const { count, rowStart, neighbor } = graph
    const threshold = thresholdOf(species) ?? Infinity
    regime.fill(Regime.counts)
    // A patch is marked as interface while it is gathered, and one that is too small as mixed until the end.
    for (let seed = 1; seed <= count; seed++) {
      if (regime[seed] !== Regime.counts || !(amount[seed] >= threshold)) continue
      let size = 0
      patch[size++] = seed
      regime[seed] = Regime.interface
      for (let next = 0; next < size; next++) {
        const p = patch[next]
        let isInner = true
        for (let face = rowStart[p]; face < rowStart[p + 1]; face++) {
          const q = neighbor[face]
          if (!(amount[q] >= threshold)) isInner = false
          else if (regime[q] === Regime.counts) {
            regime[q] = Regime.interface
            patch[size++] = q
          }
        }
        if (isInner) regime[p] = Regime.continuum
      }
      for (let i = 0; i < size && size < Math.min(smallest, count); i++) regime[patch[i]] = Regime.mixed
    }
    for (let p = 1; p <= count; p++) if (regime[p] === Regime.mixed) regime[p] = Regime.counts
  })
}

/** Lo & Mao (2019), Eq. (6): a compartment is continuous for all species, if each could last for `firings` firings. */
export function whereAllAbound(firings: number): PartitionRule {
  return {
    setup: ({ graph }) => ({
      update(all) {
        for (let p = 1; p <= graph.count; p++) {
          let abound = true
          for (const { amount, stride } of all) abound &&= amount[p] > firings * stride
          for (const { regime } of all) regime[p] = regimeFor(abound)
        }
      },
    }),
  }
}

/**
 * Kang & Erban (2019), Table 3: the interface moves by one compartment at a time. On any graph, only compartments that
 * touch it change sides. A new patch starts where there is none yet, or at twice the upper threshold.
 */
export function movingInterface(
  thresholdOf: (species: string) => readonly [number, number] | undefined,
): PartitionRule {
  const flips: number[] = []
  return bySpecies(({ species, amount, regime }, graph) => {
    const [low, high] = thresholdOf(species) ?? [Infinity, Infinity]
    const isEmpty = !regime.some(isContinuous)
    let count = 0
    for (let p = 1; p <= graph.count; p++) {
      const flipsHere = isContinuous(regime[p])
        ? amount[p] < low && (amount[p] < low / 2 || touches(graph, regime, p, false))
        : amount[p] > high && (amount[p] > 2 * high || isEmpty || touches(graph, regime, p, true))
      if (flipsHere) flips[count++] = p
    }
    for (let i = 0; i < count; i++) regime[flips[i]] = regimeFor(!isContinuous(regime[flips[i]]))
  })
}
