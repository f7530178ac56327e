import { Position } from '../components/space.ts'
import type { Host, Stage } from '../core/stage.ts'
import type { StoredSet } from '../core/stored-set.ts'
import { pointText } from '../geometry/box.ts'
import { pointOf } from '../numerics/space.ts'
import { InputError, SimulationError } from '../support/errors.ts'
import { brief } from '../support/words.ts'

/** Checks what code outside the pipeline has done to the sets. */
export function auditOutside(host: Host, sets: readonly StoredSet[]): void {
  for (const set of sets) {
    refuseTampering(set)
    refuseNotFinite(host, set)
  }
}

/** Runs a system for the time that it is owed. Its changes to the sets wait until it returns, and are then checked. */
export function runAudited(host: Host, sets: readonly StoredSet[], stage: Stage): void {
  const { name } = stage.system
  for (const set of sets) set.defer()
  try {
    stage.run(stage.owed)
    for (const set of sets) refuseTampering(set, name)
    for (const set of sets) set.commit()
  } catch (error) {
    for (const set of sets) set.abandon()
    throw error
  } finally {
    stage.owed = 0
  }
  for (const set of sets) refuseNotFinite(host, set, name)
}

/** Refuses a change to a set by bitecs's own mutators. `system` made it, or else code outside the pipeline. */
function refuseTampering(set: StoredSet, system?: string): void {
  if (!set.undoTampering()) return
  throw new InputError(
    `${system ?? 'Code outside the pipeline'} changed the ${set.name} with one of bitecs's own functions, such as addEntity or addComponent. That change is undone. Use ${set.name}.spawn, remove, attach or detach.`,
  )
}

/** Refuses NaN and infinities in what `system`, or else code outside the pipeline, has written. */
function refuseNotFinite(host: Host, set: StoredSet, system?: string): void {
  const found = set.audit()
  if (!found) return
  const { component, eid, value } = found
  const placed = host.domain && component !== Position && set.has(Position, eid)
  const place = placed ? ` at ${pointText(pointOf(host.domain, set.read(Position), eid))}` : ''
  const what = `'${component.name}' is ${value} for ${set.name.slice(0, -1)} ${eid}${place}`
  if (system === undefined) throw new InputError(`${what}. Give it a finite value.`)
  throw new SimulationError(
    `${system}: ${what}, in the step from t = ${brief(host.time)}. Look for a division by zero, or the root or logarithm of a negative number. If the values grew without bound, lower dt or the spacing, or remesh more often.`,
  )
}
