// The programs that a target file expects to fail.
import { askedAs } from "../program/parts.js";
import { matches } from "../program/patterns.js";
import type { Target } from "../target/load.js";
import type { ProgramResult } from "./record-schema.js";

/** The list describes the core, so it excuses neither a broken set-up nor a program that did not build. */
export function withKnownFailure({ known_failures = {} }: Target, result: ProgramResult): ProgramResult {
  const [, reason] = Object.entries(known_failures).find(([pattern]) => matches(pattern, result)) ?? [];
  const isAboutCore = !["skipped", "build-error"].includes(result.status) && result.blame?.on !== "setup";
  return reason !== undefined && isAboutCore ? { ...result, knownFailure: reason, pointsTo: undefined } : result;
}

export const failsAsKnown = ({
  status,
  knownFailure,
}: Pick<ProgramResult, "knownFailure"> & { status: string }): boolean =>
  knownFailure !== undefined && status !== "pass";

/** The listed programs of which every part passes. */
export function passingAfterAll(results: readonly ProgramResult[]): string[] {
  const failing = new Set(results.filter(failsAsKnown).map(askedAs));
  const listed = results.filter(({ knownFailure }) => knownFailure !== undefined).map(askedAs);
  return [...new Set(listed)].filter((name) => !failing.has(name));
}
