import { count, Species } from '../../components/counts.ts'
import { Motion } from '../../components/molecules.ts'
import { Position } from '../../components/space.ts'
import { type Context, type System, system } from '../../core/system.ts'
import { InputError } from '../../support/errors.ts'
import { checkOptions } from '../../support/validate.ts'
import { initialDensity, place } from './births.ts'
import type { Intensity } from './intensity.ts'
import { checkBeforeFirings, checkSetting } from './options.ts'
import { Population, Recounted } from './population.ts'
import { Walker } from './walker.ts'

/**
 * Moves the molecules by Brownian motion, with the diffusivity, velocity, walls and sources of their species. Where the
 * compartments are no lattice, it also places each species' `density` at time 0.
 */
export function moveMolecules(options: { name?: string } = {}): System {
  checkOptions('moveMolecules', options, ['name'])
  return system({
    name: options.name ?? 'moveMolecules',
    reads: [Position],
    writes: [Position, Species, Motion],
    setup(context) {
      checkSetting(context)
      context.provide(Motion, () => undefined)
      return new Mover(context)
    },
    reset: ({ state }) => state.restart(),
    start: (context) => checkPipeline(context),
    run: ({ state }, dt) => state.advance(dt),
  })
}

class Mover {
  readonly #context: Context
  readonly #population: Population
  readonly #walker: Walker
  /** By species. */
  readonly #densities: (Intensity | undefined)[]

  constructor(context: Context) {
    const { graph, species } = context
    this.#context = context
    this.#population = new Population(context)
    this.#walker = new Walker(context)
    this.#densities = graph.grid ? [] : species.names.map((name) => initialDensity(context, name))
    if (!graph.grid) this.#walker.prepare([])
    this.restart()
  }

  restart(): void {
    if (this.#context.time > 0) return
    const population = this.#population.open()
    const numbers = population.numbers()
    for (const [species, density] of this.#densities.entries()) {
      // One that takes another's place in the pipeline finds the molecules there.
      if (density && numbers[species] === 0) place(this.#context, population, species, density, density.update(0).total)
    }
    population.close()
  }

  advance(dt: number): void {
    const { molecules, time } = this.#context
    molecules.write(Position)
    const population = this.#population.open()
    this.#walker.prepare(population.numbers())
    this.#walker.move(population, time, dt)
    if (!this.#context.requested().includes(Recounted)) population.countByCompartment()
    population.close()
  }
}

/** Only once all systems are set up does it show whether another places the species too, or none does. */
function checkPipeline(context: Context): void {
  const { name: who, compartments, graph, species } = context
  checkBeforeFirings(context)
  for (const [name, { density, counts, source }] of species.options) {
    const isCounted = compartments.has(count(name))
    if (graph.grid && !isCounted && (density ?? counts) !== undefined) {
      throw new InputError(
        `${who}: on a lattice, ${name} starts as counts. Add fireReactions() and then convertMolecules(), which turns them into molecules.`,
      )
    }
    if (!graph.grid && isCounted && (density ?? counts ?? source) !== undefined) {
      throw new InputError(
        `${who}: fireReactions holds ${name} too, so it would be there twice. Use reactMolecules instead, or a lattice of compartments with convertMolecules.`,
      )
    }
  }
}
