import { scenes } from '../scenes/index.ts'
import type { Param } from '../simulation/params.ts'
import { aligned, printJson } from './terminal.ts'

export function listScenes({ json }: { json?: boolean }): void {
  if (json) {
    printJson(
      scenes.map(({ name, about, source, params, fullSize, build }) => ({
        name,
        about,
        source,
        study: !build,
        params,
        fullSize,
      })),
    )
    return
  }
  for (const { name, about, source, params, fullSize } of scenes) {
    const rows = Object.entries(params).map(([key, each]) => [`${key} = ${each.value}`, rangeOf(each), each.about])
    const lines = [`${name}: ${source}`, `  ${about}`, aligned(rows, '    '), fullSize && `  --full: ${fullSize}`]
    console.log(`${lines.filter(Boolean).join('\n')}\n`)
  }
}

function rangeOf({ type, min, max, choices }: Param): string {
  return type === 'boolean' ? 'true or false' : choices ? choices.join(', ') : `${min} to ${max}`
}
