// Ends child processes and removes scratch folders when this process ends, even by `kill -9`.
import { spawn } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import type { Socket } from "node:net";
import { tmpdir } from "node:os";
import { resolve } from "node:path";
import { onExit } from "signal-exit";
import { joinWords } from "./words.js";

/** Each line replaces the one before. The pipe closes when we end in any way, and the last whole line is then run. */
const WATCHER = 'while IFS= read -r line; do last=$line; done; PATH=$PATH:/bin:/usr/bin; eval "$last"';

const groups = new Set<number>();
const folders = new Set<string>();
let watcher: Socket | undefined;

function startWatcher(): Socket {
  // In a session of its own, it outlives a signal to our whole group.
  const child = spawn("/bin/sh", ["-c", WATCHER], { cwd: "/", detached: true, stdio: ["pipe", "ignore", "ignore"] });
  const pipe = child.stdin as Socket;
  // Without a shell, only the exit hooks are left.
  for (const part of [child, pipe]) part.on("error", () => {}).unref();
  return pipe;
}

function tellWatcher(): void {
  // On Windows, Node's children end with it.
  if (process.platform === "win32") return;
  const commands = [
    ...[...groups].map((group) => ["kill", "-s", "KILL", "--", `-${group}`]),
    ...[...folders].filter((folder) => !folder.includes("\n")).map((folder) => ["rm", "-rf", "--", folder]),
  ];
  watcher ??= startWatcher();
  watcher.write(`${commands.map(joinWords).join("; ")}\n`);
}

function watch<T>(watched: Set<T>, item: T, end: () => void): () => void {
  watched.add(item);
  tellWatcher();
  const forgetExitHook = onExit(end);
  return () => {
    forgetExitHook();
    if (watched.delete(item)) tellWatcher();
  };
}

/** For the leader of a process group. Call the result once the group has gone, since its number may be used again. */
export function endWithUs(pid: number | undefined, kill: () => void): () => void {
  return pid === undefined ? () => {} : watch(groups, pid, kill);
}

/** Lends a new folder, which is removed afterwards. `prefix` is the start of its path, or of its name in the system's folder. */
export async function withScratchFolder<T>(prefix: string, use: (folder: string) => Promise<T> | T): Promise<T> {
  const folder = mkdtempSync(resolve(tmpdir(), prefix));
  const remove = (): void => rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  const release = watch(folders, folder, remove);
  try {
    return await use(folder);
  } finally {
    remove();
    release();
  }
}
