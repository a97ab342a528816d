import type { ReadOptions } from "../faults/analysis/source.js";
import { joinWords } from "../process/words.js";
import { coloured, count, type Paint, plain, printable } from "../report/text.js";
import type { Progress } from "../run/session.js";

const BAR_WIDTH = 24;
const SETTLING_MS = 500;
const CLEAR_LINE = "\r\x1b[2K";

export function print(text: string): void {
  process.stdout.write(text);
}

/** A line of our own, when standard output belongs to the guest. */
export function note(text: string): void {
  process.stderr.write(`firstlight: ${text}\n`);
}

/** Shows each command of a build as a shell would take it. They go to standard error if the output is `reserved`. */
export function commandShower(reserved = false): (command: readonly string[], isCached: boolean) => void {
  return (command, isCached) => {
    if (process.stderr.isTTY) process.stderr.write(CLEAR_LINE);
    process[reserved ? "stderr" : "stdout"].write(`${printable(joinWords(command))}${isCached ? "  # cached" : ""}\n`);
  };
}

export const formatJson = (value: { readonly schema: 1 } & object): string => `${JSON.stringify(value, null, 2)}\n`;

export function printJson(value: { readonly schema: 1 } & object): void {
  print(formatJson(value));
}

/** Colour only on a terminal, and not under NO_COLOR. */
export function paint(): Paint {
  return process.stdout.isTTY && !process.env.NO_COLOR && process.env.TERM !== "dumb" ? coloured : plain;
}

/** Gives `work` one line on standard error, if that is a terminal. */
export async function withStatusLine<T>(work: (show: (line: string) => void) => Promise<T>): Promise<T> {
  const { stderr } = process;
  if (!stderr.isTTY || process.env.TERM === "dumb") return work(() => {});
  try {
    return await work((line) => stderr.write(CLEAR_LINE + line.slice(0, (stderr.columns || 80) - 1)));
  } finally {
    stderr.write(CLEAR_LINE);
  }
}

const formatDuration = (seconds: number): string =>
  seconds < 120
    ? `${Math.ceil(seconds)} s`
    : seconds < 7200
      ? `${Math.round(seconds / 60)} min`
      : `${Math.round(seconds / 3600)} h`;

/** Shorter waits need no explanation. */
const LONG_WAIT_MS = 10_000;

export function noteExpectedTime(program: string, ms: number): void {
  if (ms < LONG_WAIT_MS) return;
  if (process.stderr.isTTY) process.stderr.write(CLEAR_LINE);
  note(`${printable(program)} is expected to take about ${formatDuration(ms / 1000)}.`);
}

/** Gives `work` a bar with the time left. `share` is the part that is done, from 0 to 1, where that is known. */
export function withTimeLeft<T>(
  work: (show: (share: number | undefined, text: string) => void) => Promise<T>,
): Promise<T> {
  return withStatusLine((show) => {
    // The first step includes setting up, so the pace is measured from its end.
    let first: { share: number; ms: number } | undefined;
    return work((share, text) => {
      if (share === undefined) return show(text);
      if (share > 0) first ??= { share, ms: performance.now() };
      const elapsedMs = first ? performance.now() - first.ms : 0;
      const gained = share - (first?.share ?? 0);
      const isSettled = elapsedMs > SETTLING_MS && gained > 0;
      const left = isSettled ? `${formatDuration(((elapsedMs / gained) * (1 - share)) / 1000)} left  ` : "";
      show(`[${"#".repeat(Math.round(share * BAR_WIDTH)).padEnd(BAR_WIDTH, ".")}] ${left}${text}`);
    });
  });
}

/** Shows a bar of programs done while `work` runs. */
export function withProgress<T>(work: (onProgress: (progress: Progress) => void) => Promise<T>): Promise<T> {
  return withTimeLeft((show) => {
    show(undefined, "preparing the compiler");
    return work(({ done, total, program = "building the runtime" }) =>
      show(done / total, `${done}/${total}  ${printable(program)}`),
    );
  });
}

/** Shows a bar of a campaign's runs while `work` reads them. */
export function withRunsRead<T>(work: (onProgress: ReadOptions["onProgress"]) => Promise<T>): Promise<T> {
  return withTimeLeft((show) =>
    work(({ done, total }) => show(total && Math.min(1, done / total), `${count(done)} runs read`)),
  );
}
