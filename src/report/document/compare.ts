import type { CompareRecord, Ratio } from "../../measure/compare-record.js";
import { isFault } from "../../run/record.js";
import { describeTime, figure, warningLines } from "../bench.js";
import { costText, decimals, limitsText, METRICS, measuredIn } from "../compare.js";
import { helperCautions, splitsOf } from "../compare-helpers.js";
import { plain } from "../text.js";
import { benchFacts, explainWorkload, intervalMeaning } from "./bench.js";
import type { Cell, Panel, Section, Table, Tile } from "./blocks.js";
import { estimateCell, exactly, labelled, numberCell, paragraph, tableOf, when } from "./cells.js";
import { nthSeries } from "./chart.js";

/** An interval too narrow to print is left out. */
const visible = (ratio: Ratio | null): Ratio | null =>
  ratio && (decimals(ratio.low) === decimals(ratio.high) ? exactly(ratio.value) : ratio);

export const ratioCell = (ratio: Ratio | null): Cell => estimateCell(visible(ratio), decimals);

export interface Cost {
  readonly label: string;
  readonly ratio: Ratio | null;
  readonly codeRatio: number | null;
  readonly isTotal?: boolean;
}

/** The same ratios twice: as a list with intervals, and against the ratio of code size. */
export function costPanels(costs: readonly Cost[], title: string, against: string, measure: string): Panel[] {
  const timed = costs.flatMap(({ ratio, ...cost }) => (ratio ? [{ ...cost, ratio }] : []));
  const rows = timed.map((cost) => ({ ...cost, values: [labelled(visible(cost.ratio), decimals)] }));
  const points = timed.flatMap(({ codeRatio, ratio: { value, low, high }, ...cost }) =>
    codeRatio ? [{ ...cost, x: codeRatio, y: { value: 1 / value, low: 1 / high, high: 1 / low } }] : [],
  );
  const list: Panel = {
    title,
    caption: `Left of the line takes less than ${against}.`,
    isHalf: true,
    chart: {
      kind: "intervals",
      axis: { title: `${measure}, relative to ${against}`, scale: "ratio" },
      series: [nthSeries("cost", 0)],
      rows,
    },
  };
  const againstSize: Panel = {
    title: "Speed against code size",
    caption: `The upper left is both faster and smaller than ${against}.`,
    isHalf: true,
    chart: {
      kind: "scatter",
      x: { title: `code size, relative to ${against}`, scale: "ratio" },
      y: { title: `speed, relative to ${against}`, scale: "ratio" },
      points,
    },
  };
  return [...(rows.length > 0 ? [list] : []), ...(points.length > 0 ? [againstSize] : [])];
}

function ratioTable({ workloads, metric }: CompareRecord): Table {
  const cost = (value: number | null): Cell => numberCell(value, (each) => costText(each, metric));
  return tableOf(workloads, [
    ["workload", "n", ({ name }) => name],
    ["A", "r", ({ a }) => cost(a)],
    ["B", "r", ({ b }) => cost(b)],
    ["B / A", "r", ({ ratio }) => ratioCell(ratio)],
    ["code bytes, A", "r", ({ codeBytes }) => numberCell(codeBytes.a)],
    ["code bytes, B", "r", ({ codeBytes }) => numberCell(codeBytes.b)],
    ["code, B / A", "r", ({ codeBytes }) => numberCell(codeBytes.ratio, decimals)],
    ["why there is no ratio", "l", ({ reason }) => reason ?? ""],
  ]);
}

function tilesOf(record: CompareRecord): Tile[] {
  const { mean, metric, failures } = record;
  const limits = limitsText(record);
  const { text, note } = ratioCell(mean.ratio);
  const tone = mean.partial ? "warn" : undefined;
  const meaning = mean.partial ? "partial geometric mean" : "geometric mean";
  const passes = failures.length === 0 && mean.ratio !== null;
  return [
    { title: `B / A, ${metric}`, text, note: [meaning, note].filter(Boolean).join(", "), tone },
    ...(mean.codeRatio
      ? [{ title: "B / A, code size", text: decimals(mean.codeRatio), note: meaning, tone } as const]
      : []),
    ...(limits === undefined
      ? []
      : [
          {
            title: limits.replace("the l", "L"),
            text: passes ? "kept" : "failed",
            tone: passes ? "good" : "bad",
          } as const,
        ]),
  ];
}

function partsPanel({ parts, mean, metric }: CompareRecord): Panel[] {
  if (!parts) return [];
  const all = [...parts, { defence: "together", mean }].map(({ defence, mean }) => ({ ...mean, defence }));
  const rows = all.map(({ defence, partial, ratio, codeRatio }, index) => ({
    label: partial ? `${defence} (partial)` : defence,
    values: [labelled(visible(ratio), decimals), codeRatio ? labelled(exactly(codeRatio), decimals) : null],
    isTotal: index === parts.length,
  }));
  const axis = { title: "geometric mean, relative to A", scale: "ratio" } as const;
  const figures = tableOf(all, [
    ["defence", "l", ({ defence, partial }) => ({ text: defence, note: partial ? "partial" : undefined })],
    ["B / A", "r", ({ ratio }) => ratioCell(ratio)],
    ["code, B / A", "r", ({ codeRatio }) => numberCell(codeRatio, decimals)],
  ]);
  const chart = { kind: "intervals", axis, series: [metric, "code size"].map(nthSeries), rows } as const;
  return [{ title: "Each defence alone", chart, figures }];
}

function splitPanel(record: CompareRecord): Panel[] {
  const splits = splitsOf(record);
  const table = tableOf(splits, [
    ["workload", "n", ({ name }) => name],
    ["own code, A", "r", ({ own }) => numberCell(own.a, figure)],
    ["own code, B", "r", ({ own }) => numberCell(own.b, figure)],
    ["own code, B / A", "r", ({ own }) => numberCell(own.ratio, decimals)],
    ["helpers, A", "r", ({ helpers }) => numberCell(helpers.a, figure)],
    ["helpers, B", "r", ({ helpers }) => numberCell(helpers.b, figure)],
    ["helpers, B / A", "r", ({ helpers }) => numberCell(helpers.ratio, decimals)],
  ]);
  return splits.length > 0 ? [{ title: "Instructions in own code and in helper routines", blocks: [table] }] : [];
}

function differencePanel({ differences }: CompareRecord): Panel {
  const table = tableOf(differences, [
    ["what", "l", ({ what }) => what],
    ["A", "l", ({ a }) => a || "-"],
    ["B", "l", ({ b }) => b || "-"],
  ]);
  return { title: "What differed", blocks: [differences.length > 0 ? table : paragraph("The set-ups are the same.")] };
}

export function compareSection(record: CompareRecord): Section {
  const { a, b, workloads, mean, metric, failures, createdAt } = record;
  const sides = Object.entries({ A: a, B: b });
  const [timeA, timeB] = sides.map(([, side]) => describeTime(side.record.time));
  const measured = measuredIn(record);
  const faults = measured.filter(isFault).map((row) => explainWorkload(row));
  const costs: Cost[] = [
    ...workloads
      .map(({ name, ratio, codeBytes }) => ({ label: name, ratio, codeRatio: codeBytes.ratio }))
      .sort((x, y) => (y.ratio?.value ?? 0) - (x.ratio?.value ?? 0)),
    { ...mean, label: mean.partial ? "partial mean" : "geometric mean", isTotal: true },
  ];
  const targets = new Set(sides.map(([, side]) => side.record.provenance.target.name));
  const noisier = a.record.time.deterministic ? b : a;
  return {
    topic: "Comparison",
    title: `${b.name} (B) against ${a.name} (A)`,
    subtitle: `${[...targets].join(" and ")}; ${timeA === timeB ? `${timeA}; ` : ""}${when(createdAt)}`,
    tiles: tilesOf(record),
    cautions: [
      ...(timeA === timeB ? [] : [`The kinds of time differ. A is ${timeA}. B is ${timeB}.`]),
      ...helperCautions([record]),
      ...(record.runtimeWarning ? [record.runtimeWarning] : []),
      ...failures.map((failure) => `Over the limit: ${failure}.`),
      ...measured.flatMap((row) => warningLines(row, { paint: plain })),
    ],
    panels: [
      ...(faults.length > 0 ? [{ title: "Failures", blocks: faults }] : []),
      ...costPanels(costs, "B against A, by workload", "A", metric),
      ...partsPanel(record),
      {
        title: "Side by side",
        caption: `A and B are ${METRICS[metric]}, for one unit of work. ${intervalMeaning(noisier.record)}`,
        blocks: [ratioTable(record)],
      },
      ...splitPanel(record),
      differencePanel(record),
      ...sides.map(([letter, side]) => ({
        title: `Provenance of ${letter}`,
        isHalf: true,
        blocks: [benchFacts(side)],
      })),
    ],
  };
}
