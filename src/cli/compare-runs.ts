// `compare` on two run records.
import { relative } from "node:path";
import { UsageError } from "../errors.js";
import type { Limits } from "../measure/compare-limits.js";
import { lastTwoRuns } from "../records/history.js";
import { readRecord } from "../records/read.js";
import { compareRuns, type NamedRun } from "../regression/compare-runs.js";
import { formatRunComparison } from "../report/run-comparison.js";
import { EXIT_UNABLE, EXIT_WRONG } from "./exit.js";
import { type KeepFlags, keeping } from "./keeping.js";
import { note, paint, print, printJson } from "./output.js";

export function isRunRecord(path: string): boolean {
  try {
    return ["run", "matrix"].includes(readRecord(path).kind);
  } catch {
    // The reader of benchmarks' records says what is wrong with it.
    return false;
  }
}

function readRun(name: string): NamedRun {
  const record = readRecord(name);
  if (record.kind === "run" || record.kind === "matrix") return { name, record };
  throw new UsageError(`${name} is a ${record.kind} record, and the other is a run's. Give two of one kind.`);
}

/** With no paths, it takes the last two runs that were saved. */
export async function compareSavedRuns(
  paths: readonly string[],
  flags: Limits & KeepFlags & { readonly json?: boolean; readonly verbose?: boolean },
): Promise<void> {
  const record = await keeping(flags, async () => {
    if (paths.length > 2) throw new UsageError(`Runs are compared two at a time. Leave out ${paths[2]}.`);
    const names = paths.length > 0 ? paths : lastTwoRuns().map((path) => relative("", path));
    const [a, b] = names.map(readRun) as [NamedRun, NamedRun];
    return compareRuns(a, b, flags);
  });
  if (flags.json) printJson(record);
  else print(formatRunComparison(record, { paint: paint(), verbose: flags.verbose }));
  if (record.failures.length > 0) process.exitCode = EXIT_WRONG;
  else if (record.compared === 0) {
    note("no program ran on both sides. Compare runs of the same programs.");
    process.exitCode = EXIT_UNABLE;
  }
}
