import { parseXml } from '@rgrove/parse-xml'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { scanXml } from '../../src/model/sbml/elements.ts'

const scan = (text) =>
  scanXml(text, (at, problem) => {
    throw new Error(`${at}: ${problem}`)
  })

const joined = (...pieces) => fc.array(fc.constantFrom(...pieces), { maxLength: 4 }).map((list) => list.join(''))
const name = fc.constantFrom('a', 'ab', 'id', 'x:id', 'idx', 'é')
const blank = joined(' ', '\n', '\t')
const attribute = fc.tuple(
  name,
  blank,
  blank,
  fc.boolean(),
  joined('v', ' id=', '>', '/', 'Q', '&amp;', '&#x3b1;', '&#66;', '😀'),
)
const content = joined('1', ' ', '&lt;', '<!-- <a> -->', '<![CDATA[<b>&lt;]]>', '<?pi <c> ?>', '😀')
const { element } = fc.letrec((tie) => ({
  element: fc
    .tuple(
      name,
      fc.uniqueArray(attribute, { selector: ([key]) => key }),
      blank,
      content,
      fc.oneof({ maxDepth: 3 }, fc.constant([]), fc.array(tie('element'), { maxLength: 3 })),
    )
    .map(([tag, attributes, gap, text, children]) => {
      const written = attributes.map(([key, before, after, double, value]) => {
        const [quote, other] = double ? `"'` : `'"`
        return ` ${key}${before}=${after}${quote}${value.replaceAll('Q', other)}${quote}`
      })
      const inside = text + children.join(text)
      return `<${tag}${written.join('')}${gap}${inside ? `>${inside}</${tag}${gap}>` : '/>'}`
    }),
}))

function expectSame(ours, theirs) {
  expect([ours.name, ours.start, ours.attributeNames()]).toEqual([
    theirs.name,
    theirs.start,
    Object.keys(theirs.attributes),
  ])
  for (const key of ['a', 'ab', 'id', 'x:id', 'idx', 'é'])
    expect(ours.attribute(key)).toBe(theirs.attributes[key]?.trim())
  const children = theirs.children.filter(({ type }) => type === 'element')
  expect(ours.elements()).toHaveLength(children.length)
  if (children.length === 0) expect(ours.texts()).toEqual([theirs.text.trim()])
  for (const [i, child] of ours.elements().entries()) expectSame(child, children[i])
}

test('finds the same elements, attributes and text as a conforming XML parser', () => {
  const prolog = fc.constantFrom('', '<?xml version="1.0"?>\n<!-- c -->', '<!DOCTYPE a [ <!ELEMENT a ANY> ]>')
  fc.assert(
    fc.property(prolog, element, (head, body) => {
      expectSame(scan(head + body), parseXml(head + body, { includeOffsets: true }).root)
    }),
    { seed: 1, numRuns: 500 },
  )
})

test('every cut of a document is refused', () => {
  const text = '<?xml version="1.0"?><a b="1"><!-- c --><d>e</d><f/></a>'
  for (let i = 1; i < text.length; i++) expect(() => scan(text.slice(0, i))).toThrow('cut short')
})

test.each([
  ['<a><b></a></b>', '6: the XML is not well formed: expected </b>'],
  ['<a></ab>', 'expected </a>'],
  ['<a b=1></a>', 'expected a tag like'],
  ['<a b=“1”></a>', 'plain quotes'],
  ['<a/><a/>', 'one model'],
  ['<a/></a>', 'closes nothing'],
  ['<a><!-- </a>', 'not closed'],
])('refuses %s', (text, message) => {
  expect(() => scan(text)).toThrow(message)
})
