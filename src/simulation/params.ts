import { InputError } from '../support/errors.ts'
import { checkChoice, checkNumber } from '../support/validate.ts'
import { shown, suggestion } from '../support/words.ts'

export type ParamValue = number | string | boolean

/** A parameter of a scene, as plain data from which a control can be made. */
export interface Param<Value extends ParamValue = ParamValue> {
  readonly type: 'number' | 'integer' | 'choice' | 'boolean'
  /** For the quick size. */
  readonly value: Value
  /** For the full size, if it differs. */
  readonly full?: Value
  readonly about: string
  readonly min?: number
  readonly max?: number
  readonly choices?: readonly string[]
}

export type ParamTable = Readonly<Record<string, Param>>
export type ValuesOf<Table extends ParamTable> = { readonly [Name in keyof Table]: Table[Name]['value'] }

interface Described<Value> {
  about: string
  full?: Value
}

interface Range extends Described<number> {
  min: number
  max: number
}

/** Makers of scene parameters. Each takes the default first. */
export const param = {
  number: (value: number, range: Range): Param<number> => ({ type: 'number', value, ...range }),
  integer: (value: number, range: Range): Param<number> => ({ type: 'integer', value, ...range }),
  boolean: (value: boolean, options: Described<boolean>): Param<boolean> => ({ type: 'boolean', value, ...options }),
  choice: <const Value extends string>(
    value: NoInfer<Value>,
    options: Described<NoInfer<Value>> & { choices: readonly Value[] },
  ): Param<Value> => ({ type: 'choice', value, ...options }),
}

/** The defaults of a size, overridden by `given`, in which text may stand for a number or a boolean. */
export function resolveParams<Table extends ParamTable>(
  who: string,
  table: Table,
  given: Readonly<Record<string, unknown>> = {},
  full = false,
): ValuesOf<Table> {
  const unknown = Object.keys(given).find((name) => !Object.hasOwn(table, name))
  if (unknown !== undefined) {
    throw new InputError(`${who}: unknown parameter '${unknown}'. ${suggestion(unknown, Object.keys(table))}`)
  }
  const entries = Object.entries(table).map(([name, each]) => {
    const value = given[name] ?? (full ? each.full : undefined) ?? each.value
    return [name, checked(who, name, each, value)]
  })
  return Object.fromEntries(entries)
}

function checked(who: string, name: string, { type, min, max, choices = [] }: Param, value: unknown): ParamValue {
  if (type === 'choice') return checkChoice(who, name, value, choices)
  if (type === 'boolean') {
    if (['true', 'false'].includes(String(value))) return String(value) === 'true'
    throw new InputError(`${who}: ${name} must be true or false, but is ${shown(value)}.`)
  }
  const isNumeral = typeof value === 'string' && value.trim() !== '' && !Number.isNaN(Number(value))
  return checkNumber(who, name, isNumeral ? Number(value) : value, { min, max, whole: type === 'integer' })
}
