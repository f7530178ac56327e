import { expect } from 'vitest'
import { evaluate } from '../../src/model/expression/evaluate.ts'
import { TIME } from '../../src/model/expression/tree.ts'
import { initialValues, withoutAssignments } from '../../src/model/initial-values.ts'
import { InputError } from '../../src/support/errors.ts'

export const start = (network, overrides = {}) =>
  Object.fromEntries(initialValues(network, new Map(Object.entries(overrides))))

/** A formula's value in the initial state, changed by `state`, which may hold `time`. */
export function valueIn(network, formula, state = {}) {
  const values = { time: 0, ...start(network), ...state }
  return evaluate(withoutAssignments(network)(formula), (name) => {
    const value = values[name === TIME ? 'time' : name]
    if (value === undefined) throw new Error(`the network has no '${name}'`)
    return value
  })
}

export const rates = (network, state = {}) => network.reactions.map(({ rate }) => valueIn(network, rate.formula, state))

/** The value of the rule for a species or parameter. */
export function ruleOf(network, name, state = {}) {
  const { rule } = [...network.species, ...network.parameters].find((quantity) => quantity.name === name)
  return valueIn(network, rule.formula, state)
}

/** Each reaction as `1 A + 2 B -> 1 C`. */
export function equations(network, state = {}) {
  const side = (participants) =>
    participants.map(({ species, stoichiometry }) => `${valueIn(network, stoichiometry, state)} ${species}`).join(' + ')
  return network.reactions.map(({ reactants, products }) => `${side(reactants)} -> ${side(products)}`.trim())
}

/** The message of the InputError that `read` must throw. */
export function refusal(read) {
  try {
    read()
  } catch (error) {
    expect(error).toBeInstanceOf(InputError)
    return error.message
  }
  throw new Error('nothing was refused')
}
