// CoreMark-PRO's mark: 1000 times the geometric mean of each workload's rate over its reference.
import { geometricMean } from "../bytemark-index.js";
import { agrees, type Figure, show } from "./figure.js";
import { type Auditor, conclude, type Flag, findingsAt, isCorrect } from "./finding.js";
import type { LogLine, Place } from "./log.js";
import { PRO_LINE, PRO_REFERENCES, type ProSample, type ProTable, parsePro } from "./pro-log.js";
import { checkPortLines, PORT_LINE } from "./pro-port.js";
import { checkSamples, medianRate, WORKLOADS } from "./pro-samples.js";
import type { AuditedRun, Scores } from "./record.js";

type Rates = (name: string) => number | undefined;

const COLUMNS = ["single", "multi"] as const;
const UNEDITED = "Run `make certify-all` again, and do not edit its output.";
/** How far the table's two decimals may move a rate before that is worth a word. */
const COARSE_ROUNDING = 0.01;

/** NaN when a workload has no rate: a mean of the others would be another benchmark's. */
function markOf(rates: Rates): number {
  return 1000 * geometricMean(WORKLOADS.map((name) => (rates(name) || Number.NaN) / (PRO_REFERENCES[name] ?? 0)));
}

function scoresOf(single: Rates, multi: Rates | undefined, flag: Flag): Scores {
  const missing = WORKLOADS.filter((name) => !single(name) || (multi && !multi(name)));
  if (missing.length > 0) {
    const problem = `The mark takes all nine workloads, and lacks a rate for ${missing.join(", ")}.`;
    flag(
      "unreportable",
      "missing-workload",
      problem,
      "Time each with -v0, at one context and at the most that you use.",
    );
  }
  const [singleCore, multiCore] = [markOf(single), multi ? markOf(multi) : Number.NaN];
  const scores = { multiCore, singleCore, scaling: multiCore / singleCore };
  return Object.fromEntries(Object.entries(scores).filter(([, value]) => value > 0));
}

function checkTable({ rows, mark }: ProTable, flag: Flag): void {
  for (const column of COLUMNS) {
    const bound = (side: keyof Omit<Figure, "isInteger">) => markOf((name) => rows.get(name)?.[column]?.[side]);
    const claim = mark?.[column];
    if (claim && bound("value") > 0 && !agrees(claim, bound("value") * 0.9999, bound("value") * 1.0001)) {
      // The official script works from the rounded rates. Another may not.
      const severity = agrees(claim, bound("low"), bound("high")) ? "note" : "incorrect";
      const problem = `The table claims a ${column}-core mark of ${claim.value}, and its rows give ${bound("value").toFixed(2)}.`;
      flag(severity, "score-mismatch", problem, UNEDITED, mark);
    }
  }
  for (const [name, row] of mark ? [...rows, ["the mark", mark] as const] : rows) {
    const { multi, single, scaling } = row;
    if (multi && single && scaling && !agrees(scaling, multi.low / single.high, multi.high / single.low)) {
      const problem = `The scaling of ${name} is given as ${scaling.value}, and its rates give ${show(multi.value / single.value, 3)}.`;
      flag("incorrect", "score-mismatch", problem, UNEDITED, row);
    }
    if (single?.value && (single.value - single.low) / single.value > COARSE_ROUNDING) {
      const problem = `The rate of ${name}, ${single.value}, has too few digits to be within 1%.`;
      flag("note", "rounding", problem, "Audit the workloads' own logs without the table.", row);
    }
  }
}

function checkAgainstLogs({ rows }: ProTable, logs: Record<"single" | "multi", Rates | undefined>, flag: Flag): void {
  for (const [name, row] of rows) {
    for (const column of COLUMNS) {
      const [claim, rate] = [row[column], logs[column]?.(name)];
      if (!claim || !rate || agrees(claim, rate * 0.99, rate * 1.01)) continue;
      const problem = `The table gives ${name} a ${column}-core rate of ${claim.value}, and its logs ${show(rate)}.`;
      flag("unsound", "score-mismatch", problem, "Audit a table only with the logs that it came from.", row);
    }
  }
}

function auditSuite(
  start: Place,
  table: ProTable | undefined,
  samples: readonly ProSample[],
  lines: readonly LogLine[] = [],
): AuditedRun {
  const { flag, findings } = findingsAt(start);
  checkSamples(samples, flag);
  const showsFlags = checkPortLines(lines, samples.length, flag);
  const contexts = samples.reduce((most, sample) => Math.max(most, sample.contexts ?? 1), 1);
  const single: Rates = (name) => medianRate(samples, name, 1);
  const multi: Rates | undefined = contexts > 1 ? (name) => medianRate(samples, name, contexts) : undefined;
  const workIsRight = isCorrect(findings);
  const column =
    (which: "single" | "multi"): Rates =>
    (name) =>
      table?.rows.get(name)?.[which]?.value;
  const scores = table ? scoresOf(column("single"), column("multi"), flag) : scoresOf(single, multi, flag);
  if (table) {
    checkTable(table, flag);
    checkAgainstLogs(table, { single, multi }, flag);
    if (!WORKLOADS.every(single)) {
      const problem = "A table does not show that each workload ran for 1000 timer steps.";
      flag("unreportable", "table-alone", problem, "Audit it together with the .log file in the build's logs folder.");
    }
  }
  const run = conclude("coremark-pro", "CoreMark-PRO", start, findings, workIsRight ? scores : {});
  // The official script prints no mark after a failed verification, so a table is evidence. Timed runs alone are none.
  const unproven = !table && findings.some(({ rule }) => rule === "unverified");
  if (run.reportable) {
    const fix = "State the flags, and upload the score to EEMBC before you publish it.";
    const flags = showsFlags
      ? "The logs show the same flags for all nine workloads."
      : "No log shows whether all nine workloads had the same flags, as they must.";
    flag("note", "publication", flags, fix);
  }
  return { ...run, correct: run.correct && !unproven };
}

export const proAuditor: Auditor = {
  wanted: new RegExp(`${PRO_LINE.source}|${PORT_LINE.source}`, "i"),
  audit(lines) {
    const { tables, samples } = parsePro(lines);
    if (tables.length > 1) {
      const logs = samples[0] ? [auditSuite(samples[0], undefined, samples, lines)] : [];
      return [...logs, ...tables.map((table) => auditSuite(table, table, []))];
    }
    const start = tables[0] ?? samples[0];
    return start ? [auditSuite(start, tables[0], samples, lines)] : [];
  },
};
