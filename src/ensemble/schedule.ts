import type { Block, BlockResult, Job, Runner } from './runner.ts'
import { availableThreads, canSend, type Helper, startHelper } from './threads.ts'

/** The runs are cut into about this many blocks, whatever the number of threads, so sums never depend on it. */
const BLOCKS = 256
const LARGEST_BLOCK = 256
/** The most values that the trajectories of one block may hold. */
const LARGEST_RESULT = 1e6
/** Workers are started once the work left is seen to be longer than this, in milliseconds. */
const WORTH_WORKERS = 400
/** How many blocks each thread may run ahead of the first that is unfinished. */
const LEAD = 8
/** How long this thread works, in milliseconds, before it lets messages and other tasks in. */
const TURN = 10

interface Plan {
  runs: number
  threads: number | undefined
  onProgress: ((fraction: number) => void) | undefined
}

/** Runs all blocks, on this thread and on workers, and gives their results to `take` in order. */
export async function runBlocks(
  job: Job,
  runner: Runner,
  { runs, threads, onProgress }: Plan,
  take: (result: BlockResult) => void,
): Promise<void> {
  const size = Math.min(
    Math.ceil(runs / BLOCKS),
    LARGEST_BLOCK,
    Math.ceil(LARGEST_RESULT / (job.times.length * runner.names.length + 1)),
  )
  const count = Math.ceil(runs / size)
  const blockAt = (index: number): Block => ({ first: index * size, end: Math.min(runs, (index + 1) * size) })
  const mostHelpers = canSend(job) ? Math.min((threads ?? availableThreads()) - 1, count - 1) : 0
  const finished = new Map<number, BlockResult | Error>()
  const helpers: Helper[] = []
  let [next, taken, done] = [0, 0, 0]
  let wake = (): void => {}

  const mayStart = (): boolean => next < count && next < taken + LEAD * (helpers.length + 1)

  function finish(index: number, result: BlockResult | Error): void {
    finished.set(index, result)
    done += blockAt(index).end - blockAt(index).first
    wake()
  }

  /** Each helper holds a few blocks, since this thread hears from it only between its own. */
  function feed(helper: Helper): void {
    while (helper.ready && mayStart() && helper.load < Math.min(3, (count - next) / (helpers.length + 1))) {
      const index = next++
      helper.run(blockAt(index)).then((result) => finish(index, result))
    }
  }

  const started = performance.now()
  let turn = started
  try {
    while (taken < count) {
      const now = performance.now()
      if (next > 0 && ((now - started) / next) * (count - next) > WORTH_WORKERS) {
        while (helpers.length < mostHelpers) helpers.push(startHelper(job))
      }
      for (const helper of helpers) feed(helper)
      if (mayStart()) {
        const index = next++
        try {
          finish(index, runner.run(blockAt(index), onProgress && ((within) => onProgress((done + within) / runs))))
        } catch (error) {
          finish(index, error instanceof Error ? error : new Error(String(error)))
        }
      } else if (!finished.has(taken)) await new Promise<void>((resolve) => (wake = resolve))

      for (let result = finished.get(taken); result; result = finished.get(taken)) {
        if (result instanceof Error) throw result
        finished.delete(taken++)
        take(result)
      }
      onProgress?.(done / runs)
      if (taken === count || (helpers.length === 0 && performance.now() - turn < TURN)) continue
      await new Promise((resolve) => (globalThis.setImmediate ?? setTimeout)(resolve))
      turn = performance.now()
    }
  } finally {
    for (const helper of helpers) helper.stop()
  }
}
