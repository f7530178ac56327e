import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'

const linesOf = (path) => readFileSync(path, 'utf8').trim().split(/\r?\n/)
const listOf = (text = '') =>
  text
    .split(',')
    .map((item) => item.trim())
    .filter(Boolean)

/** The cases of the SBML Test Suite in a folder, each with its settings, its expected columns and its model files. */
export function casesIn(folder) {
  const numbers = readdirSync(folder).filter((name) => /^\d+$/.test(name))
  return numbers.map((number) => {
    const file = (suffix) => join(folder, number, `${number}-${suffix}`)
    const settings = Object.fromEntries(linesOf(file('settings.txt')).map((line) => line.split(/:(.*)/, 2)))
    const [header, ...rows] = linesOf(file('results.csv')).map(listOf)
    const numberIn = (text) => Number(text.replace(/inf$/i, 'Infinity'))
    const [start, duration, steps] = [settings.start, settings.duration, settings.steps].map(Number)
    const concentrations = listOf(settings.concentration)
    return {
      number,
      settings,
      times: Array.from({ length: steps + 1 }, (_, k) => Number((start + (duration * k) / steps).toPrecision(15))),
      variables: listOf(settings.variables).map((name) => ({
        name,
        column: concentrations.includes(name) ? `[${name}]` : name,
      })),
      expected: Object.fromEntries(header.map((name, i) => [name, rows.map((row) => numberIn(row[i]))])),
      models: ['sbml-l3v2.xml', 'sbml-l2v4.xml'].map(file).filter((path) => existsSync(path)),
    }
  })
}
