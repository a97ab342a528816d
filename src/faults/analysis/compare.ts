import type { AnalysisComparison, Change, ExpectedFailures } from "./comparison-record.js";
import { byName } from "./counts.js";
import { difference, ratioLimits } from "./intervals.js";
import type { Estimate, FaultModel, Rate, Tally } from "./record.js";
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

const faultsOf = ({ kinds, burst }: FaultModel): string =>
  `${kinds.join(",")}${burst > 1 ? ` in bursts of ${burst}` : ""}`;

function whyOtherFaults(a: AnalysisRecord, b: AnalysisRecord): string | undefined {
  const [inA, inB] = [a, b].map(({ faultModel }) => faultModel && faultsOf(faultModel));
  if (!inA || !inB || inA === inB) return undefined;
  return `A's faults are of the kinds ${inA}, and B's of ${inB}, so their counts say nothing about a protection. Give both the same --kind and --burst.`;
}

function otherLimits(a: AnalysisRecord, b: AnalysisRecord): string[] {
  const [inA, inB] = [a, b].map(({ faultModel }) => faultModel && (faultModel.narrowedBy.join(" ") || "nothing"));
  if (!inA || !inB || inA === inB) return [];
  return [`A is limited by ${inA}, and B by ${inB}. The answer holds only if both cover the same work.`];
}

/** A fault that the firmware catches is what its protection is for, so it is no failure here. */
function expectedFailuresOf(a: AnalysisRecord, b: AnalysisRecord, areBounds: boolean): ExpectedFailures | null {
  const [inA, inB] = [a, b].map(({ detection, absolute }) => detection?.undetected.absolute ?? absolute?.failure);
  if (!inA || !inB) return null;
  return { ...changeOf(inA, inB, areBounds), ratioInterval: ratioLimits(inA, inB, areBounds) };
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
  const mismatch = obstacle ?? whyOtherFaults(a, b);
  return {
    schema: 1,
    kind: "analysis-comparison",
    createdAt: new Date().toISOString(),
    rates: changesOf(a.rates, b.rates, areBounds),
    absolute: obstacle ? null : changesOf(a.absolute, b.absolute, areBounds),
    expectedFailures: mismatch ? null : expectedFailuresOf(a, b, areBounds),
    registers: registers.slice(0, LIMITS.ranked),
    warnings: mismatch ? [mismatch] : otherLimits(a, b),
    a,
    b,
  };
}
