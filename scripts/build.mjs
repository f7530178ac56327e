// Installs the dependencies if need be, and builds dist/. With --if-stale it builds only after a change.
// Whatever it prints goes to standard error, so that a command's own output stays clean.
import { spawnSync } from 'node:child_process'
import { chmodSync, existsSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'

const root = fileURLToPath(new URL('..', import.meta.url))

function newest(path) {
  const stats = statSync(join(root, path), { throwIfNoEntry: false })
  if (!stats?.isDirectory()) return stats?.mtimeMs ?? 0
  return Math.max(stats.mtimeMs, ...readdirSync(join(root, path)).map((name) => newest(join(path, name))))
}

function run(command, args, options = {}) {
  const { status } = spawnSync(command, args, { cwd: root, stdio: ['ignore', 2, 2], ...options })
  if (status !== 0) process.exit(status ?? 1)
}

export function build({ ifStale }) {
  const installed = existsSync(join(root, 'node_modules/assemblyscript'))
  if (!installed || newest('package-lock.json') > newest('node_modules/.package-lock.json') + 5000) {
    console.error('Installing dependencies...')
    run('npm ci --include=dev --ignore-scripts --no-audit --no-fund', [], { shell: true })
  }
  const kernels = newest('src/kernels/generated/firing.ts')
  const sources = Math.max(newest('src'), newest('tsconfig.json'), newest('scripts'))
  if (ifStale && kernels > 0 && newest('dist/.built') >= sources) return

  console.error('Building...')
  if (!ifStale || kernels < Math.max(newest('src/kernels/assembly'), newest('scripts'))) {
    run(process.execPath, ['scripts/build-kernels.mjs'])
  }
  rmSync(join(root, 'dist'), { recursive: true, force: true })
  // Types are checked by `npm run typecheck`, and need not delay a first run.
  run(process.execPath, ['node_modules/typescript/bin/tsc', '--noCheck'])
  chmodSync(join(root, 'dist/cli/main.js'), 0o755)
  writeFileSync(join(root, 'dist/.built'), '')
}

if (process.argv[1] === fileURLToPath(import.meta.url)) build({ ifStale: process.argv.includes('--if-stale') })
