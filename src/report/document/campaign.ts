import type { AlertRow, AnalysisRecord, GoalFault, RankedRow } from "../../faults/analysis/record.js";
import type { Listing } from "../../faults/analysis/source.js";
import { caveats, coverageLines, firmwareShares, intervalMethod, OUTCOME_TITLES, whatWasHit } from "../analysis.js";
import { percent, roughly } from "../rates.js";
import { count } from "../text.js";
import type { Panel, Section, Tile } from "./blocks.js";
import { bitPanel, heatPanel, timelinePanel } from "./campaign-time.js";
import { treePanel } from "./campaign-tree.js";
import {
  barCell,
  type Column,
  estimateCell,
  type Fact,
  facts,
  labelled,
  madeBy,
  numberCell,
  paragraph,
  tableOf,
  when,
} from "./cells.js";
import { OUTCOME_SERIES, sharedStart, TALLY_COLUMNS } from "./tallies.js";

const OUTCOMES = ["ne", "sdc", "sefi", "failure"] as const;
const RANKS_DRAWN = 8;

function outcomePanel({ outcomes, rates, absolute, causes }: AnalysisRecord): Panel {
  const counts = { ...outcomes, failure: outcomes.sdc + outcomes.sefi };
  const rows = OUTCOMES.map((name) => {
    const { name: label, colour } = OUTCOME_SERIES[name];
    return { label, colour, values: [labelled(rates[name])], isTotal: name === "failure" };
  });
  const reasons = Object.entries(causes).map(([cause, faults]) => `${cause} ${count(faults)}`);
  return {
    title: "Outcomes",
    caption: "A silent corruption ends with a wrong result. A functional interrupt ends with none.",
    isHalf: true,
    chart: {
      kind: "intervals",
      axis: { title: "share of the faults", scale: "share" },
      series: [OUTCOME_SERIES.ne],
      rows,
    },
    blocks: reasons.length > 0 ? [paragraph(`Functional interrupts by cause: ${reasons.join(", ")}.`, "quiet")] : [],
    figures: tableOf(OUTCOMES, [
      ["outcome", "l", (name) => OUTCOME_TITLES[name]],
      ["faults", "r", (name) => numberCell(counts[name])],
      ["rate", "r", (name) => estimateCell(rates[name])],
      ["in the whole space", "r", (name) => (absolute && name !== "ne" ? estimateCell(absolute[name], roughly) : "")],
    ]),
  };
}

function rankingPanel(title: string, noun: string, { first }: Listing<RankedRow>, shorten = false): Panel[] {
  const worst = first.filter(({ sdc, sefi }) => sdc + sefi > 0).slice(0, RANKS_DRAWN);
  const soFar = worst.at(-1)?.cumulativeShare;
  if (!soFar) return [];
  const start = shorten ? sharedStart(worst.map(({ name }) => name)) : "";
  const rows = worst.map(({ name, sdc, sefi, rates }) => ({
    label: name.slice(start.length),
    parts: [sdc, sefi],
    text: `${percent(rates.failure?.value ?? 0)} fail`,
  }));
  const columns: Column<RankedRow>[] = [
    [noun, "n", ({ name }) => name],
    ...TALLY_COLUMNS,
    ["share of all failures", "r", ({ share }) => estimateCell(share)],
  ];
  const panel: Panel = {
    title,
    caption: `These${start && `, all under ${start.slice(0, -1)},`} account for ${percent(soFar.value)} of all failures.`,
    isHalf: true,
    chart: { kind: "stacks", title: "failures", series: [OUTCOME_SERIES.sdc, OUTCOME_SERIES.sefi], rows },
    figures: tableOf(first, columns, 2 * RANKS_DRAWN),
  };
  return [panel];
}

function goalPanel({ goals }: AnalysisRecord): Panel[] {
  if (!goals || goals.count === 0) return [];
  const listed =
    goals.count > goals.first.length
      ? ` These are the first ${count(goals.first.length)} of ${count(goals.count)}.`
      : "";
  const columns: Column<GoalFault>[] = [
    ["goal", "l", ({ goal }) => goal],
    ["fault", "l", whatWasHit],
    ["time", "r", ({ time }) => numberCell(time)],
    ["source line", "l", ({ line, pc }) => line ?? pc ?? ""],
    ["replay", "l", ({ replay }) => replay],
  ];
  const caption = `Each takes the program where an attacker wants it.${listed}`;
  return [{ title: "Faults that reach a goal", caption, blocks: [tableOf(goals.first, columns, 2 * RANKS_DRAWN)] }];
}

function alertPanel({ alerts }: AnalysisRecord): Panel[] {
  if (!alerts) return [];
  const all = alerts.each.length > 1 ? [...alerts.each, alerts.any] : alerts.each;
  const shown = ["sdc", "sefi", "ne"] as const;
  const raised = shown.map(
    (outcome): Column<AlertRow> => [
      `raised in ${outcome}`,
      "r",
      (row) => ({ ...numberCell(row.raised[outcome]), note: `of ${count(row.raised[outcome] + row.silent[outcome])}` }),
    ],
  );
  const panel: Panel = {
    title: "Alerts against outcomes",
    caption:
      "How often each outcome raised the alert. With a failure that is detection; with no effect, a false alarm.",
    isHalf: true,
    chart: {
      kind: "intervals",
      axis: { title: "share that raised the alert", scale: "share" },
      series: shown.map((outcome) => OUTCOME_SERIES[outcome]),
      rows: all.map((row) => ({
        label: row.name,
        values: shown.map((outcome) => labelled(row.rates[outcome])),
        isTotal: row === alerts.any,
      })),
    },
    figures: tableOf(all, [
      ["alert", "n", ({ name }) => name],
      ...raised,
      ["coverage", "r", ({ rates }) => barCell(rates.failure)],
      ["false alarms", "r", ({ rates }) => estimateCell(rates.ne)],
    ]),
  };
  return [panel];
}

function provenancePanel(record: AnalysisRecord): Panel {
  const { campaign, space, createdAt, provenance } = record;
  const about = Object.entries(campaign.about).map(
    ([name, value]): Fact => [name, typeof value === "string" ? value : value === null ? null : JSON.stringify(value)],
  );
  const all: Fact[] = [
    ["campaign", `${campaign.path} (${campaign.format}, ${campaign.sampling})`],
    ...about,
    ["fault space", space && `${count(space.size)} (bits times ${space.timeUnit})`],
    ["analysed at", when(createdAt)],
    madeBy(provenance),
  ];
  return {
    title: "Provenance",
    blocks: [facts(all), ...coverageLines(record).map((line) => paragraph(line, "quiet"))],
  };
}

export function campaignSection(record: AnalysisRecord): Section {
  const { campaign, node, faults, runs, rates, absolute, registers } = record;
  const rateTile = (title: string, name: keyof typeof rates): Tile => ({ title, ...estimateCell(rates[name]) });
  const ran = ["program", "target", "config"]
    .map((key) => campaign.about[key])
    .filter((each) => typeof each === "string");
  return {
    topic: "Campaign",
    title: node === null ? campaign.path : `${campaign.path}, under ${node}`,
    subtitle: [ran.join(", "), intervalMethod(record), when(record.createdAt)].filter(Boolean).join("; "),
    tiles: [
      {
        title: "Faults",
        text: count(faults),
        note: runs === faults ? `over ${count(registers.count)} registers` : `in ${count(runs)} classes`,
      },
      rateTile("Failure rate", "failure"),
      rateTile("Silent corruption", "sdc"),
      rateTile("Functional interrupt", "sefi"),
      ...(absolute ? [{ title: "Failures in the whole space", ...estimateCell(absolute.failure, roughly) }] : []),
      ...firmwareShares(record).map(([title, { rate }]) => ({
        title: title.replace(/^./, (first) => first.toUpperCase()),
        ...estimateCell(rate),
      })),
    ],
    cautions: caveats(record, false),
    panels: [
      outcomePanel(record),
      ...goalPanel(record),
      ...rankingPanel("Registers to protect first", "register", record.ranking, true),
      ...heatPanel(record),
      ...timelinePanel(record),
      treePanel(record),
      ...rankingPanel("Most vulnerable functions", "function", record.functions),
      ...rankingPanel("Most vulnerable lines", "line", record.lines),
      ...bitPanel(record),
      ...alertPanel(record),
      provenancePanel(record),
    ],
  };
}
