import { type Command, InvalidArgumentError } from "commander";
import { allConfigs } from "../build/config.js";
import { UsageError } from "../errors.js";
import { isFile } from "../files/folders.js";
import { compareConfigs, compareRecords } from "../measure/compare.js";
import type { CompareRecord } from "../measure/compare-record.js";
import { readBenchRecord } from "../records/read.js";
import { formatCompare } from "../report/compare.js";
import { isFault } from "../run/record.js";
import { EXIT_UNABLE, EXIT_WRONG } from "./exit.js";
import { withExamples } from "./help.js";
import { keeping } from "./keeping.js";
import { addMeasureFlags, type MeasureFlags, measureOptions } from "./measuring.js";
import { addToolchainFlags } from "./options.js";
import { note, paint, print, printJson, withProgress } from "./output.js";

interface CompareFlags extends MeasureFlags {
  readonly failOver?: number;
  readonly parts?: boolean;
}

/** A bare 0.03 could mean 3% or 0.03%, so the sign is required. */
function parsePercentage(text: string): number {
  const digits = /^(\d+\.?\d*|\.\d+)\s*%$/.exec(text.trim())?.[1];
  if (digits === undefined) throw new InvalidArgumentError("Give a percentage with its sign, such as 3%.");
  return Number(digits) / 100;
}

function isRecord(name: string): boolean {
  if (allConfigs().some((config) => config.name.toLowerCase() === name.toLowerCase())) return false;
  return isFile(name) || /[\\/]|\.json$/i.test(name);
}

async function comparison(a: string, b: string, programs: string[], flags: CompareFlags): Promise<CompareRecord> {
  const { failOver, parts, json, verbose, junit: _junit, save: _save, ...measuring } = flags;
  if (flags.config) throw new UsageError("A and B are the configs. Leave out --config.");
  if (isRecord(a) !== isRecord(b)) {
    const [record, other] = isRecord(a) ? [a, b] : [b, a];
    throw new UsageError(`${record} names a record, and ${other} does not. Give two records, or two configs.`);
  }
  if (!isRecord(a)) {
    const options = measureOptions(programs.length > 0 ? programs : ["apps"], flags);
    return withProgress((onProgress) => compareConfigs(a, b, { ...options, failOver, parts, onProgress }));
  }
  if (programs.length > 0 || Object.keys(measuring).length > 0) {
    throw new UsageError("Two records are compared as they stand. Leave out the programs and the flags for measuring.");
  }
  const side = (name: string) => ({ name, record: readBenchRecord(name) });
  return compareRecords(side(a), side(b), failOver);
}

async function action(a: string, b: string, programs: string[], flags: CompareFlags): Promise<void> {
  const record = await keeping(flags, () => comparison(a, b, programs, flags));
  if (flags.json) printJson(record);
  else print(formatCompare(record, { paint: paint(), verbose: flags.verbose }));
  const sides = [record.a, record.b, ...(record.parts ?? []).map(({ b }) => b)];
  const rows = sides.flatMap((side) => side.record.workloads);
  const isWrong = rows.some((row) => row.status !== "refused" && isFault(row));
  if (isWrong || (record.mean.ratio && record.failures.length > 0)) process.exitCode = EXIT_WRONG;
  else if (!record.mean.ratio) {
    note("no workload has a figure on both sides. Compare the same programs, at the same size.");
    process.exitCode = EXIT_UNABLE;
  }
}

export function define(command: Command): void {
  addToolchainFlags(command)
    .description(
      "Compares two bench records, or measures two configs in turns, and gives the ratios with their intervals.",
    )
    .argument("<a>", "a record that bench --json printed, or a config")
    .argument("<b>", "another of the same kind")
    .argument("[program|suite|dir...]", "what two configs are measured on (default: apps)")
    .option("--fail-over <percentage>", "exit with 1 if B is slower by more than this, such as 3%", parsePercentage)
    .option("--no-parts", "do not also measure each defence of a hardened B alone");
  command.options.find((option) => option.long === "--config")?.hideHelp();
  addMeasureFlags(command).action(action);
  withExamples(
    command,
    "compare baseline size apps --target lm3s6965",
    "compare yesterday.json today.json --fail-over 3%",
  );
}
