// What changed between two runs.
import { MEASURE_NAMES } from "../../regression/compare-runs.js";
import type { RunComparison } from "../../regression/record.js";
import { cautionsOn, leadOf, namerFor, reasonOf, signedChange, verdictGroups } from "../run-comparison.js";
import { count } from "../text.js";
import type { Panel, Section } from "./blocks.js";
import { facts, numberCell, statusCell, tableOf, when } from "./cells.js";

const ROWS_SHOWN = 20;

export function runComparisonSection(record: RunComparison): Section {
  const { a, b, newlyFailing, newlyPassing, totals, changes, differences, failures } = record;
  const nameOf = namerFor(record);
  const verdicts = verdictGroups(record).map(
    ([title, group]): Panel => ({
      title: title.replace(/^./, (letter) => letter.toUpperCase()),
      blocks: [
        tableOf(
          group,
          [
            ["program", "n", nameOf],
            ["A", "l", (change) => (change.a ? statusCell(change.a) : "not run")],
            ["B", "l", (change) => (change.b ? statusCell(change.b) : "not run")],
            ["reason", "l", reasonOf],
          ],
          ROWS_SHOWN,
        ),
      ],
    }),
  );
  const figures = tableOf(
    changes,
    [
      ["program", "n", nameOf],
      ["measure", "l", ({ measure }) => MEASURE_NAMES[measure]],
      ["A", "r", (change) => numberCell(change.a)],
      ["B", "r", (change) => numberCell(change.b)],
      ["change", "r", ({ ratio }) => numberCell(ratio, signedChange)],
    ],
    ROWS_SHOWN,
  );
  const origin = facts([
    ["A", `${a.name}, ${when(a.createdAt)}`],
    ["B", `${b.name}, ${when(b.createdAt)}`],
    ...differences.map((difference) => ["differs", difference] as const),
  ]);
  return {
    topic: "Changes",
    title: "What changed from A to B",
    subtitle: leadOf(record),
    tiles: [
      { title: "Newly failing", text: count(newlyFailing.length), tone: newlyFailing.length > 0 ? "bad" : "good" },
      { title: "Newly passing", text: count(newlyPassing.length) },
      ...totals.map(({ measure, ratio }) => ({ title: `Total ${MEASURE_NAMES[measure]}`, text: signedChange(ratio) })),
    ],
    cautions: [...cautionsOn(record), ...(failures.length > 0 ? [`It fails: ${failures.join("; ")}.`] : [])],
    panels: [
      ...verdicts,
      ...(changes.length > 0 ? [{ title: "Figures that changed, the largest rise first", blocks: [figures] }] : []),
      { title: "Provenance", blocks: [origin] },
    ],
  };
}
