/** Bytes of WebAssembly, nested as they were built. */
export type Code = number | readonly Code[]

export type Type = 'i32' | 'i64' | 'f64' | 'f64x2'
/** A number stands for a constant of the other operand's type. */
export type Operand = Value | number

export function unsigned(value: number): number[] {
  const bytes: number[] = []
  let rest = value
  for (; rest > 0x7f; rest = Math.floor(rest / 0x80)) bytes.push((rest % 0x80) | 0x80)
  return [...bytes, rest]
}

function signed(value: number): number[] {
  const bytes: number[] = []
  let rest = value
  for (; rest > 0x3f || rest < -0x40; rest = Math.floor(rest / 0x80)) bytes.push((rest & 0x7f) | 0x80)
  return [...bytes, rest & 0x7f]
}

const simd = (opcode: number): Code => [0xfd, unsigned(opcode)]

/** Opcodes of the WebAssembly 2.0 specification, section 5.4. Integer comparisons are signed and shifts logical. */
const OPCODES = {
  add: { i32: 0x6a, i64: 0x7c, f64: 0xa0, f64x2: simd(240) },
  sub: { i32: 0x6b, i64: 0x7d, f64: 0xa1, f64x2: simd(241) },
  mul: { i32: 0x6c, i64: 0x7e, f64: 0xa2, f64x2: simd(242) },
  div: { f64: 0xa3, f64x2: simd(243) },
  min: { f64: 0xa4, f64x2: simd(244) },
  max: { f64: 0xa5, f64x2: simd(245) },
  and: { i32: 0x71, i64: 0x83, f64x2: simd(78) },
  or: { i32: 0x72, i64: 0x84, f64x2: simd(80) },
  xor: { i32: 0x73, i64: 0x85, f64x2: simd(81) },
  shl: { i32: 0x74, i64: 0x86 },
  shr: { i32: 0x76, i64: 0x88 },
  rotl: { i64: 0x89 },
  eq: { i32: 0x46, f64: 0x61, f64x2: simd(71) },
  ne: { i32: 0x47, f64: 0x62, f64x2: simd(72) },
  lt: { i32: 0x48, f64: 0x63, f64x2: simd(73) },
  gt: { i32: 0x4a, f64: 0x64, f64x2: simd(74) },
  le: { i32: 0x4c, f64: 0x65, f64x2: simd(75) },
  ge: { i32: 0x4e, f64: 0x66, f64x2: simd(76) },
  not: { i32: 0x45, f64x2: simd(77) },
  abs: { f64: 0x99, f64x2: simd(236) },
  neg: { f64: 0x9a, f64x2: simd(237) },
  sqrt: { f64: 0x9f, f64x2: simd(239) },
  ceil: { f64: 0x9b, f64x2: simd(116) },
  floor: { f64: 0x9c, f64x2: simd(117) },
  trunc: { f64: 0x9d, f64x2: simd(122) },
  nearest: { f64: 0x9e, f64x2: simd(148) },
  toF64: { i32: 0xb7, i64: 0xb9 },
  toI32: { i64: 0xa7 },
  toI64: { i32: 0xad },
  load: { i32: 0x28, i64: 0x29, f64: 0x2b, f64x2: simd(0) },
  store: { i32: 0x36, i64: 0x37, f64: 0x39, f64x2: simd(11) },
} satisfies Record<string, Partial<Record<Type, Code>>>

type Operation = keyof typeof OPCODES

export function opcode(operation: Operation, type: Type): Code {
  const code = (OPCODES[operation] as Partial<Record<Type, Code>>)[type]
  if (code === undefined) throw new Error(`the emitter has no ${type}.${operation}`)
  return code
}

export function literal(type: Type, value: number): Value {
  if (type === 'i32' || type === 'i64') return new Value(type, [type === 'i32' ? 0x41 : 0x42, signed(value)])
  const bytes = [...new Uint8Array(Float64Array.of(value).buffer)]
  return new Value(type, type === 'f64' ? [0x44, bytes] : [simd(12), bytes, bytes])
}

/** The vector whose lanes are `low` and `high`. */
export function pair(low: Value, high: Value): Value {
  return new Value('f64x2', [low.splat().code, high.code, simd(34), 1])
}

/** The vector whose lanes stand at two addresses. */
export function gather(low: Value, high: Value): Value {
  return new Value('f64x2', [high.code, low.code, simd(93), 0, 0, simd(87), 0, 0, 1])
}

/**
 * Code that leaves one value. Using it twice computes it twice: `Body.let` keeps a result.
 * A comparison gives an i32 for scalars, and a mask of set or clear lanes for vectors.
 */
export class Value {
  readonly type: Type
  readonly code: Code

  constructor(type: Type, code: Code) {
    this.type = type
    this.code = code
  }

  unary(operation: Operation, type = this.type): Value {
    return new Value(type, [this.code, opcode(operation, this.type)])
  }

  binary(operation: Operation, other: Operand, type = this.type): Value {
    const right = typeof other === 'number' ? literal(this.type, other) : other
    return new Value(type, [this.code, right.code, opcode(operation, this.type)])
  }

  compare(operation: Operation, other: Operand): Value {
    return this.binary(operation, other, this.type === 'f64x2' ? 'f64x2' : 'i32')
  }

  add(other: Operand): Value {
    return this.binary('add', other)
  }

  sub(other: Operand): Value {
    return this.binary('sub', other)
  }

  mul(other: Operand): Value {
    return this.binary('mul', other)
  }

  div(other: Operand): Value {
    return this.binary('div', other)
  }

  /** For a comparison: `whenTrue` where it holds, and `otherwise` elsewhere. Both are computed. */
  choose(whenTrue: Value, otherwise: Value): Value {
    return new Value(whenTrue.type, [whenTrue.code, otherwise.code, this.code, this.type === 'i32' ? 0x1b : simd(82)])
  }

  /** For an address: what stands `offset` bytes past it. */
  load(type: Type, offset = 0): Value {
    return new Value(type, [this.code, opcode('load', type), 0, unsigned(offset)])
  }

  /** For an address: that of item `index` in an array of items of `bytes` bytes, a power of two. */
  at(index: Value, bytes: number): Value {
    return this.add(index.binary('shl', Math.log2(bytes)))
  }

  splat(): Value {
    return new Value('f64x2', [this.code, simd(20)])
  }

  lane(index: number): Value {
    return new Value('f64', [this.code, simd(33), index])
  }

  /** The lesser of each pair of lanes, and this one's where either is NaN. It is one instruction, unlike `min`. */
  least(other: Value): Value {
    return new Value('f64x2', [this.code, other.code, simd(246)])
  }

  // These three read the lanes of a vector as 64-bit integers.

  addBits(other: Value): Value {
    return new Value('f64x2', [this.code, other.code, simd(206)])
  }

  shiftBits(left: number): Value {
    return new Value('f64x2', [this.code, literal('i32', left).code, simd(203)])
  }

  lowBits(lane: number): Value {
    return new Value('i32', [this.code, simd(27), 2 * lane])
  }
}
