import type { AnalysisComparison, Change } from "./comparison-record.js";
import { byName } from "./counts.js";
import { difference } from "./intervals.js";
import type { Estimate, Rate, Tally } from "./record.js";
import { type AnalysisRecord, LIMITS, type TreeNode } from "./record.js";

const FAILURES = ["sdc", "sefi", "failure"] as const;
type Changes = Record<(typeof FAILURES)[number], Change>;

function changeOf(a: Estimate, b: Estimate, areBounds: boolean): Change {
  const change = difference(a, b, areBounds);
  const { low, high } = change;
  const verdict = low > 0 ? "higher" : high < 0 ? "lower" : low === high ? "same" : "unclear";
  return { a, b, difference: change, ratio: a.value === 0 ? null : b.value / a.value, verdict };
}

function changesOf(a: Record<keyof Changes, Rate> | null, b: typeof a, areBounds: boolean): Changes | null {
  if (!a?.failure || !b?.failure) return null;
  const entries = FAILURES.map((name) => [name, changeOf(a[name] as Estimate, b[name] as Estimate, areBounds)]);
  return Object.fromEntries(entries);
}

function leavesOf(node: TreeNode): (readonly [string, Tally])[] {
  return node.children.length + node.omitted === 0 ? [[node.path, node]] : node.children.flatMap(leavesOf);
}

function whyNotAbsolute(a: AnalysisRecord, b: AnalysisRecord): string | undefined {
  const unsized = [a, b].find(({ space }) => !space);
  if (unsized) return `${unsized.campaign.path} needs cpu_cycles and vpi_bits in [DATA] for absolute counts.`;
  if (a.space?.timeUnit === b.space?.timeUnit) return undefined;
  return "One campaign counts cycles and the other instructions, so their absolute counts cannot be compared.";
}

/** Two campaigns side by side. Rates alone mislead: padding a program with idle time lowers them, and saves nothing. */
export function compareAnalyses(a: AnalysisRecord, b: AnalysisRecord): AnalysisComparison {
  const areBounds = a.intervals === "bounds" || b.intervals === "bounds";
  const inA = new Map(leavesOf(a.tree));
  const registers = leavesOf(b.tree).flatMap(([path, { rates }]) => {
    const before = inA.get(path)?.rates.failure;
    return before && rates.failure ? [{ path, ...changeOf(before, rates.failure, areBounds) }] : [];
  });
  // By the end of the interval that is nearer to zero, so that a register with two faults does not lead.
  const certainChange = ({ difference: { low, high } }: Change): number => Math.max(low, -high);
  registers.sort((x, y) => certainChange(y) - certainChange(x) || byName(x.path, y.path));
  const obstacle = whyNotAbsolute(a, b);
  return {
    schema: 1,
    kind: "analysis-comparison",
    createdAt: new Date().toISOString(),
    rates: changesOf(a.rates, b.rates, areBounds),
    absolute: obstacle ? null : changesOf(a.absolute, b.absolute, areBounds),
    registers: registers.slice(0, LIMITS.ranked),
    warnings: obstacle ? [obstacle] : [],
    a,
    b,
  };
}
