import { gzipSync } from 'node:zlib'
import { expect, test } from 'vitest'
import { decodeText } from '../../src/io/decode.ts'
import { refusal } from './inspect.ts'

const TEXT = 'A -> B @ µ # 5 € 😀\n'
const utf32 = (text) => Buffer.from(Uint32Array.from([...text], (character) => character.codePointAt(0)).buffer)
const latin1 = (text) => Buffer.from(text, 'latin1')

test.each(
  Object.entries({
    'UTF-8': (text) => Buffer.from(text),
    'UTF-16LE': (text) => Buffer.from(text, 'utf16le'),
    'UTF-16BE': (text) => Buffer.from(text, 'utf16le').swap16(),
    'UTF-32LE': utf32,
    'UTF-32BE': (text) => utf32(text).swap32(),
  }),
)('%s, with and without a mark', (_, encode) => {
  expect(decodeText(encode(TEXT), 'f')).toBe(TEXT)
  expect(decodeText(encode(`\ufeff${TEXT}`), 'f')).toBe(TEXT)
})

test('bytes that are not UTF-8 are Windows-1252', () => {
  expect(decodeText(latin1('\xb5 \x80 \x92 \x9f'), 'f')).toBe('µ € ’ Ÿ')
})

test('an XML declaration names the encoding, unless it plainly is not that', () => {
  const body = (encoding, bytes) =>
    decodeText(latin1(`<?xml version="1.0" encoding="${encoding}"?>${bytes}`), 'f').split('>')[1]
  expect(body('ISO-8859-7', '\xe1')).toBe('α')
  expect(body('UTF-16', '\xc2\xb5')).toBe('µ')
  expect(body('UTF-8', '\xb5')).toBe('µ')
  expect(refusal(() => body('runes', ''))).toMatch("'runes' is not supported")
})

test('an empty file is empty text', () => {
  expect(decodeText(new Uint8Array(), 'f')).toBe('')
})

test.each([
  ['gzip', gzipSync(TEXT)],
  ['zip archive', latin1('PK\x03\x04....')],
  ['binary', latin1('\x89PNG\r\n\x1a\n\0\0\0\rIHDR')],
  ['damaged', latin1('\xff\xfeA\0B')],
])('refuses with: %s', (message, bytes) => {
  expect(refusal(() => decodeText(bytes, 'model.xml'))).toMatch(new RegExp(`^model.xml: .*${message}`))
})
