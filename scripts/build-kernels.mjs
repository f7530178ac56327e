// Compiles src/kernels/assembly to WebAssembly, and writes it with its types as src/kernels/generated/fixed.ts.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import asc from 'assemblyscript/asc'

const kernels = fileURLToPath(new URL('../src/kernels/', import.meta.url))
const flags = '-O3 --noAssert --runtime stub --enable simd --importMemory --noExportMemory --use abort= --bindings raw'
const output = new Map()

const { error } = await asc.main(['assembly/index.ts', '--baseDir', kernels, '-o', 'fixed.wasm', ...flags.split(' ')], {
  stderr: process.stderr,
  readFile(name, folder) {
    try {
      return readFileSync(resolve(folder, name), 'utf8').replace(/\/\* (@inline|@unmanaged) \*\//g, '$1')
    } catch {
      return null
    }
  },
  writeFile: (name, contents) => output.set(name, contents),
})
if (error) process.exit(1)

const signatures = [...output.get('fixed.d.ts').matchAll(/export function (.*);/g)].map(([, text]) => `  ${text}\n`)
mkdirSync(resolve(kernels, 'generated'), { recursive: true })
writeFileSync(
  resolve(kernels, 'generated/fixed.ts'),
  `// Written by scripts/build-kernels.mjs.
export interface FixedKernels {\n${signatures.join('')}}
export const FIXED_KERNELS: string = '${Buffer.from(output.get('fixed.wasm')).toString('base64')}'
`,
)
