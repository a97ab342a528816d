// Two campaigns side by side.
import type { AnalysisComparison, Change } from "../../faults/analysis/comparison-record.js";
import { conclusion, VERDICTS } from "../analysis-comparison.js";
import { briefly, percent } from "../rates.js";
import type { Panel, Section, Tile } from "./blocks.js";
import { estimateCell, labelled, numberCell, tableOf } from "./cells.js";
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

export function campaignsSection(comparison: AnalysisComparison): Section {
  const { a, b, rates, absolute, registers, warnings } = comparison;
  const start = sharedStart(registers.map(({ path }) => path));
  const changes = registers.map((change) => ({ ...change, label: change.path.slice(start.length) }));
  const share = { title: "share of the faults", scale: "share" } as const;
  return {
    topic: "Two campaigns",
    title: `${b.campaign.path} (B) against ${a.campaign.path} (A)`,
    subtitle: conclusion(comparison).join(" "),
    tiles: [...changeTile("B / A, failure rate", rates), ...changeTile("B / A, count of failures", absolute)],
    cautions: warnings,
    panels: [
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
