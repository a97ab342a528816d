// Slurm's three commands. Accounting is not needed, since many clusters do not keep it.

import { UsageError } from "../../errors.js";
import { describeExit } from "../../process/background.js";
import { runProcess } from "../../process/run.js";
import { findExecutable } from "../../process/which.js";
import type { SlurmJob } from "./array-file.js";

export interface TaskState {
  /** Such as PENDING, RUNNING or TIMEOUT. */
  readonly state: string;
  /** Why it is pending. */
  readonly reason: string;
}

const TOOLS = ["sbatch", "squeue", "scancel"];
const ANSWER_MS = 120_000;
/** People set these for their own use. They would hide our tasks, ask questions, or keep sbatch from returning. */
const PREFERENCES = /^(SQUEUE_|SCANCEL_|SBATCH_(WAIT|ERROR)$)/;
const OURS = /^(--(array|output|error|wrap|wait|test-only|quiet)(=|$)|-[aoeWQ])/;
const ENDED = /^(BOOT_FAIL|CANCELLED|COMPLETED|DEADLINE|FAILED|NODE_FAIL|OUT_OF_MEMORY|PREEMPTED|TIMEOUT)$/;

export const isLive = (task: TaskState | undefined): task is TaskState => task !== undefined && !ENDED.test(task.state);

export function checkSlurm(sbatchOptions: readonly string[]): void {
  const taken = sbatchOptions.find((word) => OURS.test(word));
  if (taken !== undefined)
    throw new UsageError(`With sbatch's ${taken}, Firstlight could not follow its tasks. Leave it out of --sbatch.`);
  const missing = TOOLS.find((tool) => !findExecutable(tool));
  if (missing) throw new UsageError(`${missing} is not on PATH. Use a login node of the cluster, or --engine local.`);
}

/** It takes no signal: without sbatch's answer we would not know which job to cancel. */
async function ask(command: readonly string[], remedy: string): Promise<string> {
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !PREFERENCES.test(name)));
  const result = await runProcess(command, { env, timeLimitMs: ANSWER_MS });
  if (result.exitCode === 0) return result.stdout.toString();
  const lines = result.stderr.toString().trim().split("\n").slice(-3);
  const said = lines.map((line) => line.replace(/^\w+: (error: )?|\.$/g, "")).join("; ");
  const how = result.limit ? "did not answer" : said ? `says: ${said}` : describeExit(result);
  throw new UsageError(`${command[0]} ${how}. ${remedy}`);
}

const onItsCluster = ({ cluster }: SlurmJob): string[] => (cluster ? [`--clusters=${cluster}`] : []);

export const logName = ({ id }: SlurmJob, task: number): string => `${id}_${task}.log`;

export interface Submission {
  readonly script: string;
  readonly tasks: number;
  readonly logFolder: string;
  readonly options: readonly string[];
}

export async function submit({ script, tasks, logFolder, options }: Submission): Promise<SlurmJob> {
  // Slurm holds a requeued task for good if its node failed to start it, so lost tasks are left to us.
  const defaults = ["--job-name=firstlight", "--no-requeue"];
  const output = `--output=${logFolder.replaceAll("%", "%%")}/%A_%a.log`;
  const command = ["sbatch", ...defaults, ...options, "--parsable", `--array=0-${tasks - 1}`, output, script];
  const said = await ask(command, "Check --sbatch; or, for a smaller array, lower --jobs.");
  const [, id, cluster] = /^(\d+)(?:;(\S+))?$/m.exec(said) ?? [];
  if (id === undefined) throw new UsageError("sbatch gave no job's number. Check --sbatch.");
  return { id, cluster };
}

/** By task number. Slurm forgets a job some minutes after its end, and may give its number to one with another script. */
export async function statesOf(job: SlurmJob, scriptName: string): Promise<Map<number, TaskState>> {
  const format = ["--noheader", "--array", "--format=%K|%T|%r|%o"];
  const command = ["squeue", ...onItsCluster(job), `--jobs=${job.id}`, "--all", "--states=all", ...format];
  const said = await ask(command, "Check that Slurm's controller is up.").catch((error: Error) => {
    if (/Invalid job id/.test(error.message)) return "";
    throw error;
  });
  const rows = said.split("\n").filter((line) => line.endsWith(scriptName));
  return new Map(
    rows.map((row) => row.split("|")).map(([task, state = "", reason = ""]) => [Number(task), { state, reason }]),
  );
}

export async function cancel(job: SlurmJob): Promise<void> {
  await ask(
    ["scancel", "--quiet", ...onItsCluster(job), job.id],
    `Job ${job.id} may still be running: cancel it with scancel.`,
  );
}
