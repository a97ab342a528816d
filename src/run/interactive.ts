import { basename } from "node:path";
import type { Readable } from "node:stream";
import type { Image } from "../build/builder.js";
import { UsageError } from "../errors.js";
import type { Elf } from "../image/elf.js";
import { runAttached } from "../process/attached.js";
import { describeExit } from "../process/background.js";
import type { Target } from "../target/load.js";
import { type Dialect, readConsole } from "./evidence.js";
import { exec } from "./exec.js";
import { type Ending, exitedWith, stoppedAt } from "./observation.js";
import type { Verdict } from "./record.js";
import { buildSimulator } from "./runners/build/build.js";
import { simulatorCommand } from "./runners/command.js";
import { dialectOf } from "./runners/console.js";
import { withRunFolder } from "./runners/folder.js";
import { runsOutside } from "./runners/outside.js";
import { checkPlaceholders, filledArguments } from "./runners/placeholders.js";
import { locateTool } from "./runners/tool.js";
import { machineSpecFor } from "./twin.js";
import { judgeEnding } from "./verdict.js";

export interface Terminal {
  readonly input: Readable;
  readonly onOutput: (bytes: Uint8Array) => void;
  /** The simulator's own messages. */
  readonly onMessage: (bytes: Uint8Array) => void;
  /** Infinity for none. */
  readonly timeLimitMs: number;
  readonly signal?: AbortSignal;
}

/** Longer than any line in which a program says how it ended. */
const MARKER_BYTES = 80;

/** Refuses a target to which no key could get through. */
export function checkInteractive(target: Target): void {
  if (target.arch === "host") return;
  const { name, console, runner, port } = target;
  const refuse = (problem: string): never => {
    throw new UsageError(`${name} cannot be run interactively: ${problem}.`);
  };
  if (runner.kind === "serial" || runner.kind === "gdb")
    refuse(`it has a ${runner.kind} runner. Use a terminal program on the board's port`);
  if (runner.kind === "command" && runner.output !== "stdout")
    refuse("its console is not the simulator's standard output. Choose another target");
  if (port.hooks || console.kind === "uart16550" || console.kind === "semihosting") return;
  if (console.kind !== "register")
    refuse(`a console of kind "${console.kind}" has no input. Use uart16550, semihosting or register`);
  else if (runner.kind === "builtin")
    refuse("the built-in simulator has no input for a register console. Use uart16550");
  else if (!console.input) refuse("its console has no input. Set console.input");
}

/** `dialect` is undefined for a program on this computer, which prints no last line. */
async function converse(
  command: string[],
  cwd: string | undefined,
  dialect: Dialect | undefined,
  terminal: Terminal,
): Promise<Ending> {
  const { timeLimitMs, signal } = terminal;
  const over = new AbortController();
  let ending: Ending | undefined;
  const endWith = (found: Ending | undefined): void => {
    ending ??= found;
    if (found) over.abort();
  };
  const timer = Number.isFinite(timeLimitMs)
    ? setTimeout(endWith, timeLimitMs, stoppedAt("time-limit", { timeLimitMs, maxOutputBytes: Infinity }))
    : undefined;
  let recent = Buffer.alloc(0);
  const onOutput = (bytes: Buffer): void => {
    terminal.onOutput(bytes);
    recent = Buffer.concat([recent.subarray(-MARKER_BYTES), bytes]);
    if (dialect) endWith(readConsole(recent, true, dialect).ending);
  };
  const either = AbortSignal.any([over.signal, ...(signal ? [signal] : [])]);
  const exit = await runAttached(command, { ...terminal, cwd, onOutput, signal: either }).finally(() =>
    clearTimeout(timer),
  );
  signal?.throwIfAborted();
  // Only on the host does an exit status come from the program itself.
  if (!dialect && exit.exitCode !== null) ending ??= exitedWith(exit.exitCode);
  return ending ?? { kind: "unreported", how: `${basename(command[0] ?? "")} ${describeExit(exit)}` };
}

/** Runs an image with a terminal on its console. Nothing is compared, so `pass` means only that it reported success. */
export async function runInteractively(target: Target, image: Image, terminal: Terminal): Promise<Verdict> {
  checkInteractive(target);
  if (target.runner.kind === "builtin") {
    const { status, reason } = await exec(image.elf as Elf, machineSpecFor(target, image.elf), terminal);
    return { status, reason };
  }
  await buildSimulator(target, terminal.signal);
  const ending = await withRunFolder({ image }, (folder) => {
    if (!runsOutside(target) || target.runner.kind !== "command")
      return converse([image.path], undefined, undefined, terminal);
    const command = simulatorCommand(target.runner);
    checkPlaceholders(command, target);
    const words = filledArguments(command, { target, image, folder });
    // What is typed may be echoed, so only the image's own last line counts.
    const dialect = { ...dialectOf({ target, image }), needsTag: true };
    return converse([locateTool(command, target), ...words], folder, dialect, terminal);
  });
  return ending.kind === "success" ? { status: "pass", reason: null } : judgeEnding(ending, image.elf);
}
