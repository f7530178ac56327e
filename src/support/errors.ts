/** What the caller gave cannot be used. The message says where, and what to change. */
export class InputError extends Error {
  override name = 'InputError'
}

/** A simulation cannot go on. The message says who failed, where and when, and what to change. */
export class SimulationError extends Error {
  override name = 'SimulationError'
}
