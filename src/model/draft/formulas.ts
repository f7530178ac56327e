import { suggestion } from '../../support/words.ts'
import { negate, product, sum, ZERO } from '../expression/algebra.ts'
import { differentiate } from '../expression/differentiate.ts'
import { builtIn } from '../expression/functions.ts'
import { type Call, call, constant, type Expression, isConstant, type Name, named, TIME } from '../expression/tree.ts'
import { circular } from '../initial-values.ts'
import type { Participant } from '../network.ts'
import {
  type Definition,
  type Draft,
  type DraftFunction,
  type DraftParticipant,
  type DraftQuantity,
  type DraftReaction,
  isSpecies,
  RATE_OF,
} from './draft.ts'

/** Limits on one formula with its functions written out. They keep later passes within the stack, and finite. */
const MAX_DEPTH = 1000
const MAX_TERMS = 2_000_000

/** Local parameters or a function's arguments. A name that maps to undefined has no value. */
type Scope = ReadonlyMap<string, Expression | undefined>

/** Translates a draft's formulas into a network's: amounts for concentrations, and everything else written out. */
export class Formulas {
  readonly quantities = new Map<string, DraftQuantity>()
  readonly #draft: Draft
  readonly #reactions = new Map<string, DraftReaction>()
  readonly #functions = new Map<string, DraftFunction>()
  readonly #laws = new Map<string, Expression>()
  readonly #rates = new Map<string, Expression>()
  /** The functions, laws and rates that are being written out, outermost first. */
  readonly #open: string[] = []
  #changedBy?: Map<string, Set<DraftReaction>>
  #steps = 0

  constructor(draft: Draft) {
    this.#draft = draft
    for (const quantity of [...draft.parameters, ...draft.species]) this.#define(this.quantities, quantity)
    for (const reaction of draft.reactions) this.#define(this.#reactions, reaction, this.quantities)
    for (const definition of draft.functions) this.#define(this.#functions, definition)
  }

  /** `owner` is what the formula belongs to, for messages. */
  translate(node: Expression, owner: Definition, scope?: Scope): Expression {
    if (node.kind === 'constant') return node
    if (this.#open.length === 0) this.#steps = 0
    const result = this.#translate(node, scope)
    if (termsOf(result, MAX_DEPTH) > MAX_TERMS) this.#tooLarge(owner)
    return result
  }

  /** A reaction's law or mass-action constant. */
  rate(reaction: DraftReaction): Expression {
    const { name, locals, rate } = reaction
    const scope =
      locals && new Map(locals.map((local) => [local.name, local.initial && named(`${name}.${local.name}`)]))
    return this.translate(rate.formula, reaction, scope)
  }

  /** One side of a reaction, with each species once and conversion factors applied. */
  side(participants: readonly DraftParticipant[], reaction: DraftReaction): Participant[] {
    const side = participants.map((participant) => this.#participant(participant, reaction))
    const firstOf = (species: string): number => side.findIndex((other) => other.species === species)
    for (let i = side.length - 1; i > 0; i--) {
      const { species, stoichiometry } = side[i]
      const first = firstOf(species)
      if (first === i) continue
      side[first] = { species, stoichiometry: sum([side[first].stoichiometry, stoichiometry]) }
      side.splice(i, 1)
    }
    return side
  }

  /** The formula of a quantity's rule, for its amount if it is a species. */
  rule(quantity: DraftQuantity, { kind, formula }: NonNullable<DraftQuantity['rule']>): Expression {
    const value = this.translate(formula, quantity)
    const size = sizeFor(quantity)
    if (size === undefined) return value
    if (kind === 'assignment') return call('*', value, named(size))
    // d(cV)/dt = V dc/dt + c dV/dt
    const growth = this.#rateOf(size)
    const inPlace = call('*', value, named(size))
    if (isConstant(growth, 0)) return inPlace
    return call('+', inPlace, call('*', call('/', named(quantity.name), named(size)), growth))
  }

  /** Fails on a name that nothing defines, or that has no value. */
  missing(name: string, at: number | undefined): never {
    if (this.#functions.has(name)) this.#draft.fail(at, `'${name}' is a function. Call it with its arguments.`)
    const known = [...this.quantities.values()].filter(hasValue).map((quantity) => quantity.name)
    const hint = this.quantities.has(name) || known.length === 0 ? 'Give it one.' : suggestion(name, known)
    return this.#draft.fail(at, `'${name}' is used, but is never given a value. ${hint}`)
  }

  #define<T extends Definition>(table: Map<string, T>, definition: T, rivals?: Map<string, Definition>): void {
    const { name, at } = definition
    const other = table.get(name) ?? rivals?.get(name)
    if (other) this.#draft.fail(Math.max(at, other.at), `'${name}' is defined twice. Rename one of the two.`)
    table.set(name, definition)
  }

  #participant({ species, stoichiometry, at }: DraftParticipant, reaction: DraftReaction): Participant {
    const quantity = this.quantities.get(species)
    if (!quantity || !isSpecies(quantity)) {
      const known = this.#draft.species.map(({ name }) => name)
      return this.#draft.fail(at, `'${species}' is not a species. ${suggestion(species, known)}`)
    }
    if (quantity.rule && !quantity.boundary) {
      this.#draft.fail(at, `a rule and a reaction both change '${species}'. Make it a boundary species, or drop one.`)
    }
    const count = this.translate(stoichiometry, reaction)
    const factor = quantity.conversionFactor && this.translate(quantity.conversionFactor, quantity)
    return { species: quantity.name, stoichiometry: factor ? product([count, factor]) : count }
  }

  #translate(node: Expression, scope: Scope | undefined): Expression {
    this.#steps++
    if (node.kind === 'constant') return node
    if (node.kind === 'name') {
      if (!scope?.has(node.name)) return this.#meaning(node)
      return (
        scope.get(node.name) ??
        this.#draft.fail(node.at, `the local parameter '${node.name}' has no value. Give it one.`)
      )
    }
    const { name, at } = node
    const args = node.args.map((arg) => this.#translate(arg, scope))
    const own = at === undefined ? undefined : this.#functions.get(name)
    if (own) return this.#inline(own, args, at)
    if (at !== undefined && !this.#draft.builtIns.has(name)) this.#unknownFunction(node)
    const fail = (problem: string): never => this.#draft.fail(at, problem)
    if (name !== RATE_OF) return builtIn(name, args, fail) ?? this.#unknownFunction(node)
    if (args.length !== 1) fail(`${RATE_OF}() takes 1 argument, but got ${args.length}.`)
    return differentiate(args[0], (used) => this.#rateOf(used))
  }

  #meaning({ name, at }: Name): Expression {
    const quantity = this.quantities.get(name)
    if (!quantity) {
      const reaction = this.#reactions.get(name)
      return reaction ? this.#law(reaction, at) : (this.#draft.predefined.get(name) ?? this.missing(name, at))
    }
    if (!hasValue(quantity)) this.missing(name, at)
    const size = sizeFor(quantity)
    return size === undefined ? named(quantity.name) : call('/', named(quantity.name), named(size))
  }

  #inline(definition: DraftFunction, args: Expression[], at: number | undefined): Expression {
    const { name, parameters, body } = definition
    if (args.length !== parameters.length) {
      const wanted = `${parameters.length} argument${parameters.length === 1 ? '' : 's'}`
      this.#draft.fail(at, `${name}(${parameters.join(', ')}) takes ${wanted}, but got ${args.length}.`)
    }
    if (this.#steps > MAX_TERMS) this.#tooLarge(definition)
    const scope = new Map(parameters.map((parameter, i) => [parameter, args[i]]))
    return this.#within(`${name}()`, at, () => this.#translate(body, scope))
  }

  /** A reaction's rate, where another formula uses it. */
  #law(reaction: DraftReaction, at: number | undefined): Expression {
    const { name, rate } = reaction
    if (rate.kind !== 'law') {
      this.#draft.fail(at, `the rate of '${name}' is used in a formula, so write it as a law after ';', not with '@'.`)
    }
    const law = this.#laws.get(name) ?? this.#within(name, at, () => this.rate(reaction))
    this.#laws.set(name, law)
    return law
  }

  /** The derivative in time of a name of the network: of the amount, for a species. */
  #rateOf(name: string): Expression {
    const quantity = this.quantities.get(name)
    if (!quantity) return constant(name === TIME ? 1 : 0)
    const rate =
      this.#rates.get(name) ??
      this.#within(`${RATE_OF}(${name})`, quantity.at, () => {
        if (!quantity.rule) return isSpecies(quantity) && !quantity.boundary ? this.#netFlux(name) : ZERO
        const formula = this.rule(quantity, quantity.rule)
        return quantity.rule.kind === 'rate' ? formula : differentiate(formula, (used) => this.#rateOf(used))
      })
    this.#rates.set(name, rate)
    return rate
  }

  #netFlux(species: string): Expression {
    this.#changedBy ??= reactionsBySpecies(this.#draft.reactions)
    const terms: Expression[] = []
    for (const reaction of this.#changedBy.get(species) ?? []) {
      if (reaction.delay) {
        this.#draft.fail(reaction.at, `${RATE_OF}(${species}) is not defined, since this reaction has a delay.`)
      }
      const flux = (side: readonly DraftParticipant[]): Expression[] =>
        this.side(side, reaction)
          .filter((participant) => participant.species === species)
          .map(({ stoichiometry }) => product([stoichiometry, this.#law(reaction, reaction.at)]))
      terms.push(...flux(reaction.products), ...flux(reaction.reactants).map(negate))
    }
    return sum(terms)
  }

  #within(label: string, at: number | undefined, work: () => Expression): Expression {
    const earlier = this.#open.indexOf(label)
    if (earlier >= 0) this.#draft.fail(at, circular([...this.#open.slice(earlier), label]))
    this.#open.push(label)
    const result = work()
    this.#open.pop()
    return result
  }

  #unknownFunction({ name, at }: Call): never {
    if (name === 'delay') this.#draft.fail(at, 'delay(), the value of a formula at an earlier time, is not supported.')
    const hint = this.quantities.has(name)
      ? `To multiply, write '${name} * (...)'.`
      : suggestion(name, [...this.#functions.keys(), ...this.#draft.builtIns])
    return this.#draft.fail(at, `unknown function '${name}'. ${hint}`)
  }

  #tooLarge({ name, at }: Definition): never {
    const limits = `more than ${MAX_DEPTH} levels or ${MAX_TERMS} terms`
    return this.#draft.fail(at, `written out, a formula of '${name}' has ${limits}. Move parts of it into rules.`)
  }
}

/** The compartment whose size turns what a quantity's name means into an amount, if it is not one already. */
export function sizeFor(quantity: DraftQuantity): string | undefined {
  return isSpecies(quantity) && quantity.meansConcentration ? quantity.compartment : undefined
}

export function hasValue(quantity: DraftQuantity): boolean {
  return isSpecies(quantity) || quantity.initial !== undefined || quantity.rule?.kind === 'assignment'
}

function reactionsBySpecies(reactions: readonly DraftReaction[]): Map<string, Set<DraftReaction>> {
  const table = new Map<string, Set<DraftReaction>>()
  for (const reaction of reactions) {
    for (const { species } of [...reaction.reactants, ...reaction.products]) {
      table.set(species, (table.get(species) ?? new Set<DraftReaction>()).add(reaction))
    }
  }
  return table
}

/** The size of a tree, counted only until it passes the limit. One that is too deep is infinite. */
function termsOf(node: Expression, levels: number): number {
  if (node.kind !== 'call') return 1
  if (levels === 0) return Infinity
  let count = 1
  for (let i = 0; i < node.args.length && count <= MAX_TERMS; i++) count += termsOf(node.args[i], levels - 1)
  return count
}
