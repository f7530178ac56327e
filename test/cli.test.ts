import { execFile, spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { decode } from 'fast-png'
import { afterAll, expect, test } from 'vitest'
import { parameter, reaction, sbml, species } from './model/sbml-text.ts'
import { expectClose, meanOf } from './reactions/common.ts'

const MAIN = fileURLToPath(new URL('../dist/cli/main.js', import.meta.url))
const cwd = mkdtempSync(join(tmpdir(), 'corpuscle-'))
afterAll(() => rmSync(cwd, { recursive: true }))

const sceneText = (reference) => `import * as c from '${new URL('../dist/index.js', import.meta.url)}'
  export default c.scene({
    name: 'inflow', until: 2, params: { k: c.param.number(3, { min: 0, max: 9, about: 'rate' }) },
    build: ({ k }) => c.createSimulation({
      compartments: c.wellMixed(), systems: [c.fireReactions(c.reactions('-> X @ ' + k), { method: 'ode' })],
    }),
    checks: async ({ run }) => [c.near('X', (await run()).total('X'), ${reference}, { within: 1e-6, source: 'analytic' })],
  })`

const FILES = {
  'decay.ant': 'X -> Y @ k; k = 1; X = 100',
  'decay.xml': sbml(
    {
      Species: species('X', 'initialConcentration="0.25"'),
      Parameters: parameter('k', 1),
      Reactions: reaction('J', ['X'], [], '(times V k X)'),
    },
    { model: 'substanceUnits="mole"' },
  ),
  'typo.ant': 'X -> Y @ 1\nY -> ; 2 * (Y',
  'short.ant': 'J: 2 X -> ; X; X = 3',
  'empty.ant': '',
  'scene.mjs': sceneText(6),
  'wrong.mjs': sceneText(7),
  'broken.mjs': 'export default {',
  'none.mjs': 'export const x = 1',
  'kept.csv': 'older results',
}
for (const [name, text] of Object.entries(FILES)) writeFileSync(join(cwd, name), text)
mkdirSync(join(cwd, 'folder.csv'))

const corpuscle = (line) =>
  new Promise((resolve) =>
    execFile(process.execPath, [MAIN, ...line.split(' ')], { cwd }, (error, out, err) =>
      resolve({ code: error?.code ?? 0, out, err }),
    ),
  )

function tableIn(text) {
  const [header, ...rows] = text.trimEnd().split('\n')
  return { header, rows: rows.map((row) => row.split(',').map(Number)) }
}

const written = (name) => readFileSync(join(cwd, name))

test('one run prints its course, says which method it took, and repeats with its seed', async () => {
  const { code, out, err } = await corpuscle('run decay.ant --until 1 --steps 10')
  const { header, rows } = tableIn(out)
  expect([code, header, err]).toEqual([0, 'time,X,Y', 'method: direct\n'])
  expect(rows.map(([time, x, y]) => [time, x + y])).toEqual(Array.from({ length: 11 }, (_, k) => [k / 10, 100]))
  expect((await corpuscle('run decay.ant --until 1 --steps 10 --seed 1')).out).toBe(out)
  expect((await corpuscle('run decay.ant --until 1 --steps 10 --seed other')).out).not.toBe(out)
})

test('several print means and deviations, and --out writes every trajectory and a plot', async () => {
  const { out } = await corpuscle(
    'run decay.ant --until 1 --steps 2 --runs 400 --method pdm --out new/all.csv --out plot.png',
  )
  const { header, rows } = tableIn(out)
  expect(header).toBe('time,X-mean,X-sd,Y-mean,Y-sd')
  const sd = Math.sqrt(100 * Math.exp(-1) * (1 - Math.exp(-1)))
  expect(Math.abs(rows[2][1] - 100 / Math.E)).toBeLessThan((4 * sd) / 20)
  expectClose(rows[2][2], sd, 4 / Math.sqrt(800))

  const all = tableIn(String(written('new/all.csv')))
  expect([all.header, all.rows.length, all.rows.at(-1)[0]]).toEqual(['run,time,X,Y', 1200, 399])
  expectClose(meanOf(all.rows.filter(([, time]) => time === 1).map(([, , x]) => x)), rows[2][1], 1e-12)
  expect(decode(written('plot.png')).width).toBeGreaterThan(300)
})

test('--set, --report and --json serve an SBML model', async () => {
  const { out, err } = await corpuscle(
    'run decay.xml --until 2 --steps 1 --method ode --set k=0.5 --report X,[X],k --json',
  )
  const { time, mean, method } = JSON.parse(out)
  expect([time, method, mean.k, err]).toEqual([[0, 2], 'ode', [0.5, 0.5], ''])
  expectClose(mean.X[1], 0.5 / Math.E)
  expectClose(mean['[X]'][1], 0.25 / Math.E)
})

test('molar amounts are counted with a warning, or converted by --scale', async () => {
  expect((await corpuscle('run decay.xml --until 1 --set X=5')).err).toMatch(/^warning: .* declared in mole/)
  const { out, err } = await corpuscle('run decay.xml --until 1 --scale 1000')
  expect([tableIn(out).rows[0], err]).toEqual([[0, 500], 'method: direct\n'])
})

test('a module is run and checked like a built-in scene', async () => {
  expectClose(tableIn((await corpuscle('run scene.mjs --set k=4')).out).rows[100][1], 8)
  expect(await corpuscle('check scene.mjs')).toMatchObject({
    code: 0,
    out: expect.stringMatching(/1 passed, 0 failed/),
  })
  const { code, out } = await corpuscle('check wrong.mjs --json')
  expect([code, JSON.parse(out)[0].checks[0].passed]).toEqual([1, false])
})

test('scenes are listed, and one of particles prints a summary and writes its field', async () => {
  expect(JSON.parse((await corpuscle('scenes --json')).out).map(({ name }) => name)).toContain('shear-diffusion')
  const { out } = await corpuscle('run shear-diffusion --until 0.01 --json --out field.csv')
  expect(tableIn(String(written('field.csv'))).rows).toHaveLength(JSON.parse(out).particles)
})

test('--help lists the methods', async () => {
  expect(await corpuscle('run --help')).toMatchObject({ code: 0, out: expect.stringMatching(/pssa-cr[\s\S]*langevin/) })
})

test.concurrent.each([
  ['rn decay.ant', 2, /unknown command 'rn'/],
  ['run decay.ant --untill 1', 2, /unknown option '--untill'/],
  ['run decay.ant', 2, /--until 100/],
  ['run decay.ant --until -1', 2, /number above 0/],
  ['run decay.ant --until 1 --method dirct', 2, /Did you mean 'direct'/],
  ['run decay.ant --until 1 --set k=fast', 2, /--set k=fast: give a number/],
  ['run decay.ant --until 1 --set K=1', 2, /'K'. Did you mean 'k'/],
  ['run decay.ant --until 1 --report Z', 2, /no species, parameter or field 'Z'/],
  ['run decay.ant --until 1 --out x.pdf', 2, /Use .png or .csv/],
  ['run decay.xml --until 1', 2, /amount of X is 0.5.*--scale N/],
  ['run missing.xml --until 1', 2, /Cannot read missing.xml/],
  ['run typo.ant --until 1', 2, /typo.ant.*2/],
  ['run empty.ant --until 1', 2, /empty.ant/],
  ['run shear-difusion', 2, /Did you mean 'shear-diffusion'/],
  ['run scene.mjs --set k=10', 2, /k must be .* at most 9/],
  ['run broken.mjs', 2, /Cannot load broken.mjs/],
  ['run none.mjs', 2, /exports no scene/],
  ['run short.ant --until 99 --seed 5 --out kept.csv', 1, /\(seed 5, run 0\), reaction J fired with too little X/],
])('%s ends with the code %d and one message', async (line, expected, message) => {
  const { code, out, err } = await corpuscle(line)
  expect([code, out]).toEqual([expected, ''])
  expect(err).toMatch(message)
  expect(err).toMatch(/^corpuscle: /)
  expect(err).not.toMatch(/^\s+at /m)
  expect(String(written('kept.csv'))).toBe('older results')
})

test('a file that cannot be written does not cost the results', async () => {
  const { code, out, err } = await corpuscle('run decay.ant --until 1 --out folder.csv')
  expect([code, tableIn(out).rows.length]).toEqual([2, 101])
  expect(err).toMatch(/Cannot write folder.csv/)
})

test('a reader that stops early does not cost the file', async () => {
  const child = spawn(process.execPath, [MAIN, ...'run decay.ant --until 1 --steps 50000 --out long.csv'.split(' ')], {
    cwd,
  })
  child.stdout.once('data', () => child.stdout.destroy())
  expect(await once(child, 'exit')).toEqual([0, null])
  expect(tableIn(String(written('long.csv'))).rows).toHaveLength(50001)
  expect(readdirSync(cwd).filter((name) => name.endsWith('.partial'))).toEqual([])
})
