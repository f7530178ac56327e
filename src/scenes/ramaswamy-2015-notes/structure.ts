import { Firings } from '../../components/counts.ts'
import { analyzeNetwork, type Coefficients } from '../../model/kinetics/analysis.ts'
import { kineticsOf } from '../../model/kinetics/channels.ts'
import { groupsOf } from '../../model/kinetics/groups.ts'
import type { Network } from '../../model/network.ts'
import { reactions } from '../../model/read.ts'
import { sumOver } from '../../numerics/sum.ts'
import { modelSimulation } from '../../simulation/model-simulation.ts'
import { param } from '../../simulation/params.ts'
import { type Check, near } from '../checks.ts'
import { colloids, cyclicChain, population, upTo } from '../reference/networks.ts'
import { type CheckContext, scene } from '../scene.ts'
import { SOURCE } from './common.ts'

// What follows from a network's structure alone: Secs. 1.7, 2.4.2 and 4.2.

const exactly = (label: string, value: number, reference: number, source: string): Check =>
  near(label, value, reference, { within: 0, source })

const sized = (species: number, text: string): Network => reactions(population(species, () => 1) + text)
const ring = (species: number): Network => sized(species, cyclicChain(species))
const fusing = (species: number): Network => sized(species, colloids(species, { splitting: false }))
const couplingOf = (network: Network): number => analyzeNetwork(network).dependencyGraph.degreeOfCoupling

/** The largest gap between a basis, scaled to begin with 1, and the one vector that it should hold. */
function gapTo(wanted: readonly number[], basis: Iterable<Coefficients>, named: readonly { name: string }[]): number {
  const vectors = [...basis].map((vector) => named.map(({ name }) => vector.get(name) ?? 0))
  if (vectors.length !== 1 || named.length !== wanted.length) return Infinity
  return Math.max(...vectors[0].map((value, i) => Math.abs(value / vectors[0][0] - wanted[i])))
}

function lawCheck(name: string, network: Network, wanted: readonly number[], source: string): Check {
  const laws = analyzeNetwork(network).conservationLaws.map(({ weights }) => weights)
  const written = wanted.length > 4 ? `1 ... ${wanted.at(-1)}` : wanted.join(', ')
  return exactly(`${name}: gap to the conserved vector (${written})`, gapTo(wanted, laws, network.species), 0, source)
}

function fluxCheck(name: string, network: Network, wanted: readonly number[], source: string): Check {
  const gap = gapTo(wanted, analyzeNetwork(network).fluxModes(), network.reactions)
  return exactly(`${name}: gap to the flux vector (${wanted.join(', ')})`, gap, 0, source)
}

export const networkAnalysis = scene({
  name: 'network-analysis',
  about: 'A ring stays weakly coupled as it grows and aggregation does not, and both conserve their mass.',
  source: SOURCE,
  params: { species: param.integer(20, { min: 5, max: 200, full: 100, about: 'species in the largest network' }) },
  fullSize: "the notes' networks of 3 to 5 species, and larger ones up to 100",
  checks({ params: { species }, plot }) {
    const sizes = upTo(species).slice(2)
    plot({
      kind: 'lines',
      title: 'network-analysis: the most propensities that one firing changes',
      x: { label: 'species' },
      y: { label: 'degree of coupling' },
      series: [
        { label: 'aggregation', x: sizes, y: sizes.map((size) => couplingOf(fusing(size))), style: 'points' },
        { label: 'ring', x: sizes, y: sizes.map((size) => couplingOf(ring(size))), style: 'points' },
      ],
    })
    const coupling = (name: string, network: Network, wanted: number, source: string): Check =>
      exactly(`${name}: degree of coupling`, couplingOf(network), wanted, source)
    return [
      lawCheck('ring of 3', ring(3), [1, 1, 1], 'paper'),
      fluxCheck('ring of 3', ring(3), [1, 1, 1], 'paper, Eq. (4.17)'),
      coupling('ring of 3', ring(3), 2, 'paper, Sec. 1.7.1'),
      coupling(`ring of ${species}`, ring(species), 2, 'paper, Sec. 1.7.1'),
      lawCheck('aggregation of 4', fusing(4), [1, 2, 3, 4], 'paper'),
      fluxCheck('aggregation of 4', fusing(4), [1, -1, -1, 1], 'paper, Eq. (4.22)'),
      // The notes go on from these two to 2 N - 4, which is too low for larger networks.
      coupling('aggregation of 4', fusing(4), 4, 'paper, Sec. 1.7.2'),
      coupling('aggregation of 5', fusing(5), 6, 'paper, Sec. 1.7.2'),
      lawCheck(`aggregation of ${species}`, fusing(species), upTo(species), 'analytic'),
    ]
  },
})

/** Aggregation with a source of monomers. Every reaction can fire, at a rate k1, k2 ... that is 0 until it is set. */
function switchable(species: number): Network {
  const statements = `-> S1 @ 1\n${colloids(species)}`.trim().split('\n')
  const switched = statements.map((statement, j) => `${statement} * k${j + 1}; k${j + 1} = 0`)
  return reactions(population(species, () => 2) + switched.join('\n'))
}

/** By reaction, how many weights PDM looks at to find it. Each is fired with all others switched off. */
function searchDepths({ simulate }: CheckContext<unknown>, network: Network): number[] {
  const sim = simulate(() => modelSimulation(network, { method: 'pdm' }))
  return network.parameters.map(({ name }) => {
    sim.set(name, 1)
    sim.reset()
    sim.runUntil(100)
    sim.set(name, 0)
    const { searchSteps, firings } = sim.get(Firings)
    return searchSteps / firings
  })
}

export const tetramerGroups = scene({
  name: 'tetramer-groups',
  about: 'Grouping reactions by a reactant shortens the search for the next one.',
  source: SOURCE,
  params: { species: param.integer(4, { min: 2, max: 40, about: 'monomers in the largest cluster of the plot' }) },
  fullSize: "the notes' tetramers, as at the quick size",
  checks(context) {
    const plotted = searchDepths(context, switchable(context.params.species))
    const numbers = upTo(plotted.length)
    context.plot({
      kind: 'lines',
      title: 'tetramer-groups: the search for each reaction',
      x: { label: 'reaction' },
      y: { label: 'weights looked at' },
      series: [
        { label: 'by groups (pdm)', x: numbers, y: plotted, style: 'bars' },
        { label: 'in one list', x: numbers, y: numbers, style: 'dashed' },
      ],
    })

    const network = switchable(4)
    const groups = groupsOf(kineticsOf(network))
    const depths = searchDepths(context, network)
    const source = 'paper, Sec. 2.4.2'
    return [
      exactly('reactions', network.reactions.length, 9, source),
      exactly('groups', groups.length, 5, source),
      ...[1, 3, 2, 1, 2].map((size, i) => exactly(`reactions in group ${i}`, groups[i]?.length, size, source)),
      exactly('search depth of reaction 7', depths[6], 5, source),
      // The notes print a mean of 37/9, but their groups give 2, 3 + 4 + 5, 4 + 5, 5 and 6 + 7.
      exactly('sum of the search depths', sumOver(depths), 41, 'analytic'),
    ]
  },
})
