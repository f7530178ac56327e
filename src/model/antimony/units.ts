import { molarUnit } from '../draft/draft.ts'
import type { Token, Tokens } from '../expression/tokens.ts'
import type { MolarUnit } from '../network.ts'

/** SBML's base units, in both spellings. */
const BASE_UNITS = new Set(
  `ampere avogadro becquerel candela coulomb dimensionless farad gram gray henry hertz item joule katal kelvin kilogram
  liter litre lumen lux meter metre mole newton ohm pascal radian second siemens sievert steradian tesla volt watt
  weber`.split(/\s+/),
)

/**
 * The units in a file. They change no number, but Antimony takes the k of `2 k` for a unit, where its author may well
 * have meant a product. So each is checked.
 */
export class Units {
  readonly #declared = new Set<string>()
  readonly #used: Token[] = []
  readonly #ofValues = new Set<Token>()
  /** The unit of substance, if it is so many moles. */
  molar?: MolarUnit

  /** `definition` is the text after the name. */
  declare(name: string, definition: string): void {
    this.#declared.add(name)
    const moles = /^\s*=\s*(\d[\d.eE+-]*)?\s*moles?\s*(?:$|#|\/[/*])/.exec(definition)
    if (moles && /^substance(_units?)?$/.test(name)) this.molar = molarUnit(Number(moles[1] ?? 1))
  }

  use(unit: Token): void {
    this.#used.push(unit)
  }

  /** Lets a plain value that began at `at`, as in `V = 10 ml`, have a unit that nothing declares. */
  allowSince(at: number): void {
    const last = this.#used.at(-1)
    if (last && last.at > at) this.#ofValues.add(last)
  }

  check(tokens: Tokens, hasMeaning: (name: string) => boolean): void {
    const isUnit = (name: string): boolean => this.#declared.has(name) || BASE_UNITS.has(name)
    for (const unit of this.#used) {
      const { text, at } = unit
      const isKnown = isUnit(text) || isUnit(text.replace(/s$/, '')) || this.#ofValues.has(unit)
      if (hasMeaning(text) || !isKnown)
        tokens.fail(at, `expected an operator before '${text}'. To multiply, write '*'.`)
    }
  }
}
