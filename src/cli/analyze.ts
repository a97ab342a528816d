import { type Command, InvalidArgumentError } from "commander";
import { type AnalyzeOptions, analyze } from "../faults/analysis/analyze.js";
import type { WindowSize } from "../faults/analysis/breakdowns.js";
import { compareAnalyses } from "../faults/analysis/compare.js";
import { openSource } from "../faults/analysis/open.js";
import type { AnalysisRecord } from "../faults/analysis/record.js";
import type { Source } from "../faults/analysis/source.js";
import { formatAnalysis } from "../report/analysis.js";
import { formatAnalysisComparison } from "../report/analysis-comparison.js";
import { interruptSignal } from "./exit.js";
import { withExamples } from "./help.js";
import { parseConfidence } from "./numbers.js";
import { paint, print, printJson, withRunsRead } from "./output.js";
import { declareOutput } from "./overwrite.js";
import { isPartOfPulse } from "./pulse-inputs.js";

interface AnalyzeFlags extends Pick<AnalyzeOptions, "node" | "confidence" | "window"> {
  readonly csv?: string;
  readonly json?: boolean;
  readonly verbose?: boolean;
}

function parseWindow(text: string): WindowSize {
  const value = Number(text.replace(/%$|[,_](?=\d{3})/g, ""));
  const isShare = text.endsWith("%");
  if (value > 0 && value <= (isShare ? 100 : Number.MAX_SAFE_INTEGER))
    return isShare ? { share: value / 100 } : { width: value };
  throw new InvalidArgumentError("Give a length of time, such as 5000, or a share of all of it, such as 10%.");
}

async function action(first: string, second: string | undefined, flags: AnalyzeFlags): Promise<void> {
  const { node, confidence, window, csv, verbose } = flags;
  const signal = interruptSignal();
  const sources = await Promise.all((second === undefined ? [first] : [first, second]).map(openSource));
  const analyzeAll = (writerFor?: (source: Source) => AnalyzeOptions["onRun"]) =>
    withRunsRead(async (onProgress) => {
      const records: AnalysisRecord[] = [];
      for (const source of sources) {
        records.push(
          await analyze(source, { node, confidence, window, signal, onProgress, onRun: writerFor?.(source) }),
        );
      }
      return records as [AnalysisRecord, AnalysisRecord?];
    });
  const [a, b] = await (csv === undefined
    ? analyzeAll()
    : (await import("../report/runs-csv.js")).writingRuns(csv, sources, analyzeAll));
  const comparison = b && compareAnalyses(a, b);
  if (flags.json) printJson(comparison ?? a);
  else print(comparison ? formatAnalysisComparison(comparison, paint(), verbose) : formatAnalysis(a, paint(), verbose));
}

export function define(command: Command): void {
  command
    .description("Shows which registers, code and moments turn a bit flip into a failure.")
    .argument("<campaign|ini>", "a folder that inject made, or a PULSE INI file")
    .argument("[other]", "a second campaign, to set beside the first")
    .option("--node <path>", "only this part of the register tree, by its path or its name")
    .option("--window <size>", "the sliding window, as a length of time or a share (default: 10%)", parseWindow)
    .option("--confidence <level>", "of the intervals (default: 95%)", parseConfidence)
    .option("--csv <file>", "also write every run to this file")
    .option("--json", "print the record as JSON")
    .option("-v, --verbose", "show every row of every table")
    .action(action);
  declareOutput(command, "--csv", {
    endings: [".csv"],
    start: /^(campaign,)?run,register,/,
    isReadThrough: isPartOfPulse,
  });
  withExamples(
    command,
    "analyze campaign",
    "analyze ibex_coremark.ini --node register_file_i --csv runs.csv",
    "analyze baseline-campaign hardened-campaign",
  );
}
