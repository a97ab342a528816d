import { type ProcessResult, runProcess } from "../../process/run.js";
import { fnv64a, parseHashLine } from "../../program/fnv.js";
import { type Ending, exitedWith, type Observation, type RunRequest, stoppedAt } from "../observation.js";

const SIGNAL_MEANINGS: Record<string, string> = {
  SIGSEGV: "bad address",
  SIGBUS: "bad address",
  SIGILL: "illegal instruction",
  SIGFPE: "arithmetic fault",
  SIGTRAP: "breakpoint",
};

function endingOf({ limit, killedBy, exitCode }: ProcessResult, request: RunRequest): Ending {
  if (limit) return stoppedAt(limit, request);
  if (exitCode !== null) return exitedWith(exitCode);
  return { kind: "trap", trap: { name: `${SIGNAL_MEANINGS[killedBy ?? ""] ?? "signal"} (${killedBy})` } };
}

/** The host port exits with 0 only from libtarg_success, so here the exit status comes from the program itself. */
export async function runOnHost(request: RunRequest): Promise<Observation> {
  const result = await runProcess([request.image.path], request);
  const seen = { ending: endingOf(result, request), log: result.stderr.toString().trim() || undefined };
  if (request.mode !== "hash-alone") return { ...seen, output: result.stdout };
  // A program that uses the host's C library prints as usual, and leaves the hashing to us.
  const hash = parseHashLine(result.stdout.toString());
  return { ...seen, hash: hash ?? (seen.ending.kind === "success" ? fnv64a(result.stdout) : undefined) };
}
