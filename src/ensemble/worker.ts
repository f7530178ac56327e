// The program of a worker thread: it loads a job, and then answers each block that it is sent.
import { parentPort, workerData } from 'node:worker_threads'
import type { Buildable } from './run-ensemble.ts'
import { type Block, type Job, Runner } from './runner.ts'
import type { Reply } from './threads.ts'

const job: Job = workerData
const reply = (message: Reply): void => parentPort?.postMessage(message)
const warn = (warning: string): void => reply({ warning })

async function load(): Promise<Runner> {
  const { source } = job
  if ('network' in source) return new Runner(job, undefined, warn)
  const exported = Object.values<Buildable | Buildable[]>(await import(source.url as string)).flat()
  const build = exported.find((each) => each?.name === source.scene && each.build)?.build as NonNullable<
    Buildable['build']
  >
  return new Runner(job, () => build(source.params as never), warn)
}

const runner = await load()
parentPort?.on('message', (block: Block) => {
  try {
    reply(runner.run(block))
  } catch (error) {
    const { name, message } = error instanceof Error ? error : new Error(String(error))
    reply({ failure: name, message })
  }
})
reply('ready')
