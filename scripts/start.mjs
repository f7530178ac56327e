// `npm start`: the command line, after whatever build it needs. With no arguments it runs a showcase.
import { build } from './build.mjs'

build({ ifStale: true })
// npm has moved to the project's root, but paths are meant from where the user is.
process.chdir(process.env.INIT_CWD ?? '.')
if (process.argv.length === 2) process.argv.push('run', 'shear-diffusion', '--out', 'out/shear-diffusion.png')
await import('../dist/cli/main.js')
