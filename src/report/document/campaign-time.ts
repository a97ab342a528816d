// A campaign's faults by when they struck, and by which bit.
import type { AnalysisRecord, HeatMap, Rate, Timeline } from "../../faults/analysis/record.js";
import { count } from "../text.js";
import type { Panel } from "./blocks.js";
import { exactly, tableOf } from "./cells.js";
import type { HeatChart, LineChart } from "./chart.js";
import { OUTCOME_SERIES, sharedStart, TALLY_COLUMNS, timeTitle } from "./tallies.js";

/** With fewer faults than this in the mean cell, the map shows only noise, so its columns are merged. */
const FAULTS_IN_A_CELL = 5;
const FEWEST_COLUMNS = 8;

const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);

function merged({ edges, rows }: HeatMap, start: string): Pick<HeatChart, "edges" | "rows"> {
  const columns = edges.length - 1;
  const faults = sum(rows.flatMap(({ ne, sdc, sefi }) => [...ne, ...sdc, ...sefi]));
  const wanted = Math.ceil((FAULTS_IN_A_CELL * rows.length * columns) / faults);
  const step = Math.max(1, Math.min(wanted, Math.floor(columns / FEWEST_COLUMNS)));
  const firsts = Array.from({ length: Math.ceil(columns / step) }, (_, column) => column * step);
  return {
    edges: [...firsts, columns].map((index) => edges[index] as number),
    rows: rows.map(({ path, others, ne, sdc, sefi }) => ({
      label: `${path.slice(start.length)}${others > 0 ? ` (${count(others)} others)` : ""}`,
      cells: firsts.map((first) => {
        const within = (counts: readonly number[]): number => sum(counts.slice(first, first + step));
        return { faults: within(ne) + within(sdc) + within(sefi), failures: within(sdc) + within(sefi) };
      }),
    })),
  };
}

export function heatPanel(record: AnalysisRecord): Panel[] {
  if (!record.heatMap) return [];
  const start = sharedStart(record.heatMap.rows.map(({ path }) => path));
  const under = start && ` All are under ${start.slice(0, -1)}.`;
  const panel: Panel = {
    title: "Failure rate by register and time",
    caption: `The share of each cell's faults that failed. A blank cell had no fault.${under}`,
    chart: { kind: "heat", title: timeTitle(record), ...merged(record.heatMap, start) },
  };
  return [panel];
}

function pointsOf(rates: readonly (readonly [x: number, rate: Rate])[]): LineChart["lines"][number]["points"] {
  // A gap in the line, where no fault fell.
  const gap = exactly(Number.NaN);
  return rates.map(([x, rate]) => ({ x, ...(rate ?? gap) }));
}

function overall({ rates: { failure } }: AnalysisRecord): LineChart["guide"] {
  return failure ? { name: "whole campaign", from: failure.value, to: failure.value } : undefined;
}

/** Windows overlap, so a table needs only enough of them to cover the time. */
function covering(windows: Timeline["windows"]): Timeline["windows"] {
  let covered = -Infinity;
  return windows.filter(({ end }, index) => {
    if ((windows[index + 1]?.start ?? Infinity) <= covered) return false;
    covered = end;
    return true;
  });
}

export function timelinePanel(record: AnalysisRecord): Panel[] {
  const { windows = [], width = 0 } = record.timeline ?? {};
  const [first, last] = [windows[0], windows.at(-1)];
  if (!first || !last) return [];
  const line = (outcome: "failure" | "sdc") => ({
    ...OUTCOME_SERIES[outcome],
    points: pointsOf(windows.map(({ start, end, rates }) => [(start + end) / 2, rates[outcome]])),
  });
  // Two bands would hide each other.
  const silent = { ...line("sdc"), points: line("sdc").points.map(({ x, value }) => ({ x, ...exactly(value) })) };
  const band = record.intervals === "exact" ? "" : " The band is the interval; neighbouring windows share faults.";
  const panel: Panel = {
    title: "Failure rate over time",
    caption: `In a sliding window of ${count(width)} ${record.space?.timeUnit ?? "units"}.${band}`,
    chart: {
      kind: "lines",
      x: { title: timeTitle(record), from: first.start, to: last.end },
      y: { title: "share of the window's faults", scale: "share" },
      lines: [line("failure"), silent],
      guide: overall(record),
    },
    figures: tableOf(covering(windows), [
      ["window", "l", ({ start, end }) => ({ text: `${count(start)} to ${count(end)}`, value: start })],
      ...TALLY_COLUMNS,
    ]),
  };
  return [panel];
}

export function bitPanel(record: AnalysisRecord): Panel[] {
  const { bits } = record;
  const [first, last] = [bits[0], bits.at(-1)];
  if (!first || !last || first === last) return [];
  const points = pointsOf(bits.map(({ bit, lastBit, rates }) => [(bit + lastBit) / 2, rates.failure]));
  const panel: Panel = {
    title: "Failure rate by bit",
    caption: "Over all registers. Bit 0 is the least significant.",
    isHalf: true,
    chart: {
      kind: "lines",
      x: { title: "bit", from: first.bit, to: last.lastBit },
      y: { title: "share of the bit's faults", scale: "share" },
      lines: [{ ...OUTCOME_SERIES.failure, points }],
      isDiscrete: true,
      guide: overall(record),
    },
    figures: tableOf(bits, [
      ["bit", "l", ({ bit, lastBit }) => ({ text: bit === lastBit ? `${bit}` : `${bit} to ${lastBit}`, value: bit })],
      ...TALLY_COLUMNS,
    ]),
  };
  return [panel];
}
