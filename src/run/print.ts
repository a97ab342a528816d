import { UsageError } from "../errors.js";
import { attempt, resultOf } from "./attempt.js";
import type { Verdict } from "./record.js";
import type { RunOptions } from "./run.js";
import { openSession } from "./session.js";

/** Runs one program for what it prints, on any runner. The verdict is of how it ended: its output is not checked. */
export async function runForOutput(
  options: RunOptions,
): Promise<{ output: Buffer; errorLines: readonly string[]; verdict: Verdict }> {
  const { builder, programs } = await openSession(options);
  const [program, second] = programs;
  if (!program || second) throw new UsageError("--print runs one program. Name it alone.");
  if (builder.mode === "hash-alone") throw new UsageError("--print needs the whole output. Use a target's console.");
  const tried = await attempt(builder, program, undefined, options.timeLimitMs, { keep: options.keep });
  if (tried.status === "skipped") throw new UsageError(`${program.name} ${tried.reason}. Choose another target.`);
  const output = (tried.status === "ran" && tried.observation.output) || Buffer.alloc(0);
  const errorLines = (tried.status === "ran" && tried.observation.errorLines) || [];
  return { output, errorLines, verdict: resultOf(program, tried, { outputs: [output], hashes: [] }) };
}
