// Two campaigns side by side.
import type { AnalysisComparison, Change } from "../../faults/analysis/comparison-record.js";
import type { AnalysisRecord } from "../../faults/analysis/record.js";
import { answer, conclusion, expectedTitle, ratioCells, VERDICTS } from "../analysis-comparison.js";
import { briefly, percent, roughly } from "../rates.js";
import { count } from "../text.js";
import type { Panel, Section, Tile } from "./blocks.js";
import { type Column, estimateCell, labelled, numberCell, tableOf } from "./cells.js";
import { type Axis, nthSeries } from "./chart.js";
import { OUTCOME_SERIES, sharedStart } from "./tallies.js";

type Labelled = Change & { readonly label: string };

const REGISTERS_DRAWN = 8;

const times = (ratio: number): string => ratio.toFixed(2);

function changePanel(title: string, caption: string, changes: readonly Labelled[], axis: Axis): Panel[] {
  const show = axis.scale === "share" ? percent : briefly;
  const rows = changes
    .slice(0, REGISTERS_DRAWN)
    .map(({ label, a, b }) => ({ label, values: [labelled(a, show), labelled(b, show)] }));
  const figures = tableOf(
    changes,
    [
      ["what", "l", ({ label }) => label],
      ["A", "r", ({ a }) => estimateCell(a, show)],
      ["B", "r", ({ b }) => estimateCell(b, show)],
      ["B / A", "r", ({ ratio }) => numberCell(ratio, times)],
      ["B is", "l", ({ verdict }) => VERDICTS[verdict]],
    ],
    2 * REGISTERS_DRAWN,
  );
  const chart = { kind: "intervals", axis, series: ["A", "B"].map(nthSeries), rows } as const;
  return changes.length > 0 ? [{ title, caption, isHalf: true, chart, figures }] : [];
}

function byOutcome(changes: AnalysisComparison["rates"]): Labelled[] {
  const outcomes = ["sdc", "sefi", "failure"] as const;
  return changes ? outcomes.map((name) => ({ ...changes[name], label: OUTCOME_SERIES[name].name })) : [];
}

function changeTile(title: string, changes: AnalysisComparison["rates"]): Tile[] {
  if (!changes) return [];
  const { ratio, verdict } = changes.failure;
  return [{ title, text: ratio === null ? "-" : times(ratio), note: `B is ${VERDICTS[verdict]}` }];
}

function expectedTile(comparison: AnalysisComparison): Tile[] {
  const { expectedFailures, absolute } = comparison;
  if (expectedFailures === undefined) return changeTile("B / A, count of failures", absolute);
  if (expectedFailures === null) return [];
  const [text, interval] = ratioCells(expectedFailures);
  const note = `${interval} B is ${VERDICTS[expectedFailures.verdict]}`.trim();
  return [{ title: `B / A, count of ${expectedTitle(comparison)}`, text, note }];
}

type Measure = readonly [title: string, cell: (record: AnalysisRecord) => ReturnType<Column<AnalysisRecord>[2]>];

function sideBySidePanel({ a, b }: AnalysisComparison): Panel {
  const expected = (estimate: Change["a"] | null | undefined) => (estimate ? estimateCell(estimate, roughly) : "");
  const measures: Measure[] = [
    ["campaign", ({ campaign }) => campaign.path],
    ["fault space", ({ space }) => (space ? `${count(space.size)} bits times ${space.timeUnit}` : "")],
    ["faults", ({ faults }) => numberCell(faults)],
    ["failure rate", ({ rates }) => estimateCell(rates.failure)],
    ["expected failures", ({ absolute }) => expected(absolute?.failure)],
    ["of those, detected", ({ detection }) => expected(detection?.detected.absolute)],
    [
      "of those, undetected",
      ({ detection, absolute }) =>
        a.detection || b.detection ? expected(detection?.undetected.absolute ?? absolute?.failure) : "",
    ],
    ["of those, reaching a goal", ({ goals }) => expected(goals?.absolute)],
  ];
  const table = tableOf(
    measures.filter(([, cell]) => cell(a) !== "" || cell(b) !== ""),
    [
      ["what", "l", ([title]) => title],
      ["A", "r", ([, cell]) => cell(a)],
      ["B", "r", ([, cell]) => cell(b)],
    ],
  );
  return {
    title: "Side by side",
    caption: "Expected failures are the failure rate times the fault space.",
    blocks: [table],
  };
}

export function campaignsSection(comparison: AnalysisComparison): Section {
  const { a, b, rates, absolute, registers, warnings } = comparison;
  const start = sharedStart(registers.map(({ path }) => path));
  const changes = registers.map((change) => ({ ...change, label: change.path.slice(start.length) }));
  const share = { title: "share of the faults", scale: "share" } as const;
  return {
    topic: "Two campaigns",
    title: `${b.campaign.path} (B) against ${a.campaign.path} (A)`,
    subtitle: [...answer(comparison), ...conclusion(comparison)].join(" "),
    tiles: [...expectedTile(comparison), ...changeTile("B / A, failure rate", rates)],
    cautions: warnings,
    panels: [
      sideBySidePanel(comparison),
      ...changePanel("Rates", "Idle time lowers a rate, and saves nothing.", byOutcome(rates), share),
      ...changePanel(
        "Counts in the whole space",
        "A longer or larger program is hit more often.",
        byOutcome(absolute),
        {
          title: "faults that would fail",
          scale: "count",
        },
      ),
      ...changePanel("Failure rate by register", "Those that changed most surely.", changes, share),
    ],
  };
}
