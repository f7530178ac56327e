import { type Code, literal, type Operand, opcode, type Type, unsigned, Value } from './value.ts'

const TYPE_CODES: Record<Type, number> = { i32: 0x7f, i64: 0x7e, f64: 0x7c, f64x2: 0x7b }
const [BLOCK, LOOP, IF, ELSE, END, BRANCH, BRANCH_IF, BRANCH_TABLE] = [0x02, 0x03, 0x04, 0x05, 0x0b, 0x0c, 0x0d, 0x0e]
const [RETURN, CALL, LOCAL_GET, LOCAL_SET, NO_RESULT] = [0x0f, 0x10, 0x20, 0x21, 0x40]

export class Local extends Value {
  readonly index: number

  constructor(type: Type, index: number) {
    super(type, [LOCAL_GET, unsigned(index)])
    this.index = index
  }
}

/** Leaves the loop that it was made for if `condition` holds. */
type Exit = (condition: Value) => void

/** The statements of one function. Each method appends one. */
export class Body {
  readonly code: Code[] = []
  readonly locals: Type[] = []
  readonly #module: Module
  readonly #parameters: number
  #depth = 0

  constructor(module: Module, parameters: number) {
    this.#module = module
    this.#parameters = parameters
  }

  /** A new variable that holds `value`. */
  let(value: Value): Local {
    const local = new Local(value.type, this.#parameters + this.locals.push(value.type) - 1)
    this.set(local, value)
    return local
  }

  set(local: Local, value: Value): void {
    this.code.push(value.code, LOCAL_SET, unsigned(local.index))
  }

  increase(local: Local, by: Operand): void {
    this.set(local, local.add(by))
  }

  store(address: Value, value: Value, offset = 0): void {
    this.code.push(address.code, value.code, opcode('store', value.type), 0, unsigned(offset))
  }

  /** Calls an imported function. The value is computed where it is used. */
  call(name: string, result: Type, ...args: Value[]): Value {
    const types = args.map((arg) => arg.type)
    const index = this.#module.imported(name, types, result)
    return new Value(result, [args.map((arg) => arg.code), CALL, unsigned(index)])
  }

  /** Calls a function that was added to the module earlier. */
  callOwn(name: string, result: Type, ...args: Value[]): Value {
    return new Value(result, [args.map((arg) => arg.code), CALL, this.#module.indexOf(name)])
  }

  return(value?: Value): void {
    this.code.push(value?.code ?? [], RETURN)
  }

  if(condition: Value, then: () => void, otherwise?: () => void): void {
    this.code.push(condition.code)
    this.#nest(IF, () => {
      then()
      if (otherwise) this.code.push(ELSE)
      otherwise?.()
    })
  }

  /** Repeats `body` until it exits. */
  loop(body: (exitIf: Exit) => void): void {
    this.#nest(BLOCK, () => {
      const outside = this.#depth
      this.#nest(LOOP, () => {
        body((condition) => this.code.push(condition.code, BRANCH_IF, unsigned(this.#depth - outside)))
        this.code.push(BRANCH, 0)
      })
    })
  }

  /** `for (i = from; i < to; i += step)`. Returns the counter, which afterwards holds where it stopped. */
  for(from: Operand, to: Operand, step: number, body: (i: Local) => void): Local {
    const i = this.let(typeof from === 'number' ? literal('i32', from) : from)
    this.if(i.compare('lt', to), () =>
      this.#nest(LOOP, () => {
        body(i)
        this.increase(i, step)
        this.code.push(i.compare('lt', to).code, BRANCH_IF, 0)
      }),
    )
    return i
  }

  /** Jumps to `cases[index]`, each of which must return. An index out of range goes past them all. */
  switch(index: Value, cases: readonly (() => void)[]): void {
    for (let i = 0; i <= cases.length; i++) this.code.push(BLOCK, NO_RESULT)
    this.code.push(index.code, BRANCH_TABLE, vector(cases.map((_, i) => unsigned(i))), unsigned(cases.length), END)
    for (const emit of cases) {
      emit()
      this.code.push(END)
    }
  }

  #nest(kind: number, inside: () => void): void {
    this.code.push(kind, NO_RESULT)
    this.#depth++
    inside()
    this.#depth--
    this.code.push(END)
  }
}

/** A WebAssembly module under construction. It imports its memory, and its functions by name, from `env`. */
export class Module {
  readonly #imports = new Map<string, { index: number; signature: Code }>()
  readonly #functions: { name: string; signature: Code; body: Body; index: number[] }[] = []

  /** Adds an exported function. It returns what `define` returns, if anything. */
  function<Name extends string>(
    name: string,
    parameters: Record<Name, Type>,
    define: (body: Body, parameters: Record<Name, Local>) => unknown,
  ): this {
    const entries = Object.entries<Type>(parameters)
    const body = new Body(this, entries.length)
    const locals = Object.fromEntries(entries.map(([key, type], index) => [key, new Local(type, index)]))
    const result = define(body, locals as Record<Name, Local>)
    const returned = result instanceof Value ? result : undefined
    if (returned) body.return(returned)
    this.#functions.push({ name, signature: signature(Object.values(parameters), returned?.type), body, index: [] })
    return this
  }

  /** Imports are numbered first, so these bytes are filled in only when the module is complete. */
  indexOf(name: string): Code {
    return this.#functions.find((each) => each.name === name)?.index as Code
  }

  imported(name: string, parameters: Type[], result: Type): number {
    const entry = this.#imports.get(name) ?? { index: this.#imports.size, signature: signature(parameters, result) }
    this.#imports.set(name, entry)
    return entry.index
  }

  /** The binary format of the WebAssembly specification, section 5.5. Function i has type i. */
  bytes(): Uint8Array<ArrayBuffer> {
    const imports = [...this.#imports]
    const first = imports.length
    for (const [i, { index }] of this.#functions.entries()) index.splice(0, Infinity, ...unsigned(first + i))
    const memory = [text('env'), text('memory'), 0x02, 0x00, 0x00]
    const section = (id: number, items: Code[]): Code => [id, sized(vector(items))]
    return Uint8Array.from(
      flatten([
        [0x00, 0x61, 0x73, 0x6d, 0x01, 0x00, 0x00, 0x00],
        section(
          1,
          [...this.#imports.values(), ...this.#functions].map((each) => each.signature),
        ),
        section(2, [memory, ...imports.map(([name], i) => [text('env'), text(name), 0x00, unsigned(i)])]),
        section(
          3,
          this.#functions.map((_, i) => unsigned(first + i)),
        ),
        section(
          7,
          this.#functions.map(({ name }, i) => [text(name), 0x00, unsigned(first + i)]),
        ),
        section(
          10,
          this.#functions.map(({ body }) =>
            sized([vector(body.locals.map((t) => [1, TYPE_CODES[t]])), body.code, END]),
          ),
        ),
      ]),
    )
  }
}

function signature(parameters: Type[], result: Type | undefined): Code {
  return [0x60, vector(parameters.map((type) => TYPE_CODES[type])), vector(result ? [TYPE_CODES[result]] : [])]
}

function vector(items: readonly Code[]): Code {
  return [unsigned(items.length), items]
}

function text(name: string): Code {
  return vector([...new TextEncoder().encode(name)])
}

function sized(code: Code): Code {
  return vector(flatten(code))
}

/** Without recursion, since a long sum nests as deep as it has terms. */
function flatten(code: Code): number[] {
  const bytes: number[] = []
  const stack = [code]
  for (let item = stack.pop(); item !== undefined; item = stack.pop()) {
    if (typeof item === 'number') bytes.push(item)
    else for (const part of item) stack.push(part)
  }
  return bytes.reverse()
}
