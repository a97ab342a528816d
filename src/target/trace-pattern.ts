// A regular expression that describes a trace's line. Its named groups are the fields of docs/lockstep.md's plain format.
import { didYouMean } from "../suggest.js";

export const TRACE_FIELDS = ["pc", "insn", "rd", "fd", "value", "addr", "data", "mask", "rs1", "rs2", "trap"] as const;
export type TraceField = (typeof TRACE_FIELDS)[number];

/** Groups may also be written as Python has them, `(?P<pc>...)`. */
export const compileTracePattern = (source: string, flags = ""): RegExp =>
  new RegExp(source.replaceAll("(?P<", "(?<"), flags);

export const groupsOf = (source: string): string[] =>
  Object.keys(compileTracePattern(`${source}|`).exec("")?.groups ?? {});

/** What is wrong with a pattern, to follow its name in a message. */
export function tracePatternFault(source: string): string | undefined {
  try {
    compileTracePattern(source);
  } catch (error) {
    return `must be a regular expression (${(error as Error).message.replace(/^.*: /s, "")})`;
  }
  const groups = groupsOf(source);
  const unknown = groups.find((name) => !(TRACE_FIELDS as readonly string[]).includes(name));
  if (unknown) {
    const guess = didYouMean(unknown, TRACE_FIELDS);
    return `has a group "${unknown}", which is none of ${TRACE_FIELDS.join(", ")}${guess && `.${guess}`}`;
  }
  return groups.includes("pc") ? undefined : "must have a group for the pc, such as (?<pc>\\w+)";
}
