import { UsageError } from "../errors.js";
import { misfit, SCHEMA_VERSION } from "../fields.js";
import { readText } from "../files/text.js";
import type { BenchRecord } from "../measure/record.js";
import { type AnyRecord, type Kind, RECORD_SCHEMAS } from "./kinds.js";

export const MAX_RECORD_BYTES = 64 << 20;

interface Header {
  readonly schema?: unknown;
  readonly kind?: unknown;
  readonly error?: unknown;
}

const isKind = (kind: unknown): kind is Kind => typeof kind === "string" && Object.hasOwn(RECORD_SCHEMAS, kind);

function whyNotJson(text: string): string {
  if (text.trim() === "") return "is empty";
  return /^\s*[^\s{].*\n(.*\n){0,9}\{\n/.test(text) ? "has other text before its JSON" : "is not JSON, or is cut short";
}

/** What a command printed with `--json`. Keys that a later release has added pass through. */
export function readRecord(path: string, wanted?: Kind): AnyRecord {
  const remedy = `Save one with \`firstlight ${wanted ?? "run"} --json\`${wanted ? "" : ", or bench, compare, lockstep or analyze"}`;
  const refuse = (problem: string, fix = remedy) => new UsageError(`${path} ${problem}. ${fix}.`);
  const text = readText(path, MAX_RECORD_BYTES);
  let value: Header | null;
  try {
    value = JSON.parse(text);
  } catch {
    throw refuse(whyNotJson(text));
  }
  const { schema, kind, error } = value ?? {};
  // Before the kind, since a newer version may have kinds that this one does not know.
  if (typeof schema === "number" && schema > SCHEMA_VERSION) {
    const problem = `is from a newer Firstlight: its schema is version ${schema}, and this one reads up to ${SCHEMA_VERSION}`;
    throw refuse(problem, "Upgrade Firstlight");
  }
  if (schema === SCHEMA_VERSION && typeof error === "string")
    throw refuse("holds the error of a command that was refused, and no results", "Mend that command, and save again");
  if (kind === "campaign" && !wanted) throw refuse("is only a campaign's plan", "Name its folder");
  if (!isKind(kind) || kind !== (wanted ?? kind))
    throw refuse(wanted ? `is not a ${wanted} record` : "is not a record that a report can show");
  const problem = misfit(RECORD_SCHEMAS[kind], value);
  if (problem) throw refuse(`is damaged: ${problem}`, "Restore it, or save it again");
  return value as AnyRecord;
}

export const readBenchRecord = (path: string): BenchRecord => readRecord(path, "bench") as BenchRecord;
