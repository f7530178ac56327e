import { InputError } from '../support/errors.ts'
import { checkOptions } from '../support/validate.ts'
import { shown } from '../support/words.ts'
import { draftFromText } from './antimony/model.ts'
import { buildNetwork } from './draft/build.ts'
import type { Draft } from './draft/draft.ts'
import type { Network } from './network.ts'
import { draftFromSbml } from './sbml/model.ts'

export interface ReadOptions {
  /** What messages call the model, such as its file's name. */
  name?: string
}

/** Reads a network written in the core of the Antimony language, with `@ k` for mass action and `after` for delays. */
export function reactions(text: string, options: ReadOptions = {}): Network {
  return read('reactions', text, options, (origin) => {
    if (isXml(text)) throw new InputError(`${origin}: this text is XML. Read SBML with readSbml().`)
    return draftFromText(text, origin, options.name)
  })
}

/** Reads a model in the core of SBML Level 2 or 3. */
export function readSbml(text: string, options: ReadOptions = {}): Network {
  return read('readSbml', text, options, (origin) => draftFromSbml(text, origin, options.name))
}

/** Reads SBML or the text notation, whichever the text is. */
export function readModel(text: string, options: ReadOptions = {}): Network {
  return read('readModel', text, options, (origin) =>
    (isXml(text) ? draftFromSbml : draftFromText)(text, origin, options.name),
  )
}

function isXml(text: string): boolean {
  return /^\s*<(?!->|=>)/.test(text)
}

function read(who: string, text: string, options: ReadOptions, draft: (origin: string) => Draft): Network {
  if (typeof text !== 'string') throw new InputError(`${who}: expected a model's text, but got ${shown(text)}.`)
  checkOptions(who, options, ['name'])
  const origin = options.name ?? who
  try {
    return buildNetwork(draft(origin))
  } catch (error) {
    // Firefox reports a full stack as an InternalError.
    const overflow = error instanceof Error && /call stack|too much recursion/i.test(error.message)
    if (!overflow || error instanceof InputError) throw error
    throw new InputError(`${origin}: a formula is nested too deeply to read. Move parts of it into rules.`)
  }
}
