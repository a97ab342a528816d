import { show } from "../measure/audit/figure.js";
import type { AuditedRun, AuditFinding, AuditRecord, Severity } from "../measure/audit/record.js";
import { BYTEMARK_INDICES } from "../measure/bytemark-index.js";
import { type Colour, type Paint, printable, table } from "./text.js";

const SCORE_TITLES: Record<string, string> = {
  iterationsPerSecond: "iterations a second",
  leastIterationsPerSecond: "iterations a second, at least",
  perMHz: "CoreMark/MHz",
  leastPerMHz: "CoreMark/MHz, at least",
  multiCore: "multi-core mark",
  singleCore: "single-core mark",
  ...Object.fromEntries(BYTEMARK_INDICES.map(({ key, title }) => [key, `${title} index`])),
};

const COLOURS: Record<Severity, Colour> = { incorrect: "red", unsound: "red", unreportable: "yellow", note: "dim" };

function formatFinding(
  { severity, rule, message, fix, file, line }: AuditFinding,
  run: AuditedRun,
  paint: Paint,
): string[] {
  const place = file === run.file ? `line ${line}` : `${file}:${line}`;
  const problem = message.slice(0, -fix.length).trimEnd();
  return [
    `  ${paint(COLOURS[severity], severity)} ${printable(`(${rule}, ${place}): ${problem}`)}`,
    `    ${printable(fix)}`,
  ];
}

function formatRun(run: AuditedRun, paint: Paint): string[] {
  const figure = (value: number): string => (run.kind === "coremark-pro" ? value.toFixed(2) : show(value));
  const range = (key: string): string => {
    const [low, high] = Object.values(run.bounds?.[key] ?? {}).map((each) => show(each, 5));
    return low === high ? "" : `(${low} to ${high})`;
  };
  const scores = Object.entries(run.scores).map(([key, value]) => [
    `  ${SCORE_TITLES[key] ?? key}`,
    figure(value),
    range(key),
  ]);
  return [
    `${paint("bold", run.title)} (${printable(run.file)}:${run.line}): ${run.correct ? "correct" : "not shown correct"}`,
    ...table(scores, "lll"),
    ...run.findings.flatMap((finding) => formatFinding(finding, run, paint)),
    "",
  ];
}

export function formatAudit({ runs, correct, reportable, reportLines }: AuditRecord, paint: Paint): string {
  const verdict = reportable
    ? paint("green", "Correct and reportable.")
    : correct
      ? paint("yellow", "Correct, but not reportable.")
      : paint("red", "Not shown correct, and not reportable.");
  return `${[...runs.flatMap((run) => formatRun(run, paint)), verdict, ...reportLines.map(printable)].join("\n")}\n`;
}
