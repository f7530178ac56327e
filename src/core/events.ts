export type RegimeName = 'counts' | 'molecules' | 'continuum' | 'leap' | 'macroscopic'

/** What a simulation tells its listeners. */
export interface SimulationEvents {
  /** A step has ended. `steps` counts whole ones. */
  step: (event: { time: number; steps: number }) => void
  /** After each step of `runUntil`: the share of that call that is done. */
  progress: (event: { time: number; fraction: number }) => void
  /** The particles were replaced by a lattice. */
  remesh: (event: { time: number; before: number; after: number }) => void
  /** Molecules of a species have passed from one regime to another. */
  convert: (event: { time: number; species: string; from: RegimeName; to: RegimeName; amount: number }) => void
  /** Each is sent once. With no listener it goes to `console.warn`. */
  warning: (event: { system: string; message: string }) => void
}
