// What several contexts gain over one.
import type { BenchRecord, ScalingRow } from "../../measure/record.js";
import { describeTime, figure, spread } from "../bench.js";
import { count } from "../text.js";
import type { Panel, Section } from "./blocks.js";
import { around, type Column, estimateCell, exactly, numberCell, tableOf } from "./cells.js";
import { nthSeries } from "./chart.js";

const AXIS = { title: "speed, relative to one context", scale: "count" } as const;
const MOST_LINES = 4;

const times = (scaling: number): string => `${scaling.toFixed(2)}×`;

/** A partial index is named by what it lacks, so that it is never taken for the whole, or joined to one that lacks others. */
function rowsOf({ scaling, indices }: BenchRecord): (ScalingRow & { isTotal: boolean })[] {
  const totals = Object.entries(scaling?.indices ?? {}).map(([key, row]) => {
    const missing = indices[key]?.missing ?? [];
    return {
      ...row,
      name: missing.length > 0 ? `${row.name}, without ${missing.join(", ")}` : row.name,
      isTotal: true,
    };
  });
  const workloads = (scaling?.workloads ?? []).map((row) => ({ ...row, isTotal: false }));
  return [...workloads, ...totals].filter((row) => row.scaling);
}

const gainOf = (row: ScalingRow | undefined) => (row?.scaling ? around(row.scaling, row.relativeHalfWidth) : null);

export function scalingPanel(record: BenchRecord): Panel[] {
  const [rows, { contexts }] = [rowsOf(record), record.settings];
  const bars = rows.map((row) => {
    const gain = gainOf(row);
    const doubt = row.relativeHalfWidth ? ` ${spread(row)}` : "";
    return { ...row, label: row.name, values: [gain && { ...gain, text: times(gain.value) + doubt }] };
  });
  const panel: Panel = {
    title: `Scaling to ${contexts} contexts`,
    caption: "The dashed line is perfect scaling.",
    chart: { kind: "intervals", axis: AXIS, series: [nthSeries("scaling", 0)], rows: bars, guide: contexts },
    figures: tableOf(rows, [
      ["workload", "n", ({ name }) => name],
      ["multi-core", "r", ({ multiCore }) => numberCell(multiCore, figure)],
      ["single-core", "r", ({ singleCore }) => numberCell(singleCore, figure)],
      ["scaling", "r", (row) => estimateCell(gainOf(row), times)],
    ]),
  };
  return rows.length > 0 ? [panel] : [];
}

/** For records that differ in nothing but their number of contexts. */
export function scalingSection(records: readonly BenchRecord[]): Section[] {
  const steps = records
    .flatMap((record) => (record.scaling ? [{ contexts: record.settings.contexts, rows: rowsOf(record) }] : []))
    .sort((a, b) => a.contexts - b.contexts);
  const [first, last] = [records[0], steps.at(-1)];
  if (!first || !last?.rows.length || steps[0]?.contexts === last.contexts) return [];
  const gain = (step: typeof last, name: string) => gainOf(step.rows.find((row) => row.name === name));
  const ranked = last.rows.filter(({ isTotal }) => !isTotal).sort((a, b) => (b.scaling ?? 0) - (a.scaling ?? 0));
  const extremes = ranked.length > MOST_LINES ? ranked.toSpliced(1, ranked.length - 2) : ranked;
  const totals = last.rows.filter(({ isTotal, name }) => isTotal && steps.every((step) => gain(step, name)));
  const lines = [...totals, ...extremes].map(({ name }, index) => ({
    ...nthSeries(name, index),
    points: [
      { x: 1, ...exactly(1) },
      ...steps.flatMap((step) => {
        const estimate = gain(step, name);
        return estimate ? [{ x: step.contexts, ...estimate }] : [];
      }),
    ],
  }));
  const columns = steps.map(
    (step): Column<ScalingRow> => [
      `${step.contexts} contexts`,
      "r",
      ({ name }) => estimateCell(gain(step, name), times),
    ],
  );
  const panel: Panel = {
    title: "Scaling by contexts",
    caption:
      extremes === ranked ? undefined : `Of the ${count(ranked.length)} workloads, the best and the worst are drawn.`,
    chart: {
      kind: "lines",
      x: { title: "contexts", from: 1, to: last.contexts, ticks: [1, ...steps.map(({ contexts }) => contexts)] },
      y: AXIS,
      lines,
      guide: { name: "perfect scaling", from: 1, to: last.contexts },
    },
    figures: tableOf(last.rows, [["workload", "n", ({ name }) => name], ...columns]),
  };
  const title = `${first.provenance.target.name}, ${first.provenance.config}`;
  const crowding = records
    .flatMap(({ workloads }) => workloads.flatMap(({ warnings }) => warnings))
    .filter(({ rule }) => rule === "few-processors");
  const cautions = [...new Set(crowding.map(({ message }) => `${message}.`))];
  return [{ topic: "Scaling", title, subtitle: describeTime(first.time), tiles: [], cautions, panels: [panel] }];
}
