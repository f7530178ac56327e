// Compiles src/kernels/assembly to WebAssembly, and writes each module with its types to src/kernels/generated.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import asc from 'assemblyscript/asc'

const kernels = fileURLToPath(new URL('../src/kernels/', import.meta.url))
const FLAGS = '-O3 --noAssert --runtime stub --enable simd --importMemory --noExportMemory --use abort= --bindings raw'

/** The modules share one memory, so each has its own part of the first page for its tables. */
const MODULES = [
  { name: 'fixed', entry: 'assembly/index.ts', memoryBase: 1024 },
  { name: 'firing', entry: 'assembly/reactions/index.ts', memoryBase: 32768 },
]

function readFile(name, folder) {
  try {
    return readFileSync(resolve(folder, name), 'utf8').replace(/\/\* (@inline|@unmanaged) \*\//g, '$1')
  } catch {
    return null
  }
}

mkdirSync(resolve(kernels, 'generated'), { recursive: true })
for (const { name, entry, memoryBase } of MODULES) {
  const output = new Map()
  const args = [entry, '--baseDir', kernels, '-o', 'out.wasm', '--memoryBase', `${memoryBase}`, ...FLAGS.split(' ')]
  const { error } = await asc.main(args, { stderr: process.stderr, readFile, writeFile: output.set.bind(output) })
  if (error) process.exit(1)

  const signatures = [...output.get('out.d.ts').matchAll(/export function (.*);/g)].map(([, text]) => `  ${text}\n`)
  writeFileSync(
    resolve(kernels, `generated/${name}.ts`),
    `// Written by scripts/build-kernels.mjs.
export interface ${name[0].toUpperCase()}${name.slice(1)}Kernels {\n${signatures.join('')}}
export const ${name.toUpperCase()}_KERNELS: string = '${Buffer.from(output.get('out.wasm')).toString('base64')}'
`,
  )
}
