import type { ArrayType } from '../kernels/memory.ts'
import { InputError } from '../support/errors.ts'
import { checkChoice, checkOptions } from '../support/validate.ts'
import { shown } from '../support/words.ts'

/** One typed array, or several by name. A tag has none. */
export type Schema = ArrayType | { readonly [name: string]: ArrayType }

/** What `read` and `write` give for a schema: arrays indexed by eid. */
export type Columns<S extends Schema> = S extends ArrayType
  ? S['prototype']
  : { readonly [K in keyof S]: S[K] extends ArrayType ? S[K]['prototype'] : never }

const CARRIES = ['nearest', 'reset', 'interpolate'] as const

/** What becomes of a component when particles are replaced by new ones, as in remeshing. */
export type Carry = (typeof CARRIES)[number]

export interface Component<S extends Schema = Schema> {
  readonly kind: 'component'
  readonly name: string
  readonly schema: S
  readonly carry: Carry
  /** A value that is NaN or infinite stops the simulation. */
  readonly finite: boolean
}

export type Field = Component<Float64ArrayConstructor>

export interface ComponentOptions {
  /**
   * A new particle takes the values and the membership of the `nearest` old one (the default), or is `reset` to
   * zeros, or is given values that `interpolate` the old ones, which needs Float64Array columns on every particle.
   */
  carry?: Carry
  /** Stop with an error where a Float64Array column holds NaN or an infinity. Default: false. */
  finite?: boolean
}

const ARRAY_TYPES = [
  Float64Array,
  Float32Array,
  Int32Array,
  Uint32Array,
  Int16Array,
  Uint16Array,
  Int8Array,
  Uint8Array,
]

/** Defines a component. It holds no data: each entity set stores its own. With no schema it is a tag. */
export function component<S extends Schema = Record<never, ArrayType>>(
  name: string,
  schema: S = {} as S,
  options: ComponentOptions = {},
): Component<S> {
  if (typeof name !== 'string' || name === '')
    throw new InputError(`component: expected a name, but got ${shown(name)}.`)
  const who = `component '${name}'`
  checkOptions(who, options, ['carry', 'finite'])
  const carry = checkChoice(who, 'carry', options.carry ?? 'nearest', CARRIES)
  for (const type of arrayTypesOf(schema)) {
    if (!(ARRAY_TYPES as ArrayType[]).includes(type)) {
      throw new InputError(`${who}: give each column a typed array's class, as in { mass: Float64Array }.`)
    }
    if (carry === 'interpolate' && type !== Float64Array) {
      throw new InputError(`${who}: only Float64Array columns can be interpolated. Use carry: 'nearest' or 'reset'.`)
    }
  }
  return Object.freeze({ kind: 'component', name, schema, carry, finite: options.finite ?? false })
}

export function arrayTypesOf(schema: Schema): ArrayType[] {
  return typeof schema === 'object' && schema !== null ? Object.values(schema) : [schema]
}

const fields = new Map<string, Field>()

/** The scalar field of this name, which equations can use. A name always gives the same component. */
export function field(name: string): Field {
  let known = fields.get(name)
  if (!known) {
    known = component(name, Float64Array, { carry: 'interpolate', finite: true })
    fields.set(name, known)
  }
  return known
}

export function isField(candidate: Component): candidate is Field {
  return fields.get(candidate.name) === candidate
}

/** An entity's lasting identity, counted from 1 and never reused within a run. An eid is only a slot. */
export const Id: Field = component('id', Float64Array, { carry: 'reset' })
