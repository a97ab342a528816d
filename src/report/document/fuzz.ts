// A fuzz run: its findings, and how full its coverage model is.
import type { FuzzFinding, FuzzRecord } from "../../fuzz/record.js";
import { findingLines, findingTitle, HARNESS_HINT, UNREPEATED_HINT, unrepeatedLine } from "../fuzz.js";
import { divergenceLines } from "../lockstep.js";
import { percent } from "../rates.js";
import { coloured, count } from "../text.js";
import type { Named, Panel, Section } from "./blocks.js";
import { exactly, facts, listing, madeBy, numberCell, paragraph, tableOf, when } from "./cells.js";

function findingPanel(finding: FuzzFinding, index: number): Panel {
  const wrong = finding.lockstep?.divergence;
  return {
    title: `Finding ${index + 1}: ${findingTitle(finding)}`,
    blocks: [
      ...listing(findingLines(finding, coloured)),
      paragraph(`Regression test: ${finding.program}`, "quiet"),
      ...(wrong
        ? [{ kind: "disclosure", title: "Lockstep", blocks: listing(divergenceLines(wrong, coloured)) } as const]
        : []),
    ],
  };
}

function coveragePanel({ pairs, triples, classes, holes }: FuzzRecord["coverage"]): Panel {
  const rows = [{ name: "all pairs", ...pairs }, { name: "all triples", ...triples }, ...classes].filter(
    ({ total }) => total > 0,
  );
  return {
    title: "Coverage",
    caption: "A point is two or three classes of instruction that ran back to back, with a hazard between them.",
    blocks: [
      tableOf(rows, [
        ["points with", "l", ({ name }) => name],
        ["reached", "r", ({ reached }) => numberCell(reached)],
        ["of", "r", ({ total }) => numberCell(total)],
        [
          "share",
          "r",
          ({ reached, total }) => ({ ...numberCell(reached / total, percent), bar: exactly(reached / total) }),
        ],
      ]),
      ...(holes.length > 0
        ? [{ kind: "disclosure", title: "Some points that were not reached", blocks: listing(holes) } as const]
        : []),
    ],
  };
}

export function fuzzSection({ name, record }: Named<FuzzRecord>): Section {
  const { findings, unrepeated, totals, coverage, provenance, seed, seconds, stoppedBy, notes, createdAt } = record;
  const { target } = provenance;
  const stops: Partial<Record<typeof stoppedBy, string[]>> = {
    harness: [HARNESS_HINT],
    interrupt: ["The search was interrupted."],
  };
  const origin = facts([
    ["record", name],
    ["target", `${target.name} (${target.isa}, ${target.runner} runner)`],
    ["target's digest", target.digest],
    ["runs on the core", `${count(totals.runs)}, in ${totals.coreSeconds} s`],
    madeBy(provenance),
  ]);
  return {
    topic: "Fuzz",
    title: target.name,
    subtitle: `seed ${seed}, ${seconds} s; ${when(createdAt)}`,
    tiles: [
      {
        title: "Findings",
        text: count(findings.length),
        tone: findings.length > 0 ? "bad" : unrepeated.length > 0 ? "warn" : "good",
      },
      { title: "Programs", text: count(totals.programs), note: `${count(totals.failedPrograms)} failed` },
      { title: "Instructions", text: count(totals.instructions) },
      { title: "Coverage", text: `${coverage.percent}%` },
    ],
    cautions: [...(stops[stoppedBy] ?? []), ...notes],
    panels: [
      ...findings.map(findingPanel),
      ...(unrepeated.length > 0
        ? [
            {
              title: "Failures that did not repeat",
              blocks: [...unrepeated.map(unrepeatedLine), UNREPEATED_HINT].map((line) => paragraph(line)),
            },
          ]
        : []),
      ...(coverage.total > 0 ? [coveragePanel(coverage)] : []),
      { title: "Provenance", blocks: [origin] },
    ],
  };
}
