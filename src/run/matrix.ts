import { findConfig } from "../build/config.js";
import { DEFAULT_TARGET } from "../target/load.js";
import { isFault, type RunRecord, summaryOf } from "./record.js";
import type { MatrixRecord, MatrixRun } from "./record-schema.js";
import { type RunOptions, run } from "./run.js";
import { checkRunner } from "./runners/check.js";
import { sharingConnections } from "./runners/gdb/connections.js";
import { openSession } from "./session.js";

export interface MatrixOptions extends Omit<RunOptions, "target" | "config" | "onPartial"> {
  readonly onPartial?: (record: () => Promise<MatrixRecord>) => void;
  /** Names or paths. The default is rv32imc alone. */
  readonly targets?: readonly string[];
  /** The default is baseline alone. */
  readonly configs?: readonly string[];
}

/** Opens every pair first, so that a mistake in the last one shows before the first has run. */
async function plan({ targets = [], configs = [], onPartial: _, ...options }: MatrixOptions) {
  const configNames = new Set((configs.length > 0 ? configs : [undefined]).map((name) => findConfig(name).name));
  const pairs = [];
  for (const given of new Set(targets.length > 0 ? targets : [DEFAULT_TARGET])) {
    for (const config of configNames) {
      const { builder, programs } = await openSession({ ...options, target: given, config });
      checkRunner(builder.target, builder.mode, programs.length);
      pairs.push({ given, config, name: builder.target.name, count: programs.length });
    }
  }
  // Two files of one name, such as old/core.toml and new/core.toml, are told apart by their paths.
  return pairs.map((pair, _, all) => ({
    ...pair,
    target: all.some(({ name, given }) => name === pair.name && given !== pair.given) ? pair.given : pair.name,
  }));
}

type RunPair = (pair: RunOptions) => Promise<RunRecord>;

/** Runs the programs on every target with every config. `runPair` can add to what `run` does. */
export function runMatrix(options: MatrixOptions = {}, runPair: RunPair = run): Promise<MatrixRecord> {
  return sharingConnections(() => runPairs(options, runPair));
}

async function runPairs(options: MatrixOptions, runPair: RunPair): Promise<MatrixRecord> {
  const pairs = await plan(options);
  const total = pairs.reduce((sum, { count }) => sum + count, 0);
  const records: RunRecord[] = [];
  const countOf = (some: readonly RunRecord[]): number => some.reduce((sum, { results }) => sum + results.length, 0);
  const matrixOf = (some: readonly RunRecord[], stoppedBy?: "interrupted" | "fail-fast"): MatrixRecord => {
    const named = some.map((record, index) => ({ record, pair: pairs[index] as (typeof pairs)[number] }));
    const runs = named.map(({ record: { schema: _schema, kind: _kind, results: _own, ...rest }, pair }) => ({
      ...{ target: pair.target, config: pair.config, ...rest },
    }));
    const results = named.flatMap(({ record, pair }) =>
      record.results.map((each) => ({ ...each, target: pair.target })),
    );
    const partial = stoppedBy && { reason: stoppedBy, notRun: total - results.length };
    const createdAt = new Date().toISOString();
    return { schema: 1, kind: "matrix", createdAt, summary: summaryOf(results), partial, runs, results };
  };
  for (const { given, target, config } of pairs) {
    const before = [...records];
    const record = await runPair({
      ...options,
      target: given,
      config,
      onPartial: (soFar) => options.onPartial?.(async () => matrixOf([...before, await soFar()], "interrupted")),
      onProgress: ({ done, program = "the runtime" }) =>
        options.onProgress?.({ done: countOf(before) + done, total, program: `${target}, ${config}: ${program}` }),
    });
    records.push(record);
    options.onPartial?.(async () => matrixOf([...before, record], "interrupted"));
    if (options.failFast && record.results.some(isFault)) break;
  }
  return matrixOf(records, countOf(records) < total ? "fail-fast" : undefined);
}

/** One pair's part of a matrix, as the record of a plain run. */
export function runOf(matrix: MatrixRecord, { target, config, ...rest }: MatrixRun): RunRecord {
  const results = matrix.results.filter((result) => result.target === target && result.config === config);
  return { schema: 1, kind: "run", ...rest, results };
}
