import { InputError } from '../support/errors.ts'
import { suggestion } from '../support/words.ts'
import { evaluate } from './expression/evaluate.ts'
import { type Expression, namesIn, substitute, TIME } from './expression/tree.ts'
import type { Network, Quantity } from './network.ts'

/**
 * The names of `formulas`, each after those that its formula uses. Names that have no formula are left out.
 * `onCycle` gets a circle of names with its first repeated at the end. Chains may be of any length.
 */
export function dependencyOrder(
  formulas: ReadonlyMap<string, Expression>,
  onCycle: (cycle: string[]) => never = refuseCycle,
): string[] {
  const order: string[] = []
  const finished = new Map<string, boolean>()
  const path: { name: string; uses: Iterator<string> }[] = []

  function visit(name: string): void {
    const formula = formulas.get(name)
    if (!formula || finished.get(name)) return
    if (finished.has(name)) {
      const names = path.map((step) => step.name)
      onCycle([...names.slice(names.indexOf(name)), name])
    }
    const isLeaf = formula.kind === 'constant'
    finished.set(name, isLeaf)
    if (isLeaf) order.push(name)
    else path.push({ name, uses: namesIn(formula).values() })
  }

  for (const start of formulas.keys()) {
    visit(start)
    while (path.length > 0) {
      const { name, uses } = path[path.length - 1]
      const next = uses.next()
      if (next.done) {
        path.pop()
        finished.set(name, true)
        order.push(name)
      } else visit(next.value)
    }
  }
  return order
}

/** What is wrong with a circle of definitions, as a sentence. */
export function circular(cycle: readonly string[]): string {
  const steps = cycle.length > 12 ? [...cycle.slice(0, 10), '...', cycle[0]] : cycle
  return `'${cycle[0]}' depends on itself (${steps.join(' -> ')}). Give one of these a value that needs none of them.`
}

function refuseCycle(cycle: string[]): never {
  throw new InputError(circular(cycle))
}

/**
 * The value at time 0 of every species (its amount) and parameter, in the network's order. An override replaces a
 * quantity's `initial`, and whatever depends on it follows. One that an assignment rule sets cannot be overridden.
 */
export function initialValues(
  network: Network,
  overrides: ReadonlyMap<string, number> = new Map(),
): Map<string, number> {
  const quantities = [...network.species, ...network.parameters]
  const values = new Map<string, number>()
  const pending = new Map<string, Expression>()
  for (const { name, initial, rule } of quantities) {
    const override = overrides.get(name)
    if (override !== undefined && rule?.kind === 'assignment') {
      throw new InputError(
        `${network.name}: '${name}' cannot be set, since a rule gives its value. Set what the rule uses.`,
      )
    }
    values.set(name, override ?? (initial.kind === 'constant' ? initial.value : Number.NaN))
    if (override === undefined && initial.kind !== 'constant') pending.set(name, initial)
  }
  const lookUp = (name: string): number => {
    const value = values.get(name)
    if (value !== undefined) return value
    throw new InputError(
      `${network.name}: there is no species or parameter '${name}'. ${suggestion(name, values.keys())}`,
    )
  }
  for (const name of overrides.keys()) lookUp(name)
  for (const name of dependencyOrder(pending)) {
    values.set(
      name,
      evaluate(pending.get(name) as Expression, (used) => (used === TIME ? 0 : lookUp(used))),
    )
  }
  return values
}

/** The formulas of the assignment rules, by the name that each sets. */
export function assignmentsOf(quantities: readonly Quantity[]): Map<string, Expression> {
  const formulas = new Map<string, Expression>()
  for (const { name, rule } of quantities) if (rule?.kind === 'assignment') formulas.set(name, rule.formula)
  return formulas
}

/**
 * A function that replaces every name that an assignment rule sets by the rule's formula, until none is left.
 * Each rule is expanded once, and all results share its nodes.
 */
export function withoutAssignments(network: Network): (node: Expression) => Expression {
  const formulas = assignmentsOf([...network.species, ...network.parameters])
  if (formulas.size === 0) return (node) => node
  const expanded = new Map<string, Expression>()
  const results = new WeakMap<Expression, Expression>()
  const inline = (node: Expression): Expression => {
    const result = results.get(node) ?? substitute(node, (name) => expanded.get(name))
    results.set(node, result)
    return result
  }
  for (const name of dependencyOrder(formulas)) expanded.set(name, inline(formulas.get(name) as Expression))
  return inline
}
