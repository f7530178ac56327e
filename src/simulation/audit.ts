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

/** Runs a system for `dt` or, with none, its `start`. Its changes to the sets wait until it returns, and are then checked. */
export function runAudited(host: Host, sets: readonly StoredSet[], stage: Stage, dt?: number): void {
  const { name } = stage.system
  for (const set of sets) set.defer()
  try {
    stage.run(dt)
    for (const set of sets) refuseTampering(set, name)
    for (const set of sets) set.commit()
  } catch (error) {
    for (const set of sets) set.abandon()
    throw error
  }
  for (const set of sets) refuseNotFinite(host, set, name)
}

/** Starts the systems that have not started, and returns into how many parts they need a step to be cut. */
export function partsOf(host: Host, sets: readonly StoredSet[], stages: readonly Stage[], length: number): number {
  for (const stage of stages) {
    if (!stage.started && stage.system.start) runAudited(host, sets, stage)
    stage.started = true
  }
  let parts = 1
  for (const { system, context } of stages) {
    const longest = system.longestStep?.(context) ?? Infinity
    if (!(host.time + longest / 2 > host.time)) {
      throw new SimulationError(
        `${system.name}: at t = ${brief(host.time)}, its longest step is ${brief(longest)}, so time cannot move on. Check whether the solution blows up.`,
      )
    }
    parts = Math.max(parts, Math.ceil(length / longest - 1e-9))
  }
  return parts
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
