/** Why a sampler has returned. */
export const Outcome = {
  /** It reached the time that it was given. */
  arrived: 0,
  /** It made as many tries as it was allowed. */
  paused: 1,
  /** Firing `culprit` has taken a count below zero. */
  negativeCount: 2,
  /** A propensity is negative, infinite or NaN. */
  badPropensity: 3,
  /** The condition that it was to watch has come true. */
  interrupted: 4,
} as const

/**
 * An exact method. It works on the values of a `ModelState`, and keeps the time there.
 * What it has drawn for the next firing outlasts a return, so a trajectory does not depend on where it is cut.
 */
export interface Sampler {
  /** Since it was made. */
  readonly firings: number
  /** The channel that fired last. */
  readonly culprit: number
  /** Starts afresh from the values, which have been changed from outside. */
  restart(): void
  advance(until: number, tries: number): number
}
