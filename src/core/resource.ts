/**
 * Something that one system derives and others read, such as neighbor lists. It is not stored on entities.
 * Resources of one family come from the same system, and differ in their `detail`.
 */
export interface Resource<Value = unknown, Detail = unknown> {
  readonly kind: 'resource'
  readonly name: string
  readonly family: string
  readonly detail: Detail
  /** How to get a system that provides it, for messages. */
  readonly providedBy: string
  /** Only carries the type. */
  readonly value?: Value
}

/** Defines a resource. A system lists it in `writes` and calls `provide` in its `setup`; later ones `get` it. */
export function resource<Value>(name: string, providedBy = 'a system that writes it'): Resource<Value, undefined> {
  return { kind: 'resource', name, family: name, detail: undefined, providedBy }
}

/** Another resource of the same family. */
export function variant<Value, Detail>(of: Resource, name: string, detail: Detail): Resource<Value, Detail> {
  return { kind: 'resource', name, family: of.family, detail, providedBy: of.providedBy }
}

/** Returns what `build` last returned, and calls it again when `version` has changed. */
export function cached<Value>(version: () => number, build: () => Value): () => Value {
  let builtAt = Number.NaN
  let value: Value
  return () => {
    const now = version()
    if (now !== builtAt) {
      value = build()
      builtAt = now
    }
    return value
  }
}
