import { InvalidArgumentError } from 'commander'
import type { Scale } from '../model/scale.ts'
import type { Seed } from '../numerics/random.ts'

/** What the commands that simulate have in common. */
export interface CommonFlags {
  full?: boolean
  seed?: Seed
  threads?: number
  json?: boolean
}

/** What puts a model in space. The diffusivity for all species stands under the empty name. */
export interface SpaceFlags {
  lattice?: number[]
  size?: number[]
  periodic?: true | string
  mask?: string
  mesh?: string
  diffusivity?: Record<string, string>
  density?: Record<string, string>
  region?: Record<string, string>
  within?: Record<string, string>
  absorb?: string[]
  corrected?: true
}

/** The flags that only a model takes. */
export const MODEL_FLAGS = [
  'volume',
  'scale',
  'step',
  'tolerance',
  'threshold',
  'rate',
  'subcells',
  'dt',
  'lattice',
  'size',
  'periodic',
  'mask',
  'mesh',
  'diffusivity',
  'density',
  'region',
  'within',
  'absorb',
  'corrected',
] as const

export interface RunFlags extends CommonFlags, SpaceFlags {
  set?: Record<string, string>
  until?: number
  steps?: number
  runs?: number
  report?: string[]
  method?: string
  scale?: Scale
  step?: number
  tolerance?: number
  threshold?: number
  rate?: number
  subcells?: number
  dt?: number
  volume?: number
  out?: string[]
}

// Readers of flags' values. A repeated flag's reader also gets what it returned before.

export function numberIn(text: string): number {
  return text.trim() === '' ? Number.NaN : Number(text)
}

export function positive(text: string): number {
  if (numberIn(text) > 0 && numberIn(text) < Infinity) return Number(text)
  throw new InvalidArgumentError('Give a number above 0, such as 2.5 or 1e-3.')
}

export function whole(text: string): number {
  if (Number.isSafeInteger(numberIn(text)) && Number(text) > 0) return Number(text)
  throw new InvalidArgumentError('Give a whole number above 0.')
}

export function scale(text: string): Scale {
  return text.toLowerCase() === 'avogadro' ? 'avogadro' : positive(text)
}

export function seed(text: string): Seed {
  return String(Number(text)) === text && Number.isFinite(Number(text)) ? Number(text) : text
}

export function collect(text: string, before: string[] = []): string[] {
  return [...before, text]
}

export function names(text: string, before: string[] = []): string[] {
  const all = text.split(',').map((name) => name.trim())
  if (all.includes('')) throw new InvalidArgumentError("Give names parted by commas, as in 'X,[Y],k'.")
  return [...before, ...all]
}

export function assignments(text: string, before: Record<string, string> = {}): Record<string, string> {
  const [, name, value] = /^\s*([^=\s]+)\s*=\s*(\S.*?)\s*$/.exec(text) ?? []
  if (name === undefined) throw new InvalidArgumentError('Give a name and a value, as in k=0.5.')
  return { ...before, [name]: value }
}

export function perSpecies(text: string, before: Record<string, string> = {}): Record<string, string> {
  return /^\s*[\p{L}\p{N}_]+\s*=(?!=)/u.test(text) ? assignments(text, before) : { ...before, '': text }
}

export function dimensions(text: string): number[] {
  const all = text.split(/[x×,]/i).map(numberIn)
  if (all.length <= 3 && all.every((each) => each > 0 && each < Infinity)) return all
  throw new InvalidArgumentError('Give 1, 2 or 3 numbers above 0, as in 64x32.')
}
