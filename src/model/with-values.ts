import { checkNumber } from '../support/validate.ts'
import { constant } from './expression/tree.ts'
import { initialValues } from './initial-values.ts'
import type { Network, Quantity } from './network.ts'

/** The same network with other initial amounts or parameter values. Whatever is derived from them follows. */
export function withValues(network: Network, values: Readonly<Record<string, number>>): Network {
  const given = new Map(Object.entries(values).map(([name, value]) => [name, checkNumber(network.name, name, value)]))
  if (given.size === 0) return network
  // This refuses the names that cannot be set.
  initialValues(network, given)
  const changed = <Each extends Quantity>(quantity: Each): Each => {
    const value = given.get(quantity.name)
    return value === undefined ? quantity : { ...quantity, initial: constant(value) }
  }
  return { ...network, species: network.species.map(changed), parameters: network.parameters.map(changed) }
}
