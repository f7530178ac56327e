import { InputError } from '../support/errors.ts'

/** Longer marks come first, since that of UTF-32LE begins like that of UTF-16LE. */
const BYTE_ORDER_MARKS: readonly [string, string][] = [
  ['\xff\xfe\0\0', 'utf-32le'],
  ['\0\0\xfe\xff', 'utf-32be'],
  ['\xef\xbb\xbf', 'utf-8'],
  ['\xff\xfe', 'utf-16le'],
  ['\xfe\xff', 'utf-16be'],
]

const SIGNATURES: readonly [string, string][] = [
  ['\x1f\x8b', 'compressed with gzip. Unpack it first.'],
  ['BZh91AY', 'compressed with bzip2. Unpack it first.'],
  ['\xfd7zXZ', 'compressed with xz. Unpack it first.'],
  ['\x28\xb5\x2f\xfd', 'compressed with Zstandard. Unpack it first.'],
  ['7z\xbc\xaf', 'a 7-Zip archive. Unpack it first.'],
  [
    'PK\x03\x04',
    'a zip archive, such as a COMBINE archive or an office document. Unpack it, or save it as plain text.',
  ],
  ['%PDF-', 'a PDF document, not plain text.'],
  ['{\\rtf', 'in Rich Text Format. Save it as plain text.'],
]

/** What Windows-1252 has at 0x80 to 0x9f. Some versions of Node decode these bytes as Latin-1. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ'

/**
 * A file's bytes as text. The encoding is taken from a byte-order mark, from the zero bytes of UTF-16 or UTF-32, or
 * from an XML declaration. Failing these it is UTF-8, or Windows-1252 where the bytes are not UTF-8.
 * `name` is what messages call the file.
 */
export function decodeText(bytes: Uint8Array, name: string): string {
  const head = String.fromCharCode(...bytes.subarray(0, 1024))
  const kind = SIGNATURES.find(([signature]) => head.startsWith(signature))?.[1]
  if (kind) throw new InputError(`${name}: this file is ${kind}`)

  const marked = BYTE_ORDER_MARKS.find(([mark]) => head.startsWith(mark))?.[1] ?? wideEncoding(bytes)
  const encoding = marked ?? declaredEncoding(head, name)
  const decoded = decode(bytes, encoding ?? 'utf-8') ?? (encoding ? undefined : decode(bytes, 'windows-1252'))
  if (decoded === undefined) {
    throw new InputError(`${name}: this file looks like ${encoding?.toUpperCase()} text, but is damaged or binary.`)
  }
  // Old DOS tools end a file with Ctrl-Z.
  const text = (decoded.endsWith('\x1a') ? decoded.slice(0, -1) : decoded).replace(/^\ufeff+/, '')
  // biome-ignore lint/suspicious/noControlCharactersInRegex: they are what tells binary data from text
  if (/[\0-\x08\x0e-\x1a]/.test(text)) throw new InputError(`${name}: this file holds binary data, not text.`)
  return text
}

/** UTF-16 or UTF-32 without a mark, known by where the zero bytes of its ASCII characters fall. */
function wideEncoding(bytes: Uint8Array): string | undefined {
  const length = Math.min(bytes.length, 4096)
  const zeros = [0, 0, 0, 0]
  for (let i = 0; i < length; i++) if (bytes[i] === 0) zeros[i % 4]++
  const pattern = zeros.map((count) => (count > length / 8 ? '0' : 'x')).join('')
  return { x0x0: 'utf-16le', '0x0x': 'utf-16be', x000: 'utf-32le', '000x': 'utf-32be' }[pattern]
}

/** The encoding that an XML declaration names, unless it is Unicode or ASCII: editors leave those behind, untrue. */
function declaredEncoding(head: string, name: string): string | undefined {
  const label = /^\s*<\?xml\s[^>]*?encoding\s*=\s*["']([^"']+)["']/.exec(head)?.[1]
  if (label === undefined || /^(utf|ucs|unicode|(us-)?ascii)/i.test(label)) return undefined
  try {
    return new TextDecoder(label).encoding
  } catch {
    throw new InputError(`${name}: the encoding '${label}' is not supported. Save the file as UTF-8, and declare that.`)
  }
}

/** Undefined if the bytes are not valid in that encoding. */
function decode(bytes: Uint8Array, encoding: string): string | undefined {
  try {
    if (encoding.startsWith('utf-32')) return decodeUtf32(bytes, encoding === 'utf-32le')
    const text = new TextDecoder(encoding, { fatal: true }).decode(bytes)
    if (encoding !== 'windows-1252') return text
    return text.replace(/[\x80-\x9f]/g, (character) => WINDOWS_1252[character.charCodeAt(0) - 0x80])
  } catch {
    return undefined
  }
}

function decodeUtf32(bytes: Uint8Array, littleEndian: boolean): string {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength)
  let text = ''
  for (let i = 0; i < bytes.length; i += 4) text += String.fromCodePoint(view.getUint32(i, littleEndian))
  return text
}
