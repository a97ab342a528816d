import type { Readable } from "node:stream";
import { UsageError } from "../errors.js";
import { withKeyboard } from "../process/keyboard.js";
import { printable } from "../report/text.js";
import { checkInteractive, runInteractively } from "../run/interactive.js";
import { DEFAULT_TIME_LIMIT_MS } from "../run/observation.js";
import { oneImage } from "../run/one-image.js";
import { runForOutput } from "../run/print.js";
import type { Verdict } from "../run/record.js";
import type { RunOptions } from "../run/run.js";
import { chooseTarget } from "../run/session.js";
import { EXIT_WRONG, interrupt } from "./exit.js";
import { note, withProgress } from "./output.js";

function conclude({ status, reason }: Verdict): void {
  if (status !== "pass") process.exitCode = EXIT_WRONG;
  note(
    status === "pass"
      ? "the program reported success; its output was not checked"
      : `${status}: ${printable(reason ?? "")}`,
  );
}

/** `run --interactive`. */
export async function interact(options: RunOptions): Promise<void> {
  const [name, second] = options.programs ?? [];
  if (name === undefined || second !== undefined)
    throw new UsageError("--interactive runs one program. Name it alone.");
  checkInteractive(chooseTarget(options));
  const { target, image } = await withProgress(() => oneImage(name, { ...options, interactive: true }));
  const { stdin, stdout, stderr } = process;
  const verdict = await withKeyboard(stdin, interrupt, (input: Readable) => {
    if (stdin.isTTY) note(`the keyboard goes to ${printable(target.name)}'s console; Ctrl-C stops`);
    return runInteractively(target, image, {
      input,
      onOutput: (bytes) => stdout.write(bytes),
      onMessage: (bytes) => stderr.write(bytes),
      // A UART has no end of file, so a program may wait for ever once a pipe runs dry.
      timeLimitMs: options.timeLimitMs ?? (stdin.isTTY ? Infinity : DEFAULT_TIME_LIMIT_MS),
      signal: options.signal,
    });
  });
  conclude(verdict);
}

/** `run --print`. */
export async function printOutput(options: RunOptions): Promise<void> {
  const { output, errorLines, verdict } = await withProgress(() => runForOutput(options));
  process.stdout.write(output);
  for (const line of errorLines) process.stderr.write(`${printable(line)}\n`);
  conclude(verdict);
}
