// One task of a Slurm job array. scripts/bundle.js makes it dist/job-task.js.
import { shippedPath } from "../files/shipped.js";
import { completeJob } from "../jobs/complete.js";
import { loadKind, openJob } from "../jobs/folder.js";
import { localEngine } from "../jobs/local.js";
import { workOf } from "../jobs/slurm/arrays.js";
import { interruptSignal, reportFailure } from "./exit.js";
import { print } from "./output.js";

// Tasks that the first release queued name no module, and are all of campaigns.
const [folder = "", arrayName = "", module = shippedPath("dist", "campaign-kind.js")] = process.argv.slice(2);
const { SLURM_ARRAY_TASK_ID: task, SLURM_CPUS_ON_NODE: processors, SLURMD_NODENAME: node } = process.env;

try {
  const job = openJob(await loadKind(module), folder);
  const { shards, mostJobs = Infinity } = workOf(job, arrayName, Number(task));
  const jobs = Math.min(Number(processors) || 1, mostJobs);
  print(`node ${node}, shards ${shards.length}, jobs ${jobs}\n`);
  await completeJob(job, localEngine(jobs), { shards, signal: interruptSignal() });
} catch (error) {
  reportFailure(error, false);
}
