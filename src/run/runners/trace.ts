// A verdict from a retirement trace alone: it must agree with the twin, value for value, up to the program's end.
import { join } from "node:path";
import { UsageError } from "../../errors.js";
import { isFile } from "../../files/folders.js";
import { GrowingFile } from "../../files/growing.js";
import type { Elf } from "../../image/elf.js";
import { Symbols } from "../../image/symbols.js";
import { type CommandRunner, traceFileOf } from "../../target/runner.js";
import { lengthOnTwin } from "../golden.js";
import { type Ending, exitedWith, type Observation, type RunRequest } from "../observation.js";
import { signatureIn } from "../prebuilt/signature.js";
import { machineSpecFor } from "../twin.js";
import { readEvidence, reportingOf } from "../twin-ending.js";
import { Deadline, POLL_MS } from "./deadline.js";
import type { OutsideTarget } from "./outside.js";
import { GRACE_MS, joinLogs, type Tool } from "./tool.js";

const CHUNK_BYTES = 1 << 18;

const withoutStop = (sentence: string): string => sentence.replace(/\.$/, "");

async function judgeTrace(
  request: RunRequest,
  chunks: AsyncIterable<Buffer>,
  name: string,
): Promise<Partial<Observation>> {
  const { target, signal } = request;
  const elf = request.image.elf as Elf;
  // Loaded on use, since most runs need no trace.
  const { compareTrace } = await import("../../lockstep/compare.js");
  const pattern = (target.runner as CommandRunner).trace_pattern;
  const options = { spec: machineSpecFor(target, elf), name, pattern, signal };
  const { record, comparison } = await compareTrace(elf, chunks, options);
  const { twin, follower } = comparison;
  const how = withoutStop(record.reason);
  if (record.verdict === "diverged") return { ending: { kind: "failure", code: 1, how } };
  // Many benches stop as the last jump is fetched, and never show it.
  const spins = [Symbols.successSpin, Symbols.failureSpin].map((symbol) => elf.symbol(symbol)?.address);
  const hasEnded = spins.includes(twin.pc) || (follower.ending !== undefined && !record.stoppedAt);
  if (record.verdict === "incomplete" && !(record.compared > 0 && hasEnded)) {
    const length = (await lengthOnTwin(target, elf, signal))?.instructions.toLocaleString("en-US");
    const ending = { kind: "hang", how, tracedInstructions: record.compared } as const;
    return { ending, log: length && `The bench must run for ${length} instructions.` };
  }
  const { sawResults, unshownResults } = follower.executor;
  if (!sawResults || unshownResults > 0) {
    const share = sawResults ? `leaves out ${unshownResults} of the values` : "shows none of the values";
    const log = "Print rd and value on every line: docs/lockstep.md names the fields.";
    const how = `${name} ${share} that instructions write`;
    return { ending: { kind: "unreported", how }, log, setupFault: how };
  }
  // The twin has followed the core, so what it holds is what the core made.
  const seen = { ...(await readEvidence(twin.machine, elf, reportingOf(elf))), instructions: record.compared };
  if (!request.prebuilt) return seen;
  const exit = follower.ending?.kind === "exit" ? exitedWith(follower.ending.code) : undefined;
  return { ...seen, ending: seen.ending ?? exit, signature: signatureIn(twin.machine, elf) };
}

/** Reads the trace as it is written, so that a bench which never ends can be stopped at the verdict. */
export async function watchTrace(request: RunRequest, tool: Tool, folder: string): Promise<Observation> {
  const { runner } = request.target as OutsideTarget<CommandRunner>;
  const name = runner.trace as string;
  const file = new GrowingFile(join(folder, traceFileOf(runner) as string));
  let stopped: Ending | undefined;
  async function* follow(deadline: Deadline): AsyncGenerator<Buffer> {
    for (;;) {
      stopped ??= tool.trouble() ?? deadline.check();
      // It may write the last lines only as it ends.
      if (stopped) await tool.process.stop(GRACE_MS);
      const bytes = file.readNew(CHUNK_BYTES);
      if (bytes.length > 0) yield bytes;
      else if (stopped) break;
      await (bytes.length > 0 ? new Promise(setImmediate) : tool.process.wait(POLL_MS));
    }
    if (!isFile(file.path)) throw new UsageError(`${name} was never written. Check runner.trace.`);
  }
  const ownLog = (): string | undefined => (name in tool.streams ? undefined : tool.log());
  try {
    const seen = await Deadline.during(request, (deadline) => judgeTrace(request, follow(deadline), name), {
      trace: file.path,
    });
    const ending = seen.ending ?? { kind: "unreported", how: `${name} ends` };
    const isTimeUp = ending.kind === "hang" && stopped?.kind === "hang";
    return { ...seen, ending: isTimeUp ? (stopped as Ending) : ending, log: joinLogs(seen.log, ownLog()) };
  } catch (error) {
    // One bad trace is one program's verdict.
    if (!(error instanceof UsageError)) throw error;
    return {
      ending: stopped ?? { kind: "unreported", how: `${name} is of no use` },
      log: joinLogs(tool.log(), error.message),
      [stopped ? "setupDoubt" : "setupFault"]: `${name} is of no use: ${error.message}`,
    };
  }
}
