import manifest from "../../../package.json" with { type: "json" };
import { UsageError } from "../../errors.js";
import type { TextSource } from "../../files/stream.js";
import { coremarkAuditor } from "./coremark.js";
import type { Auditor } from "./finding.js";
import { type LogLine, readLog } from "./log.js";
import { nbenchAuditor } from "./nbench.js";
import { proAuditor } from "./pro.js";
import type { AuditedRun, AuditRecord, Circumstances } from "./record.js";

const AUDITORS: readonly Auditor[] = [coremarkAuditor, proAuditor, nbenchAuditor];

const WANTED = new RegExp(AUDITORS.map(({ wanted }) => wanted.source).join("|"), "i");

/** A path, or bytes with a name for messages. */
export type LogSource = string | { readonly name: string; readonly bytes: Exclude<TextSource, string> };

export interface AuditOptions extends Circumstances {
  readonly signal?: AbortSignal;
  /** `share` is how much of that log has been read, from 0 to 1. A stream gives no reports. */
  readonly onProgress?: (progress: { readonly log: string; readonly share: number }) => void;
}

export const isUnsound = ({ findings }: Pick<AuditedRun, "findings">): boolean =>
  findings.some(({ severity }) => severity === "unsound");

function representative(runs: readonly AuditedRun[]): AuditedRun | undefined {
  return runs.findLast((run) => run.reportable) ?? runs.findLast((run) => Object.keys(run.scores).length > 0);
}

/** Checks the logs of CoreMark, CoreMark-PRO and nbench. Runs in different logs complete one another. */
export async function audit(logs: readonly LogSource[], options: AuditOptions = {}): Promise<AuditRecord> {
  const { signal, onProgress, ...known } = options;
  const names: string[] = [];
  let lines: LogLine[] = [];
  // A log that is named twice must not confirm itself.
  for (const log of new Set(logs)) {
    const [name, source] = typeof log === "string" ? [log, log] : [log.name, log.bytes];
    const onShare = (share: number): void => onProgress?.({ log: name, share });
    lines = lines.concat(await readLog(source, name, WANTED, { signal, onShare }));
    names.push(name);
  }
  const groups = AUDITORS.map((auditor) => auditor.audit(lines, known)).filter((group) => group.length > 0);
  const runs = groups.flat();
  const [first] = runs;
  if (!first) {
    throw new UsageError(
      `${names.join(", ")} holds no results of CoreMark, CoreMark-PRO or nbench. Name the file with the program's console output. If harts mixed their characters, have them print in turns.`,
    );
  }
  const chosen = groups.map(representative);
  const correct = runs.every((run) => run.correct);
  const reportable = correct && !runs.some(isUnsound) && chosen.every((run) => run?.reportable);
  return {
    schema: 1,
    kind: groups.length > 1 ? "mixed" : first.kind,
    createdAt: new Date().toISOString(),
    provenance: { firstlight: manifest.version, logs: names, ...known },
    correct,
    reportable,
    scores: Object.assign({}, ...chosen.map((run) => run?.scores)),
    reportLines: reportable ? chosen.flatMap((run) => run?.reportLines ?? []) : [],
    findings: runs.flatMap((run) => run.findings),
    runs,
  };
}
