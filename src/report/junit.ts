// JUnit XML, as Jenkins, GitLab and GitHub's actions read it.

import { UsageError } from "../errors.js";
import type { FuzzRecord } from "../fuzz/record.js";
import type { LockstepRecord } from "../lockstep/follow/record.js";
import { pairsOf } from "../measure/compare.js";
import type { CompareRecord } from "../measure/compare-record.js";
import type { BenchRecord } from "../measure/record.js";
import { askedAs } from "../program/parts.js";
import type { AnyRecord } from "../records/kinds.js";
import type { RunComparison } from "../regression/record.js";
import { failsAsKnown, passingAfterAll } from "../run/known-failures.js";
import { isFault, type Provenance } from "../run/record.js";
import { remarksOn } from "./bench.js";
import { blameLines } from "./blame.js";
import { letteredSides, limitsText } from "./compare.js";
import type { Named } from "./document/blocks.js";
import { provenanceFacts } from "./document/cells.js";
import { type RunColumn, runColumns } from "./document/run-columns.js";
import { findingLines, isFaulty, unrepeatedLine } from "./fuzz.js";
import { divergenceLines } from "./lockstep.js";
import { joinLines, type Markup, tag } from "./markup.js";
import { pinningLines, whyUnchecked } from "./pinning.js";
import { partialRemark, passingRemark } from "./remarks.js";
import { suspectLines } from "./suspects.js";
import { type Explained, evidenceLines } from "./terminal.js";
import { plain } from "./text.js";

interface Case {
  readonly name: string;
  readonly group?: string | null;
  /** `error` means that there is no verdict on the thing under test. A pass has no outcome. */
  readonly outcome?: "failure" | "error" | "skipped";
  readonly type?: string;
  readonly message?: string | null;
  readonly lines?: readonly string[];
  /** What is said of a case that passes. */
  readonly output?: string;
  readonly seconds?: number;
}

interface Suite {
  readonly name: string;
  readonly cases: readonly Case[];
  readonly createdAt?: string;
  readonly provenance?: Provenance;
  readonly lines?: readonly string[];
}

function caseOf(result: Explained & { readonly suite: string | null }): Case {
  const { program: name, suite: group, status, reason: message, lockstep } = result;
  if (failsAsKnown(result))
    return { name, group, outcome: "skipped", message: `known failure: ${result.knownFailure}` };
  const unchecked = whyUnchecked(result);
  if (unchecked) return { name, group, outcome: "error", message: `--lockstep could not check it: ${unchecked}` };
  if (!isFault(result)) return { name, group, message, outcome: status === "skipped" ? "skipped" : undefined };
  const lines = [
    ...evidenceLines(result, { paint: plain, verbose: true }),
    ...pinningLines(result),
    ...(lockstep?.divergence ? ["", ...divergenceLines(lockstep.divergence)] : []),
  ];
  const outcome = status === "build-error" || status === "refused" ? "error" : "failure";
  return { name, group, outcome, type: status, message, lines };
}

/** The command fails when everything was skipped, so the file must too. */
function withEvidence(cases: readonly Case[]): readonly Case[] {
  if (cases.some(({ outcome }) => outcome !== "skipped")) return cases;
  return [...cases, { name: "something ran", outcome: "error", message: "every program was skipped" }];
}

/** GitLab shows nothing that is outside a case, so what is said of a whole run goes into its cases too. */
function runSuite({ title, record }: RunColumn): Suite {
  const { results, suspects, createdAt, provenance } = record;
  const lines = suspects ? suspectLines(suspects, plain) : [];
  const nowPassing = passingAfterAll(results);
  const cases = results.map((result): Case => {
    const made = caseOf(result);
    if (isFault(result))
      return { ...made, lines: [...(made.lines ?? []), "", ...blameLines([result], plain).slice(0, 1), ...lines] };
    return {
      ...made,
      output: nowPassing.includes(askedAs(result)) ? passingRemark([result]) : undefined,
    };
  });
  const unfinished = partialRemark(record);
  const ending: Case[] = unfinished ? [{ name: "the run finished", outcome: "error", message: unfinished }] : [];
  return { name: title, createdAt, provenance, lines, cases: withEvidence([...cases, ...ending]) };
}

function benchSuite({ workloads, createdAt, provenance }: BenchRecord, side = ""): Suite {
  const cases = workloads.map((row) => ({
    ...caseOf({ ...row, program: row.name }),
    output: remarksOn(row, { paint: plain }).join(" "),
    seconds: row.samples.reduce((sum, { hostSeconds }) => sum + hostSeconds, 0),
  }));
  const lines = workloads.flatMap((row) => remarksOn(row, { paint: plain }));
  const name = `bench, ${provenance.target.name}, ${provenance.config}${side && ` (${side})`}`;
  return { name, createdAt, provenance, lines, cases: withEvidence(cases) };
}

function verdictSuite(pair: CompareRecord): Suite {
  const { a, b, mean, failures, createdAt } = pair;
  const limits = limitsText(pair);
  const name = limits ? `within ${limits}` : "the two can be compared";
  const verdict: Case = mean.ratio
    ? { name, outcome: failures.length > 0 ? "failure" : undefined, message: failures.join("; ") }
    : { name, outcome: "error", message: "no workload has a figure on both sides" };
  return { name: `compare, ${b.name} against ${a.name}`, createdAt, cases: [verdict] };
}

function compareSuites(record: CompareRecord): Suite[] {
  return [
    ...pairsOf(record).map(verdictSuite),
    ...letteredSides(record).map(([letter, side]) => benchSuite(side.record, letter)),
    ...(record.parts ?? []).map((part) => benchSuite(part.b.record, part.defence)),
  ];
}

function changesSuite({ a, b, failures, compared, createdAt }: RunComparison): Suite {
  const outcome = failures.length > 0 ? "failure" : compared === 0 ? "error" : undefined;
  const message = outcome === "error" ? "no program ran on both sides" : failures.join("; ");
  return {
    name: `compare, ${b.name} against ${a.name}`,
    createdAt,
    cases: [{ name: "nothing is worse", outcome, message }],
  };
}

function lockstepSuite({ verdict, reason, divergence, provenance, createdAt }: LockstepRecord): Suite {
  const outcome = verdict === "match" ? undefined : "failure";
  const lines = divergence ? divergenceLines(divergence) : [];
  return {
    name: "lockstep",
    createdAt,
    cases: [{ name: provenance.trace, outcome, type: verdict, message: reason, lines }],
  };
}

function fuzzSuite(record: FuzzRecord): Suite {
  const { findings, unrepeated, provenance, seed, stoppedBy, createdAt, seconds, notes } = record;
  const outcome = isFaulty(record) ? "failure" : stoppedBy === "interrupt" ? "error" : undefined;
  const message = outcome === "error" ? "it was interrupted" : (findings[0] ?? unrepeated[0])?.summary;
  const lines = [
    ...findings.flatMap((each) => ["", each.program, ...findingLines(each)]),
    ...unrepeated.map(unrepeatedLine),
  ];
  const cases = [{ name: `seed ${seed}`, outcome, message, lines, seconds }] as const;
  return { name: `fuzz, ${provenance.target.name}`, createdAt, cases, lines: notes };
}

function suitesOf({ name, record }: Named<AnyRecord>): Suite[] {
  if (record.kind === "run" || record.kind === "matrix") return [];
  if (record.kind === "bench") return [benchSuite(record)];
  if (record.kind === "compare") return compareSuites(record);
  if (record.kind === "run-comparison") return [changesSuite(record)];
  if (record.kind === "fuzz") return [fuzzSuite(record)];
  if (record.kind === "lockstep") return [lockstepSuite(record)];
  return [{ name: "campaign", cases: [{ name, outcome: "skipped", message: "a campaign has no verdict" }] }];
}

function countsOf(cases: readonly Case[]) {
  const number = (wanted: Case["outcome"]): number => cases.filter(({ outcome }) => outcome === wanted).length;
  const time = cases.reduce((sum, { seconds = 0 }) => sum + seconds, 0).toFixed(3);
  return {
    tests: cases.length,
    failures: number("failure"),
    errors: number("error"),
    skipped: number("skipped"),
    time,
  };
}

function caseXml(
  { name, group, outcome, type, message, lines = [], output, seconds = 0 }: Case,
  suite: string,
): Markup {
  // Viewers take what follows the last dot of a class name for a class, and the rest for its package.
  const classname = [suite, group]
    .filter(Boolean)
    .map((part) => part?.replaceAll(".", "_"))
    .join(".");
  // Some show only the message, and others only the text.
  const why = outcome && tag(outcome, { message, type }, outcome !== "skipped" && joinLines([message, ...lines]));
  return tag(
    "testcase",
    { classname, name, time: seconds.toFixed(3) },
    why ?? (output ? tag("system-out", {}, output) : undefined),
  );
}

function suiteXml({ name, cases, createdAt, provenance, lines = [] }: Suite): Markup {
  const properties = (provenance ? provenanceFacts(provenance) : []).flatMap(([key, value]) =>
    value ? tag("property", { name: key, value }) : [],
  );
  const children = [
    ...(properties.length > 0 ? [tag("properties", {}, properties)] : []),
    ...cases.map((each) => caseXml(each, name)),
    ...(lines.length > 0 ? [tag("system-out", {}, joinLines(lines))] : []),
  ];
  return tag(
    "testsuite",
    { name, ...countsOf(cases), timestamp: createdAt?.slice(0, 19) },
    joinLines(["", ...children, ""]),
  );
}

function fileOf(suites: readonly Suite[]): string {
  const { skipped: _, ...counts } = countsOf(suites.flatMap(({ cases }) => cases));
  const root = tag("testsuites", { name: "firstlight", ...counts }, joinLines(["", ...suites.map(suiteXml), ""]));
  return `<?xml version="1.0" encoding="UTF-8"?>\n${root.source}\n`;
}

export function formatJunit(inputs: readonly Named<AnyRecord>[]): string {
  const runs = inputs.flatMap(({ name, record }) =>
    record.kind === "run" || record.kind === "matrix" ? { name, record } : [],
  );
  const suites = [...runColumns(runs).map(runSuite), ...inputs.flatMap(suitesOf)];
  const hasVerdict = suites.some(({ cases }) => cases.some(({ outcome }) => outcome !== "skipped"));
  if (!hasVerdict)
    throw new UsageError("A campaign has no verdicts for JUnit. Add a run's record, or choose another format.");
  return fileOf(suites);
}

/** For a command that has no results, so that CI shows neither nothing nor an earlier pass. */
export function formatUnfinished(message: string): string {
  return fileOf([{ name: "firstlight", cases: [{ name: "the command finished", outcome: "error", message }] }]);
}
