import type { DiagnosedRun, SavedMatrix, SavedRun } from "../../diagnose/run-schema.js";
import { runOf } from "../../run/matrix.js";
import type { Named } from "./blocks.js";

/** One target with one config. */
export interface RunColumn extends Named<DiagnosedRun> {
  readonly target: string;
  /** The config, and whatever else it takes to tell this column from the others. */
  readonly variant: string;
  readonly title: string;
}

function pairsOf({ name, record }: Named<SavedRun | SavedMatrix>) {
  if (record.kind === "run") return [{ name, record, target: record.provenance.target.name }];
  // A matrix may have stopped between two runs.
  const partialOf = (index: number) => (index === record.runs.length - 1 ? record.partial : undefined);
  return record.runs.map((run, index) => ({
    name,
    record: { ...runOf(record, run), partial: partialOf(index) } as DiagnosedRun,
    target: run.target,
  }));
}

export function runColumns(records: readonly Named<SavedRun | SavedMatrix>[]): RunColumn[] {
  const pairs = records.flatMap(pairsOf);
  return pairs.map((pair) => {
    const { config } = pair.record.provenance;
    const alike = pairs.filter(({ target, record }) => target === pair.target && record.provenance.config === config);
    const variant = alike.length > 1 ? `${config}, ${pair.name}` : config;
    return { ...pair, variant, title: `${pair.target}, ${variant}` };
  });
}
