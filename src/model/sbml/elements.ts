import type { Fail } from '../draft/draft.ts'

// A network of 1e5 reactions is two million elements. A general XML parser, with an object for each element, run of
// text and set of attributes, takes many times as long as all else. So this one only notes where the elements are.

const NAME = `[^\\s<>/="'!?]+`
const START_TAG = new RegExp(`<${NAME}(?:\\s+${NAME}\\s*=\\s*(?:"[^"<]*"|'[^'<]*'))*\\s*/?>`, 'y')
const END_OF_TAG = /\s*>/y
const NOT_AN_ELEMENT = /<!--[\s\S]*?-->|<!\[CDATA\[[\s\S]*?\]\]>|<\?[\s\S]*?\?>|<!DOCTYPE[^[>]*(?:\[[\s\S]*?\]\s*)?>/y
const MARKUP = /<!--[\s\S]*?-->|<\?[\s\S]*?\?>|<!\[CDATA\[([\s\S]*?)\]\]>|<[^>]*>|[^<]+/g
const ENTITIES: Readonly<Record<string, string>> = { lt: '<', gt: '>', amp: '&', quot: '"', apos: "'" }
const [SPACE, SLASH, CLOSE, BANG, QUESTION, EQUALS] = [...' />!?='].map((character) => character.charCodeAt(0))

/** For each element in document order, a row of offsets in the text, and the row that follows its descendants. */
const [START, NAME_END, CONTENT, CONTENT_END, NEXT, ROW] = [0, 1, 2, 3, 4, 5]

/** A view of one element of a document. */
export class Element {
  readonly #source: string
  readonly #rows: Int32Array
  readonly #row: number
  readonly parent: Element | undefined
  /** With its prefix, as written. */
  readonly name: string
  /** The name without its prefix. */
  readonly tag: string
  readonly start: number

  constructor(source: string, rows: Int32Array, row: number, parent?: Element) {
    this.#source = source
    this.#rows = rows
    this.#row = row
    this.parent = parent
    this.start = rows[row + START]
    this.name = source.slice(this.start + 1, rows[row + NAME_END])
    this.tag = this.name.includes(':') ? this.name.slice(this.name.indexOf(':') + 1) : this.name
  }

  elements(): Element[] {
    const rows = this.#rows
    const children: Element[] = []
    for (let row = this.#row + ROW; row < rows[this.#row + NEXT]; row = rows[row + NEXT]) {
      children.push(new Element(this.#source, rows, row, this))
    }
    return children
  }

  attribute(name: string): string | undefined {
    const source = this.#source
    const end = this.#rows[this.#row + CONTENT]
    for (let at = this.#rows[this.#row + NAME_END]; at < end - 2; ) {
      while (source.charCodeAt(at) <= SPACE) at++
      if (at >= end - 2) break
      const after = source.charCodeAt(at + name.length)
      const isIt = (after === EQUALS || after <= SPACE) && source.startsWith(name, at)
      at = source.indexOf('=', at) + 1
      while (source.charCodeAt(at) <= SPACE) at++
      const close = source.indexOf(source[at], at + 1)
      if (isIt) return unescaped(source.slice(at + 1, close)).trim()
      at = close + 1
    }
    return undefined
  }

  attributeNames(): string[] {
    const written = this.#source.slice(this.#rows[this.#row + NAME_END], this.#rows[this.#row + CONTENT])
    return [...written.matchAll(/([^\s=]+)\s*=\s*(?:"[^"]*"|'[^']*')/g)].map((match) => match[1])
  }

  /** The runs of text that tags inside it divide, trimmed. */
  texts(): string[] {
    const content = this.#source.slice(this.#rows[this.#row + CONTENT], this.#rows[this.#row + CONTENT_END])
    if (!content.includes('<')) return [unescaped(content).trim()]
    const runs = ['']
    for (const [piece, literal] of content.matchAll(MARKUP)) {
      if (!piece.startsWith('<') || literal) runs[runs.length - 1] += literal ?? unescaped(piece)
      else if (!/^<[!?/]/.test(piece)) runs.push('')
    }
    return runs.map((run) => run.trim())
  }
}

/** The outermost element of an XML document whose tags are well formed and matched. Entities are not expanded. */
export function scanXml(source: string, fail: Fail): Element {
  let rows = new Int32Array(1024 * ROW)
  let next = 0
  const open: number[] = []
  const nameOf = (row: number): string => source.slice(rows[row + START] + 1, rows[row + NAME_END])
  const malformed = (at: number, problem: string): never => {
    const isCut = !source.includes('>', at)
    return fail(
      at,
      `the XML is not well formed: ${isCut ? 'it stops in the middle. The file may be cut short.' : problem}`,
    )
  }

  for (let at = source.indexOf('<'); at >= 0; at = source.indexOf('<', at)) {
    const second = source.charCodeAt(at + 1)
    if (second === SLASH) {
      const row = open.pop() ?? malformed(at, 'this end tag closes nothing.')
      const name = nameOf(row)
      const end = source.startsWith(name, at + 2) ? endOf(END_OF_TAG, source, at + 2 + name.length) : -1
      if (end < 0) malformed(at, `expected </${name}>.`)
      rows[row + CONTENT_END] = at
      rows[row + NEXT] = next
      at = end
    } else if (second === BANG || second === QUESTION) {
      const end = endOf(NOT_AN_ELEMENT, source, at)
      at = end >= 0 ? end : malformed(at, 'this comment or declaration is not closed.')
    } else {
      const end = endOf(START_TAG, source, at)
      if (end < 0) malformed(at, 'expected a tag like <name attribute="value">, with plain quotes and no < in a value.')
      if (next > 0 && open.length === 0) malformed(at, `more follows </${nameOf(0)}>. A file holds one model.`)
      if (next === rows.length) {
        const old = rows
        rows = new Int32Array(2 * next)
        rows.set(old)
      }
      const isEmpty = source.charCodeAt(end - 2) === SLASH
      rows[next + START] = at
      rows[next + NAME_END] = nameEnd(source, at + 1)
      rows[next + CONTENT] = rows[next + CONTENT_END] = end
      rows[next + NEXT] = next + ROW
      if (!isEmpty) open.push(next)
      next += ROW
      at = end
    }
  }
  if (open.length > 0 || next === 0) malformed(source.length, '')
  return new Element(source, rows, 0)
}

/** Where a match at `at` ends, or -1. */
function endOf(pattern: RegExp, source: string, at: number): number {
  pattern.lastIndex = at
  return pattern.test(source) ? pattern.lastIndex : -1
}

function nameEnd(source: string, start: number): number {
  for (let at = start; ; at++) {
    const code = source.charCodeAt(at)
    if (code <= SPACE || code === SLASH || code === CLOSE) return at
  }
}

function unescaped(text: string): string {
  if (!text.includes('&')) return text
  return text.replace(/&(?:#(x[\da-fA-F]{1,5}|\d{1,6})|(lt|gt|amp|quot|apos));/g, (_, code, name) =>
    code ? String.fromCodePoint(Number(`0${code}`)) : ENTITIES[name],
  )
}
