import type { Observation } from "./observation.js";

/** What guest/bench prints. It may come in the middle of one of the program's lines. */
const TIMING_LINE = /@@bench[ -][^\n]*\n/g;

export function timingLines(output: Buffer | undefined): string[] {
  const lines = output?.toString("latin1").match(TIMING_LINE) ?? [];
  return lines.map((line) => Buffer.from(line, "latin1").toString().trimEnd());
}

export const withoutTimingLines = (text: string): string => text.replace(TIMING_LINE, "");

/** Ticks differ from run to run and from target to target, so they are no part of a program's output. */
export function withoutTimings(observation: Observation): Observation {
  const { output } = observation;
  if (!output?.includes("@@bench")) return observation;
  return { ...observation, output: Buffer.from(withoutTimingLines(output.toString("latin1")), "latin1") };
}
