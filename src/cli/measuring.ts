// What `bench` and `compare` share.
import { type Command, Option } from "commander";
import type { BenchOptions } from "../measure/bench.js";
import type { WorkloadResult } from "../measure/record.js";
import { EXIT_UNABLE } from "./exit.js";
import { addKeepFlags, type KeepFlags } from "./keeping.js";
import { parseCount, parseHertz, parseSeconds } from "./numbers.js";
import { type BuildFlags, sessionOptions, setExitStatus } from "./options.js";

export interface MeasureFlags extends BuildFlags, KeepFlags {
  readonly iterations?: number;
  readonly minSeconds?: number;
  readonly size?: "standard" | "small";
  readonly clock?: number;
  readonly timeout?: number;
  readonly simulator?: string;
  readonly golden?: boolean;
  readonly helpers?: BenchOptions["helpers"];
}

export function addMeasureFlags(command: Command): Command {
  return addKeepFlags(command)
    .option("--iterations <count>", "a fixed count for each sample, in place of calibration", parseCount)
    .addOption(
      new Option("--min-seconds <seconds>", "the least target time of a sample (default: 0.25; none if deterministic)")
        .argParser(parseSeconds)
        .conflicts("iterations"),
    )
    .addOption(new Option("--size <size>", "small suits an RTL simulator").choices(["standard", "small"]))
    .option("--clock <hz>", "the core's clock, such as 50MHz, in place of the target's", parseHertz)
    .option("--timeout <seconds>", "the time limit for each run (default: scaled from the run before)", parseSeconds)
    .option("--simulator <path>", "your own simulator, in place of the one that the target names")
    .addOption(new Option("--golden", "run the target's images on its golden twin").conflicts("simulator"))
    .addOption(
      new Option(
        "--helpers <library>",
        "bundled gives every compiler the same routines for soft float and division",
      ).choices(["own", "bundled"]),
    )
    .option("-j, --jobs <count>", "how many tools to run at once (default: one for each processor)", parseCount)
    .option("--json", "print the record as JSON")
    .option("-v, --verbose", "show every sample and whole messages");
}

export function measureOptions(programs: string[], flags: MeasureFlags): BenchOptions {
  const { iterations, minSeconds, size, clock, timeout, simulator, golden, helpers } = flags;
  const timeLimitMs = timeout && Math.ceil(timeout * 1000);
  return {
    ...sessionOptions(programs, flags),
    iterations,
    minSeconds,
    size,
    clockHz: clock,
    timeLimitMs,
    simulator,
    golden,
    helpers,
  };
}

/** A wrong answer is the target's fault. A time that is refused only means that there is no figure to be had. */
export function setMeasuredStatus(workloads: readonly WorkloadResult[]): void {
  const judged = workloads.filter(({ status }) => status !== "refused");
  if (judged.length < workloads.length) process.exitCode = EXIT_UNABLE;
  if (judged.length > 0) setExitStatus(judged);
}
