import type { LogLine, Place } from "./log.js";
import type { AuditedRun, AuditFinding, BenchmarkKind, Circumstances, Scores, Severity } from "./record.js";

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
