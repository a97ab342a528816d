import type { BenchRecord, Index, Scaling, ScalingRow, TimeBase, WorkloadResult } from "../measure/record.js";
import { standardDeviation } from "../measure/statistics.js";
import { SUITE_RULES } from "../measure/suites/index.js";
import { leftOutLines } from "./left-out.js";
import { percent } from "./rates.js";
import { explainFaults, heading, paintStatus, type TerminalOptions } from "./terminal.js";
import { count, printable, printablePainted, table } from "./text.js";
import { timingLines } from "./timing.js";

/** Five significant digits, and never fewer than the whole part has. */
export function figure(value: number | null): string {
  if (value === null) return "";
  return value >= 1e4 ? count(Math.round(value)) : value.toLocaleString("en-US", { maximumSignificantDigits: 5 });
}

function hertz(hz: number): string {
  return hz >= 1e6 ? `${figure(hz / 1e6)} MHz` : `${figure(hz)} Hz`;
}

export function describeTime({ kind, counts, clockHz, deterministic }: TimeBase): string {
  const at = clockHz ? ` at ${hertz(clockHz)}` : "";
  const meaning = {
    real: `real time${at}`,
    modelled:
      counts === "cycles" ? `modelled cycles${at}` : `modelled cycles, one an instruction,${at}`.replace(/,$/, ""),
    emulated: `emulated time, which follows ${counts === "seconds" ? "this computer's speed" : "the instruction count"} and no hardware's`,
  }[kind];
  return deterministic ? `${meaning}; deterministic, so one sample each` : meaning;
}

/** A figure may repeat to the tick and still be a mean or an estimate. */
export function spread({ relativeHalfWidth: width, exact }: Pick<Index, "relativeHalfWidth" | "exact">): string {
  return width ? `±${percent(width)}` : exact ? "exact" : "";
}

/** The star points to a remark. */
export const starred = ({ name, notComparable }: WorkloadResult): string =>
  printable(name) + (notComparable.length > 0 ? " *" : "");

function workloadTable({ workloads, time }: BenchRecord, { paint }: TerminalOptions): string[] {
  const hasUnits = workloads.some(({ unit }) => unit !== "iterations");
  const ticksOnly = (row: WorkloadResult) =>
    (row.rate ?? row.cyclesPerIteration ?? row.instructionsPerIteration) === null ? row.ticksPerIteration : null;
  const columns: [string, "l" | "r", (row: WorkloadResult) => string][] = [
    ["workload", "l", starred],
    ["verdict", "l", ({ status }) => paintStatus(paint, status)],
    ["per second", "r", ({ rate }) => figure(rate)],
    ["", "l", ({ unit, status }) => (hasUnits && status === "pass" ? printable(unit) : "")],
    [time.deterministic ? "within" : "95%", "r", spread],
    ["samples", "r", ({ samples }) => (time.deterministic || samples.length === 0 ? "" : count(samples.length))],
    ["per MHz", "r", ({ perMHz }) => figure(perMHz)],
    ["ticks", "r", (row) => figure(ticksOnly(row))],
    ["cycles", "r", (row) => (time.counts === "instructions" ? "" : figure(row.cyclesPerIteration))],
    ["instructions", "r", (row) => figure(row.instructionsPerIteration)],
    ["CPI", "r", (row) => row.cyclesPerInstruction?.toFixed(2) ?? ""],
    ["code bytes", "r", ({ codeBytes }) => count(codeBytes)],
    ["", "l", ({ status, reason }) => (status === "skipped" ? printable(reason ?? "") : "")],
  ];
  const used = columns.filter(([, , cell]) => workloads.some(cell));
  const rows = workloads.map((row) => used.map(([, , cell]) => cell(row)));
  return table([used.map(([title]) => paint("bold", title)), ...rows], used.map(([, side]) => side).join(""));
}

export function indexNote({ partial, missing, comparable }: Index): string {
  return partial ? printable(`partial: without ${missing.join(", ")}`) : comparable ? "" : "not comparable";
}

function indexLines(indices: readonly Index[], { paint }: TerminalOptions): string[] {
  const rows = indices
    .filter(({ value }) => value !== null)
    .map((index) => [index.title, figure(index.value), spread(index), paint("yellow", indexNote(index))]);
  return rows.length > 0 ? ["", ...table([[paint("bold", "index")], ...rows], "lrrl")] : [];
}

function scalingLines({ workloads, indices }: Scaling, { paint }: TerminalOptions): string[] {
  const cells = ({ name, multiCore, singleCore, scaling, relativeHalfWidth }: ScalingRow): string[] => [
    ...[printable(name), figure(multiCore), figure(singleCore)],
    ...[scaling?.toFixed(2) ?? "", spread({ relativeHalfWidth })],
  ];
  const rows = [...workloads, ...Object.values(indices)].filter((row) => (row.singleCore ?? row.scaling) !== null);
  const titles = ["", "multi-core", "single-core", "scaling"].map((title) => paint("bold", title));
  return rows.length > 0 ? ["", ...table([titles, ...rows.map(cells)], "lrrrr")] : [];
}

function verdictLines({ name, verdicts }: WorkloadResult): string[] {
  if (!verdicts) return [];
  const reportable = verdicts.reportable ? "reportable" : `not reportable: ${verdicts.missing.join("; ")}`;
  return [`${printable(name)}: ${verdicts.correct ? "correct" : "not shown to be correct"}, ${reportable}.`];
}

export function warningLines({ name, warnings }: WorkloadResult, { paint }: TerminalOptions): string[] {
  return warnings.map(({ message }) => `${paint("yellow", `${printable(name)}: warning`)}: ${printable(message)}.`);
}

export function remarksOn(row: WorkloadResult, options: TerminalOptions): string[] {
  const { name, notComparable, custom } = row;
  const said = custom?.output.split("\n")[0];
  return [
    ...(notComparable.length > 0 ? [`* ${printable(name)} is not comparable: ${notComparable.join(", ")}.`] : []),
    ...(said ? [printable(`${name}, with ${custom?.data}: ${said}`)] : []),
    ...warningLines(row, options),
    ...verdictLines(row),
  ].map(printablePainted);
}

/** BYTEmark's ALLSTATS. */
function allStatistics({ name, samples, timer, unit, unitsPerIteration, dataBytes }: WorkloadResult): string[] {
  if (!timer) return [];
  const costs = samples.map(({ ticks, iterations }) => Number(ticks) / iterations);
  const deviation =
    costs.length > 1 ? `; standard deviation ${figure(standardDeviation(costs))} ticks an iteration` : "";
  const rows = samples.map(({ iterations, ticks, spans, hostSeconds }) => [
    count(iterations),
    BigInt(ticks).toLocaleString("en-US"),
    count(spans),
    hostSeconds.toFixed(3),
  ]);
  return [
    "",
    `${printable(name)}: ${samples.length} sample${samples.length === 1 ? "" : "s"}${deviation}`,
    `    ${printable(unit)} an iteration: ${count(unitsPerIteration)}; static data: ${count(dataBytes) || "unknown"} bytes`,
    `    timer step: ${timer.stepTicks} ticks; overhead taken from each span: ${timer.overheadTicks} ticks`,
    ...table([["iterations", "ticks", "spans", "host seconds"], ...rows], "rrrr").map((line) => `    ${line}`),
  ];
}

export function explainWorkloads(workloads: readonly WorkloadResult[], options: TerminalOptions): string[] {
  return explainFaults(
    workloads.map((row) => ({ ...row, program: row.name })),
    options,
  );
}

export function formatBench(record: BenchRecord, options: TerminalOptions): string {
  const { provenance, time, workloads, indices, scaling, settings } = record;
  const remarks = workloads.flatMap((row) => remarksOn(row, options));
  const mustShowFlags = workloads.some(({ suite }) => SUITE_RULES[suite ?? ""]?.oneSetOfFlags);
  const unusual = [
    ...(settings.size === "small" ? ["small size"] : []),
    ...(settings.contexts > 1 ? [`${settings.contexts} contexts`] : []),
  ];
  return [
    [heading(provenance), ...unusual].join(", "),
    ...leftOutLines(provenance),
    describeTime(time),
    ...(options.verbose || mustShowFlags ? [printable(`flags: ${provenance.flags.join(" ")}`)] : []),
    ...(options.verbose && provenance.helpers ? [printable(`helper library: ${provenance.helpers}`)] : []),
    ...(options.verbose ? [printable(`host: ${provenance.hostCpu}`)] : []),
    "",
    ...(record.timing && !options.verbose ? [] : workloadTable(record, options)),
    ...(record.timing ? [...(options.verbose ? [""] : []), ...timingLines(record.timing, options)] : []),
    ...indexLines(Object.values(indices), options),
    ...(scaling ? scalingLines(scaling, options) : []),
    ...(remarks.length > 0 ? ["", ...remarks] : []),
    ...(options.verbose ? workloads.flatMap(allStatistics) : []),
    ...explainWorkloads(workloads, options),
    "",
  ].join("\n");
}
