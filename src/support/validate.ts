import { InputError } from './errors.ts'
import { shown, suggestion } from './words.ts'

/** Refuses an options object that has a key outside `known`. `who` is the function that takes it. */
export function checkOptions<T extends object>(who: string, options: T, known: readonly (keyof T & string)[]): void {
  if (options === null || typeof options !== 'object' || Array.isArray(options)) {
    throw new InputError(`${who}: expected options such as { ${known[0]}: ... }, but got ${shown(options)}.`)
  }
  for (const key of Object.keys(options)) {
    if (!(known as readonly string[]).includes(key)) {
      throw new InputError(`${who}: unknown option '${key}'. ${suggestion(key, known)}`)
    }
  }
}

interface Range {
  above?: number
  min?: number
  max?: number
  whole?: boolean
}

/** Returns `value` if it is a finite number in the range. */
export function checkNumber(who: string, name: string, value: unknown, range: Range = {}): number {
  const { above = -Infinity, min = -Infinity, max = Infinity, whole = false } = range
  const isNumber = typeof value === 'number' && (whole ? Number.isInteger(value) : Number.isFinite(value))
  if (isNumber && value > above && value >= min && value <= max) return value
  const bounds = [
    above > -Infinity && ` above ${above}`,
    min > -Infinity && ` of at least ${min}`,
    max < Infinity && ` of at most ${max}`,
  ]
  const wanted = `a ${whole ? 'whole' : 'finite'} number${bounds.filter(Boolean).join(' and')}`
  throw new InputError(`${who}: ${name} must be ${wanted}, but is ${shown(value)}.`)
}

/** Returns `value` if it is one of `choices`. */
export function checkChoice<T extends string>(who: string, name: string, value: unknown, choices: readonly T[]): T {
  if (choices.includes(value as T)) return value as T
  throw new InputError(`${who}: unknown ${name} ${shown(value)}. ${suggestion(String(value), choices)}`)
}
