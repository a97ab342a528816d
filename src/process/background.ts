import { closeSync, openSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { endWithUs } from "./leftovers.js";
import { HAS_PROCESS_GROUPS, killGroup } from "./run.js";
import { spawn } from "./spawn.js";
import { unstartable } from "./unstartable.js";

export interface BackgroundOptions {
  readonly cwd: string;
  /** Files, not pipes: QEMU drops characters when a pipe is full, and a pipe wakes us for each one. */
  readonly stdout: string;
  readonly stderr: string;
}

export interface Exit {
  readonly exitCode: number | null;
  readonly killedBy: NodeJS.Signals | null;
}

export interface Background {
  /** Undefined while it runs. */
  readonly exit: Exit | undefined;
  /** Returns when the process ends, or after this long. */
  wait(ms: number): Promise<void>;
  /** Ends its whole group. With `graceMs` it is first asked to, so that it can close its files. */
  stop(graceMs?: number): Promise<void>;
}

/** Starts a command, never through a shell. The caller must `stop` it, even if it has ended: it may have children. */
export async function startInBackground(command: readonly string[], options: BackgroundOptions): Promise<Background> {
  const [file = "", ...words] = command;
  const outputs = [options.stdout, options.stderr].map((path) => openSync(path, "a"));
  let child: ReturnType<typeof spawn>;
  try {
    child = spawn(file, words, { cwd: options.cwd, detached: HAS_PROCESS_GROUPS, stdio: ["ignore", ...outputs] });
    await new Promise((resolve, reject) => child.once("spawn", resolve).on("error", reject));
  } catch (error) {
    throw unstartable(file, error);
  } finally {
    for (const output of outputs) closeSync(output);
  }

  const release = endWithUs(child.pid, () => killGroup(child));
  const ended = new AbortController();
  const gone = new Promise((resolve) => child.once("exit", resolve)).then(() => ended.abort());
  const wait = (ms: number): Promise<void> => sleep(ms, undefined, { signal: ended.signal }).catch(() => {});
  let stopped: Promise<void> | undefined;
  const stop = async (graceMs: number): Promise<void> => {
    if (graceMs > 0) {
      killGroup(child, "SIGTERM");
      await wait(graceMs);
    }
    killGroup(child);
    await gone;
    release();
  };
  return {
    get exit() {
      return ended.signal.aborted ? { exitCode: child.exitCode, killedBy: child.signalCode } : undefined;
    },
    wait,
    stop(graceMs = 0) {
      stopped ??= stop(graceMs);
      return stopped;
    },
  };
}

export function describeExit({ exitCode, killedBy }: Exit): string {
  return killedBy ? `was killed by ${killedBy}` : `exited with status ${exitCode}`;
}
