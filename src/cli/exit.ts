import { CACHE_REMOVED, isAboutRemovedCache } from "../build/cache-removed.js";
import { UsageError } from "../errors.js";
import type { ErrorAnswer } from "../records/answers.js";
import { printable } from "../report/text.js";

/** The thing under test is wrong. */
export const EXIT_WRONG = 1;
/** The request could not be carried out. */
export const EXIT_UNABLE = 2;
export const EXIT_INTERRUPTED = 130;

const REMEDIES: Record<string, string> = {
  EACCES: "Check the permissions.",
  EPERM: "Check the permissions.",
  EROFS: "Choose a folder that can be written.",
  ENOSPC: "Free some space; `firstlight clean` empties the build cache.",
  EDQUOT: "Free some of your quota; `firstlight clean` empties the build cache.",
  EFBIG: "Raise the limit on a file's size (ulimit -f).",
  EMFILE: "Raise the limit on open files (ulimit -n), or lower --jobs.",
  ENFILE: "Close other programs, or lower --jobs.",
  ENOMEM: "Close other programs, or lower --jobs.",
  EIO: "Check the disk or the device.",
  EPIPE: "The program that was reading the pipe has ended. Write to a file, or let it read to the end.",
  ...Object.fromEntries(
    ["ENOENT", "ENOTDIR", "EISDIR", "EEXIST", "ELOOP", "ENAMETOOLONG", "ENXIO"].map((code) => [
      code,
      "Check the path.",
    ]),
  ),
};

let interruption: AbortController | undefined;

/** What Ctrl-C does. A terminal in raw mode sends no signal, so its reader calls this. */
export function interrupt(): void {
  if (interruption?.signal.aborted) process.exit(EXIT_INTERRUPTED);
  interruption?.abort();
}

/** In GDB, Ctrl-C only halts the program. */
export function leaveCtrlCToChild(): void {
  process.on("SIGINT", () => {}).off("SIGINT", interrupt);
}

/** Aborts on Ctrl-C, so that the library can end its children and remove its scratch files. A second one ends us at once. */
export function interruptSignal(): AbortSignal {
  if (!interruption) {
    interruption = new AbortController();
    for (const name of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(name, interrupt);
  }
  return interruption.signal;
}

export const wasInterrupted = (): boolean => interruption?.signal.aborted === true;

function describe(error: unknown): string {
  if (error instanceof Error && isAboutRemovedCache(error.message)) return CACHE_REMOVED;
  if (error instanceof UsageError) return error.message;
  const { syscall, code = "", message, stack } = error as NodeJS.ErrnoException;
  if (syscall) return `${message}. ${REMEDIES[code] ?? "Try again."}`;
  return `internal error; please report it.\n${stack ?? String(error)}`;
}

/** `firstlight list | head` closes the pipe early, which is no fault. A full disk is, but not of the thing under test. */
export function onOutputError(error: NodeJS.ErrnoException): void {
  if (error.code === "EPIPE") return;
  process.stderr.write(`firstlight: standard output cannot be written. ${describe(error)}\n`);
  process.exit(EXIT_UNABLE);
}

export function reportFailure(error: unknown, json: boolean): void {
  const interrupted = wasInterrupted();
  const message = interrupted ? "interrupted" : describe(error);
  // A message quotes names from files that anyone may have written.
  process.stderr.write(`firstlight: ${message.split("\n").map(printable).join("\n")}\n`);
  if (json) process.stdout.write(`${JSON.stringify({ schema: 1, error: message } satisfies ErrorAnswer)}\n`);
  process.exitCode = interrupted ? EXIT_INTERRUPTED : EXIT_UNABLE;
}
