// What several bench records show together.
import { UsageError } from "../../errors.js";
import { compareRecords, pairsOf } from "../../measure/compare.js";
import type { CompareRecord } from "../../measure/compare-record.js";
import { differencesOf } from "../../measure/differences.js";
import type { BenchRecord } from "../../measure/record.js";
import { decimals } from "../compare.js";
import { counted } from "../text.js";
import { benchTitle } from "./bench.js";
import type { Named, Section } from "./blocks.js";
import { numberCell, tableOf } from "./cells.js";
import { compareSection, costPanels, ratioCell } from "./compare.js";
import { scalingSection } from "./scaling.js";

type Bench = Named<BenchRecord>;

/** Only where the two have a workload and a unit of time in common. */
function comparison(a: Bench, b: Bench): CompareRecord[] {
  try {
    const record = compareRecords(a, b);
    const createdAt = [a.record.createdAt, b.record.createdAt].sort()[1] as string;
    return record.mean.ratio ? [{ ...record, createdAt }] : [];
  } catch (error) {
    if (error instanceof UsageError) return [];
    throw error;
  }
}

function overview(base: Bench, comparisons: readonly CompareRecord[]): Section {
  const costs = comparisons.map(({ b, mean }) => ({ ...mean, label: b.name + (mean.partial ? " (partial)" : "") }));
  const table = tableOf(comparisons, [
    ["record", "n", ({ b }) => b.name],
    ["cost", "r", ({ mean }) => ratioCell(mean.ratio)],
    ["in", "l", ({ metric }) => metric],
    ["code size", "r", ({ mean }) => numberCell(mean.codeRatio, decimals)],
    ["workloads in common", "r", ({ workloads }) => numberCell(workloads.filter(({ ratio }) => ratio).length)],
    ["what differed", "l", ({ differences }) => differences.map(({ what }) => what).join(", ")],
  ]);
  return {
    topic: "Comparison",
    title: `${counted(comparisons.length, "record")} against ${base.name}`,
    subtitle: "geometric means, over the workloads that each has in common with it",
    tiles: [],
    cautions: comparisons
      .filter(({ b }) => b.record.time.kind !== base.record.time.kind)
      .map(({ b }) => `${b.name} is in ${b.record.time.kind} time, and ${base.name} in ${base.record.time.kind} time.`),
    panels: [...costPanels(costs, "Cost, by record", base.name, "cost"), { title: "Side by side", blocks: [table] }],
  };
}

/** Several sides get an overview, and then each its own section. */
export function comparisonSections(record: CompareRecord): Section[] {
  const pairs = pairsOf(record);
  return [...(pairs.length > 1 ? [overview(record.a, pairs)] : []), ...pairs.map(compareSection)];
}

/** Each joins the first group whose first member it fits. */
function grouped(benches: readonly Bench[], fits: (first: Bench, other: Bench) => boolean): [Bench, ...Bench[]][] {
  const groups: [Bench, ...Bench[]][] = [];
  for (const bench of benches) {
    const group = groups.find(([first]) => fits(first, bench));
    if (group) group.push(bench);
    else groups.push([bench]);
  }
  return groups;
}

const differInContextsAlone = (a: Bench, b: Bench): boolean =>
  differencesOf(a.record, b.record).every(({ what }) => what === "contexts");

export function acrossBenches(given: readonly Bench[]): Section[] {
  const titles = given.map(({ record }) => benchTitle(record));
  const benches =
    new Set(titles).size < titles.length ? given : given.map((each) => ({ ...each, name: benchTitle(each.record) }));
  const comparable = (a: Bench, b: Bench): boolean =>
    a.record.settings.contexts === b.record.settings.contexts && comparison(a, b).length > 0;
  const sideBySide = grouped(benches, comparable).flatMap(([base, ...others]) => {
    const comparisons = others.flatMap((other) => comparison(base, other));
    return comparisons.length > 1 ? [overview(base, comparisons)] : comparisons.map(compareSection);
  });
  const scalings = grouped(benches, differInContextsAlone).flatMap((group) =>
    scalingSection(group.map(({ record }) => record)),
  );
  return [...sideBySide, ...scalings];
}
