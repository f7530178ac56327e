import { InputError } from '../support/errors.ts'
import { suggestion } from '../support/words.ts'
import { type Component, isField } from './component.ts'
import { SET_NAMES } from './entity-set.ts'
import type { Resource } from './resource.ts'
import type { Host, Stage } from './stage.ts'
import type { Dependency } from './system.ts'

const same = (a: Dependency, b: Dependency): boolean =>
  a.kind === 'resource' && b.kind === 'resource' ? a.family === b.family : a === b

const writes = (stage: Stage, dependency: Dependency): boolean =>
  stage.system.writes?.some((each) => same(each, dependency)) ?? false

/** Tells each stage who provides its resources, and what is asked of it. */
export function connect(stages: readonly Stage[]): void {
  const providers = new Map<string, Stage>()
  const requested = new Map<Stage, Resource[]>(stages.map((stage) => [stage, []]))
  for (const stage of stages) {
    stage.started = false
    stage.providers = new Map(providers)
    stage.requested = requested.get(stage) ?? []
    for (const read of [...(stage.system.reads ?? []), ...stage.requests.keys()]) {
      if (read.kind === 'resource') requested.get(providers.get(read.family) as Stage)?.push(read)
    }
    for (const written of stage.system.writes ?? [])
      if (written.kind === 'resource') providers.set(written.family, stage)
  }
}

/** Refuses a pipeline in which a system reads what is not there by the time it runs. */
export function checkOrder(stages: readonly Stage[], host: Host): void {
  for (const [index, stage] of stages.entries()) {
    const { name, reads = [] } = stage.system
    const required = [...stage.requests].filter(([, optional]) => !optional).map(([resource]) => resource)
    for (const read of [...reads, ...required]) {
      if (read.kind === 'component' && exists(read, host)) continue
      if (stages.slice(0, index).some((earlier) => writes(earlier, read))) continue
      const later = stages.slice(index + 1).find((other) => writes(other, read))?.system.name
      if (later !== undefined) {
        throw new InputError(`${name} reads ${read.name} before ${later} has written it. Move ${later} before ${name}.`)
      }
      if (read.kind === 'resource') {
        throw new InputError(
          `${name} reads ${read.name}, which no system provides. Add ${read.providedBy} before ${name}.`,
        )
      }
      if (isField(read) || !writes(stage, read)) throw missing(name, read, host)
    }
  }
}

/** A tag may be on no entity. A name in an equation is read as a field, unless a parameter has it. */
function exists(component: Component, host: Host): boolean {
  if (typeof component.schema === 'object' && Object.keys(component.schema).length === 0) return true
  if (isField(component) && component.name in host.parameters.values) return true
  return SET_NAMES.some((set) => host[set].has(component))
}

function missing(reader: string, component: Component, host: Host): InputError {
  const what = `${reader} reads '${component.name}'`
  if (!isField(component)) {
    return new InputError(`${what}, which no entity has. Attach it, or add a system that writes it before ${reader}.`)
  }
  const fields = SET_NAMES.flatMap((set) => host[set].components().filter(isField))
  const hint = suggestion(component.name, [...fields.map(({ name }) => name), ...Object.keys(host.parameters.values)])
  return new InputError(
    `${what}, which is neither a field nor a parameter. Give it a value in fields or params. ${hint}`,
  )
}
