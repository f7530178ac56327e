import { InputError } from '../support/errors.ts'
import { checkOptions } from '../support/validate.ts'
import { shown, suggestion } from '../support/words.ts'
import { isField } from './component.ts'
import { checkOrder, connect } from './order.ts'
import type { Resource } from './resource.ts'
import { type Host, Stage } from './stage.ts'
import { type System, system } from './system.ts'

export interface Timing {
  readonly name: string
  /** Since the last reset. A resource's rebuilds count for the system that provides it. */
  readonly seconds: number
  readonly runs: number
}

/** The systems of a simulation, in the order in which they run. A system is referred to by its name or by itself. */
export interface Pipeline {
  readonly systems: readonly System[]
  /** At the end, unless a place is given. */
  add(added: System, place?: { before?: string | System; after?: string | System }): void
  remove(reference: string | System): void
  replace(reference: string | System, replacement: System): void
  timings(): Timing[]
}

/** A pipeline, with the controls that only its simulation uses. */
export class Stages implements Pipeline {
  readonly #host: Host
  #stages: Stage[] = []
  #checked = false

  constructor(host: Host) {
    this.#host = host
  }

  get systems(): readonly System[] {
    return this.#stages.map((stage) => stage.system)
  }

  add(added: System, place: { before?: string | System; after?: string | System } = {}): void {
    checkOptions('pipeline.add', place, ['before', 'after'])
    const { before, after } = place
    if (before !== undefined && after !== undefined)
      throw new InputError('pipeline.add: give before or after, not both.')
    const next = after === undefined ? this.#stages.length : this.#find('add', after) + 1
    this.splice(before === undefined ? next : this.#find('add', before), 0, [added])
  }

  remove(reference: string | System): void {
    this.splice(this.#find('remove', reference), 1, [])
  }

  replace(reference: string | System, replacement: System): void {
    this.splice(this.#find('replace', reference), 1, [replacement])
  }

  timings(): Timing[] {
    return this.#stages.map(({ system: { name }, seconds, runs }) => ({ name, seconds, runs }))
  }

  /**
   * Removes and inserts systems. If one cannot be set up, the pipeline stays as it was.
   * `beforeSetup` runs once their parameters are known.
   */
  splice(index: number, removed: number, systems: readonly System[], beforeSetup?: () => void): void {
    const host = this.#host
    if (host.timed) throw new InputError(`${host.timed.system.name}: the pipeline can change only between steps.`)
    if (host.disposed) throw new InputError('pipeline: the simulation was disposed.')
    const stages = this.#stages.toSpliced(index, removed)
    const added: Stage[] = []
    const { values, chosen } = host.parameters
    const saved = { values: { ...values }, chosen: [...chosen] }
    try {
      for (const each of systems) {
        added.push(new Stage(host, checked(each), freeKey(each.name, stages)))
        stages.splice(index + added.length - 1, 0, added[added.length - 1])
      }
      const all = stages.map((stage) => stage.system)
      host.parameters.declare(all, systems.length === 1 ? systems[0].params : undefined)
      beforeSetup?.()
      const clash = host.particles.components().find((each) => isField(each) && each.name in values)
      if (clash && added.length > 0) {
        throw new InputError(`${systems[0].name}: '${clash.name}' is both a parameter and a field. Rename one.`)
      }
      for (const stage of added) stage.start(false)
    } catch (error) {
      for (const stage of added) stage.close()
      host.parameters.declare(this.systems)
      Object.assign(values, saved.values)
      for (const [name, value] of saved.chosen) chosen.set(name, value)
      throw error
    }
    for (const stage of this.#stages.slice(index, index + removed)) stage.close()
    this.#stages = stages
    this.#checked = false
    // A system was compiled for each name in its formulas being either a parameter or a field.
    const changed = (name: string): boolean => name in values !== Object.hasOwn(saved.values, name)
    for (const stage of stages) {
      const stale = stage.system.reads?.some((each) => each.kind === 'component' && isField(each) && changed(each.name))
      if (stale && !added.includes(stage)) stage.start(false)
    }
  }

  /** The stages, once their order has been checked. */
  ready(): readonly Stage[] {
    if (!this.#checked) {
      connect(this.#stages)
      checkOrder(this.#stages, this.#host)
      this.#checked = true
    }
    for (const stage of this.#stages) if (stage.hasWarnings) stage.sendWarnings()
    return this.#stages
  }

  restart(): void {
    for (const stage of this.#stages) if (stage.start(true)) this.#checked = false
  }

  /** A resource from the last system that provides it. */
  get<Value>(resource: Resource<Value>): Value {
    if (resource?.kind !== 'resource') throw new InputError(`get: expected a resource, but got ${shown(resource)}.`)
    const provider = this.ready().findLast(({ system: { writes = [] } }) =>
      writes.some((each) => each.kind === 'resource' && each.family === resource.family),
    )
    if (provider) return provider.supply(resource)
    throw new InputError(`get: no system provides ${resource.name}. Add ${resource.providedBy} to the pipeline.`)
  }

  #find(method: string, reference: string | System): number {
    const name = typeof reference === 'string' ? reference : reference?.name
    const fits = ({ system: each }: Stage): boolean => each === reference || each.name === reference
    const count = this.#stages.filter(fits).length
    if (count === 1) return this.#stages.findIndex(fits)
    const names = this.systems.map((each) => each.name)
    throw new InputError(
      count === 0
        ? `pipeline.${method}: there is no system '${name}'. ${suggestion(String(name), names)}`
        : `pipeline.${method}: ${count} systems are called '${name}'. Tell them apart with their name option.`,
    )
  }
}

function checked(candidate: System): System {
  if (typeof candidate === 'function') {
    const { name } = candidate as () => void
    throw new InputError(
      `systems: ${name || 'a function'} is no system. Call it, as in ${name || 'neighbors'}(), or wrap it in system().`,
    )
  }
  if (typeof candidate === 'object' && candidate !== null && !Array.isArray(candidate)) return system(candidate)
  throw new InputError(`systems: expected a system, but got ${shown(candidate)}.`)
}

function freeKey(name: string, stages: readonly Stage[]): string {
  for (let n = 1; ; n++) if (!stages.some(({ key }) => key === `${name} ${n}`)) return `${name} ${n}`
}
