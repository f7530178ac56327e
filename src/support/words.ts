/** A number as a message shows it: four significant digits, and whole numbers in full. */
export function brief(value: number): string {
  return Number.isSafeInteger(value) ? String(value) : String(Number(value.toPrecision(4)))
}

/** Any value as a message shows it. */
export function shown(value: unknown): string {
  if (typeof value === 'string') return `'${value}'`
  if (typeof value === 'function') return 'a function'
  if (Array.isArray(value)) return `[${value.slice(0, 6).map(shown).join(', ')}${value.length > 6 ? ', ...' : ''}]`
  return value !== null && typeof value === 'object' ? 'an object' : String(value)
}

/** `a, b and c`, cut short if the list is long. */
export function listed(names: Iterable<string>, conjunction = 'and'): string {
  const all = [...names]
  if (all.length > 20) return `${all.slice(0, 20).join(', ')} ${conjunction} ${all.length - 20} more`
  return all.length < 2 ? all.join('') : `${all.slice(0, -1).join(', ')} ${conjunction} ${all.at(-1)}`
}

/** A sentence that offers the known name nearest to a mistyped one, or else lists the known names. */
export function suggestion(name: string, known: Iterable<string>): string {
  const all = [...known]
  let best: string | undefined
  let least = Math.min(3, Math.floor(name.length / 3)) + 1
  for (const candidate of all) {
    if (Math.abs(candidate.length - name.length) >= least) continue
    const distance = editDistance(name.toLowerCase(), candidate.toLowerCase())
    if (distance < least) [best, least] = [candidate, distance]
  }
  if (best !== undefined) return `Did you mean '${best}'?`
  return all.length > 0 ? `Known: ${listed(all)}.` : 'None is defined.'
}

/** Insertions, deletions, substitutions and swaps of adjacent letters that turn `a` into `b`. */
function editDistance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, j) => j)]
  for (let i = 1; i <= a.length; i++) {
    const row = [i]
    for (let j = 1; j <= b.length; j++) {
      row[j] = Math.min(rows[i - 1][j] + 1, row[j - 1] + 1, rows[i - 1][j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1))
      const swapped = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1]
      if (swapped) row[j] = Math.min(row[j], rows[i - 2][j - 2] + 1)
    }
    rows.push(row)
  }
  return rows[a.length][b.length]
}
