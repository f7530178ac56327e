import { InputError } from '../../support/errors.ts'
import { shown } from '../../support/words.ts'

const [LINE_FEED, SPACE, ZERO] = [10, 32, 48]
const DECIMAL = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i

/** Reads a text line by line, passing over blank ones. */
export class Lines {
  /** Of the line last read, from 1. */
  number = 0
  readonly #text: string
  #start = 0
  #end = -1

  constructor(
    text: string,
    readonly name: string,
  ) {
    this.#text = text.replace(/\r\n?/g, '\n').replace(/[\ufeff\u00a0]/g, ' ')
  }

  fail(message: string): never {
    throw new InputError(`${this.name}: line ${this.number}: ${message}`)
  }

  /** Refuses the line last read. */
  expected(wanted: string): never {
    if (this.#start >= this.#text.length)
      this.fail(`the file ends where ${wanted} should follow. Save it again, whole.`)
    const line = this.#text.slice(this.#start, this.#end).trim()
    this.fail(`expected ${wanted}, but found ${shown(line.length > 60 ? `${line.slice(0, 60)}...` : line)}.`)
  }

  /** The next line, trimmed, or '' at the end. */
  text(): string {
    this.#advance()
    return this.#text.slice(this.#start, this.#end).trim()
  }

  /** The numbers of the next line, which must hold nothing else, and from `least` to `most` of them. */
  numbers(wanted: string, least: number, most = least): number[] {
    this.#advance()
    const text = this.#text
    const end = this.#end
    const values: number[] = []
    for (let at = this.#start; at < end; at++) {
      const start = at
      // Most of a file is whole numbers, which are read here without making a string.
      let value = 0
      for (; at < end && text.charCodeAt(at) > SPACE; at++) {
        const digit = text.charCodeAt(at) - ZERO
        value = digit >= 0 && digit <= 9 ? 10 * value + digit : Number.NaN
      }
      if (at === start) continue
      if (Number.isNaN(value) && DECIMAL.test(text.slice(start, at))) value = Number(text.slice(start, at))
      if (!Number.isFinite(value)) this.expected(wanted)
      values.push(value)
    }
    if (values.length < least || values.length > most) this.expected(wanted)
    return values
  }

  /** The same, for whole numbers. */
  integers(wanted: string, least: number, most = least): number[] {
    const values = this.numbers(wanted, least, most)
    for (const value of values) if (!Number.isSafeInteger(value)) this.expected(wanted)
    return values
  }

  #advance(): void {
    const text = this.#text
    let at = this.#end + 1
    let number = this.number + 1
    for (; at < text.length && text.charCodeAt(at) <= SPACE; at++) if (text.charCodeAt(at) === LINE_FEED) number++
    if (at < text.length || this.number === 0) this.number = number
    const end = text.indexOf('\n', at)
    this.#start = at
    this.#end = end < 0 ? text.length : end
  }
}
