import { InputError } from '../support/errors.ts'

/** Named columns of equal length. */
export interface Table {
  columns: readonly { name: string; values: ArrayLike<number> }[]
}

/**
 * The header and then each row, every line with its '\n', so that a long table can stream.
 *
 * A number is the shortest text that reads back as the same double, `-0`, `NaN` and `Infinity` included. A ragged
 * table is refused at the call, before anything can be written.
 */
export function csvLines({ columns }: Table): Iterable<string> {
  const rows = columns[0]?.values.length ?? 0
  const ragged = columns.find(({ values }) => values.length !== rows)
  if (ragged) {
    throw new InputError(
      `csvLines: column '${ragged.name}' has ${ragged.values.length} values, but '${columns[0].name}' has ${rows}. ` +
        'Give every column the same length.',
    )
  }
  return {
    *[Symbol.iterator]() {
      if (columns.length > 0) yield `${columns.map(({ name }) => nameCell(name)).join(',')}\n`
      for (let row = 0; row < rows; row++) yield `${columns.map(({ values }) => numberCell(values[row])).join(',')}\n`
    },
  }
}

function numberCell(value: number): string {
  return Object.is(value, -0) ? '-0' : String(value)
}

/**
 * A leading apostrophe keeps a spreadsheet from running a name as a formula, even one that trims spaces first.
 * Quoting follows RFC 4180; an empty name is quoted so that a header is never a blank line.
 */
function nameCell(name: string): string {
  const text = /^(\s*[=+\-@]|[\t\r])/.test(name) ? `'${name}` : name
  return text === '' || /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text
}
