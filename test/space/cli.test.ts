import { execFile } from 'node:child_process'
import { copyFileSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { decode } from 'fast-png'
import { afterAll, expect, test } from 'vitest'
import { exp, PI } from '../particles.ts'
import { alongRow, expectCounts, expectNear, meanCounts } from './reference.ts'

const MAIN = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url))
const cwd = mkdtempSync(join(tmpdir(), 'corpuscle-'))
afterAll(() => rmSync(cwd, { recursive: true }))
writeFileSync(join(cwd, 'm.ant'), 'make: -> B @ 1000; A -> @ 1; A = 10000')
copyFileSync(new URL('../geometry/meshes/disc.msh', import.meta.url), join(cwd, 'disc.msh'))

/** Runs the model until t = 1. `end` is the last row, without its time. */
const run = (flags) =>
  new Promise((resolve) =>
    execFile(
      process.execPath,
      [MAIN, ...`run m.ant --until 1 --steps 1 ${flags}`.split(' ')],
      { cwd },
      (error, out, err) =>
        resolve({
          code: error?.code ?? 0,
          out,
          err,
          end: out.trim().split('\n').at(-1).split(',').slice(1).map(Number),
        }),
    ),
  )

test('a lattice with a density, a periodic axis and a diffusivity for one species', async () => {
  const { end, err } = await run(
    '--lattice 4 --size 2 --periodic --diffusivity 9 --diffusivity A=0.1 --density A=2e4*(x<0.5) --report A@*',
  )
  const ring = [...alongRow(4, () => 0.4), [0, 3, 0.4], [3, 0, 0.4]]
  expectCounts(end, meanCounts(ring, [1e4 * exp(-1), 0, 0, 0], 1))
  expect(err).toBe('method: psrd\n')
})

test('the default size is told, and a mask, a region and a picture go with it', async () => {
  const { end, err } = await run(
    '--lattice 8x4 --mask x>0.25 --region far=x>0.5 --within make=far --diffusivity 0 --report B@far,B,A@far --out map.png',
  )
  expect(err).toMatch(/^size: 1x0.5,/)
  expectNear(end[0], 250)
  expect(end[1]).toBe(end[0])
  expectNear(end[2], (2 / 3) * 1e4 * exp(-1))
  expect(decode(readFileSync(join(cwd, 'map.png'))).width).toBeGreaterThan(500)
})

test('a mesh brings its regions and walls', async () => {
  const { end } = await run(
    '--mesh disc.msh --diffusivity 0.2 --within make=core --within B=core --absorb rim --report A,B',
  )
  // A flat start in an absorbing disc: the sum of 4 exp(-D j² t) / j² over the zeros j of J₀.
  const left = [2.404826, 5.520078].reduce((sum, j) => sum + (4 * exp(-0.2 * j * j)) / (j * j), 0)
  expectNear(end[0], 1e4 * exp(-1) * left)
  expectNear(end[1], (1000 * PI) / 4)
})

test('an ensemble in space gives the same bits on any number of threads', async () => {
  const flags = '--mesh disc.msh --diffusivity 0.02*(1+t) --dt 0.25 --runs 150 --report A@core,A@3,B --threads'
  const [one, two] = await Promise.all([run(`${flags} 1`), run(`${flags} 2`)])
  expect([two.code, two.out]).toEqual([0, one.out])
  expectNear(one.end[4], 1000 * PI, (0.004 * 1000 * PI) ** 2 + (1000 * PI) / 150)
})

test.concurrent.each([
  ['--diffusivity 1', /--diffusivity needs space/],
  ['--lattice 4', /Say how fast the species move/],
  ['--lattice 4 --mesh disc.msh', /not both/],
  ['--lattice 4.5 --diffusivity 1', /whole numbers/],
  ['--lattice 4x4 --diffusivity 1 --periodic z', /axes xy/],
  ['--lattice 4 --diffusivity a=1', /has no 'a'. Did you mean 'A'/],
  ['--lattice 4 --diffusivity=-1', /diffusivity is -1 in compartment 1/],
  ['--lattice 4 --diffusivity t', /--dt/],
  ['--lattice 4 --diffusivity 1 --volume 2', /--size or the mesh sets the volume/],
  ['--mesh disc.msh --diffusivity 1 --absorb rin', /no wall 'rin'. Did you mean 'rim'/],
  ['--mesh none.msh --diffusivity 1', /none.msh/],
])('refuses %s', async (flags, message) => {
  expect(await run(flags)).toMatchObject({ code: 2, out: '', err: expect.stringMatching(message) })
})
