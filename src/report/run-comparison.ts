// What changed between two runs, for the terminal.
import { MEASURE_NAMES } from "../regression/compare-runs.js";
import type { FigureChange, RunComparison, VerdictChange } from "../regression/record.js";
import type { TerminalOptions } from "./terminal.js";
import { count, counted, printable, table } from "./text.js";

const MOST_ROWS = 15;

export const VERDICT_GROUPS = {
  newlyFailing: "newly failing",
  newlyPassing: "newly passing",
  stillFailing: "still failing",
  noLongerRun: "no longer run",
  added: "new, and passing",
} as const;

export function verdictGroups(record: RunComparison): [string, readonly VerdictChange[]][] {
  const keys = Object.keys(VERDICT_GROUPS) as (keyof typeof VERDICT_GROUPS)[];
  return keys.filter((key) => record[key].length > 0).map((key) => [VERDICT_GROUPS[key], record[key]]);
}

export const signedChange = (ratio: number): string =>
  ratio === 1 ? "same" : `${ratio > 1 ? "+" : ""}${Number((100 * (ratio - 1)).toPrecision(3))}%`;

export function leadOf(record: RunComparison): string {
  const { newlyFailing, newlyPassing, compared, totals, changes } = record;
  const verdicts =
    newlyFailing.length + newlyPassing.length === 0
      ? `No verdict changed, among ${counted(compared, "program")} that ran on both sides.`
      : `${count(newlyFailing.length)} newly failing and ${count(newlyPassing.length)} newly passing.`;
  const moved = totals.filter(({ measure }) => changes.some((change) => change.measure === measure));
  const figures = moved.map(({ measure, ratio }) => `${MEASURE_NAMES[measure]} ${signedChange(ratio)}`);
  return figures.length > 0 ? `${verdicts} In total: ${figures.join(", ")}.` : verdicts;
}

export function cautionsOn({ a, b }: RunComparison): string[] {
  return Object.entries({ A: a, B: b }).flatMap(([letter, { isPartial }]) =>
    isPartial ? `${letter} is partial, so the programs that it did not reach are not compared.` : [],
  );
}

/** With its target and config, where the records have several. */
export function namerFor(record: RunComparison): (change: VerdictChange | FigureChange) => string {
  const all = [...verdictGroups(record).flatMap(([, changes]) => changes), ...record.changes];
  const isMatrix = new Set(all.map(({ target, config }) => `${target} ${config}`)).size > 1;
  return ({ program, target, config }) => (isMatrix ? `${program} (${target}, ${config})` : program);
}

export const reasonOf = ({ knownFailure, b, reason }: VerdictChange): string =>
  knownFailure && b !== "pass" ? `known failure: ${knownFailure}` : (reason ?? "");

export function formatRunComparison(record: RunComparison, { paint, verbose }: TerminalOptions): string {
  const { a, b, differences, changes, totals, failures } = record;
  const nameOf = namerFor(record);
  const some = (rows: string[][], titles: string[], alignment: string): string[] => {
    const shown = verbose ? rows : rows.slice(0, MOST_ROWS);
    const more = shown.length < rows.length ? [`(--verbose shows ${rows.length - shown.length} more)`] : [];
    const lines = table(
      [titles.map((title) => paint("bold", title)), ...shown.map((row) => row.map(printable))],
      alignment,
    );
    return rows.length > 0 ? ["", ...lines, ...more] : [];
  };
  const figures = (name: string, each: Omit<FigureChange, "program" | "target" | "config">): string[] => [
    name,
    MEASURE_NAMES[each.measure],
    count(each.a),
    count(each.b),
    signedChange(each.ratio),
  ];
  return [
    paint("bold", leadOf(record)),
    "",
    ...Object.entries({ A: a, B: b }).map(([letter, { name, createdAt }]) =>
      printable(`${letter}: ${name}, of ${createdAt}`),
    ),
    ...(differences.length > 0 ? [printable(`What differs: ${differences.join("; ")}.`)] : []),
    ...cautionsOn(record).map((line) => paint("yellow", line)),
    ...verdictGroups(record).flatMap(([title, group]) =>
      some(
        group.map((change) => [nameOf(change), change.a ?? "-", change.b ?? "-", reasonOf(change)]),
        [title, "A", "B", ""],
        "llll",
      ),
    ),
    ...some(
      [
        ...totals.map((total) => figures(`all ${counted(total.programs, "program")}`, total)),
        ...changes.map((change) => figures(nameOf(change), change)),
      ],
      ["passing on both sides", "measure", "A", "B", "change"],
      "llrrr",
    ),
    ...(failures.length > 0
      ? ["", paint("red", printable(`This comparison fails: ${summaryOfFailures(failures)}.`))]
      : []),
    "",
  ].join("\n");
}

function summaryOfFailures(failures: readonly string[]): string {
  const more = failures.length > 3 ? `, and ${failures.length - 3} more` : "";
  return failures.slice(0, 3).join("; ") + more;
}
