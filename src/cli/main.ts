#!/usr/bin/env node
import { createRequire } from 'node:module'
import { Command, CommanderError } from 'commander'
import { MODEL_METHODS } from '../simulation/model-simulation.ts'
import { InputError, SimulationError } from '../support/errors.ts'
import { assignments, collect, dimensions, names, perSpecies, positive, scale, seed, whole } from './flags.ts'

const { version } = createRequire(import.meta.url)('../../package.json')

const program = new Command('corpuscle')
  .description('Particle and reaction simulations.')
  .version(version)
  .exitOverride()
  .configureOutput({ outputError: (text, write) => write(text.replace(/^error:/, 'corpuscle:')) })

/** A command that simulates. */
function simulating(name: string): Command {
  return program
    .command(name)
    .option('--full', "use the paper's size, or the largest that fits")
    .option('--seed <seed>', 'a number or any text (default: 1)', seed)
    .option('--threads <count>', 'the most threads to use (default: one for each core)', whole)
    .option('--json', 'print JSON')
}

// Each command loads only its own code, so that a short run starts quickly.
program
  .command('scenes')
  .description('list the scenes with their sources and parameters')
  .option('--json', 'print JSON')
  .action(async (flags) => (await import('./scenes.ts')).listScenes(flags))

simulating('run')
  .description('run a scene, or simulate a reaction model')
  .argument('<target>', "a scene's name, a module that exports a scene, or a model in SBML or Antimony")
  .option('--set <name=value>', 'change a parameter or an initial amount; may be repeated', assignments)
  .option('--until <time>', 'the end time; a model needs it', positive)
  .option('--steps <count>', 'print this many rows after the first (default: 100)', whole)
  .option('--runs <count>', 'print the mean and standard deviation of this many runs (default: 1)', whole)
  .option('--report <names>', "amounts, concentrations and parameters, as in 'X,[Y],k' (default: all species)", names)
  .option('--method <name>', `for a model: ${MODEL_METHODS.join(', ')} (default: auto)`)
  .option('--scale <molecules>', "for a model: molecules per unit of its amounts, or 'avogadro'", scale)
  .option('--step <time>', 'for a model: a fixed step for tau-leap, langevin, euler or leapfrog', positive)
  .option('--tolerance <share>', 'for a model: of ode (default: 1e-8), tau-leap or langevin (default: 0.03)', positive)
  .option('--volume <size>', 'for a model: the volume that scales rates written with @ (default: 1)', positive)
  .option('--out <file>', 'write a .png picture or a .csv table; may be repeated', collect)
  .optionsGroup('A model in space:')
  .option('--lattice <cells>', 'compartments along each axis, as in 64x32', dimensions)
  .option('--size <lengths>', "the lattice's lengths, or only the first (default: 1)", dimensions)
  .option('--periodic [axes]', 'wrap the lattice around all axes, or some, as in xy')
  .option('--mask <condition>', "keep the lattice's cells where it holds, as in 'x + y < 1'")
  .option('--mesh <file>', 'a Gmsh mesh, whose physical groups are regions and walls')
  .option('--diffusivity <[species=]value>', 'for all species or for one; may be repeated', perSpecies)
  .option(
    '--density <species=formula>',
    'molecules per volume at time 0 (default: the amount, spread evenly)',
    assignments,
  )
  .option('--region <name=condition>', "name a region, as in 'core=x < 0.5'", assignments)
  .option('--within <name=regions>', 'confine a species or a reaction', assignments)
  .option(
    '--absorb <walls>',
    "walls that absorb: left, right, bottom, top, back, front, surface, a mesh's, or all",
    names,
  )
  .option('--corrected', 'correct bimolecular rates for the size of the cells of a 3D lattice')
  .optionsGroup('A hybrid method:')
  .option(
    '--threshold <molecules>',
    "per compartment, above which a species is continuous (default: the method's)",
    positive,
  )
  .option('--rate <rate>', 'for srcm: at which molecules convert (default: one in five each step)', positive)
  .option('--subcells <count>', "how many times finer the continuum's mesh is than the lattice (default: 1)", whole)
  .option(
    '--dt <time>',
    'the step in which the regimes take turns (default: chosen as the run goes), or formulas in t are renewed',
    positive,
  )
  .action(async (target, flags) => (await import('./run.ts')).run(target, flags))

simulating('check')
  .description('print each measured value beside its reference and bar')
  .argument('[scene...]', 'names or modules (default: all scenes)')
  .action(async (targets, flags) => (await import('./check.ts')).check(targets, flags))

program
  .command('inspect')
  .description("print a model's species, propensities, conservation laws and the methods that apply")
  .argument('<model>', 'a file in SBML or Antimony')
  .option('--json', 'print JSON, with long lists in full')
  .action(async (path, flags) => (await import('./inspect.ts')).inspect(path, flags))

// A reader such as `head` may close the pipe early, which is no fault.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error
  process.exit()
})

try {
  await program.parseAsync()
} catch (error) {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : 2
  else {
    // A module may have loaded another copy of the library, so errors are known by name. A stack is for faults in code.
    const { name, message, stack } = error instanceof Error ? error : new Error(String(error))
    console.error(`corpuscle: ${name === InputError.name || name === SimulationError.name ? message : stack}`)
    process.exitCode = name === InputError.name ? 2 : 1
  }
}
