import type { ChildProcess } from "node:child_process";
import { endWithUs } from "./leftovers.js";
import { spawn } from "./spawn.js";
import { unstartable } from "./unstartable.js";

export interface ProcessOptions {
  readonly cwd?: string;
  readonly env?: NodeJS.ProcessEnv;
  readonly timeLimitMs?: number;
  /** For standard output and standard error, each. */
  readonly maxOutputBytes?: number;
  readonly signal?: AbortSignal;
}

export interface ProcessResult {
  readonly exitCode: number | null;
  readonly killedBy: NodeJS.Signals | null;
  /** Set when we ended the process. */
  readonly limit?: "time-limit" | "output-limit";
  readonly stdout: Buffer;
  readonly stderr: Buffer;
}

const DEFAULT_MAX_OUTPUT_BYTES = 16 << 20;
export const HAS_PROCESS_GROUPS = process.platform !== "win32";

/** A compiler driver or a simulator's wrapper script has children of its own, so the whole group goes. */
export function killGroup(child: ChildProcess, signal: NodeJS.Signals = "SIGKILL"): void {
  try {
    if (HAS_PROCESS_GROUPS && child.pid !== undefined) process.kill(-child.pid, signal);
    else child.kill(signal);
  } catch {
    // It has ended already.
  }
}

/** Runs a command, never through a shell. On abort it rejects, but only once the process has gone. */
export function runProcess(command: readonly string[], options: ProcessOptions = {}): Promise<ProcessResult> {
  const { cwd, env, timeLimitMs, maxOutputBytes = DEFAULT_MAX_OUTPUT_BYTES, signal } = options;
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    const [file = "", ...words] = command;
    const child = spawn(file, words, { cwd, env, detached: HAS_PROCESS_GROUPS, stdio: ["ignore", "pipe", "pipe"] });
    let limit: ProcessResult["limit"];
    const kill = (): void => killGroup(child);
    const stopAt = (reached: ProcessResult["limit"]): void => {
      limit ??= reached;
      kill();
    };
    const [stdout, stderr] = [child.stdout, child.stderr].map((stream) => {
      const chunks: Buffer[] = [];
      let length = 0;
      stream.on("data", (chunk: Buffer) => {
        if (length < maxOutputBytes) chunks.push(chunk.subarray(0, maxOutputBytes - length));
        length += chunk.length;
        if (length > maxOutputBytes) stopAt("output-limit");
      });
      return chunks;
    }) as [Buffer[], Buffer[]];
    const timer = timeLimitMs === undefined ? undefined : setTimeout(stopAt, timeLimitMs, "time-limit");
    const release = endWithUs(child.pid, kill);
    signal?.addEventListener("abort", kill);
    child.on("error", (error) => reject(unstartable(file, error)));
    child.on("close", (exitCode, killedBy) => {
      clearTimeout(timer);
      release();
      signal?.removeEventListener("abort", kill);
      if (signal?.aborted) reject(signal.reason);
      else resolve({ exitCode, killedBy, limit, stdout: Buffer.concat(stdout), stderr: Buffer.concat(stderr) });
    });
  });
}
