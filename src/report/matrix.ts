import { askedAs } from "../program/parts.js";
import { runOf } from "../run/matrix.js";
import { isFault, type ProgramResult, type RunRecord } from "../run/record.js";
import type { MatrixRecord } from "../run/record-schema.js";
import { blameLines } from "./blame.js";
import { leftOutLines } from "./left-out.js";
import { remarksOnRun, shownStatus } from "./remarks.js";
import { mostlySkipped } from "./skips.js";
import { explainRun, foldedSuites, heading, paintStatus, type TerminalOptions, tally } from "./terminal.js";
import { printable, table } from "./text.js";

/** A row for each program, whatever its parts. Those of a generated suite that pass wherever they exist share one. */
function rowsOf(results: readonly ProgramResult[], runs: readonly RunRecord[], options: TerminalOptions): string[][] {
  const { paint, verbose } = options;
  const nameOf = (result: ProgramResult): string => (verbose ? result.program : askedAs(result));
  const keyOf = (result: ProgramResult): string => JSON.stringify([result.suite, nameOf(result)]);
  const notable = new Set(results.filter(({ status }) => status !== "pass").map(keyOf));
  const suites = verbose ? [] : foldedSuites(results);
  const folds = (result: ProgramResult): boolean => suites.includes(result.suite) && !notable.has(keyOf(result));
  const rowKey = (result: ProgramResult): string => (folds(result) ? `${result.suite}` : keyOf(result));
  const cell = (members: readonly ProgramResult[]): string => {
    const worst = members.find(isFault) ?? members.find(({ status }) => status !== "pass") ?? members[0];
    if (!worst) return paint("dim", "-");
    const status = shownStatus(worst);
    const alike = members.filter((each) => shownStatus(each) === status).length;
    const share = alike < members.length ? `${alike} of ${members.length}` : `${alike}`;
    return paintStatus(paint, status, folds(worst) || members.length > 1 ? `${share} ${status}` : status);
  };
  return [...new Map(results.map((result) => [rowKey(result), result]))].map(([key, result]) => [
    printable(folds(result) ? `${result.suite} (suite)` : nameOf(result)),
    ...runs.map((run) => cell(run.results.filter((each) => rowKey(each) === key))),
  ]);
}

function notesOn(run: RunRecord, title: string, options: TerminalOptions): string[] {
  const skips = run.results
    .filter(({ status }) => status === "skipped")
    .map(({ program, reason }) => printable(`${program}: skipped: ${reason}`));
  const notes = [
    ...leftOutLines(run.provenance),
    ...(skips.length > 0 ? ["", ...skips] : []),
    ...explainRun(run, options),
    ...remarksOnRun({ results: run.results }),
  ];
  const [blame] = blameLines(run.results, options.paint);
  return notes.length > 0 ? ["", options.paint("bold", `== ${title}`) + (blame ? `. ${blame}` : ""), ...notes] : [];
}

/** Each run is judged alone, since a target that tested nothing must be reported even when others tested everything. */
function skipWarning(matrix: MatrixRecord, runs: readonly RunRecord[], { paint }: TerminalOptions): string[] {
  const warnings = matrix.runs.flatMap(({ target, config }, index) => {
    const warning = mostlySkipped(runs[index]?.results ?? []);
    return warning ? [`${printable(`${target} with ${config}`)} ${warning}`] : [];
  });
  if (warnings.length === 0) return [];
  return [
    "",
    paint("yellow", `Most programs were skipped in ${warnings.length} of ${runs.length} runs: ${warnings[0]}`),
  ];
}

export function formatMatrix(matrix: MatrixRecord, options: TerminalOptions): string {
  const { paint } = options;
  const runs = matrix.runs.map((run) => runOf(matrix, run));
  const titles = matrix.runs.map(({ target, provenance }) =>
    heading({ ...provenance, target: { ...provenance.target, name: target } }),
  );
  const header = (["target", "config"] as const).map((key) =>
    [key === "config" ? "program" : "", ...matrix.runs.map((run) => printable(run[key]))].map((text) =>
      paint("bold", text),
    ),
  );
  const failing = runs.filter(({ results }) => results.some(isFault)).length;
  return [
    ...table([...header, ...rowsOf(matrix.results, runs, options)], "l".repeat(runs.length + 1)),
    ...runs.flatMap((run, index) => notesOn(run, titles[index] ?? "", options)),
    "",
    ...table(
      runs.map(({ results }, index) => [titles[index] ?? "", tally(results, options)]),
      "ll",
    ),
    ...(failing > 0 ? ["", paint("red", `Faults in ${failing} of ${runs.length} runs.`)] : []),
    ...skipWarning(matrix, runs, options),
    ...remarksOnRun({ partial: matrix.partial, results: [] }).map((remark) => paint("yellow", remark)),
    "",
  ].join("\n");
}
