// The engine that uses this machine's processors.

import { setMaxListeners } from "node:events";
import { availableParallelism } from "node:os";
import { Worker } from "node:worker_threads";
import { UsageError } from "../errors.js";
import { shippedPath } from "../files/shipped.js";
import type { EngineHooks, ShardEngine } from "./complete.js";
import { idsOfShard, type Job, type ShardRunner } from "./job.js";
import { writeShard } from "./shard.js";

/** Workers take shards by counting up `taken`, which all threads share, so none waits for another. */
export interface Queue {
  readonly shards: readonly number[];
  readonly taken: Int32Array;
}

/** A kind holds functions, which cannot pass between threads, so the worker loads it from its module. */
export interface WorkerOrder extends Omit<Job, "kind"> {
  readonly module: string;
  readonly queue: Queue;
}

/** An error loses its class and its code on the way between threads, so they travel beside it. */
export type WorkerMessage =
  { readonly shard: number } | { readonly error: Error; readonly isUsage: boolean; readonly fields: object };

export async function drain(
  job: Job,
  { shards, taken }: Queue,
  run: ShardRunner<unknown>,
  hooks: EngineHooks,
): Promise<void> {
  for (;;) {
    hooks.signal?.throwIfAborted();
    const shard = shards[Atomics.add(taken, 0, 1)];
    if (shard === undefined) return;
    const { first, count } = idsOfShard(job.plan, shard);
    writeShard(job, shard, await run(first, count, hooks.signal));
    hooks.onShard(shard);
  }
}

/** A quarter of V8's own size, to save memory. */
const HEAP = { maxYoungGenerationSizeMb: 12 };

function drainInThread(
  { folder, plan, kind }: Job,
  queue: Queue,
  { signal, onShard }: Required<EngineHooks>,
): Promise<void> {
  return new Promise((resolve, reject) => {
    const worker = new Worker(shippedPath("dist", "job-worker.js"), {
      workerData: { folder, plan, module: kind.module, queue } satisfies WorkerOrder,
      execArgv: [],
      resourceLimits: HEAP,
    });
    const end = (): void => void worker.terminate();
    signal.addEventListener("abort", end, { once: true });
    worker.on("message", (message: WorkerMessage) => {
      if ("shard" in message) onShard(message.shard);
      else if (message.isUsage) reject(new UsageError(message.error.message));
      else reject(Object.assign(message.error, message.fields));
    });
    worker.on("error", reject).on("exit", () => resolve());
  });
}

/** A thread costs 100 to 200 MB, and more of them than processors gain nothing. */
const MOST_THREADS_A_PROCESSOR = 4;

export function localEngine(jobs = availableParallelism()): ShardEngine {
  if (!(Number.isInteger(jobs) && jobs >= 1)) throw new UsageError("jobs must be a whole number from 1 up.");
  return async (job, shards, { signal, onShard }) => {
    const needsThreads = job.kind.needsThreads(job);
    const queue = { shards, taken: new Int32Array(new SharedArrayBuffer(4)) };
    const over = new AbortController();
    let left = shards.length;
    const hooks = {
      signal: AbortSignal.any([over.signal, ...(signal ? [signal] : [])]),
      onShard(shard: number): void {
        onShard(shard);
        // A thread that is still starting has nothing left to do.
        if (--left === 0) over.abort();
      },
    };
    const width = Math.min(
      jobs,
      shards.length,
      needsThreads ? MOST_THREADS_A_PROCESSOR * availableParallelism() : jobs,
    );
    setMaxListeners(0, hooks.signal);
    let runner: Promise<ShardRunner<unknown>> | undefined;
    const here = async (): Promise<void> => {
      runner ??= job.kind.openRunner(job, hooks.signal);
      await drain(job, queue, await runner, hooks);
    };
    const others = Array.from({ length: width - 1 }, () => (needsThreads ? drainInThread(job, queue, hooks) : here()));
    await Promise.all([...others, here()].map((worker) => worker.catch((error: unknown) => over.abort(error))));
    if (left > 0) throw hooks.signal.reason ?? new Error("A worker ended before its shard was written");
  };
}
