import { suggestion } from '../../support/words.ts'
import type { DraftEvent } from '../draft/draft.ts'
import type { Token } from '../expression/tokens.ts'
import type { Expression } from '../expression/tree.ts'
import type { Module } from './module.ts'

const FLAGS = ['t0', 'persistent', 'fromTrigger']

/** Reads `at delay after trigger, option = value: X = value, ...`. The options mean what SBML's attributes do. */
export function readEvent(module: Module, label?: Token): void {
  const { tokens } = module
  const keyword = tokens.take()
  const first = module.takeFormula()
  const [delay, trigger] = tokens.accept('after') ? [first, module.takeFormula()] : [undefined, first]

  const flags = new Map<string, boolean>()
  let priority: Expression | undefined
  while (tokens.accept(',')) {
    tokens.skipNewlines()
    const { text: option, at } = module.takeName("an option such as 'priority = 1'")
    if (option !== 'priority' && !FLAGS.includes(option)) {
      const hint = suggestion(option, ['priority', ...FLAGS])
      tokens.fail(at, `unknown event option '${option}'. ${hint} Assignments follow a ':'.`)
    }
    tokens.expect('=')
    if (option === 'priority') priority = module.takeFormula()
    else flags.set(option, tokens.accept('true') || (!tokens.accept('false') && tokens.unexpected("'true' or 'false'")))
  }
  if (!tokens.accept(':')) tokens.unexpected("':' and the event's assignments")

  const assignments: DraftEvent['assignments'][number][] = []
  if (tokens.peek().text !== ';') {
    do {
      tokens.skipNewlines()
      const { text: target, at } = module.takeName("an assignment such as 'X = 0'")
      tokens.expect('=')
      assignments.push({ target, formula: module.takeFormula(), at })
    } while (tokens.accept(',') || tokens.accept(':'))
  }
  module.events.push({
    name: label?.text,
    at: (label ?? keyword).at,
    trigger,
    delay,
    priority,
    initiallyTrue: flags.get('t0') ?? true,
    persistent: flags.get('persistent') ?? true,
    valuesFromTriggerTime: flags.get('fromTrigger') ?? true,
    assignments,
  })
}
