// What a comparison says of the compilers' helper libraries.
import type { CompareRecord } from "../measure/compare-record.js";
import { HELPER_LIBRARY } from "../measure/differences.js";

const LEAST_SHARE = 0.001;

const differsIn = ({ differences }: CompareRecord, fact: string): boolean =>
  differences.some(({ what }) => what === fact);

/** The workloads whose helper routines matter, where the compilers or their libraries are what is compared. */
export function splitsOf(pair: CompareRecord) {
  if (!differsIn(pair, HELPER_LIBRARY) && !differsIn(pair, "compiler")) return [];
  return pair.workloads
    .flatMap(({ name, split }) => (split ? [{ name, ...split }] : []))
    .filter(({ own, helpers }) =>
      (["a", "b"] as const).some((side) => (helpers[side] ?? 0) > LEAST_SHARE * (own[side] ?? 0)),
    );
}

/** Where the twin has not counted a workload's helpers, it may still call them. */
function mayCallHelpers(pair: CompareRecord): boolean {
  const rows = [pair.a, pair.b].flatMap(({ record }) => record.workloads);
  const isUncounted = rows.some((row) => row.status === "pass" && row.helperInstructionsPerIteration === undefined);
  return isUncounted || splitsOf(pair).length > 0;
}

export function helperCautions(pairs: readonly CompareRecord[]): string[] {
  const mixed = pairs.filter((pair) => differsIn(pair, HELPER_LIBRARY) && mayCallHelpers(pair));
  if (mixed.length === 0) return [];
  const canShare = mixed.every(({ a, b }) =>
    [a, b].every(({ record }) => ["riscv", "arm"].includes(record.provenance.target.arch)),
  );
  const remedy = canShare ? " To compare the compilers alone, measure with --helpers bundled." : "";
  return [`The helper libraries differ, so the ratios also compare their soft float and division.${remedy}`];
}
