import { parseXml, type XmlElement, XmlError } from '@rgrove/parse-xml'
import { suggestion } from '../../support/words.ts'
import type { Fail } from '../draft/draft.ts'
import { failAt } from '../expression/tokens.ts'

export type Element = XmlElement

const DECIMAL = /^[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?$/
const IDENTIFIER = /^[\p{L}_][\p{L}\p{N}_]*$/u

/** An element's name without its prefix. */
export function tagOf({ name }: Element): string {
  return name.slice(name.indexOf(':') + 1)
}

export function elementsOf(parent: Element): Element[] {
  return parent.children.filter((node) => node.type === 'element') as Element[]
}

/** An SBML file's elements and attributes, with errors that point into its text. */
export class Xml {
  readonly root: Element
  readonly fail: Fail

  constructor(text: string, origin: string) {
    // XML allows nothing before its declaration, but a template literal or an editor often leaves a blank line there.
    const blank = text.length - text.trimStart().length
    const xml = text.slice(blank)
    this.fail = (at, problem) => failAt(text, origin, at === undefined ? at : at + blank, problem)
    if (!xml.startsWith('<')) this.fail(0, 'this is not SBML, which is XML and begins with <?xml or <sbml.')
    try {
      // Notes are XHTML, and often use its entities.
      this.root = parseXml(xml, { includeOffsets: true, ignoreUndefinedEntities: true }).root as Element
    } catch (error) {
      if (!(error instanceof XmlError)) throw error
      let at = 0
      for (let i = 0; i < error.pos; i++) at += (xml.codePointAt(at) ?? 0) > 0xffff ? 2 : 1
      const problem = error.message.slice(0, error.message.indexOf(' (line '))
      const hint = /<\/(?:[\w.-]+:)?sbml\s*>/.test(xml) ? '' : ' There is no </sbml>: the file may be cut short.'
      this.root = this.fail(at, `the XML is not well formed. ${problem}.${hint}`)
    }
  }

  /** The children that SBML's core defines: notes, annotations and the elements of packages are passed over. */
  children(parent: Element | undefined, known: readonly string[]): Element[] {
    const children: Element[] = []
    for (const node of parent?.children ?? []) {
      if (node.type !== 'element') continue
      const child = node as Element
      const tag = tagOf(child)
      if (tag === 'notes' || tag === 'annotation' || (tag !== 'math' && this.#isForeign(child))) continue
      if (!known.includes(tag)) {
        this.fail(child.start, `<${tag}> does not belong in <${parent?.name}>. ${suggestion(tag, known)}`)
      }
      children.push(child)
    }
    return children
  }

  /** The children of an element that has at most one of each kind, by tag. */
  parts<Tag extends string>(parent: Element, known: readonly Tag[]): Partial<Record<Tag, Element>> {
    const parts: Partial<Record<string, Element>> = {}
    for (const child of this.children(parent, known)) {
      const tag = known[known.indexOf(tagOf(child) as Tag)]
      if (parts[tag]) this.fail(child.start, `<${parent.name}> has a second <${tag}>. Merge the two.`)
      parts[tag] = child
    }
    return parts
  }

  /** An attribute that defines or refers to an identifier, and must be there. */
  id(element: Element, attribute = 'id'): string {
    const value = element.attributes[attribute]?.trim()
    if (value === undefined) this.fail(element.start, `<${element.name}> needs the attribute '${attribute}'.`)
    if (IDENTIFIER.test(value)) return value
    const rule = 'Use letters, digits and _, with no digit first.'
    return this.fail(element.start, `${attribute}="${value}" is not an identifier. ${rule}`)
  }

  number(element: Element, attribute: string): number | undefined {
    const value = element.attributes[attribute]
    return value === undefined ? undefined : this.parseNumber(value, element)
  }

  parseNumber(written: string, element: Element): number {
    const text = written.trim()
    if (DECIMAL.test(text)) return Number(text)
    if (/^[+-]?inf(inity)?$/i.test(text)) return text.startsWith('-') ? -Infinity : Infinity
    if (/^nan$/i.test(text)) return Number.NaN
    return this.fail(
      element.start,
      `'${text}' in <${element.name}> is not a number. Write one like 1500, 0.25 or 1e-3.`,
    )
  }

  flag(element: Element, attribute: string, otherwise: boolean): boolean {
    const value = element.attributes[attribute]?.trim().toLowerCase()
    if (value === undefined) return otherwise
    if (value === 'true' || value === '1') return true
    if (value === 'false' || value === '0') return false
    return this.fail(element.start, `${attribute} must be "true" or "false", but is "${value}".`)
  }

  #isForeign(element: Element): boolean {
    const colon = element.name.indexOf(':')
    const declaration = colon < 0 ? 'xmlns' : `xmlns:${element.name.slice(0, colon)}`
    for (let scope: Element | null = element; scope?.type === 'element'; scope = scope.parent as Element | null) {
      const namespace = scope.attributes[declaration]
      if (namespace !== undefined) return scope !== this.root || colon >= 0 ? !isCore(namespace) : false
    }
    return colon >= 0
  }
}

function isCore(namespace: string): boolean {
  return namespace === '' || /sbml\.org\/sbml\/level\d(\/version\d+)?(\/core)?\/?$/.test(namespace)
}
