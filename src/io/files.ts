import { closeSync, mkdirSync, openSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs'
import { basename, dirname } from 'node:path'
import { readGmsh } from '../geometry/gmsh/read.ts'
import type { CompartmentGraph } from '../geometry/graph.ts'
import type { Network } from '../model/network.ts'
import { readModel } from '../model/read.ts'
import { InputError } from '../support/errors.ts'
import { csvLines, type Table } from './csv.ts'
import { decodeText } from './decode.ts'
import type { Figure } from './figure.ts'

const REASONS: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file. Check the path',
  EISDIR: 'it is a folder. Name a file',
  ENOTDIR: 'part of its path is a file, not a folder',
  EEXIST: 'part of its path is a file, not a folder',
  EACCES: 'permission is denied',
  ENOSPC: 'the disk is full',
}

function attempt<Result>(action: 'read' | 'write', path: string, work: () => Result): Result {
  try {
    return work()
  } catch (cause) {
    const { code, message } = cause as NodeJS.ErrnoException
    if (code === undefined) throw cause
    throw new InputError(`Cannot ${action} ${path}: ${REASONS[code] ?? message}.`, { cause })
  }
}

/** Reads a model file, in SBML or in the text notation. */
export function loadModel(path: string): Network {
  const name = basename(path)
  return readModel(
    decodeText(
      attempt('read', path, () => readFileSync(path)),
      name,
    ),
    { name },
  )
}

/** Reads a Gmsh file. */
export function loadMesh(path: string): CompartmentGraph {
  const name = basename(path)
  const bytes = attempt('read', path, () => readFileSync(path))
  // A binary mesh begins as text, from which the reader can say how to save it instead.
  const binaryHeader = /^\$MeshFormat\s+\S+ 1 \d+/.exec(bytes.toString('latin1', 0, 64))?.[0]
  return readGmsh(binaryHeader ?? decodeText(bytes, name), { name })
}

/** A file that is written piece by piece, and that takes the place of an older one only once it is complete. */
export class OutputFile {
  readonly path: string
  readonly #partial: string
  #descriptor: number | undefined

  constructor(path: string) {
    this.path = path
    this.#partial = `${path}.${process.pid}.partial`
    this.#descriptor = attempt('write', path, () => {
      mkdirSync(dirname(path), { recursive: true })
      return openSync(this.#partial, 'w')
    })
  }

  write(data: string | Uint8Array): void {
    attempt('write', this.path, () => writeFileSync(this.#descriptor as number, data))
  }

  finish(): void {
    this.#close()
    attempt('write', this.path, () => renameSync(this.#partial, this.path))
  }

  /** Does nothing after `finish`. */
  discard(): void {
    this.#close()
    rmSync(this.#partial, { force: true })
  }

  #close(): void {
    if (this.#descriptor !== undefined) closeSync(this.#descriptor)
    this.#descriptor = undefined
  }
}

/** Joins short lines into pieces that are worth a system call. */
export function* inPieces(lines: Iterable<string>): Iterable<string> {
  let piece = ''
  for (const line of lines) {
    piece += line
    if (piece.length < 2 ** 16) continue
    yield piece
    piece = ''
  }
  yield piece
}

function save(path: string, pieces: Iterable<string | Uint8Array>): void {
  const file = new OutputFile(path)
  try {
    for (const piece of pieces) file.write(piece)
    file.finish()
  } finally {
    file.discard()
  }
}

export function saveCsv(path: string, table: Table): void {
  save(path, inPieces(csvLines(table)))
}

export async function savePng(path: string, figure: Figure): Promise<void> {
  const { renderPng } = await import('./plot/png.ts')
  save(path, [renderPng(figure)])
}
