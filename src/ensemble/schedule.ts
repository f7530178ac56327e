import type { Block, BlockResult, Job, Runner } from './runner.ts'
import { availableThreads, canSend, type Helper, startHelper } from './threads.ts'

/** The runs are cut into about this many blocks, whatever the number of threads, so sums never depend on it. */
const BLOCKS = 256
const LARGEST_BLOCK = 256
/** The most values that the trajectories of one block may hold. */
const LARGEST_RESULT = 1e6
/** Workers are started once the work left is seen to be longer than this, in milliseconds. */
const WORTH_WORKERS = 400
/** The work left is not estimated before this many milliseconds, which go mostly to warming up. */
const WARM_UP = 50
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
  /** The unfinished blocks that helpers have been given. */
  const handedOut = new Map<number, Helper>()
  let [next, taken, done] = [0, 0, 0]
  let wake = (): void => {}
  const started = performance.now()

  const mayStart = (): boolean => next < count && next < taken + LEAD * (helpers.length + 1)

  function finish(index: number, result: BlockResult | Error): void {
    handedOut.delete(index)
    finished.set(index, result)
    done += blockAt(index).end - blockAt(index).first
  }

  /** Each helper holds a few blocks, since this thread hears from it only between its own. */
  function feed(helper: Helper): void {
    while (mayStart() && helper.load < Math.min(helper.ready ? 3 : 1, (count - next) / (helpers.length + 1))) {
      const index = next++
      handedOut.set(index, helper)
      helper.run(blockAt(index)).then((result) => {
        if (result && handedOut.has(index)) finish(index, result)
        wake()
      })
    }
  }

  /** It is called within blocks too, so that a few long runs also start side by side. */
  function progress(runsDone: number): void {
    onProgress?.(runsDone / runs)
    if (helpers.length >= mostHelpers || next === count) return
    const spent = performance.now() - started
    if (spent < WARM_UP || (spent / runsDone) * (runs - runsDone) < WORTH_WORKERS) return
    while (helpers.length < mostHelpers) helpers.push(startHelper(job, runner.warn))
    helpers.forEach(feed)
  }

  let turn = started
  try {
    while (taken < count) {
      helpers.forEach(feed)
      // This thread never waits for a helper that has not loaded the job, or that has ended.
      const index = mayStart() ? next++ : [...handedOut].find(([, helper]) => !helper.ready)?.[0]
      if (index !== undefined) {
        try {
          finish(
            index,
            runner.run(blockAt(index), (within) => progress(done + within)),
          )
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
