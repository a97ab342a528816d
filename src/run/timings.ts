import { isUtf8 } from "node:buffer";
import type { Observation } from "./observation.js";

/** What guest/bench prints. It may come in the middle of one of the program's lines. */
const TIMING_LINE = /@@bench[ -][^\n]*\n/g;

export function timingLines(output: Buffer | undefined): string[] {
  const lines = output?.toString("latin1").match(TIMING_LINE) ?? [];
  // Decoding would turn all the bytes that are not UTF-8 into one character, and so merge labels.
  const decoded = (bytes: Buffer): string =>
    isUtf8(bytes)
      ? bytes.toString()
      : bytes.toString("latin1").replace(/[\x80-\xff]/g, (c) => `\\x${c.charCodeAt(0).toString(16)}`);
  return lines.map((line) => decoded(Buffer.from(line, "latin1")).trimEnd());
}

export const withoutTimingLines = (text: string): string => text.replace(ERROR_LINE, "").replace(TIMING_LINE, "");

/** A line of standard error, as guest/libc/hooks/output.c marks it. */
const ERROR_LINE = /@@stderr ([^\n]*)\n/g;
const ERROR_LINES_KEPT = 10;

/** An expected output is standard output alone. The end of standard error joins the log, to be shown with a failure. */
function withErrorsInLog(observation: Observation): Observation {
  if (!observation.output?.includes("@@stderr ")) return observation;
  const text = observation.output.toString("latin1");
  const lines = [...text.matchAll(ERROR_LINE)].map(([, line = ""]) => Buffer.from(line, "latin1").toString());
  const log = [lines.slice(-ERROR_LINES_KEPT).join("\n"), observation.log].filter(Boolean).join("\n");
  return { ...observation, output: Buffer.from(text.replace(ERROR_LINE, ""), "latin1"), log, errorLines: lines };
}

/** Ticks differ from run to run and from target to target, so they are no part of a program's output. */
export function withoutTimings(seen: Observation): Observation {
  const observation = withErrorsInLog(seen);
  const { output } = observation;
  if (!output?.includes("@@bench")) return observation;
  return { ...observation, output: Buffer.from(withoutTimingLines(output.toString("latin1")), "latin1") };
}
