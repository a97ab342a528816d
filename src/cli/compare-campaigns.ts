// `compare` on two fault campaigns.
import { UsageError } from "../errors.js";
import { analyze } from "../faults/analysis/analyze.js";
import { compareAnalyses } from "../faults/analysis/compare.js";
import type { AnalysisRecord } from "../faults/analysis/record.js";
import { isFile } from "../files/folders.js";
import { excess, isOver, type Limits } from "../measure/compare-limits.js";
import { readRecord } from "../records/read.js";
import { formatAnalysisComparison } from "../report/analysis-comparison.js";
import { namesCampaign } from "./compare-request.js";
import { EXIT_UNABLE, EXIT_WRONG, interruptSignal } from "./exit.js";
import { type KeepFlags, keeping } from "./keeping.js";
import { note, paint, print, printJson, withRunsRead } from "./output.js";

/** Whether it is a campaign, or what `inject --json` or `analyze --json` printed. */
export function isCampaignSide(path: string): boolean {
  try {
    return namesCampaign(path) || readRecord(path).kind === "analysis";
  } catch {
    // The reader of the other side's kind says what is wrong with it.
    return false;
  }
}

async function analysisOf(path: string): Promise<AnalysisRecord> {
  if (!isFile(path) || namesCampaign(path))
    return withRunsRead((onProgress) => analyze(path, { signal: interruptSignal(), onProgress }));
  const record = readRecord(path);
  if (record.kind === "analysis") return record;
  throw new UsageError(`${path} is a ${record.kind} record, and the other is a campaign. Give two of one kind.`);
}

export async function compareCampaigns(
  [first = "", second = "", third]: readonly string[],
  flags: Limits & KeepFlags & { readonly json?: boolean; readonly verbose?: boolean },
): Promise<void> {
  if (third !== undefined) throw new UsageError(`Campaigns are compared two at a time. Leave out ${third}.`);
  if (flags.failOverSize !== undefined)
    throw new UsageError("A campaign has no code size. Leave out --fail-over-size.");
  if (flags.junit !== undefined)
    throw new UsageError("Campaigns have no tests for --junit. Use --fail-over, and the exit status.");
  const record = await keeping(flags, async () => compareAnalyses(await analysisOf(first), await analysisOf(second)));
  if (flags.json) printJson(record);
  else print(formatAnalysisComparison(record, paint(), flags.verbose));
  const { expectedFailures: expected, warnings } = record;
  if (!expected) {
    note(warnings[0] ?? "a campaign has no faults yet. Finish it first.");
    process.exitCode = EXIT_UNABLE;
  } else if (flags.failOver !== undefined && expected.verdict === "higher") {
    if (expected.ratio !== null && !isOver(expected.ratioInterval.low, flags.failOver)) return;
    note(expected.ratio === null ? "B fails, and A does not" : `B has ${excess(expected.ratio)} more failures than A`);
    process.exitCode = EXIT_WRONG;
  }
}
