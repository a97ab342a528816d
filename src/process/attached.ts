import type { Readable } from "node:stream";
import type { Exit } from "./background.js";
import { endWithUs } from "./leftovers.js";
import { HAS_PROCESS_GROUPS, killGroup } from "./run.js";
import { spawn } from "./spawn.js";
import { unstartable } from "./unstartable.js";

export interface AttachedOptions {
  readonly cwd?: string;
  readonly input?: Readable;
  readonly onOutput: (bytes: Buffer) => void;
  /** For standard error. */
  readonly onMessage: (bytes: Buffer) => void;
  /** Ends the process and its group, which is no failure. */
  readonly signal: AbortSignal;
}

/** Runs a command with its streams live. It has a group of its own, so the terminal's Ctrl-C does not reach it. */
export function runAttached([file = "", ...words]: readonly string[], options: AttachedOptions): Promise<Exit> {
  const { cwd, input, signal } = options;
  return new Promise((resolve, reject) => {
    const child = spawn(file, words, { cwd, detached: HAS_PROCESS_GROUPS });
    const kill = (): void => killGroup(child);
    const release = endWithUs(child.pid, kill);
    signal.addEventListener("abort", kill);
    if (signal.aborted) kill();
    // It may end without reading all that was typed.
    child.stdin.on("error", () => {});
    input?.pipe(child.stdin);
    child.stdout.on("data", options.onOutput);
    child.stderr.on("data", options.onMessage);
    child.on("error", (error) => reject(unstartable(file, error)));
    child.on("exit", kill).on("close", (exitCode, killedBy) => {
      release();
      signal.removeEventListener("abort", kill);
      resolve({ exitCode, killedBy });
    });
  });
}

/** Hands our own terminal to a command until it ends. */
export function runInForeground([file = "", ...words]: readonly string[], signal?: AbortSignal): Promise<Exit> {
  return new Promise((resolve, reject) => {
    const child = spawn(file, words, { stdio: "inherit", signal });
    child.on("error", (error) => {
      if (!signal?.aborted) reject(unstartable(file, error));
    });
    child.on("close", (exitCode, killedBy) =>
      signal?.aborted ? reject(signal.reason) : resolve({ exitCode, killedBy }),
    );
  });
}
