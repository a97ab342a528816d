// A campaign's slurm/ folder. Each job array has a script and a list there, by which a later run finds it again.
import { randomBytes } from "node:crypto";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { UsageError } from "../../errors.js";
import { filesIn, isFile, isFolder } from "../../files/folders.js";
import { GrowingFile } from "../../files/growing.js";
import { shippedPath } from "../../files/shipped.js";
import { readText } from "../../files/text.js";
import { writeAtomically } from "../../files/write.js";
import { joinWords } from "../../process/words.js";
import { type Campaign, parseJson } from "../campaign/folder.js";
import { logName, type SlurmJob, statesOf, submit, type TaskState } from "./commands.js";

export interface Work {
  readonly shards: readonly number[];
  /** How many tasks in a row have had these shards and made none. */
  readonly failures: number;
}

interface List {
  readonly schema: 1;
  readonly kind: "slurm-array";
  readonly tasks: readonly Work[];
  /** The most faults that a task may run at once, however many processors it gets. */
  readonly mostJobs?: number;
  /** Added once sbatch has answered. */
  readonly job?: SlurmJob;
}

const MOST_LIST_BYTES = 256 << 20;
const LAST_WORDS_BYTES = 2000;

const slurmFolder = ({ folder }: Campaign): string => join(folder, "slurm");
const pathOf = (campaign: Campaign, name: string, ending: string): string => join(slurmFolder(campaign), name + ending);

function readList(campaign: Campaign, name: string): List | undefined {
  const list = parseJson<List>(readText(pathOf(campaign, name, ".json"), MOST_LIST_BYTES));
  const isSound = list?.kind === "slurm-array" && Array.isArray(list.tasks);
  return isSound && list.tasks?.every((work) => Array.isArray(work?.shards)) ? (list as List) : undefined;
}

/** What one task of an array has to do. */
export function workOf(campaign: Campaign, name: string, task: number): Work & Pick<List, "mostJobs"> {
  const list = readList(campaign, name);
  const work = list?.tasks[task];
  if (work) return { ...work, mostJobs: list.mostJobs };
  throw new UsageError(`${pathOf(campaign, name, ".json")} has no task ${task}. Run inject again.`);
}

function scriptFor({ folder }: Campaign, name: string): string {
  const task = joinWords([shippedPath("dist", "inject-task.js"), folder, name]);
  return `#!/bin/sh\nnode=${joinWords([process.execPath])}\n[ -x "$node" ] || node=node\nexec "$node" ${task}\n`;
}

export class JobArray {
  /** The tasks whose ends have not been dealt with, by number. */
  readonly open: Map<number, Work>;

  private constructor(
    private readonly campaign: Campaign,
    private readonly name: string,
    readonly job: SlurmJob,
    tasks: readonly Work[],
  ) {
    this.open = new Map(tasks.entries());
  }

  static async submit(
    campaign: Campaign,
    { tasks, mostJobs }: Pick<List, "tasks" | "mostJobs">,
    options: readonly string[],
  ): Promise<JobArray> {
    const name = `array-${randomBytes(6).toString("hex")}`;
    const [script, listPath] = [pathOf(campaign, name, ".sh"), pathOf(campaign, name, ".json")];
    const list: List = { schema: 1, kind: "slurm-array", tasks, mostJobs };
    writeAtomically(listPath, JSON.stringify(list));
    writeAtomically(script, scriptFor(campaign, name));
    const job = await submit({ script, tasks: tasks.length, logFolder: slurmFolder(campaign), options }).catch(
      (error: unknown) => {
        for (const path of [script, listPath]) rmSync(path, { force: true });
        throw error;
      },
    );
    writeAtomically(listPath, JSON.stringify({ ...list, job }));
    return new JobArray(campaign, name, job, tasks);
  }

  /** Those that earlier runs submitted and did not see to their ends. */
  static leftIn(campaign: Campaign): JobArray[] {
    const files = isFolder(slurmFolder(campaign)) ? filesIn(slurmFolder(campaign)) : [];
    return files.flatMap((file) => {
      const name = /^(array-\w+)\.sh$/.exec(file)?.[1] ?? "";
      const list = isFile(pathOf(campaign, name, ".json")) ? readList(campaign, name) : undefined;
      return list?.job ? new JobArray(campaign, name, list.job, list.tasks) : [];
    });
  }

  states(): Promise<Map<number, TaskState>> {
    return statesOf(this.job, `${this.name}.sh`);
  }

  /** No later run will ask after it. The list stays, for a task that is still starting. */
  forget(): void {
    rmSync(pathOf(this.campaign, this.name, ".sh"), { force: true });
  }

  logOf(task: number): { path: string; lastLines: string[] } | undefined {
    const path = join(slurmFolder(this.campaign), logName(this.job, task));
    if (!isFile(path)) return undefined;
    const text = new GrowingFile(path).readLast(LAST_WORDS_BYTES).toString();
    return { path, lastLines: text.split("\n").filter((line) => line.trim() !== "") };
  }
}
