// What the saved records say of earlier runs.
import { existsSync } from "node:fs";
import type { SavedMatrix, SavedRun } from "../diagnose/run-schema.js";
import { UsageError } from "../errors.js";
import { readText } from "../files/text.js";
import { isFault, type RunResult } from "../run/record.js";
import { MAX_RECORD_BYTES } from "./read.js";
import { savedRecords } from "./saved.js";

export interface SavedResults {
  readonly path: string;
  readonly results: (SavedRun | SavedMatrix)["results"];
}

/** The newest first. A record that cannot be read is passed over, since no verdict depends on these. */
export function* savedRuns(folder?: string): Generator<SavedResults> {
  for (const path of savedRecords(["run", "matrix"], folder).reverse()) {
    try {
      const { results } = JSON.parse(readText(path, MAX_RECORD_BYTES));
      if (results.every((each: RunResult) => typeof each.program === "string")) yield { path, results };
    } catch {}
  }
}

/** The programs whose latest verdict, on one of these targets with one of these configs, is a failure. */
export function lastFailures(targets: readonly string[], configs: readonly string[], folder?: string): RunResult[] {
  const latest = new Map<string, RunResult>();
  for (const { results } of savedRuns(folder)) {
    for (const result of results.filter(({ target, config }) => targets.includes(target) && configs.includes(config))) {
      const key = JSON.stringify([result.target, result.config, result.program]);
      if (!latest.has(key)) latest.set(key, result);
    }
  }
  return [...latest.values()].filter((result) => isFault(result) && existsSync(result.path ?? "."));
}

/** The paths of the latest run and, before it, of the last that had one of its programs on the same target and config. */
export function lastTwoRuns(folder?: string): [string, string] {
  const keyOf = ({ target, config, program }: RunResult): string => JSON.stringify([target, config, program]);
  let latest: { path: string; keys: Set<string> } | undefined;
  for (const { path, results } of savedRuns(folder)) {
    if (latest && results.some((result) => latest?.keys.has(keyOf(result)))) return [path, latest.path];
    latest ??= { path, keys: new Set(results.map(keyOf)) };
  }
  const problem = latest
    ? "No earlier run has the latest one's target, config and programs"
    : "No run has been saved here";
  throw new UsageError(`${problem}. Use \`firstlight run\` twice, or name two records, configs or targets.`);
}
