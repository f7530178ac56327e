import { existsSync } from 'node:fs'
import { pathToFileURL } from 'node:url'
import type { Scene } from '../scenes/scene.ts'
import { InputError } from '../support/errors.ts'
import { listed, suggestion } from '../support/words.ts'

export const isModule = (target: string): boolean => /\.[cm]?[jt]s$/i.test(target)

/** A built-in scene by its name, or a user's from the module that exports it. */
export async function findScene(target: string): Promise<Scene> {
  if (isModule(target)) return sceneFromModule(target)
  const { scenes } = await import('../scenes/index.ts')
  const found = scenes.find(({ name }) => name === target)
  if (found) return found
  const hint = suggestion(
    target,
    scenes.map(({ name }) => name),
  )
  throw new InputError(
    `there is no scene or file '${target}'. ${hint.startsWith('Did') ? hint : "'corpuscle scenes' lists the scenes."}`,
  )
}

async function sceneFromModule(path: string): Promise<Scene> {
  if (!existsSync(path)) throw new InputError(`Cannot read ${path}: there is no such file. Check the path.`)
  const url = pathToFileURL(path).href
  const exported = await importModule(path, url)
  const found = [...new Set(Object.values(exported))].filter(isScene)
  const chosen = isScene(exported.default) ? exported.default : found.length === 1 ? found[0] : undefined
  if (chosen) return { ...chosen, url }
  const has = found.length > 0 ? `the scenes ${listed(found.map(({ name }) => name))}` : 'no scene'
  throw new InputError(`${path} exports ${has}. Make one the default: export default scene({ name, build, until }).`)
}

function isScene(candidate: unknown): candidate is Scene {
  const { name, params, build, checks } = Object(candidate)
  return typeof name === 'string' && typeof params === 'object' && typeof (build ?? checks) === 'function'
}

async function importModule(path: string, url: string): Promise<Record<string, unknown>> {
  if (/ts$/i.test(path) && !('typescript' in process.features && process.features.typescript)) {
    const loader = 'tsx/esm/api'
    const tsx = await import(loader).catch(() => {
      throw new InputError(`${path}: this version of Node cannot load TypeScript. Install tsx, or compile the file.`)
    })
    tsx.register()
  }
  try {
    return await import(url)
  } catch (cause) {
    const { name, code, message } = cause as NodeJS.ErrnoException
    if (name !== 'SyntaxError' && name !== 'TransformError' && code !== 'ERR_MODULE_NOT_FOUND') throw cause
    throw new InputError(`Cannot load ${path}: ${message}`, { cause })
  }
}
