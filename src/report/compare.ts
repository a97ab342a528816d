import type { CompareRecord, Ratio } from "../measure/compare-record.js";
import type { WorkloadResult } from "../measure/record.js";
import { describeTime, explainWorkloads, figure, warningLines } from "./bench.js";
import { percent } from "./rates.js";
import { heading, type TerminalOptions } from "./terminal.js";
import { count, type Paint, printable, table } from "./text.js";

export const METRICS = {
  instructions: "executed instructions, which are not time",
  cycles: "cycles",
  seconds: "seconds",
  ticks: "ticks of the timer",
};

function duration(seconds: number): string {
  const [scale, unit] =
    seconds >= 1 ? [1, "s"] : seconds >= 1e-3 ? [1e3, "ms"] : seconds >= 1e-6 ? [1e6, "us"] : [1e9, "ns"];
  return `${figure(seconds * scale)} ${unit}`;
}

export function costText(cost: number | null, metric: CompareRecord["metric"]): string {
  return metric === "seconds" && cost ? duration(cost) : figure(cost);
}

export const decimals = (value: number | null): string => value?.toFixed(3) ?? "";

/** Coloured only where the interval leaves out "no change". */
function ratioCells(ratio: Ratio | null, paint: Paint): string[] {
  if (!ratio) return ["", ""];
  const { value, low, high } = ratio;
  const text = decimals(value);
  const interval = decimals(low) === decimals(high) ? "" : `${decimals(low)} to ${decimals(high)}`;
  return [low > 1 ? paint("red", text) : high < 1 ? paint("green", text) : text, interval];
}

function ratioTable({ workloads, mean, metric, a, b }: CompareRecord, { paint }: TerminalOptions): string[] {
  const rows = workloads.map((row) => [
    ...[printable(row.name), costText(row.a, metric), costText(row.b, metric), ...ratioCells(row.ratio, paint)],
    ...[count(row.codeBytes.a), count(row.codeBytes.b), decimals(row.codeBytes.ratio), printable(row.reason ?? "")],
  ]);
  const counted = workloads.filter(({ ratio }) => ratio).length;
  const note = mean.partial ? paint("yellow", `partial: ${counted} of ${workloads.length}`) : "";
  rows.push([
    paint("bold", "geometric mean"),
    "",
    "",
    ...ratioCells(mean.ratio, paint),
    "",
    "",
    decimals(mean.codeRatio),
    note,
  ]);
  const interval = a.record.time.deterministic && b.record.time.deterministic ? "within" : "95% interval";
  const titles = ["workload", "A", "B", "B/A", rows.some((row) => row[4]) ? interval : "", "code A", "code B", "B/A"];
  return table([titles.map((title) => paint("bold", title)), ...rows], "lrrrlrrrl");
}

function partLines({ parts, mean }: CompareRecord, { paint }: TerminalOptions): string[] {
  if (!parts) return [];
  const rows = [...parts, { defence: "together", mean }].map(({ defence, mean: { ratio, codeRatio, partial } }) => [
    ...[defence, decimals(ratio?.value ?? null), decimals(codeRatio)],
    partial ? paint("yellow", "partial") : "",
  ]);
  return [
    ...table([["each defence alone", "B/A", "code B/A"].map((title) => paint("bold", title)), ...rows], "lrrl"),
    "",
  ];
}

function differenceLines({ differences }: CompareRecord, { paint }: TerminalOptions): string[] {
  if (differences.length === 0) return ["The set-ups are the same."];
  const rows = differences.map(({ what, a, b }) => [what, printable(a || "-"), printable(b || "-")]);
  return table([["what differed", "A", "B"].map((title) => paint("bold", title)), ...rows], "lll");
}

function verdictLines({ failOver, failures, mean }: CompareRecord, { paint }: TerminalOptions): string[] {
  if (failOver === null || !mean.ratio) return [];
  if (failures.length === 0) return ["", paint("green", `B is within the limit of ${percent(failOver)}.`)];
  return [
    "",
    paint("red", `B fails the limit of ${percent(failOver)}:`),
    ...failures.map((line) => `    ${printable(line)}`),
  ];
}

/** The workloads of every side, each named with its own. */
export function measuredIn({ a, b, parts = [] }: CompareRecord): WorkloadResult[] {
  return [["A", a] as const, ["B", b] as const, ...parts.map((part) => [part.defence, part.b] as const)].flatMap(
    ([letter, side]) => side.record.workloads.map((row) => ({ ...row, name: `${row.name} (${letter})` })),
  );
}

export function formatCompare(record: CompareRecord, options: TerminalOptions): string {
  const sides = Object.entries({ A: record.a, B: record.b });
  const [timeA, timeB] = sides.map(([, side]) => describeTime(side.record.time));
  const rows = measuredIn(record);
  const warnings = rows.flatMap((row) => warningLines(row, options));
  return [
    ...sides.map(
      ([
        letter,
        {
          name,
          record: { provenance },
        },
      ]) => `${letter}: ${name === provenance.config ? "" : `${printable(name)}: `}${heading(provenance)}`,
    ),
    ...(timeA === timeB
      ? [timeA]
      : [options.paint("yellow", `The kinds of time differ. A is ${timeA}. B is ${timeB}.`)]),
    `A and B are ${METRICS[record.metric]}. Above 1, B takes more.`,
    "",
    ...ratioTable(record, options),
    "",
    ...partLines(record, options),
    ...differenceLines(record, options),
    ...(warnings.length > 0 ? ["", ...warnings] : []),
    ...explainWorkloads(rows, options),
    ...verdictLines(record, options),
    "",
  ].join("\n");
}
