import type { Context } from '../core/system.ts'

/** One species, as a rule sees it. Arrays are indexed by the compartments' eids. */
export interface PartitionView {
  readonly species: string
  /** Counts and continuum together. */
  readonly amount: Float64Array
  /** The most molecules of it that one firing changes. */
  readonly stride: number
  /** Values of `Regime`. It comes with the present ones, and the rule changes those that it will. */
  readonly regime: Uint8Array
}

export interface Partition {
  /** Says for all species which compartments hold `Regime.counts` and which `Regime.continuum` at `time`. */
  update(all: readonly PartitionView[], time: number): void
  /** The longest step for which the latest partition holds. */
  longestStep?(): number
}

/** Where a species is to be continuous. `setup` runs before each run's first step. */
export interface PartitionRule {
  setup(context: Context, species: readonly string[]): Partition
}
