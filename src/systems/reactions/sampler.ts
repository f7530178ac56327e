import type { Channel } from '../../model/kinetics/channels.ts'

/** Why a sampler has returned. These are the values of `Outcome` in kernels/assembly/reactions/network.ts. */
export const Outcome = {
  /** It reached the time that it was given. */
  arrived: 0,
  /** It made as many tries as it was allowed. */
  paused: 1,
  /** Firing the culprit takes a count below zero. */
  negativeCount: 2,
  /** A propensity is negative, infinite or NaN. */
  badPropensity: 3,
  /** The condition that it was to watch has come true. */
  interrupted: 4,
  /** The culprit's delay is negative or NaN. */
  badDelay: 5,
} as const

/** Indices into a sampler's tallies, as `Tally` in the same file has them. */
export const Tally = {
  firings: 0,
  searchSteps: 1,
  updates: 2,
  trials: 3,
  dropped: 4,
  culprit: 5,
  jumps: 6,
  length: 7,
} as const

/**
 * A method that moves a `ModelState` on in time. What an exact one has drawn for its next firing outlasts a return,
 * so its trajectory does not depend on where it is cut.
 */
export interface Sampler {
  /** In the order that the culprit's index refers to. */
  readonly channels: readonly Channel[]
  readonly tallies: Float64Array
  /** Starts afresh from values that have been changed from outside or, if `newRun`, from nothing. */
  restart(newRun: boolean): void
  /** Returns an `Outcome`. */
  advance(until: number, tries: number): number
  /** A channel for each delay that is running. */
  underway?(): Channel[]
  /** After a failure in space: puts the values of that place into the state, and returns words that name it. */
  locate?(outcome: number): string
}
