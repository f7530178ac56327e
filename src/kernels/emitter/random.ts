import type { Body, Local } from './module.ts'
import { literal, type Value } from './value.ts'

export interface InlineStream {
  uniform(): Value
  exponential(): Value
  /** Writes the state back to memory. */
  save(): void
}

/**
 * The stream of assembly/random.ts with its state in variables, for a generated kernel's hot loop. `edges` is the
 * address from `zigguratEdges`, and the module must be linked with `finishExponential`.
 */
export function inlineStream(body: Body, stream: Value, edges: Value): InlineStream {
  const state = [0, 8, 16, 24].map((offset) => body.let(stream.load('i64', offset)))
  const save = (): void => {
    for (const [i, word] of state.entries()) body.store(stream, word, 8 * i)
  }

  function bits(): Local {
    const [a, b, c, d] = state
    const result = body.let(a.add(d).binary('rotl', 23).add(a))
    const shifted = body.let(b.binary('shl', 17))
    for (const [word, other] of [
      [c, a],
      [d, b],
      [b, c],
      [a, d],
      [c, shifted],
    ])
      body.set(word, word.binary('xor', other))
    body.set(d, d.binary('rotl', 45))
    return result
  }

  const unit = (word: Value): Value =>
    word
      .binary('shr', 11)
      .unary('toF64', 'f64')
      .mul(literal('f64', 2 ** -53))

  return {
    save,
    uniform: () => body.let(unit(bits())),
    exponential() {
      const word = bits()
      const layer = body.let(word.unary('toI32', 'i32').binary('and', 255))
      const edge = body.let(edges.at(layer, 8))
      const x = body.let(unit(word).mul(edge.load('f64')))
      body.if(x.compare('ge', edge.load('f64', 8)), () => {
        save()
        body.set(x, body.call('finishExponential', 'f64', stream, layer, x))
        for (const [i, each] of state.entries()) body.set(each, stream.load('i64', 8 * i))
      })
      return x
    },
  }
}
