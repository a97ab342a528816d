import { compareAnalyses } from "../../faults/analysis/compare.js";
import type { AnyRecord, Kind } from "../../records/kinds.js";
import { benchSection } from "./bench.js";
import { acrossBenches, comparisonSections } from "./benches.js";
import type { Named, Section } from "./blocks.js";
import { campaignSection } from "./campaign.js";
import { campaignsSection } from "./campaigns.js";
import { lockstepSection } from "./diagnosis.js";
import { fuzzSection } from "./fuzz.js";
import { runColumns } from "./run-columns.js";
import { runComparisonSection } from "./run-comparison.js";
import { runsSection } from "./runs.js";

/** In the order of a bring-up: whether it works, how fast it is, and what a fault does. */
export function sectionsOf(inputs: readonly Named<AnyRecord>[]): Section[] {
  const ofKind = <Wanted extends Kind>(...kinds: Wanted[]) =>
    inputs.filter(({ record }) => kinds.includes(record.kind as Wanted)) as Named<
      Extract<AnyRecord, { kind: Wanted }>
    >[];
  const [column, ...columns] = runColumns(ofKind("run", "matrix"));
  const analyses = ofKind("analysis").map(({ record }) => record);
  const [a, b, third] = analyses;
  return [
    ...ofKind("run-comparison").map(({ record }) => runComparisonSection(record)),
    ...(column ? [runsSection([column, ...columns])] : []),
    ...ofKind("fuzz").map(fuzzSection),
    ...ofKind("lockstep").map(lockstepSection),
    ...ofKind("compare").flatMap(({ record }) => comparisonSections(record)),
    ...acrossBenches(ofKind("bench")),
    ...ofKind("bench").map(benchSection),
    ...(a && b && !third ? [campaignsSection(compareAnalyses(a, b))] : []),
    ...analyses.map(campaignSection),
    ...ofKind("analysis-comparison").flatMap(({ record }) => [
      campaignsSection(record),
      ...[record.a, record.b].map(campaignSection),
    ]),
  ];
}
