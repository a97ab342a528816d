// A job's slurm/ folder. Each job array has a script and a list there, by which a later run finds it again.
import { randomBytes } from "node:crypto";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { UsageError } from "../../errors.js";
import { filesIn, isFile, isFolder } from "../../files/folders.js";
import { GrowingFile } from "../../files/growing.js";
import { shippedPath } from "../../files/shipped.js";
import { writeAtomically } from "../../files/write.js";
import { joinWords } from "../../process/words.js";
import { readJobFile } from "../folder.js";
import type { Job } from "../job.js";
import { SLURM_FOLDER } from "../layout.js";
import type { SlurmJob } from "./array-file.js";
import { type ArrayFile, arrayFile, type Work } from "./array-file.js";
import { logName, statesOf, submit, type TaskState } from "./commands.js";

const LAST_WORDS_BYTES = 2000;

const slurmFolder = ({ folder }: Job): string => join(folder, SLURM_FOLDER);
const pathOf = (job: Job, name: string, ending: string): string => join(slurmFolder(job), name + ending);

function readList(job: Job, name: string): ArrayFile | undefined {
  return arrayFile.safeParse(readJobFile(pathOf(job, name, ".json"))).data;
}

/** What one task of an array has to do. */
export function workOf(job: Job, name: string, task: number): Work & Pick<ArrayFile, "mostJobs"> {
  const list = readList(job, name);
  const work = list?.tasks[task];
  if (work) return { ...work, mostJobs: list.mostJobs };
  throw new UsageError(`${pathOf(job, name, ".json")} has no task ${task}. Run ${job.kind.command} again.`);
}

function scriptFor({ folder, kind }: Job, name: string): string {
  const task = joinWords([shippedPath("dist", "job-task.js"), folder, name, kind.module]);
  return `#!/bin/sh\nnode=${joinWords([process.execPath])}\n[ -x "$node" ] || node=node\nexec "$node" ${task}\n`;
}

export class JobArray {
  /** The tasks whose ends have not been dealt with, by number. */
  readonly open: Map<number, Work>;

  private constructor(
    private readonly job: Job,
    private readonly name: string,
    readonly slurmJob: SlurmJob,
    tasks: readonly Work[],
  ) {
    this.open = new Map(tasks.entries());
  }

  static async submit(
    job: Job,
    { tasks, mostJobs }: Pick<ArrayFile, "tasks" | "mostJobs">,
    options: readonly string[],
  ): Promise<JobArray> {
    const name = `array-${randomBytes(6).toString("hex")}`;
    const [script, listPath] = [pathOf(job, name, ".sh"), pathOf(job, name, ".json")];
    const list: ArrayFile = { schema: 1, kind: "slurm-array", tasks, mostJobs };
    writeAtomically(listPath, JSON.stringify(list));
    writeAtomically(script, scriptFor(job, name));
    const slurmJob = await submit({ script, tasks: tasks.length, logFolder: slurmFolder(job), options }).catch(
      (error: unknown) => {
        for (const path of [script, listPath]) rmSync(path, { force: true });
        throw error;
      },
    );
    writeAtomically(listPath, JSON.stringify({ ...list, job: slurmJob }));
    return new JobArray(job, name, slurmJob, tasks);
  }

  /** Those that earlier runs submitted and did not wait for. */
  static leftIn(job: Job): JobArray[] {
    const files = isFolder(slurmFolder(job)) ? filesIn(slurmFolder(job)) : [];
    return files.flatMap((file) => {
      const name = /^(array-\w+)\.sh$/.exec(file)?.[1] ?? "";
      const list = isFile(pathOf(job, name, ".json")) ? readList(job, name) : undefined;
      return list?.job ? new JobArray(job, name, list.job, list.tasks) : [];
    });
  }

  states(): Promise<Map<number, TaskState>> {
    return statesOf(this.slurmJob, `${this.name}.sh`);
  }

  /** No later run will ask after it. The list stays, for a task that is still starting. */
  forget(): void {
    rmSync(pathOf(this.job, this.name, ".sh"), { force: true });
  }

  logOf(task: number): { path: string; lastLines: string[] } | undefined {
    const path = join(slurmFolder(this.job), logName(this.slurmJob, task));
    if (!isFile(path)) return undefined;
    const text = new GrowingFile(path).readLast(LAST_WORDS_BYTES).toString();
    return { path, lastLines: text.split("\n").filter((line) => line.trim() !== "") };
  }
}
