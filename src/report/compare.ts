import { pairsOf } from "../measure/compare.js";
import type { CompareRecord, Ratio, Side } from "../measure/compare-record.js";
import type { WorkloadResult } from "../measure/record.js";
import { describeTime, explainWorkloads, figure, warningLines } from "./bench.js";
import { helperCautions, splitsOf } from "./compare-helpers.js";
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

function splitLines(pair: CompareRecord, letter: string, { paint }: TerminalOptions): string[] {
  const rows = splitsOf(pair).map(({ name, own, helpers }) => [
    printable(name),
    ...[own, helpers].flatMap(({ a, b, ratio }) => [figure(a), figure(b), decimals(ratio)]),
  ]);
  const titles = ["instructions", ...["own code", "helpers"].flatMap((part) => [`${part} A`, letter, `${letter}/A`])];
  return rows.length > 0 ? [...table([titles.map((title) => paint("bold", title)), ...rows], "lrrrrrr"), ""] : [];
}

function differenceLines({ differences }: CompareRecord, letter: string, { paint }: TerminalOptions): string[] {
  if (differences.length === 0) return [letter === "B" ? "The set-ups are the same." : `${letter} is set up as A is.`];
  const rows = differences.map(({ what, a, b }) => [what, printable(a || "-"), printable(b || "-")]);
  return table([["what differed", "A", letter].map((title) => paint("bold", title)), ...rows], "lll");
}

/** Such as "the limit of 3.0%". Undefined where there is none. */
export function limitsText({ failOver, failOverSize }: CompareRecord): string | undefined {
  if (failOverSize === undefined) return failOver === null ? undefined : `the limit of ${percent(failOver)}`;
  const size = `${percent(failOverSize)} on code size`;
  return failOver === null ? `the limit of ${size}` : `the limits of ${percent(failOver)} on time and ${size}`;
}

function verdictLines(pair: CompareRecord, letter: string, { paint }: TerminalOptions): string[] {
  const limits = limitsText(pair);
  if (!limits || !pair.mean.ratio) return [];
  if (pair.failures.length === 0) return ["", paint("green", `${letter} is within ${limits}.`)];
  return ["", paint("red", `${letter} fails ${limits}:`), ...pair.failures.map((line) => `    ${printable(line)}`)];
}

/** A to Z, and then A2 and so on. */
const letterOf = (index: number): string =>
  String.fromCharCode(65 + (index % 26)) + (index < 26 ? "" : Math.floor(index / 26) + 1);

export function letteredSides({ a, b, others = [] }: CompareRecord): [string, Side][] {
  return [a, b, ...others.map((other) => other.b)].map((side, index) => [letterOf(index), side]);
}

/** The workloads of every side, each named with its own. */
export function measuredIn(record: CompareRecord): WorkloadResult[] {
  const parts = (record.parts ?? []).map(({ defence, b }) => [defence, b] as const);
  return [...letteredSides(record), ...parts].flatMap(([letter, side]) =>
    side.record.workloads.map((row) => ({ ...row, name: `${row.name} (${letter})` })),
  );
}

function sideLine([letter, { name, record }]: [string, Side]): string {
  const { config, target } = record.provenance;
  const isInHeading = [config, target.name, `${target.name}, ${config}`].includes(name);
  return `${letter}: ${isInHeading ? "" : `${printable(name)}: `}${heading(record.provenance)}`;
}

function timeLines(record: CompareRecord, { paint }: TerminalOptions): string[] {
  const times = letteredSides(record).map(([letter, side]) => [letter, describeTime(side.record.time)] as const);
  const kinds = [...new Set(times.map(([, time]) => time))];
  const each = times.map(([letter, time]) => `${letter} is ${time}.`).join(" ");
  return [
    ...(kinds.length === 1 ? kinds : [paint("yellow", `The kinds of time differ. ${each}`)]),
    record.others
      ? `Costs are ${METRICS[record.metric]}. Above 1, a side takes more than A.`
      : `A and B are ${METRICS[record.metric]}. Above 1, B takes more.`,
  ];
}

/** One column of ratios for each side after A, in cost and then in code size. */
function severalTable(pairs: readonly CompareRecord[], { paint }: TerminalOptions): string[] {
  const all = pairs.flatMap(({ workloads }) => workloads);
  const metric = pairs[0]?.metric ?? "ticks";
  const rows = [...new Set(all.map(({ name }) => name))].map((name) => {
    const found = pairs.map(({ workloads }) => workloads.find((row) => row.name === name));
    const first = found.find(Boolean);
    return [
      ...[printable(name), costText(first?.a ?? null, metric)],
      ...found.flatMap((row) => ratioCells(row?.ratio ?? null, paint)),
      ...[count(first?.codeBytes.a ?? null), ...found.map((row) => decimals(row?.codeBytes.ratio ?? null))],
      printable([...new Set(found.flatMap((row) => row?.reason ?? []))].join("; ")),
    ];
  });
  const letters = pairs.map((_, index) => letterOf(index + 1));
  const partial = letters.filter((_, index) => pairs[index]?.mean.partial);
  rows.push([
    ...[paint("bold", "geometric mean"), "", ...pairs.flatMap(({ mean }) => ratioCells(mean.ratio, paint))],
    ...["", ...pairs.map(({ mean }) => decimals(mean.codeRatio))],
    partial.length > 0 ? paint("yellow", `partial: ${partial.join(", ")}`) : "",
  ]);
  const interval = (index: number): string => (rows.some((row) => row[3 + 2 * index]) ? "interval" : "");
  const titles = [
    ...["workload", "A", ...letters.flatMap((letter, index) => [`${letter}/A`, interval(index)])],
    ...["code A", ...letters.map((letter) => `${letter}/A`)],
  ];
  const sides = `lr${"rl".repeat(pairs.length)}r${"r".repeat(pairs.length)}l`;
  return table([titles.map((title) => paint("bold", title)), ...rows], sides);
}

export function formatCompare(record: CompareRecord, options: TerminalOptions): string {
  const pairs = pairsOf(record);
  const forEach = (lines: (pair: CompareRecord, letter: string, options: TerminalOptions) => string[]) =>
    pairs.map((pair, index) => lines(pair, letterOf(index + 1), options));
  const rows = measuredIn(record);
  const warnings = [
    ...new Set(
      pairs.flatMap(({ runtimeWarning }) => (runtimeWarning ? options.paint("yellow", printable(runtimeWarning)) : [])),
    ),
    ...helperCautions(pairs).map((caution) => options.paint("yellow", caution)),
    ...rows.flatMap((row) => warningLines(row, options)),
  ];
  return [
    ...letteredSides(record).map(sideLine),
    ...timeLines(record, options),
    "",
    ...(pairs.length > 1 ? severalTable(pairs, options) : ratioTable(record, options)),
    "",
    ...partLines(record, options),
    ...forEach(splitLines).flat(),
    ...forEach(differenceLines).flatMap((lines, index) => (index > 0 ? ["", ...lines] : lines)),
    ...(warnings.length > 0 ? ["", ...warnings] : []),
    ...explainWorkloads(rows, options),
    ...forEach(verdictLines).flat(),
    "",
  ].join("\n");
}
