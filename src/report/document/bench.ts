import type { BenchRecord, Index, WorkloadResult } from "../../measure/record.js";
import { isFault } from "../../run/record.js";
import { describeTime, figure, indexNote, remarksOn, spread, starred } from "../bench.js";
import { count, plain } from "../text.js";
import type { Block, Named, Panel, Section, Table, Tile } from "./blocks.js";
import {
  around,
  type Fact,
  facts,
  numberCell,
  provenanceFacts,
  statusCell,
  tableOf,
  verdictCounts,
  when,
} from "./cells.js";
import { nthSeries } from "./chart.js";
import { explanation } from "./diagnosis.js";
import { scalingPanel } from "./scaling.js";

interface Speed {
  readonly title: string;
  readonly of: (row: WorkloadResult) => number | null;
}

/** The first that the record has: a target need not say how fast its timer or its clock runs. */
const SPEEDS: readonly Speed[] = [
  { title: "a second", of: ({ rate }) => rate },
  { title: "a second for each MHz", of: ({ perMHz }) => perMHz },
  {
    title: "in a million ticks",
    of: (row) => row.ticksPerIteration && (1e6 * row.unitsPerIteration * row.contexts) / row.ticksPerIteration,
  },
];

const speedOf = ({ workloads }: BenchRecord): Speed | undefined => SPEEDS.find(({ of }) => workloads.some(of));

export function intervalMeaning({ time }: BenchRecord): string {
  return time.deterministic
    ? "The target is deterministic, so an interval is the timer's resolution."
    : "Intervals are 95%.";
}

function speedPanels(record: BenchRecord): Panel[] {
  const speed = speedOf(record);
  if (!speed) return [];
  const timed = record.workloads.flatMap((row) => {
    const value = row.status === "pass" && speed.of(row);
    return value ? [{ ...row, speed: around(value, row.relativeHalfWidth) }] : [];
  });
  const units = [...new Set(timed.map(({ unit }) => unit))];
  const axis = { title: `${units.length === 1 ? units[0] : "units of work"} ${speed.title}`, scale: "log" } as const;
  const rows = timed.map((row) => {
    const text = `${figure(row.speed.value)} ${row.relativeHalfWidth ? spread(row) : ""}`.trim();
    return { label: starred(row) + (units.length > 1 ? ` (${row.unit})` : ""), values: [{ ...row.speed, text }] };
  });
  const points = timed.flatMap(({ name, codeBytes, speed }) =>
    codeBytes ? [{ label: name, x: codeBytes, y: speed }] : [],
  );
  const rates: Panel = {
    title: "Rates",
    caption: `Further right is faster. ${intervalMeaning(record)}`,
    isHalf: true,
    chart: { kind: "intervals", axis, series: [nthSeries("rate", 0)], rows },
  };
  const againstSize: Panel = {
    title: "Speed against code size",
    caption: "Higher is faster, and further left is smaller.",
    isHalf: true,
    chart: { kind: "scatter", x: { title: "code bytes", scale: "log" }, y: axis, points },
  };
  return [...(rows.length > 1 ? [rates] : []), ...(points.length > 1 ? [againstSize] : [])];
}

export const explainWorkload = (row: WorkloadResult) => explanation({ ...row, program: row.name }, row.name);

function workloadTable({ workloads, time }: BenchRecord): Table {
  const hasUnits = workloads.some(({ unit }) => unit !== "iterations");
  const hasRates = workloads.some((row) => row.rate ?? row.cyclesPerIteration ?? row.instructionsPerIteration);
  return tableOf(
    workloads.toSorted((a, b) => Number(isFault(b)) - Number(isFault(a))),
    [
      ["workload", "n", starred],
      ["verdict", "l", (row) => ({ ...statusCell(row.status), opens: row.reason ? explainWorkload(row) : undefined })],
      ["run rules", "l", ({ verdicts }) => (verdicts ? (verdicts.reportable ? "reportable" : "not reportable") : "")],
      ["per second", "r", ({ rate }) => numberCell(rate, figure)],
      ["unit", "l", ({ unit }) => (hasUnits ? unit : "")],
      [time.deterministic ? "within" : "95%", "r", (row) => numberCell(row.relativeHalfWidth, () => spread(row))],
      ["samples", "r", ({ samples }) => numberCell(time.deterministic ? null : samples.length)],
      ["per MHz", "r", ({ perMHz }) => numberCell(perMHz, figure)],
      ["ticks", "r", (row) => numberCell(hasRates ? null : row.ticksPerIteration, figure)],
      ["cycles", "r", (row) => numberCell(time.counts === "instructions" ? null : row.cyclesPerIteration, figure)],
      ["instructions", "r", (row) => numberCell(row.instructionsPerIteration, figure)],
      ["CPI", "r", (row) => numberCell(row.cyclesPerInstruction ?? null, (ratio) => ratio.toFixed(2))],
      ["code bytes", "r", ({ codeBytes }) => numberCell(codeBytes)],
    ],
  );
}

function indexTile(index: Index): Tile[] {
  if (index.value === null) return [];
  const doubt = indexNote(index);
  const note = [spread(index), doubt].filter(Boolean).join("; ");
  return [{ title: index.title, text: figure(index.value), note, tone: doubt ? "warn" : undefined }];
}

/** A benchmark of one workload, such as `core`, has no index: its rate is the headline. */
function rateTiles({ workloads: [only, second] }: BenchRecord): Tile[] {
  if (only?.status !== "pass" || second) return [];
  const tone = only.notComparable.length > 0 || only.verdicts?.reportable === false ? "warn" : undefined;
  return SPEEDS.slice(0, 2).flatMap(({ title, of }) => {
    const note = spread(only);
    return of(only) ? [{ title: `${starred(only)}: ${only.unit} ${title}`, text: figure(of(only)), note, tone }] : [];
  });
}

export function benchFacts({ name, record: { provenance, createdAt, time, settings } }: Named<BenchRecord>): Block {
  const commands = Object.entries(settings.commandFile ?? {}).map((pair) => pair.join("="));
  const measuring: Fact[] = [
    ["helper library", provenance.helpers],
    ["host", provenance.hostCpu],
    ["time", describeTime(time)],
    ["timer", `${time.timerBits} bits${time.timerHz ? ` at ${figure(time.timerHz)} Hz` : ""}`],
    ["size", settings.size],
    ["contexts", settings.contexts],
    ["iterations", settings.iterations ?? "calibrated"],
    ["least seconds", settings.minSeconds],
    ["command file", commands.join(" ")],
  ];
  return facts([["record", name], ["measured at", when(createdAt)], ...provenanceFacts(provenance), ...measuring]);
}

export function benchTitle({ provenance, settings: { size, contexts } }: BenchRecord): string {
  const unusual = [...(size === "small" ? ["small size"] : []), ...(contexts > 1 ? [`${contexts} contexts`] : [])];
  return [provenance.target.name, provenance.config, ...unusual].join(", ");
}

export function benchSection(named: Named<BenchRecord>): Section {
  const { record } = named;
  const { workloads, indices, time, provenance, createdAt } = record;
  const [passes, faults] = [workloads.filter(({ status }) => status === "pass"), workloads.filter(isFault)];
  const verified: Tile = {
    title: "Verified and timed",
    text: `${count(passes.length)} of ${count(workloads.length)}`,
    note: verdictCounts(workloads.filter(({ status }) => status !== "pass")),
    tone: faults.length > 0 || passes.length === 0 ? "bad" : "good",
  };
  return {
    topic: "Benchmark",
    title: benchTitle(record),
    subtitle: `${describeTime(time)}; ${provenance.compiler.version}; ${when(createdAt)}`,
    tiles: [verified, ...rateTiles(record), ...Object.values(indices).flatMap(indexTile)],
    cautions: workloads.flatMap((row) =>
      remarksOn({ ...row, verdicts: row.verdicts?.reportable ? undefined : row.verdicts }, { paint: plain }),
    ),
    panels: [
      ...speedPanels(record),
      ...scalingPanel(record),
      {
        title: "Workloads",
        caption: "Ticks, cycles and instructions are for one iteration.",
        blocks: [workloadTable(record)],
      },
      { title: "Provenance", blocks: [benchFacts(named)] },
    ],
  };
}
