import {
  type AlertRow,
  type AnalysisRecord,
  type GoalFault,
  LIMITS,
  type RankedRow,
  type Share,
  type Tally,
  type TreeNode,
} from "../faults/analysis/record.js";
import type { Listing } from "../faults/analysis/source.js";
import { cells, countCells, percent, roughly } from "./rates.js";
import { count, type Paint, printable, table } from "./text.js";

export const OUTCOME_TITLES = {
  ne: "no effect (ne)",
  sdc: "silent corruption (sdc)",
  sefi: "functional interrupt (sefi)",
  failure: "failure (sdc or sefi)",
  detected: "detected (among the sefi)",
  undetected: "undetected failure",
  goal: "goal reached (among the sdc)",
} as const;

const BRIEF = { goals: 20, treeRows: 40, ranked: 8, windows: 10, bits: 8, unreadable: 5 };
const TALLY_TITLES = ["faults", "ne", "sdc", "sefi", "failure", ""];

const tallyCells = ({ faults, ne, sdc, sefi, rates }: Tally): string[] => [
  ...[faults, ne, sdc, sefi].map((faults) => count(Math.round(faults))),
  ...cells(rates.failure),
];

/** A table after a blank line, or nothing if it has no rows. */
export function section(
  titles: readonly string[],
  rows: readonly string[][],
  alignment: string,
  paint: Paint,
): string[] {
  return rows.length === 0
    ? []
    : ["", ...table([titles.map((title) => title && paint("bold", title)), ...rows], alignment)];
}

export function intervalMethod({ intervals, confidence }: AnalysisRecord): string {
  return {
    wilson: `${Number((100 * confidence).toPrecision(10))}% Wilson intervals`,
    exact: "exhaustive, so the rates are exact",
    bounds: "exhaustive but unfinished, so the ranges are bounds",
  }[intervals];
}

export function headline(record: AnalysisRecord): string {
  const { campaign, node, runs, faults } = record;
  const weighted = runs === faults ? "" : ` in ${count(runs)} classes`;
  const what = `${count(faults)} fault${faults === 1 ? "" : "s"}${weighted}${node === null ? "" : ` under ${node}`}`;
  return printable(`${campaign.path}: ${what}; ${intervalMethod(record)}`);
}

/** The outcomes that only firmware has, by their titles. */
export function firmwareShares({ detection, goals }: AnalysisRecord): (readonly [string, Share])[] {
  const all = { detected: detection?.detected, undetected: detection?.undetected, goal: goals };
  return (["detected", "undetected", "goal"] as const).flatMap((name) =>
    all[name] ? [[OUTCOME_TITLES[name], all[name]] as const] : [],
  );
}

/** What a fault hit, such as `cpu.x.a0 bit 3`. */
export const whatWasHit = ({ register, address, bit }: GoalFault): string =>
  [register, address && `at ${address}`, bit !== null && `bit ${bit}`].filter(Boolean).join(" ");

function goalLines({ goals }: AnalysisRecord, verbose: boolean, paint: Paint): string[] {
  if (!goals) return [];
  if (goals.count === 0) return ["", "None of these faults reaches a goal."];
  const shown = goals.first.slice(0, verbose ? undefined : BRIEF.goals);
  const rows = shown.map((fault) =>
    [
      fault.goal,
      whatWasHit(fault),
      count(fault.time),
      fault.function ?? "",
      fault.line ?? fault.pc ?? "",
      fault.replay,
    ].map(printable),
  );
  const more = goals.count - shown.length;
  const hint = `(${count(more)} more: ${verbose ? "" : `--verbose shows up to ${count(LIMITS.goals)}, and `}analyze --csv lists all)`;
  return [
    ...section(["goal", "fault", "time", "function", "source line", "replay"], rows, "llrlll", paint),
    ...(more > 0 ? [hint] : []),
  ];
}

function outcomeLines(record: AnalysisRecord, paint: Paint): string[] {
  const { outcomes, rates, absolute, causes } = record;
  const counts = { ...outcomes, failure: outcomes.sdc + outcomes.sefi };
  const rows = (["ne", "sdc", "sefi", "failure"] as const).flatMap((name) => [
    [
      OUTCOME_TITLES[name],
      count(counts[name]),
      ...cells(rates[name]),
      ...(absolute && name !== "ne" ? countCells(absolute[name]) : []),
    ],
    ...Object.entries(name === "sefi" ? causes : {}).map(([cause, faults]) => [`  ${printable(cause)}`, count(faults)]),
  ]);
  for (const [title, share] of firmwareShares(record))
    rows.push([
      title,
      count(share.faults),
      ...cells(share.rate),
      ...(share.absolute ? countCells(share.absolute) : []),
    ]);
  return section(["outcome", "faults", "rate", "", absolute ? "in the whole space" : ""], rows, "lrrlrl", paint);
}

/** A chain of only children takes one row. */
export function endOfChain(node: TreeNode): TreeNode {
  const [only, second] = node.children;
  return !second && !node.omitted && only?.faults === node.faults ? endOfChain(only) : node;
}

function treeRows(node: TreeNode, levels: number, indent = ""): string[][] {
  if (levels === 0) return [];
  const rows = node.children.flatMap((child) => {
    const last = endOfChain(child);
    const name = last.path.slice(indent ? child.path.length - child.name.length : 0);
    return [[indent + printable(name), ...tallyCells(last)], ...treeRows(last, levels - 1, `${indent}  `)];
  });
  return node.omitted ? [...rows, [`${indent}(${count(node.omitted)} more)`]] : rows;
}

function treeLines({ tree }: AnalysisRecord, verbose: boolean, paint: Paint): string[] {
  const all = treeRows(tree, Infinity);
  const most = verbose ? Infinity : BRIEF.treeRows;
  let rows = all;
  if (all.length > most) {
    let levels = 1;
    while (treeRows(tree, levels + 1).length <= most) levels++;
    // One row would only repeat the totals.
    rows = treeRows(tree, treeRows(tree, levels).length > 1 ? levels : levels + 1).slice(0, most);
  }
  const hint = rows.length < all.length ? ["(--node opens a subtree, and --verbose shows all)"] : [];
  return [...section(["register", ...TALLY_TITLES], rows, "lrrrrrl", paint), ...hint];
}

function rankedLines(title: string, { first }: Listing<RankedRow>, verbose: boolean, paint: Paint): string[] {
  const rows = (verbose ? first : first.filter(({ sdc, sefi }) => sdc + sefi > 0).slice(0, BRIEF.ranked)).map((row) => [
    printable(row.name),
    ...tallyCells(row),
    ...cells(row.share),
    cells(row.cumulativeShare)[0],
  ]);
  return section([title, ...TALLY_TITLES, "share", "", "so far"], rows, "lrrrrrlrlr", paint);
}

function timeLines({ timeline }: AnalysisRecord, verbose: boolean, paint: Paint): string[] {
  const windows = timeline?.windows ?? [];
  const shown = verbose ? windows.length : Math.min(windows.length, BRIEF.windows);
  const picks = Array.from({ length: shown }, (_, row) => Math.round((row * (windows.length - 1)) / (shown - 1 || 1)));
  const time = (value: number): string => value.toLocaleString("en-US", { maximumSignificantDigits: 16 });
  const rows = windows
    .filter((_, index) => picks.includes(index))
    .map((window) => [`${time(window.start)} to ${time(window.end)}`, ...tallyCells(window)]);
  return section(["time of injection", ...TALLY_TITLES], rows, "lrrrrrl", paint);
}

function bitLines({ bits }: AnalysisRecord, verbose: boolean, paint: Paint): string[] {
  // By the low end of the interval, so that a bit which was hit once does not lead.
  const worst = [...bits]
    .sort((a, b) => (b.rates.failure?.low ?? 0) - (a.rates.failure?.low ?? 0))
    .slice(0, BRIEF.bits);
  const rows = (verbose ? bits : worst).map((row) => [
    row.bit === row.lastBit ? `${row.bit}` : `${row.bit} to ${row.lastBit}`,
    ...tallyCells(row),
  ]);
  return section([rows.length < bits.length ? "worst bits" : "bit", ...TALLY_TITLES], rows, "lrrrrrl", paint);
}

function alertLines({ alerts }: AnalysisRecord, paint: Paint): string[] {
  if (!alerts) return [];
  const rows = (alerts.each.length > 1 ? [...alerts.each, alerts.any] : alerts.each).map(
    ({ name, raised, rates }: AlertRow) => [
      printable(name),
      ...[raised.ne, raised.sdc, raised.sefi].map(count),
      ...cells(rates.failure),
      ...cells(rates.ne),
    ],
  );
  return section(["alert", "ne", "sdc", "sefi", "coverage", "", "false alarms", ""], rows, "lrrrrlrl", paint);
}

export function coverageLines({ registers, repeats, space }: AnalysisRecord): string[] {
  const { neverHit, neverHitShare } = registers;
  const names = neverHit.first.slice(0, 3).join(", ") + (neverHit.count > 3 ? ", ..." : "");
  const missed = `Never hit: ${count(neverHit.count)} of ${count(registers.count)} registers (${percent(neverHitShare ?? 0)})`;
  const lines = [printable(neverHit.count > 0 ? `${missed}: ${names}` : missed)];
  if (repeats && space) {
    const draws = `${count(repeats.draws)} draws from ${count(space.size)} faults`;
    lines.push(`Expected repeats: ${roughly(repeats.expected)} among ${draws} (bits times ${space.timeUnit})`);
  }
  return lines;
}

/** What was left out of the figures, or casts doubt on them. */
export function caveats({ unattributed, unreadable, warnings }: AnalysisRecord, verbose: boolean): string[] {
  const shown = unreadable.first.slice(0, verbose ? undefined : BRIEF.unreadable);
  return [
    ...(unattributed > 0 ? [`Counted apart, since they name no register: ${count(unattributed)}`] : []),
    ...(unreadable.count > 0 ? [`Left out, since they cannot be read: ${count(unreadable.count)}`] : []),
    ...shown.map(({ reason }) => `  ${reason}`),
    ...warnings,
  ].map(printable);
}

export function formatAnalysis(record: AnalysisRecord, paint: Paint, verbose = false): string {
  const lines = [
    headline(record),
    ...outcomeLines(record, paint),
    ...goalLines(record, verbose, paint),
    ...treeLines(record, verbose, paint),
    ...rankedLines("protect first", record.ranking, verbose, paint),
    ...rankedLines("function", record.functions, verbose, paint),
    ...rankedLines("source line", record.lines, verbose, paint),
    ...timeLines(record, verbose, paint),
    ...bitLines(record, verbose, paint),
    ...alertLines(record, paint),
    "",
    ...coverageLines(record),
    ...caveats(record, verbose).map((line) => paint("yellow", line)),
  ];
  return `${lines.join("\n")}\n`;
}
