import { InputError, SimulationError } from '../support/errors.ts'
import type { Block, BlockResult, Job } from './runner.ts'

// Node's modules are looked up at run time, so that a bundle for browsers holds no trace of them.
const node = globalThis.process?.getBuiltinModule?.bind(globalThis.process)

export type Reply =
  'ready' | BlockResult | { readonly warning: string } | { readonly failure: string; readonly message: string }

/** A worker thread that runs blocks of one job, in the order given. */
export interface Helper {
  /** It has loaded the job, and is still alive. */
  readonly ready: boolean
  /** Blocks that it has been given and has not finished. */
  readonly load: number
  /** Gives nothing if the worker ends first. */
  run(block: Block): Promise<BlockResult | Error | undefined>
  stop(): void
}

export function availableThreads(): number {
  return node?.('node:os').availableParallelism() ?? 1
}

/** Whether there are workers, and the job is data that they can be sent. */
export function canSend({ source, report }: Job): boolean {
  const isData = (value: unknown): boolean =>
    typeof value === 'object' && value !== null && !ArrayBuffer.isView(value)
      ? Object.values(value).every(isData)
      : typeof value !== 'function'
  return (
    node !== undefined && isData(report) && ('network' in source ? isData(source.options) : source.url !== undefined)
  )
}

export function startHelper(job: Job, warn: (message: string) => void): Helper {
  const { Worker } = (node as NonNullable<typeof node>)('node:worker_threads')
  // Flags such as --input-type or --eval suit only the main thread.
  const worker = new Worker(new URL('./worker.js', import.meta.url), { workerData: job, execArgv: [] })
  const waiting: ((result?: BlockResult | Error) => void)[] = []
  const helper = {
    ready: false,
    get load() {
      return waiting.length
    },
    run(block: Block) {
      worker.postMessage(block)
      return new Promise<BlockResult | Error | undefined>((resolve) => waiting.push(resolve))
    },
    stop: () => void worker.terminate(),
  }
  worker.on('message', (reply: Reply) => {
    if (reply === 'ready') helper.ready = true
    else if ('warning' in reply) warn(reply.warning)
    else if (!('failure' in reply)) waiting.shift()?.(reply)
    else
      waiting.shift()?.(
        new ([InputError, SimulationError].find(({ name }) => name === reply.failure) ?? Error)(reply.message),
      )
  })
  // Whatever has ended a worker, the calling thread takes over its blocks, and meets the fault itself if it is real.
  worker.on('error', () => {})
  worker.on('exit', () => {
    helper.ready = false
    for (const resolve of waiting) resolve()
  })
  return helper
}
