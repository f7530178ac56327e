import { Position } from '../components/space.ts'
import type { Host } from '../core/stage.ts'
import type { StoredSet } from '../core/stored-set.ts'
import { pointText } from '../geometry/box.ts'
import { pointOf } from '../numerics/space.ts'
import { InputError, SimulationError } from '../support/errors.ts'
import { brief } from '../support/words.ts'

/** Refuses a change to a set by bitecs's own mutators. `system` made it, or else code outside the pipeline. */
export function refuseTampering(set: StoredSet, system?: string): void {
  if (!set.undoTampering()) return
  throw new InputError(
    `${system ?? 'Code outside the pipeline'} changed the ${set.name} with one of bitecs's own functions, such as addEntity or addComponent. That change is undone. Use ${set.name}.spawn, remove, attach or detach.`,
  )
}

/** Refuses NaN and infinities in what `system`, or else code outside the pipeline, has written. */
export function refuseNotFinite(host: Host, set: StoredSet, system?: string): void {
  const found = set.audit()
  if (!found) return
  const { component, eid, value } = found
  const placed = host.domain && component !== Position && set.has(Position, eid)
  const place = placed ? ` at ${pointText(pointOf(host.domain, set.read(Position), eid))}` : ''
  const what = `'${component.name}' is ${value} for ${set.name.slice(0, -1)} ${eid}${place}`
  if (system === undefined) throw new InputError(`${what}. Give it a finite value.`)
  throw new SimulationError(
    `${system}: ${what}, in the step from t = ${brief(host.time)}. Look for a division by zero, or the root or logarithm of a negative number. If the values grew without bound, lower dt or the spacing.`,
  )
}
