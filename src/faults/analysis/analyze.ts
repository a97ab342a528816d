import manifest from "../../../package.json" with { type: "json" };
import { UsageError } from "../../errors.js";
import { alertRow, bitRows, ranked, timelineOf, type WindowSize } from "./breakdowns.js";
import { byName, countsAt, failuresIn, faultsIn } from "./counts.js";
import { Gatherer } from "./gatherer.js";
import { Estimator, expectedRepeats, scaled } from "./intervals.js";
import { openSource } from "./open.js";
import type { Counts, Estimate, Share } from "./record.js";
import { type AnalysisRecord, LIMITS } from "./record.js";
import { Causes, type ReadOptions, type Run, type Source } from "./source.js";
import { type Node, RegisterTree } from "./tree.js";
import { heatMapOf, treeView } from "./tree-views.js";

export interface AnalyzeOptions extends Omit<ReadOptions, "sorted"> {
  /** A subtree of the registers, by path or name. */
  readonly node?: string;
  /** From 0.5 up to 1. The default is 0.95. */
  readonly confidence?: number;
  /** The default is a tenth of the time. */
  readonly window?: WindowSize;
  /** Sees each run in the subtree, and each that names no register. */
  readonly onRun?: (run: Run) => void;
}

function estimatorFor({ sampling, space }: Source, faults: number, confidence: number): Estimator {
  if (sampling === "random") return new Estimator("wilson", confidence);
  const missing = Math.max(0, (space?.size ?? 0) - faults);
  return new Estimator(missing > 0 ? "bounds" : "exact", confidence, missing);
}

/** A subtree's failures are taken as a share of all the draws, so its own number of bits need not be known. */
function inWholeSpace({ space }: Source, hits: number, draws: number, estimator: Estimator): Estimate | null {
  if (!space || draws === 0) return null;
  if (estimator.method === "exact") return { value: hits, low: hits, high: hits };
  return scaled(estimator.rate(hits, draws) as Estimate, space.size);
}

function absoluteCounts(counts: Counts, shareOf: (faults: number) => Share): AnalysisRecord["absolute"] {
  const [sdc, sefi, failure] = [counts.sdc, counts.sefi, failuresIn(counts)].map((faults) => shareOf(faults).absolute);
  return sdc && sefi && failure ? { sdc, sefi, failure } : null;
}

function firmwareCounts(
  { hasAlarms, goalFaultOf }: Source,
  { causes, goals }: Gatherer,
  outcomes: Counts,
  shareOf: (faults: number) => Share,
): Pick<AnalysisRecord, "detected" | "detection" | "goals"> {
  const detected = hasAlarms ? (causes.get(Causes.detected) ?? 0) : 0;
  return {
    detected,
    ...(hasAlarms && {
      detection: { detected: shareOf(detected), undetected: shareOf(failuresIn(outcomes) - detected) },
    }),
    ...(goalFaultOf && {
      goals: { ...shareOf(goals.faults), count: goals.count, first: goals.first.map(goalFaultOf) },
    }),
  };
}

function warningsAbout(hit: readonly Node[], { untimed, runs }: Gatherer): string[] {
  const unlisted = hit.filter(({ isListed }) => !isListed).map(({ path }) => path);
  const warnings: string[] = [];
  if (unlisted.length > 0) {
    const example = unlisted.sort(byName)[0];
    warnings.push(
      `The register list lacks ${unlisted.length} of the registers that were hit, such as ${example}. They are counted.`,
    );
  }
  if (untimed > 0 && untimed < runs)
    warnings.push(`The views over time leave out ${untimed} of the runs, which give no time of injection.`);
  return warnings;
}

/** Analyses a folder that `inject` made, or the campaign of a PULSE INI file. */
export async function analyze(campaign: string | Source, options: AnalyzeOptions = {}): Promise<AnalysisRecord> {
  const { node, confidence = 0.95, window = { share: 0.1 }, onRun, signal, onProgress } = options;
  if (!(confidence >= 0.5 && confidence < 1))
    throw new UsageError(`A confidence of ${confidence} is out of range. Give one from 0.5 up to 1, such as 0.95.`);
  const source = typeof campaign === "string" ? await openSource(campaign) : campaign;
  const tree = new RegisterTree(source.registers, source.delimiter, node);
  const gathered = new Gatherer(tree, source.traceCode !== undefined);
  const visit = (run: Run): void => {
    if (gathered.add(run)) onRun?.(run);
  };
  const { complete, unreadable, warnings } = await source.read(visit, { signal, onProgress, sorted: Boolean(onRun) });
  if (source.traceCode) await gathered.spans.shareOut(source.traceCode, gathered.functions, gathered.lines, signal);

  const { path, format, about, sampling, space } = source;
  const draws = gathered.campaignFaults;
  const estimator = estimatorFor(source, draws + gathered.unattributed, confidence);
  const top = tree.selection();
  const outcomes = top.total;
  const nodes = top.descendants();
  const hit = nodes.filter(({ own }) => faultsIn(own) > 0);
  const missed = nodes.filter(({ own, isListed }) => isListed && faultsIn(own) === 0).map((each) => each.path);
  const alert = (name: string, raised: Counts) => alertRow(name, raised, outcomes, estimator);
  const shareOf = (faults: number): Share => ({
    faults,
    rate: estimator.rate(faults, faultsIn(outcomes)),
    absolute: inWholeSpace(source, faults, draws, estimator),
  });
  const causes = [...gathered.causes].sort(([aName, a], [bName, b]) => b - a || byName(aName, bName));
  return {
    schema: 1,
    kind: "analysis",
    createdAt: new Date().toISOString(),
    provenance: {
      firstlight: manifest.version,
      node: process.versions.node,
      platform: `${process.platform}-${process.arch}`,
    },
    campaign: { path, format, sampling, complete, about },
    node: node ?? null,
    confidence,
    intervals: estimator.method,
    runs: gathered.runs,
    faults: faultsIn(outcomes),
    outcomes,
    rates: estimator.tally(outcomes).rates,
    causes: Object.fromEntries(causes.slice(0, LIMITS.causes)),
    ...firmwareCounts(source, gathered, outcomes, shareOf),
    unattributed: gathered.unattributed,
    unreadable,
    space: space ?? null,
    ...(source.faultModel && { faultModel: source.faultModel }),
    absolute: absoluteCounts(outcomes, shareOf),
    repeats: space && sampling === "random" ? { draws, expected: expectedRepeats(draws, space.size) } : null,
    registers: {
      count: top.registers,
      neverHit: { count: missed.length, first: missed.sort(byName).slice(0, LIMITS.names) },
      neverHitShare: top.registers > 0 ? top.neverHit / top.registers : null,
    },
    tree: treeView(top, estimator),
    heatMap: heatMapOf(top, gathered.heat),
    timeline: timelineOf(gathered.overTime, window, estimator),
    bits: bitRows(gathered.bits, estimator),
    ranking: ranked(
      hit.map((each) => [each.path, each.own]),
      outcomes,
      estimator,
    ),
    functions: ranked(gathered.functions, outcomes, estimator),
    lines: ranked(gathered.lines, outcomes, estimator),
    alerts:
      source.alertNames.length === 0
        ? null
        : {
            any: alert("any", gathered.anyAlert),
            each: source.alertNames.map((name) => alert(name, countsAt(gathered.alerts, name))),
          },
    warnings: [...warnings, ...warningsAbout(hit, gathered)],
  };
}
