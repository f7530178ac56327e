import { loadModel } from '../io/files.ts'
import { VOLUME } from '../model/kinetics/channels.ts'
import type { Network } from '../model/network.ts'
import { listed } from '../support/words.ts'
import { type Inspection, inspection } from './inspection.ts'
import { aligned, printJson } from './terminal.ts'

const MOST_ROWS = 100
const MOST_TERMS = 30
const LONGEST_CELL = 600
/** A cell longer than this sticks out of its column instead of widening it. */
const WIDEST_COLUMN = 48

export function inspect(path: string, { json }: { json?: boolean }): void {
  const network = loadModel(path)
  if (json) printJson(inspection(network))
  else console.log(inspectionText(network))
}

export function inspectionText(network: Network): string {
  const report = inspection(network, MOST_ROWS)
  const { species, parameters, rules, events, reactions, propensities, conservationLaws, fluxModes, notes } = report
  const { degreeOfCoupling, edges } = report.dependencyGraph
  const ruled = new Set(rules.map(({ name }) => name))
  const usesVolume = propensities?.some(({ propensity }) => propensity.includes(VOLUME))
  const sections = [
    report.name,
    section('Species, with their initial amounts', species, ({ name, initial, compartment, fixed }) => [
      name,
      rounded(initial),
      compartment ? `in ${compartment}` : '',
      ruled.has(name) ? 'set by a rule' : fixed ? 'fixed' : '',
    ]),
    section('Parameters', parameters, ({ name, initial }) => [
      name,
      rounded(initial),
      ruled.has(name) ? 'set by a rule' : '',
    ]),
    section('Rules', rules, ({ name, kind, formula }) => [`${name}${kind === 'rate' ? "' =" : ' :='} ${formula}`]),
    section('Events', events, (event) => [event.name, eventText(event)]),
    propensities
      ? section(
          `Reactions, with their propensities${usesVolume ? `; ${VOLUME} is that of --volume` : ''}`,
          propensities,
          ({ name, equation, massAction, propensity, delay }) => [
            name,
            equation,
            massAction ? 'mass action' : '',
            propensity + delayText(delay),
          ],
        )
      : section('Reactions, with their rates', reactions, ({ name, equation, rate, delay }) => [
          name,
          equation,
          rate + delayText(delay),
        ]),
    section('Stoichiometry: net changes', reactions, ({ name, change }) => [name, changeText(change)]),
    conservationLaws &&
      (section('Conservation laws', conservationLaws, ({ weights, total, exceptions }) => [
        `${sumText(weights)} = ${rounded(total)}`,
        exceptions.length > 0 ? `except ${listed(exceptions)}` : '',
      ]) ||
        'Conservation laws: none'),
    fluxModes.count === 0
      ? 'Steady flux modes: none'
      : section('Steady flux modes', fluxModes.basis, (mode) => [sumText(mode)], fluxModes.count ?? 0),
    `Dependency graph\n${aligned([
      ['edges', String(edges)],
      ['degree of coupling', `${degreeOfCoupling} (the most rates that one firing changes)`],
    ])}`,
    methodsText(report),
    section('Notes', notes, (note) => [note]),
  ]
  return sections.filter(Boolean).join('\n\n')
}

/** A heading with a count, over the first rows of a list. An empty list has no section. */
function section<Item>(
  title: string,
  items: readonly Item[],
  row: (item: Item) => string[],
  count = items.length,
): string {
  if (count === 0) return ''
  const rows = items.slice(0, MOST_ROWS).map((item) => row(item).map(shortened))
  const widths = (rows[0] ?? []).map((_, i) =>
    Math.max(...rows.map((cells) => (cells[i].length > WIDEST_COLUMN ? 1 : cells[i].length))),
  )
  const lines = rows.map((cells) =>
    cells
      .flatMap((cell, i) => (widths[i] > 0 ? `  ${cell.padEnd(widths[i])}` : []))
      .join('')
      .trimEnd(),
  )
  if (count > rows.length) lines.push(`  ... and ${count - rows.length} more (see --json)`)
  return [`${title} (${count})`, ...lines].join('\n')
}

/** Methods that are refused for the same reason stand together. */
function methodsText({ name: model, methods, auto }: Inspection): string {
  const groups = new Map<string, string[]>()
  for (const { name, exact, refusal } of methods) {
    const reason = refusal?.replace(`${model}: `, '').replace(`the method ${name} `, '')
    const key = reason ?? (exact ? 'exact' : 'approximate')
    groups.set(key, [...(groups.get(key) ?? []), name])
  }
  const usable = ['exact', 'approximate'].map((kind) => [kind, groups.get(kind)?.join(', ') ?? 'none'])
  const refused = [...groups]
    .filter(([key]) => !usable.some(([kind]) => kind === key))
    .flatMap(([reason, names]) => [
      ['refused', names.join(', ')],
      ['', `why: ${reason}`],
    ])
  return `Methods\n${aligned([['auto', auto ?? 'none'], ...usable, ...refused])}`
}

function shortened(cell: string): string {
  return cell.length > LONGEST_CELL ? `${cell.slice(0, LONGEST_CELL)} ... (see --json)` : cell
}

/** Hides the rounding in a sum or in a concentration times a size. */
function rounded(value: number): string {
  return String(Number.isSafeInteger(value) ? value : Number(value.toPrecision(12)))
}

function sumText(coefficients: Record<string, number>): string {
  const terms = Object.entries(coefficients).map(
    ([name, value]) => `${value < 0 ? '-' : '+'} ${Math.abs(value) === 1 ? '' : `${Math.abs(value)} `}${name}`,
  )
  let room = LONGEST_CELL - 100
  const kept = terms.slice(0, MOST_TERMS).filter((term) => {
    room -= term.length + 1
    return room >= 0
  })
  if (kept.length < terms.length) kept.push(`+ ... (${terms.length - kept.length} more terms)`)
  return kept.join(' ').replace(/^\+ /, '')
}

function changeText(change: Record<string, number>): string {
  const parts = Object.entries(change).map(
    ([name, value]) => `${name} ${Number.isNaN(value) ? 'varies' : (value > 0 ? '+' : '') + rounded(value)}`,
  )
  return parts.join(', ') || 'none'
}

function delayText(delay: Inspection['reactions'][number]['delay']): string {
  return delay ? ` after ${delay.duration}${delay.consuming ? ' consuming' : ''}` : ''
}

/** In the text notation. */
function eventText(event: Inspection['events'][number]): string {
  const conditions = [
    event.delay ? `${event.delay} after ${event.trigger}` : event.trigger,
    event.priority && `priority = ${event.priority}`,
    !event.initiallyTrue && 't0 = false',
    !event.persistent && 'persistent = false',
    !event.valuesFromTriggerTime && 'fromTrigger = false',
  ]
  const assignments = event.assignments.map(({ target, formula }) => `${target} = ${formula}`)
  return `at ${conditions.filter(Boolean).join(', ')}: ${assignments.join(', ')}`
}
