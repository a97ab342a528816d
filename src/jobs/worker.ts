// The start of a worker thread. scripts/bundle.js makes it dist/job-worker.js.
import { parentPort, workerData } from "node:worker_threads";
import { UsageError } from "../errors.js";
import { loadKind } from "./folder.js";
import { drain, type WorkerMessage, type WorkerOrder } from "./local.js";

const { folder, plan, module, queue } = workerData as WorkerOrder;
const tell = (message: WorkerMessage): void => parentPort?.postMessage(message);

try {
  const job = { folder, plan, kind: await loadKind(module) };
  await drain(job, queue, await job.kind.openRunner(job), { onShard: (shard) => tell({ shard }) });
} catch (error) {
  const { code, syscall } = error as NodeJS.ErrnoException;
  tell({ error: error as Error, isUsage: error instanceof UsageError, fields: { code, syscall } });
}
