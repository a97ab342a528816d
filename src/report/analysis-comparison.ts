import type { AnalysisComparison, Change, ExpectedFailures } from "../faults/analysis/comparison-record.js";
import type { Estimate } from "../faults/analysis/record.js";
import { caveats, headline, OUTCOME_TITLES, section } from "./analysis.js";
import { cells, countCells } from "./rates.js";
import { count, type Paint, printable } from "./text.js";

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

const times = (ratio: number): string => ratio.toLocaleString("en-US", { maximumSignificantDigits: 3 });

/** Such as `8.1 (6.5 to 10.2)`, in two parts. */
export function ratioCells({ ratio, ratioInterval: { low, high } }: ExpectedFailures): [string, string] {
  if (ratio === null) return ["-", ""];
  const interval = high === null ? `(${times(low)} or more)` : `(${times(low)} to ${times(high)})`;
  return [times(ratio), high !== null && times(low) === times(high) ? "" : interval];
}

export const expectedTitle = ({ a, b }: AnalysisComparison): string =>
  a.detection || b.detection ? "undetected failures" : "failures";

const ANSWERS = {
  lower: "B is safer than A",
  higher: "B is less safe than A",
  same: "B is as safe as A",
  unclear: "These faults do not show which is safer",
} as const;

export function answer(comparison: AnalysisComparison): string[] {
  const { expectedFailures: expected } = comparison;
  if (!expected) return [];
  const what = `${expectedTitle(comparison)} over the whole fault space`;
  const figure =
    expected.ratio === null
      ? `A showed no ${what}, and B is expected to have ${countCells(expected.b).join(" ").trim()}`
      : `B is expected to have ${ratioCells(expected).join(" ").trim()} times A's ${what}`;
  return [`${ANSWERS[expected.verdict]}: ${figure}.${expected.verdict === "unclear" ? " Run more faults." : ""}`];
}

export function conclusion({ a, b, rates, absolute, expectedFailures }: AnalysisComparison): string[] {
  if (!rates || !absolute || expectedFailures === null) return [];
  if (a.detection || b.detection) return ["The rates and counts of sefi include the faults that were detected."];
  const [rate, number] = [rates.failure.verdict, absolute.failure.verdict];
  const trap = rate === number ? "" : " Go by the count: a longer or larger program is hit more often.";
  return [`B's failure rate is ${VERDICTS[rate]}, and its count of failures is ${VERDICTS[number]}.${trap}`];
}

/** The counts in the whole space, ending with the one that decides. */
function countRows(comparison: AnalysisComparison): (readonly [string, Change])[] {
  const { a, b, absolute, expectedFailures } = comparison;
  const isApart = expectedFailures && (a.detection || b.detection);
  return [...byOutcome(absolute), ...(isApart ? [[OUTCOME_TITLES.undetected, expectedFailures] as const] : [])];
}

function spaceLine({ a, b, absolute }: AnalysisComparison): string[] {
  if (!absolute || !a.space || !b.space) return [];
  const sizes = `${count(a.space.size)} in A and ${count(b.space.size)} in B`;
  return [
    `Fault space (bits times ${a.space.timeUnit}): ${sizes}, ${times(b.space.size / a.space.size)} times as large`,
  ];
}

export function formatAnalysisComparison(comparison: AnalysisComparison, paint: Paint, verbose = false): string {
  const { a, b, rates, warnings } = comparison;
  const registers = comparison.registers.slice(0, verbose ? undefined : BRIEF_REGISTERS);
  const doubts = [
    ...caveats(a, verbose).map((line) => `A: ${line}`),
    ...caveats(b, verbose).map((line) => `B: ${line}`),
    ...warnings.map(printable),
  ];
  const lines = [
    `A: ${headline(a)}`,
    `B: ${headline(b)}`,
    ...spaceLine(comparison),
    ...changeLines("count in the whole space", countRows(comparison), countCells, paint),
    ...changeLines("rate", byOutcome(rates), cells, paint),
    ...changeLines(
      "failure rate by register",
      registers.map((row) => [row.path, row]),
      cells,
      paint,
    ),
    "",
    ...conclusion(comparison),
    ...answer(comparison).map((line) => paint("bold", line)),
    ...doubts.map((line) => paint("yellow", line)),
  ];
  return `${lines.join("\n").trimEnd()}\n`;
}
