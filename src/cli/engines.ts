// Where `inject` runs its faults, and `fuzz` its programs.
import { type Command, Option } from "commander";
import { UsageError } from "../errors.js";
import type { ShardEngine } from "../jobs/complete.js";
import { slurmEngine } from "../jobs/slurm/engine.js";
import type { SlurmEvent } from "../jobs/slurm/follower.js";
import { splitWords } from "../process/words.js";
import { printable } from "../report/text.js";
import { note } from "./output.js";

export interface EngineFlags {
  readonly engine?: "local" | "slurm";
  readonly sbatch?: string[];
  readonly jobs?: number;
}

type Show = (share: number | undefined, text: string) => void;

export function addEngineFlags(command: Command): void {
  const more = (text: string, words: string[] = []): string[] => [...words, ...splitWords(text)];
  command
    .addOption(new Option("--engine <name>", "where the work runs (default: local)").choices(["local", "slurm"]))
    .option("--sbatch <options>", "more options for sbatch, quoted as in a shell; repeatable", more);
}

function describe(event: SlurmEvent): string {
  switch (event.kind) {
    case "submitted":
      return `submitted Slurm job ${event.job} (tasks: ${event.tasks})`;
    case "found":
      return `following Slurm job ${event.job}, from an earlier run (tasks: ${event.tasks})`;
    case "lost":
      return `task ${event.task} ended as ${event.state} (shards left: ${event.shards})`;
    case "queue":
      return `${event.running} running, ${event.pending} pending${event.reason ? ` (${event.reason})` : ""}`;
    case "trouble":
      return event.message;
  }
}

/** The engine, undefined for the local one; and a status line that also has the state of the queue. */
export function chooseEngine({ engine, sbatch, jobs }: EngineFlags, show: Show): { engine?: ShardEngine; show: Show } {
  if (engine !== "slurm") {
    if (sbatch) throw new UsageError("--sbatch is for a cluster. Add --engine slurm.");
    return { show };
  }
  let progress: Parameters<Show> = [undefined, ""];
  let queue = "";
  const redraw = (): void => show(progress[0], progress[1] + queue);
  const onEvent = (event: SlurmEvent): void => {
    if (event.kind === "queue") queue = `; ${printable(describe(event))}`;
    else {
      show(undefined, "");
      note(printable(describe(event)));
    }
    redraw();
  };
  return {
    engine: slurmEngine({ jobs, sbatch, onEvent }),
    show(...latest) {
      progress = latest;
      if (latest[0] === undefined) queue = "";
      redraw();
    },
  };
}
