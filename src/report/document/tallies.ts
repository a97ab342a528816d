// How counts of faults are shown, wherever they stand.
import type { AnalysisRecord, Tally } from "../../faults/analysis/record.js";
import { count } from "../text.js";
import { barCell, type Column, numberCell } from "./cells.js";
import type { Series } from "./chart.js";

export const OUTCOME_SERIES = {
  ne: { name: "no effect", colour: "ne" },
  sdc: { name: "silent corruption", colour: "sdc" },
  sefi: { name: "functional interrupt", colour: "sefi" },
  failure: { name: "any failure", colour: "failure" },
} as const satisfies Record<keyof Tally["rates"], Series>;

/** A class of faults that straddles two windows of time is shared between them. */
const whole = (faults: number): string => count(Math.round(faults));

export const TALLY_COLUMNS: readonly Column<Tally>[] = [
  ...(["faults", "ne", "sdc", "sefi"] as const).map(
    (key): Column<Tally> => [key, "r", (tally) => numberCell(tally[key], whole)],
  ),
  ["failure rate", "r", ({ rates }) => barCell(rates.failure)],
];

export function timeTitle({ space }: AnalysisRecord): string {
  return space ? `time of injection, in ${space.timeUnit}` : "time of injection";
}

/** Long paths mostly differ at their ends. This is the start that they all share, up to a delimiter. */
export function sharedStart(paths: readonly string[]): string {
  const [first = ""] = paths;
  const starts = [...first.matchAll(/[./:|]/g)].map(({ index }) => first.slice(0, index + 1));
  return starts.findLast((start) => paths.every((path) => path.startsWith(start) && path !== start)) ?? "";
}
