import type { AnalysisComparison, Change } from "../faults/analysis/comparison-record.js";
import type { Estimate } from "../faults/analysis/record.js";
import { caveats, headline, OUTCOME_TITLES, section } from "./analysis.js";
import { cells, countCells } from "./rates.js";
import { type Paint, printable } from "./text.js";

const BRIEF_REGISTERS = 8;
export const VERDICTS = {
  lower: "lower",
  higher: "higher",
  same: "the same",
  unclear: "not clearly different",
} as const;

type Show = (estimate: Estimate) => [string, string];

function changeLines(
  title: string,
  changes: readonly (readonly [string, Change])[],
  show: Show,
  paint: Paint,
): string[] {
  const rows = changes.map(([name, { a, b, ratio, verdict }]) => [
    printable(name),
    ...show(a),
    ...show(b),
    ratio === null ? "-" : ratio.toFixed(2),
    VERDICTS[verdict],
  ]);
  return section([title, "A", "", "B", "", "B / A", "B is"], rows, "lrlrlrl", paint);
}

function byOutcome(changes: AnalysisComparison["rates"]): (readonly [string, Change])[] {
  return changes ? (["sdc", "sefi", "failure"] as const).map((name) => [OUTCOME_TITLES[name], changes[name]]) : [];
}

export function conclusion({ rates, absolute }: AnalysisComparison): string[] {
  if (!rates || !absolute) return [];
  const [rate, number] = [rates.failure.verdict, absolute.failure.verdict];
  const trap = rate === number ? "" : " Go by the count: a longer or larger program is hit more often.";
  return [`B's failure rate is ${VERDICTS[rate]}, and its count of failures is ${VERDICTS[number]}.${trap}`];
}

export function formatAnalysisComparison(comparison: AnalysisComparison, paint: Paint, verbose = false): string {
  const { a, b, rates, absolute, warnings } = comparison;
  const registers = comparison.registers.slice(0, verbose ? undefined : BRIEF_REGISTERS);
  const doubts = [
    ...caveats(a, verbose).map((line) => `A: ${line}`),
    ...caveats(b, verbose).map((line) => `B: ${line}`),
    ...warnings.map(printable),
  ];
  const lines = [
    `A: ${headline(a)}`,
    `B: ${headline(b)}`,
    ...changeLines("rate", byOutcome(rates), cells, paint),
    ...changeLines("count in the whole space", byOutcome(absolute), countCells, paint),
    ...changeLines(
      "failure rate by register",
      registers.map((row) => [row.path, row]),
      cells,
      paint,
    ),
    "",
    ...conclusion(comparison),
    ...doubts.map((line) => paint("yellow", line)),
  ];
  return `${lines.join("\n").trimEnd()}\n`;
}
