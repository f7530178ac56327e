import { suggestion } from '../../support/words.ts'
import type { Fail } from '../draft/draft.ts'
import { failAt } from '../expression/tokens.ts'
import { type Element, scanXml } from './elements.ts'

const DECIMAL = /^[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?$/
const IDENTIFIER = /^[\p{L}_][\p{L}\p{N}_]*$/u

/** An SBML file's elements and attributes, with errors that point into its text. */
export class Xml {
  readonly root: Element
  readonly fail: Fail

  constructor(text: string, origin: string) {
    this.fail = (at, problem) => failAt(text, origin, at, problem)
    if (!/^\s*</.test(text)) this.fail(0, 'this is not SBML, which is XML and begins with <?xml or <sbml.')
    this.root = scanXml(text, this.fail)
  }

  /** The children that SBML's core defines: notes, annotations and the elements of packages are passed over. */
  children(parent: Element | undefined, known: readonly string[]): Element[] {
    const children: Element[] = []
    for (const child of parent?.elements() ?? []) {
      const { tag } = child
      if (tag === 'notes' || tag === 'annotation' || (tag !== 'math' && isForeign(child, known))) continue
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
      const tag = known[known.indexOf(child.tag as Tag)]
      if (parts[tag]) this.fail(child.start, `<${parent.name}> has a second <${tag}>. Merge the two.`)
      parts[tag] = child
    }
    return parts
  }

  /** An attribute that defines or refers to an identifier, and must be there. */
  id(element: Element, attribute = 'id'): string {
    const value = element.attribute(attribute)
    if (value === undefined) this.fail(element.start, `<${element.name}> needs the attribute '${attribute}'.`)
    if (IDENTIFIER.test(value)) return value
    const rule = 'Use letters, digits and _, with no digit first.'
    return this.fail(element.start, `${attribute}="${value}" is not an identifier. ${rule}`)
  }

  number(element: Element, attribute: string): number | undefined {
    const value = element.attribute(attribute)
    return value === undefined ? undefined : this.parseNumber(value, element)
  }

  parseNumber(text: string, element: Element): number {
    if (DECIMAL.test(text)) return Number(text)
    if (/^[+-]?inf(inity)?$/i.test(text)) return text.startsWith('-') ? -Infinity : Infinity
    if (/^nan$/i.test(text)) return Number.NaN
    return this.fail(
      element.start,
      `'${text}' in <${element.name}> is not a number. Write one like 1500, 0.25 or 1e-3.`,
    )
  }

  flag(element: Element, attribute: string, otherwise: boolean): boolean {
    const value = element.attribute(attribute)?.toLowerCase()
    if (value === undefined) return otherwise
    if (value === 'true' || value === '1') return true
    if (value === 'false' || value === '0') return false
    return this.fail(element.start, `${attribute} must be "true" or "false", but is "${value}".`)
  }
}

/** Whether an element is in another namespace than SBML's core. */
function isForeign(element: Element, known: readonly string[]): boolean {
  const { name, tag } = element
  if (name === tag && known.includes(tag)) return false
  const declaration = name === tag ? 'xmlns' : `xmlns:${name.slice(0, name.indexOf(':'))}`
  for (let scope: Element | undefined = element; scope; scope = scope.parent) {
    const namespace = scope.attribute(declaration)
    if (namespace !== undefined) return !/sbml\.org\/sbml\/level\d(\/version\d+)?(\/core)?\/?$/.test(namespace)
  }
  return name !== tag
}
