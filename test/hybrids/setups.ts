import { box, continuum, createSimulation, fireReactions, hybrid, lattice, reactions, wellMixed } from 'corpuscle'
import { onTestFinished } from 'vitest'

export const PRESETS = ['srcm', 'spill', 'lo', 'kang', 'ferm']

/** Unit cubes, so many along each axis. */
export const grid = (shape, { periodic, within } = {}) => ({
  domain: box({ min: shape.map(() => 0), max: shape, periodic }),
  compartments: lattice({ spacing: 1, within }),
})

/** A simulation that lasts as long as the test, by a preset or else exact. Its warnings gather in `warnings`. */
export function simulate(model, space = {}, options = {}) {
  const network = model === undefined ? undefined : reactions(model)
  const systems = options.method ? hybrid(network, options) : [fireReactions(network, options)]
  const sim = createSimulation({ compartments: wellMixed(), ...space, systems })
  const warnings = []
  sim.on('warning', ({ message }) => warnings.push(message))
  onTestFinished(() => sim.dispose())
  return Object.assign(sim, { warnings })
}

export const sharesOf = ({ compartments, graph }, name) =>
  compartments.has(continuum(name)) ? [...compartments.read(continuum(name))].slice(1) : Array(graph.count).fill(0)

export const sum = (values) => values.reduce((total, value) => total + value, 0)
