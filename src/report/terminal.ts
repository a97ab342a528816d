import { firstError } from "../build/messages.js";
import type { DiagnosedRun, Pinning } from "../diagnose/run-schema.js";
import { GENERATED_SUITES } from "../program/generated.js";
import { askedAs } from "../program/parts.js";
import { suiteOf } from "../program/suites.js";
import { failsAsKnown } from "../run/known-failures.js";
import type { Manifest } from "../run/manifest.js";
import { type Difference, isFault, type ProgramResult, type Provenance, type RunRecord } from "../run/record.js";
import { blameLines } from "./blame.js";
import { firstClueIn } from "./clue.js";
import { casesLeftOutLines, nextInstructionLines } from "./first-core.js";
import { leftOutLines } from "./left-out.js";
import { earliestDivergence, pinningLines } from "./pinning.js";
import { KNOWN_FAILURE, remarksOnRun, shownStatus } from "./remarks.js";
import { mostlySkipped, type Outcome } from "./skips.js";
import { suspectLines } from "./suspects.js";
import { count, type Paint, printable, table } from "./text.js";

export interface TerminalOptions {
  readonly paint: Paint;
  /** Leave nothing out: neither the rows of a generated suite, nor the ends of long messages. */
  readonly verbose?: boolean;
}

export type Explained = Pick<
  ProgramResult,
  "program" | "reason" | "difference" | "detail" | "folder" | "rerun" | "knownFailure"
> &
  Pinning & {
    readonly suite?: string | null;
    readonly status: string;
  };

const MOST_DETAIL_LINES = 30;
const MOST_FAULTS_EXPLAINED = 20;
const MOST_UNFOLDED_ROWS = 10;

export function paintStatus(paint: Paint, status: string, text = status): string {
  return paint(["skipped", KNOWN_FAILURE].includes(status) ? "yellow" : isFault({ status }) ? "red" : "green", text);
}

export function heading({ target, config, compiler, mode }: Provenance): string {
  const version = compiler.name === "bundled" ? `bundled ${compiler.version}` : compiler.version;
  return printable([target.name, config, version, ...(mode === "console" ? [] : [mode])].join(", "));
}

/** The generated suites whose passes share one row. A few programs that were picked by name keep their own. */
export function foldedSuites(results: readonly ProgramResult[]): (string | null)[] {
  const programsOf = (name: string) => new Set(results.filter(({ suite }) => suite === name).map(askedAs));
  return Object.keys(GENERATED_SUITES).filter((name) => programsOf(name).size > MOST_UNFOLDED_ROWS);
}

/**
 * The passes of a folded suite share a row, and elsewhere so do those of a split program's parts.
 * So do the programs that check rules and are skipped for one reason.
 */
function foldGenerated(results: readonly ProgramResult[]): ProgramResult[] {
  const suites = foldedSuites(results);
  const mayFold = (result: ProgramResult): boolean =>
    result.status === "pass" ||
    (result.status === "skipped" && suiteOf(result).checksRules === true && suites.includes(result.suite));
  const rowOf = (result: ProgramResult): string =>
    suites.includes(result.suite) ? `${result.suite} ${result.reason ?? ""}` : `${result.suite}/${askedAs(result)}`;
  const rows = new Map<string, ProgramResult[]>();
  for (const result of results.filter(mayFold)) rows.set(rowOf(result), [...(rows.get(rowOf(result)) ?? []), result]);
  return results.flatMap((result) => {
    if (!mayFold(result)) return [result];
    const group = rows.get(rowOf(result)) as ProgramResult[];
    if (group.length === 1) return [result];
    if (group[0] !== result) return [];
    const total = (key: "instructions" | "modelledCycles" | "cycles") =>
      group.reduce((sum, each) => sum + (each[key] ?? 0), 0);
    const program = suites.includes(result.suite)
      ? `${result.suite} (${group.length} programs)`
      : `${askedAs(result)} (${group.length} parts)`;
    return [
      {
        ...result,
        program,
        ...(result.status === "pass" && {
          instructions: total("instructions"),
          modelledCycles: total("modelledCycles"),
          cycles: total("cycles") || undefined,
        }),
        codeBytes: null,
      },
    ];
  });
}

export function attackNote({ attack }: ProgramResult): string {
  if (!attack) return "";
  return attack.outcome === "hijacked"
    ? "the hijack succeeded"
    : `stopped by ${attack.defence}: ${printable(attack.how)}`;
}

const uncheckedNote = ({ outputUnchecked }: ProgramResult): string => (outputUnchecked ? "by exit status alone" : "");

function resultTable(results: readonly ProgramResult[], { paint, verbose }: TerminalOptions): string[] {
  const titles = {
    instructions: "instructions",
    modelledCycles: "modelled cycles",
    cycles: "cycles",
    codeBytes: "code bytes",
  };
  const keys = (Object.keys(titles) as (keyof typeof titles)[]).filter((key) => results.some((result) => result[key]));
  const rows = (verbose ? results : foldGenerated(results)).map((result) => [
    printable(result.program),
    paintStatus(paint, shownStatus(result)),
    ...keys.map((key) => count(result[key])),
    result.status === "skipped"
      ? printable(result.reason ?? "")
      : failsAsKnown(result)
        ? printable(result.knownFailure ?? "")
        : attackNote(result) || uncheckedNote(result),
  ]);
  const header = ["program", "verdict", ...keys.map((key) => titles[key])].map((title) => paint("bold", title));
  return table([header, ...rows], `ll${"r".repeat(keys.length)}l`);
}

/** The actual line is coloured from where it departs. */
function differenceLines({ line, expected, actual }: Difference, paint: Paint): string[] {
  const [wanted, got] = [[...(expected ?? "")], [...(actual ?? "")]];
  const departure = got.findIndex((character, index) => character !== wanted[index]);
  const rest = departure < 0 ? "" : paint("red", printable(got.splice(departure).join("")));
  const show = (text: string | null, shown: string): string =>
    text === null ? "(the end of the output)" : `"${shown}"`;
  return [
    `line ${line}, expected: ${show(expected, printable(expected ?? ""))}`,
    `line ${line}, actual:   ${show(actual, printable(got.join("")) + rest)}`,
  ];
}

function detailLines(detail: string, verbose: boolean | undefined): string[] {
  const lines = detail.split(/\r?\n/).map((line) => printable(line.replaceAll("\t", "    ")));
  if (verbose || lines.length <= MOST_DETAIL_LINES) return lines;
  return [...lines.slice(0, MOST_DETAIL_LINES), `(--verbose shows ${lines.length - MOST_DETAIL_LINES} more lines)`];
}

/** What was seen of a failure: the lines that differ, and the words of the compiler, the runner or the program. */
export function evidenceLines({ difference, detail }: Explained, { paint, verbose }: TerminalOptions): string[] {
  return [...(difference ? differenceLines(difference, paint) : []), ...(detail ? detailLines(detail, verbose) : [])];
}

export function explainFaults(results: readonly Explained[], { paint, verbose }: TerminalOptions): string[] {
  const faults = results.filter(isFault);
  // A split instruction's first failure is the one that it would have stopped at if it were whole.
  const isFirstOfProgram = (fault: Explained): boolean =>
    !suiteOf(fault).testsInstructions ||
    faults.find((other) => other.suite === fault.suite && askedAs(other) === askedAs(fault)) === fault;
  // What a bench reports, such as a breach of the bus protocol, often stops every program in the same way.
  const reportOf = ({ reason }: Explained) => /^the bench reports: (.*?)(, at time .*)?$/.exec(reason ?? "")?.[1];
  const isFirstOfReport = (fault: Explained): boolean =>
    !reportOf(fault) || faults.find((other) => reportOf(other) === reportOf(fault)) === fault;
  const shown = verbose
    ? faults
    : faults.filter(isFirstOfProgram).filter(isFirstOfReport).slice(0, MOST_FAULTS_EXPLAINED);
  const lines = shown.flatMap((fault) => {
    const title = `${paintStatus(paint, fault.status, `${printable(fault.program)}: ${fault.status}`)}: ${printable(fault.reason ?? "")}`;
    // A broken runtime or flag gives every program the same message.
    const repeated = fault.status === "build-error" && shown.find(({ detail }) => detail === fault.detail) !== fault;
    const body = [
      ...(repeated ? [] : evidenceLines(fault, { paint, verbose })),
      ...pinningLines(fault),
      ...(fault.folder ? [`its files are in ${printable(fault.folder)}`] : []),
      ...(fault.rerun ? [`to run it again: ${printable(fault.rerun)}`] : []),
    ];
    return ["", title, ...body.map((line) => `    ${line}`)];
  });
  return shown.length === faults.length
    ? lines
    : [...lines, "", `(--verbose explains ${faults.length - shown.length} more)`];
}

function firstClue(results: readonly ProgramResult[], { paint }: TerminalOptions): string[] {
  const clue = firstClueIn(results);
  if (!clue) return [];
  const lead = `Start with ${printable(clue.program)}${suiteOf(clue).isOrdered ? ", the lowest rung that fails" : ""}.`;
  return [
    "",
    `${paint("bold", lead)} It points to:`,
    ...detailLines(clue.pointsTo?.trim() ?? "", true).map((line) => `    ${line}`),
  ];
}

function runtimeNote(errors: readonly string[], { paint, verbose }: TerminalOptions): string[] {
  if (errors.length === 0) return [];
  const title = `${errors.length} of the runtime's source files did not compile, which fails the programs that need them:`;
  const body = verbose ? errors.join("\n") : firstError(errors[0] ?? "");
  return ["", paint("yellow", title), ...detailLines(body, true).map((line) => `    ${line}`)];
}

export function tally(results: readonly { readonly status: string }[], { paint }: TerminalOptions): string {
  const counts = new Map<string, number>();
  for (const status of results.map(shownStatus)) counts.set(status, (counts.get(status) ?? 0) + 1);
  const parts = [...counts].map(([status, number]) => paintStatus(paint, status, `${number} ${status}`));
  return `${results.length} program${results.length === 1 ? "" : "s"}: ${parts.join(", ")}`;
}

/** All that follows a run's table. It is empty when nothing went wrong. */
export function explainRun(record: DiagnosedRun, options: TerminalOptions): string[] {
  const { results, runtimeErrors, suspects, advice = [] } = record;
  return [
    ...runtimeNote(runtimeErrors, options),
    ...explainFaults(results, options),
    ...firstClue(results, options),
    ...(suspects ? suspectLines(suspects, options.paint) : []),
    ...earliestDivergence(results, options.paint, options.verbose),
    ...advice.flatMap((line) => ["", printable(line)]),
  ];
}

function untestedLines({ untested = [], unchecked = [] }: RunRecord): string[] {
  return [
    ...untested.map(({ instructions, reason }) => `isa leaves out ${instructions.join(", ")}: ${reason}.`),
    ...unchecked.map(({ rules, reason }) => `system leaves out ${rules.join(", ")}: ${reason}.`),
  ].map((line) => printable(line));
}

function splitLines(results: readonly ProgramResult[]): string[] {
  const parts = results.filter((result) => suiteOf(result).testsInstructions && askedAs(result) !== result.program);
  const wholes = new Set(parts.map(askedAs)).size;
  if (wholes === 0) return [];
  const which = wholes === 1 ? "1 instruction" : `${wholes} instructions`;
  return [printable(`isa tests ${which} in parts, such as ${parts[0]?.program}, to fit the memory.`)];
}

/** A failure has its command beside its explanation. */
function keptLines(results: readonly ProgramResult[]): string[] {
  const [first, ...others] = results.filter((result) => result.rerun && !isFault(result));
  if (!first) return [];
  const rest = others.length > 0 ? ["Each kept folder has its own command in rerun.sh."] : [];
  return ["", printable(`To run ${first.program} again: ${first.rerun}`), ...rest];
}

function lastLines(
  results: readonly Outcome[],
  work: string,
  options: TerminalOptions,
  remarks: string[] = [],
): string[] {
  const warning = mostlySkipped(results);
  const warnings = [...(warning ? [`This ${work} ${warning}`] : []), ...remarks];
  return ["", tally(results, options), ...warnings.map((line) => options.paint("yellow", line)), ""];
}

export function formatRun(record: DiagnosedRun, options: TerminalOptions): string {
  const { provenance, results } = record;
  const lines = [
    ...blameLines(results, options.paint),
    heading(provenance),
    ...leftOutLines(provenance),
    "",
    ...resultTable(results, options),
    ...splitLines(results),
    ...untestedLines(record),
    ...casesLeftOutLines(results),
    ...nextInstructionLines(results),
  ];
  return [
    ...lines,
    ...explainRun(record, options),
    ...keptLines(results),
    ...lastLines(results, "run", options, remarksOnRun(record)),
  ].join("\n");
}

export function formatBuild({ provenance, results, runtimeErrors }: Manifest, options: TerminalOptions): string {
  const { paint } = options;
  const rows = results.map((entry) => [
    printable(entry.file ?? entry.program),
    paintStatus(paint, entry.status),
    count(entry.codeBytes),
    count(entry.dataBytes),
    entry.status === "skipped" ? printable(entry.reason ?? "") : "",
  ]);
  const header = ["image", "status", "code bytes", "data bytes"].map((title) => paint("bold", title));
  const lines = [
    heading(provenance),
    ...leftOutLines(provenance),
    "",
    ...table([header, ...rows], "llrrl"),
    ...runtimeNote(runtimeErrors, options),
    ...explainFaults(results, options),
  ];
  return [...lines, ...lastLines(results, "build", options)].join("\n");
}
