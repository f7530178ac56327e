// `npm run bench [-- name...]`. Each figure is a ratio within one interleaved run, since absolute times drift.
import { cpus } from 'node:os'

const ALL = ['operators', 'reactions', 'compartments', 'molecules', 'hybrids']
const chosen = process.argv.length > 2 ? process.argv.slice(2) : ALL
const unknown = chosen.find((name) => !ALL.includes(name))
if (unknown) {
  console.error(`There is no benchmark '${unknown}'. Known: ${ALL.join(', ')}.`)
  process.exit(2)
}

console.log(`${cpus()[0].model}, ${cpus().length} cores, Node ${process.versions.node}`)
for (const name of chosen) {
  console.log(`\n${name}`)
  await (await import(`./${name}.mjs`)).default()
}
