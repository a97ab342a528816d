import type { LogLine, Place } from "./log.js";

/**
 * `incorrect`: the work is wrong or unproven. `unsound`: the work may be right, but its figure is not to be believed.
 * `unreportable`: the run breaks a rule for publishing. `note`: it changes no verdict.
 */
export type Severity = "incorrect" | "unsound" | "unreportable" | "note";

export interface AuditFinding extends Place {
  readonly rule: string;
  readonly severity: Severity;
  /** What is wrong, and then `fix`. */
  readonly message: string;
  readonly fix: string;
}

export type BenchmarkKind = "coremark" | "coremark-pro" | "nbench";
export type Scores = Readonly<Record<string, number>>;

export interface AuditedRun extends Place {
  readonly kind: BenchmarkKind;
  readonly title: string;
  readonly correct: boolean;
  readonly reportable: boolean;
  /** Recomputed, never copied. Wrong work earns none. */
  readonly scores: Scores;
  readonly findings: readonly AuditFinding[];
  /** The lines to publish, for a run that has earned them. */
  readonly reportLines: readonly string[];
}

/** What the user knows, and a log does not say. */
export interface Circumstances {
  readonly clockHz?: number;
  /** The rate of the timer behind CoreMark's `Total ticks`. */
  readonly timerHz?: number;
  /** The most instructions that the core retires in a cycle. */
  readonly issueWidth?: number;
  /** Where code and data lie, and the ratio of the memory's clock to the core's. */
  readonly memory?: string;
}

export interface Auditor {
  /** Matches every line that `audit` may need, and few others. */
  readonly wanted: RegExp;
  audit(lines: readonly LogLine[], known: Circumstances): AuditedRun[];
}

export type Flag = (severity: Severity, rule: string, problem: string, fix: string, at?: Place) => void;

/** Collects the findings about one run. */
export function findingsAt(start: Place): { flag: Flag; findings: AuditFinding[] } {
  const findings: AuditFinding[] = [];
  const flag: Flag = (severity, rule, problem, fix, { file, line } = start) => {
    findings.push({ rule, severity, message: `${problem} ${fix}`, fix, file, line });
  };
  return { flag, findings };
}

export const isCorrect = (findings: readonly AuditFinding[]): boolean =>
  findings.every(({ severity }) => severity !== "incorrect");

export function conclude(
  kind: BenchmarkKind,
  title: string,
  { file, line }: Place,
  findings: readonly AuditFinding[],
  scores: Scores,
): AuditedRun {
  const correct = isCorrect(findings);
  const reportable = findings.every(({ severity }) => severity === "note") && Object.keys(scores).length > 0;
  return { kind, title, file, line, correct, reportable, scores, findings, reportLines: [] };
}
