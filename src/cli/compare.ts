import type { Command } from "commander";
import { UsageError } from "../errors.js";
import { compareAll, pairsOf } from "../measure/compare.js";
import type { Limits } from "../measure/compare-limits.js";
import type { CompareRecord } from "../measure/compare-record.js";
import { compareSetups } from "../measure/compare-setups.js";
import { readBenchRecord } from "../records/read.js";
import { formatCompare, measuredIn } from "../report/compare.js";
import { isFault } from "../run/record.js";
import { compareCampaigns, isCampaignSide } from "./compare-campaigns.js";
import { namesCampaign, readRequest, type SetupsRequest } from "./compare-request.js";
import { compareSavedRuns, isRunRecord } from "./compare-runs.js";
import { EXIT_UNABLE, EXIT_WRONG } from "./exit.js";
import { withExamples } from "./help.js";
import { keeping } from "./keeping.js";
import { addMeasureFlags, type MeasureFlags, measureOptions } from "./measuring.js";
import { parsePercentage } from "./numbers.js";
import { addToolchainFlags } from "./options.js";
import { note, paint, print, printJson, withProgress } from "./output.js";

interface CompareFlags extends Omit<MeasureFlags, "target" | "config">, Limits {
  readonly target?: string[];
  readonly config?: string[];
  readonly parts?: boolean;
}

async function showBenches(flags: CompareFlags, make: () => Promise<CompareRecord>): Promise<void> {
  const record = await keeping(flags, make);
  if (flags.json) printJson(record);
  else print(formatCompare(record, { paint: paint(), verbose: flags.verbose }));
  const pairs = pairsOf(record);
  const isWrong = measuredIn(record).some((row) => row.status !== "refused" && isFault(row));
  if (isWrong || pairs.some(({ mean, failures }) => mean.ratio && failures.length > 0)) process.exitCode = EXIT_WRONG;
  else if (pairs.some(({ mean }) => !mean.ratio)) {
    note("no workload has a figure on both sides. Compare the same programs, at the same size.");
    process.exitCode = EXIT_UNABLE;
  }
}

function compareMeasured({ setups, programs }: SetupsRequest, flags: CompareFlags): Promise<void> {
  const { failOver, failOverSize, parts, target: _targets, config: _configs, ...measuring } = flags;
  const options = { ...measureOptions(programs.length > 0 ? programs : ["apps"], measuring), failOver, failOverSize };
  return showBenches(flags, () =>
    withProgress((onProgress) => compareSetups(setups, { ...options, parts, onProgress })),
  );
}

function compareSaved(paths: readonly string[], flags: CompareFlags): Promise<void> {
  const {
    failOver,
    failOverSize,
    parts: _parts,
    json: _json,
    verbose: _all,
    junit: _junit,
    save: _save,
    ...measuring
  } = flags;
  if (Object.keys(measuring).length > 0)
    throw new UsageError("Records are compared as they stand. Leave out the flags for measuring.");
  if (paths.some(isCampaignSide)) return compareCampaigns(paths, flags);
  if (paths.length === 0 || paths.some(isRunRecord)) return compareSavedRuns(paths, flags);
  return showBenches(flags, async () => {
    const sides = paths.map((name) => ({ name, record: readBenchRecord(name) }));
    return compareAll(sides, { failOver, failOverSize });
  });
}

function action(a: string | undefined, b: string | undefined, rest: string[], flags: CompareFlags): Promise<void> {
  const words = [a, b, ...rest].filter((word) => word !== undefined);
  const request = readRequest(words, flags);
  switch (request.kind) {
    case "records":
      return compareSaved(request.paths, flags);
    case "setups":
      if (a && b && [a, b].every(namesCampaign))
        note(`measuring ${a} and ${b}. For the campaigns, name ./${a} and ./${b}.`);
      return compareMeasured(request, flags);
  }
}

export function define(command: Command): void {
  addToolchainFlags(command, { several: true })
    .description(
      "Says what changed between two runs; with no arguments, the last two. Or compares bench records, or measures configs or targets in turns, and gives the ratios to the first with their intervals. Or says which of two fault campaigns expects fewer failures.",
    )
    .argument("[a]", "a record that run --json or bench --json printed, a config, a target or a campaign")
    .argument("[b]", "another of the same kind")
    .argument("[program|suite|dir...]", "any further sides of that kind, and then what to measure (default: apps)")
    .option(
      "--fail-over <percentage>",
      "exit with 1 if a side is slower than A, or fails more often, by more than this, such as 3%",
      parsePercentage,
    )
    .option(
      "--fail-over-size <percentage>",
      "exit with 1 if a program's code is larger than in A by more than this",
      parsePercentage,
    )
    .option("--no-parts", "do not also measure each defence of a hardened B alone");
  addMeasureFlags(command).action(action);
  withExamples(
    command,
    "compare --fail-over 1%",
    "compare baseline size debug apps --target lm3s6965",
    "compare rv32i rv32im rv32imc core",
    "compare plain-campaign protected-campaign",
    "compare yesterday.json today.json --fail-over 3% --fail-over-size 1%",
  );
}
