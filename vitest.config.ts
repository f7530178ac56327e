import { fileURLToPath } from 'node:url'
import { defineConfig } from 'vitest/config'

const source = (path: string) => fileURLToPath(new URL(`src/${path}`, import.meta.url))

export default defineConfig({
  resolve: {
    alias: [
      { find: /^corpuscle$/, replacement: source('index.ts') },
      { find: /^corpuscle\/scenes$/, replacement: source('scenes/index.ts') },
      { find: /^corpuscle\/node$/, replacement: source('node.ts') },
    ],
  },
  test: { include: ['test/**/*.test.ts'], testTimeout: 120_000, isolate: false, maxWorkers: '100%' },
})
